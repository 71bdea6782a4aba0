"""Narration, evidence, lessons and the drawn model, with no need of the dashboard."""
