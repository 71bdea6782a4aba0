"""The broad simulator: tables that break many assumptions at once, each by a random amount.

The judge is trained on it, so it states what we expect of real tables. A new kind of failure is mended here.
`recipe` draws how much of each fault a table has, `structure` its graph, `sources` its noise, `mechanisms`
how causes act, and `instruments` what is recorded. `problems` puts them together, and mixes in the paper's
clean models and the single faults.
"""
