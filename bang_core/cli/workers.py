"""The flags that say where repeated runs are computed."""

import argparse


def add_worker_flags(parser: argparse._ActionsContainer) -> None:
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--workers", type=int, metavar="N", help="local processes (default: one a core)")
    where.add_argument("--scheduler", metavar="ADDRESS", help="use the Dask cluster with this scheduler")
