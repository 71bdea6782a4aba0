"""Making the judge: `python -m benchmarks.training` draws the corpus, trains the networks and tempers them."""
