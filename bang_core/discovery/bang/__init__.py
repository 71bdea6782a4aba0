"""BANG as Wang and Drton published it. Start with `algorithm`."""
