"""Random models, samples and studies."""
