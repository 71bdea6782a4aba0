"""From what the witnesses report to a graph.

`evidence` turns their reports into features. `network` weighs those of all pairs together, with what the
researcher has ruled out. `calibration` makes the chances less bold, and
`verdict` binds them by knowledge and picks the graph. `python -m benchmarks.training` fits every weight.
"""
