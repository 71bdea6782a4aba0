"""The test of a given graph.

`claims` tests the independences that it implies, and `coefficients` sizes its edges: together a classical
path analysis. `pairs` sets each pair's relation against the others by their `misfit`, and `agreement` joins
the two.
"""
