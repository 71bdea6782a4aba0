"""Making the judge: `python -m benchmarks.training` draws the corpus, trains and calibrates."""
