"""The model that a student draws, and what can be recovered of it."""
