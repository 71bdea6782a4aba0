"""The two questions that people bring: how much does X affect Y, and is my graph right?

`given` fits a graph that was not searched for, and `misfit` prices it. `effect` answers the first question,
with `estimates` for one graph and `doubt` for many. `assessment` answers the second, by a `trial`.
"""
