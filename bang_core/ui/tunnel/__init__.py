"""The Light tunnel page: a case study whose true graph is known by experiment."""
