"""Times, and what the past, trends and seasons account for in a series."""
