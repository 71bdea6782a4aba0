"""The size of one effect, from the values as they were recorded.

Discovery may take logarithms, redraw cells and set rows aside. Nothing here uses that work. `records` reads
the columns and picks the `rows` that a question needs, `exposure` settles the contrast, and `estimate`
chooses among the estimators: `partialling`, `doubly_robust` and `linear`. Each gives a `response`.
"""
