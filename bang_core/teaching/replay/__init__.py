"""A run, worked out for stepping through: its pictures, and the true reason for each answer."""
