"""From what the witnesses report to a graph."""
