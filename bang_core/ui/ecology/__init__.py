"""The Ecology page: the grassland example of the paper, repeated."""
