"""What a run returns: its settings, its steps, and its saved form."""
