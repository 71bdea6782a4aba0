"""Every public name has an example in its docstring, and the example is right."""

import doctest

import pytest

import bang_core


@pytest.mark.parametrize("name", bang_core.__all__)
def test_it_has_an_example_that_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    runner = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE | doctest.ELLIPSIS)
    for example in doctest.DocTestFinder().find(getattr(bang_core, name), name, globs={}):
        runner.run(example)
    assert runner.tries and not runner.failures
