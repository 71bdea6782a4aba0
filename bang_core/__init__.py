"""Causal discovery with hidden confounding from non-Gaussian data (BANG, by Wang and Drton)."""
