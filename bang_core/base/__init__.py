"""Small pieces that any package may use: errors, wording, limits, progress and parallel runs."""
