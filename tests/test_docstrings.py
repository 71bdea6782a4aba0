"""The examples in the docstrings of the public names are right."""

import doctest

import pytest

import bang_core


def has_example(name):
    return ">>>" in getattr(bang_core, name).__doc__


@pytest.mark.parametrize("name", list(filter(has_example, bang_core.__all__)))
def test_the_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    runner = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE | doctest.ELLIPSIS)
    for example in doctest.DocTestFinder().find(getattr(bang_core, name), name, globs={}):
        runner.run(example)
    assert runner.tries and not runner.failures
