"""Graphs in our own and other tools' text formats: one module a format."""
