"""What to ask the researcher after a run, and what the data alone make of the answers."""
