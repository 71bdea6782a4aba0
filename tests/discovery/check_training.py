"""A tiny judge, from simulation to a graph. It needs PyTorch, so `make check-training` runs it."""

import json

import numpy as np

from bang_core import discover
from bang_core.discovery.judge import verdict
from bang_core.discovery.judge.network import Judge
from bang_core.simulation.faults import faulty_problem
from benchmarks.machine import fingerprint
from benchmarks.training import corpus
from benchmarks.training.__main__ import main


def test_a_tiny_judge_learns_and_is_made_again_from_its_seed(tmp_path, monkeypatch):
    monkeypatch.setattr(corpus, "KINDS", corpus.KINDS[1:2])
    monkeypatch.setattr(corpus, "known_cases", list)
    flags = (
        f"--tables 100 --networks 1 --passes 20 --workers 1 --resume --corpus {tmp_path} --output {tmp_path}"
    )
    judges = []
    for _ in range(2):
        main(flags.split())
        judges.append(Judge.load(tmp_path / "judge.npz"))
    for name, weights in judges[0].networks[0].items():
        np.testing.assert_array_equal(weights, judges[1].networks[0][name])
    record = json.loads((tmp_path / "judge-training.json").read_text(encoding="utf-8"))
    assert record["weights"] == fingerprint(tmp_path / "judge.npz")

    monkeypatch.setattr(verdict, "trained_judge", lambda: judges[0])
    problem = faulty_problem("clean", 2000, seed=0)
    assert len(set(discover(problem.frame).graph.directed) & set(problem.graph.directed)) >= 5
