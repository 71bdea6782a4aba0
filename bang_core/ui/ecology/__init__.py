"""The Ecology page: the grassland example of the paper, and our own analysis of its data."""
