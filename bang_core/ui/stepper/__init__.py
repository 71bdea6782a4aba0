"""Replays a trace: what each step did, in words, on the graph and with its evidence."""
