"""The conversation beside a graph: one question at a time, or the columns put in order."""
