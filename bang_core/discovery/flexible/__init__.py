"""The flexible model: a search for data that no linear graph fits exactly.

Each variable is a function of its parents plus an error. Whatever the functions are, the errors' entropies
add up to the data's own entropy plus the dependence that is left among the errors, so the graph with the
lowest sum explains the most. A fee for each edge, which does not shrink to nothing as rows are added, keeps
slight misfit from buying edges.

`terms` holds the regressors and picks parents, `equations` fits one variable and prices it, `orders` searches
over causal orders, `scales` chooses logarithms, and `links` measures each arrow for the judge.
"""
