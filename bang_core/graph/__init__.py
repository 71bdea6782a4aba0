"""Mixed graphs: the type, projection, comparison, layout and file formats."""
