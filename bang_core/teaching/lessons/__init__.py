"""Guided lessons, and what they set beside a run."""
