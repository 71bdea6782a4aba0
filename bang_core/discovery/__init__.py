"""BANG, its trace, the refinement and the result."""
