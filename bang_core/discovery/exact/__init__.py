"""The refinement: this project's extension of BANG, with no proof of consistency.

BANG never revisits a decision, so one wrong test can spoil its graph. The refinement scores a whole graph by
how independent its residuals are where it says that they should be, and searches for a better one.
`features` describes a residual, `score` prices a graph, `fitting` estimates its effects, `proposals` finds
the best new parents for a variable, and `search` moves between graphs.
"""
