"""From a table as it was read to the numbers that an analysis uses."""
