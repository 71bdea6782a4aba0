"""Exercises in which the student makes BANG's moves."""
