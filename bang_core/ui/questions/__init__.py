"""What Discover, Draw and Compare share of the two questions: one effect, and the test of a graph."""
