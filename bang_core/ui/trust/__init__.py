"""Panels that say how far a result can be trusted. `frame` is the analysed data, or None if there is none."""
