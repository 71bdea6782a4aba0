"""The two questions: the size of one effect, and the test of a graph, with its page."""
