"""From a file to a Dataset, and from there to the numbers that a search uses."""
