"""From what the witnesses report to a graph.

`evidence` turns their reports into features. `network` weighs those in two passes, of which the second sees
what the first made of the neighbouring pairs (`context`). `calibration` makes the chances less bold, and
`verdict` binds them by knowledge and picks the graph. `python -m benchmarks.training` fits every weight.
"""
