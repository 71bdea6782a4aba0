"""The part that each column plays in a study."""
