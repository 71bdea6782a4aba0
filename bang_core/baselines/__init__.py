"""Other discovery methods behind one interface."""
