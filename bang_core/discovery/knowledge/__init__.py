"""What the researcher knows before any data are seen."""
