"""The numbers that the judge hears. None depends on a column's name, position, units or sign."""
