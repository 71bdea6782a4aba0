"""From what the witnesses report to a graph.

`evidence` turns their reports into figures. `network` weighs those in two passes, of which the second sees
what the first made of the neighbouring pairs (`context`). `tempering` makes the chances less bold, and
`verdict` binds them by knowledge and picks the graph. `python -m benchmarks.training` fits every weight.
"""
