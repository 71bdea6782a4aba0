"""Simulation studies: many simulated data sets, several methods, and one row of scores for each run."""
