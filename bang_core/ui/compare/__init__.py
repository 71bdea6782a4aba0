"""The Compare page, and the pieces of it that other pages use."""
