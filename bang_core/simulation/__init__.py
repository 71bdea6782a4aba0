"""Random models, and samples from them."""
