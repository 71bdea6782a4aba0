"""A classical path analysis of a given graph, by least squares on the values as recorded.

`units` says what each regression compares, and `slopes` fits it. `claims` tests the independences that the
graph implies, and `coefficients` sizes its edges.
"""
