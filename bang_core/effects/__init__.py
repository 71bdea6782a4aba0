"""The two questions that people bring: how much does X affect Y, and is my graph right?

`effect` answers the first, under each of the `readings` that a discovered graph leaves open, and `response`
follows it over time. `assessment` answers the second, by a `path_analysis` and a `trial` of each pair.
"""
