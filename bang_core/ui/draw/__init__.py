"""The Draw page: a canvas, a table and a text box that edit one graph, and samples from it."""
