PYTHON ?= python3
BIN := .venv/bin

QUICK := -n 2 -m "not slow" --ignore tests/browser
LOWEST := build/lowest

# The tests start many processes. Where this is set, as in many containers, each would compile its imports anew.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run setup test test-quick test-lowest lint docs check-install check-tunnel check-training bench

run: setup
	$(BIN)/bang app

setup: .venv/installed

test: setup
	$(BIN)/pytest -n 2 --dist worksteal

test-quick: setup
	$(BIN)/pytest $(QUICK) --ignore tests/ui

# The oldest versions that pyproject.toml allows. DoWhy joins them here, since it holds newer ones back.
test-lowest: setup
	$(BIN)/pip install --quiet uv
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python $(LOWEST)
	$(BIN)/uv pip install --quiet --python $(LOWEST) --resolution lowest-direct -e ".[peers,formats,cluster,test]" "dowhy>=0.14"
	$(LOWEST)/bin/pytest $(QUICK)

lint: setup
	$(BIN)/pip install --quiet -e ".[lint]"
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Fails on a broken link or anchor. Search needs a server: .venv/bin/mkdocs serve
docs: setup
	$(BIN)/pip install --quiet -e ".[docs]"
	$(BIN)/mkdocs build

check-install: setup
	$(BIN)/pytest tests/browser/check_installed.py

check-tunnel: setup
	$(BIN)/pytest tests/case_studies/check_tunnel.py

check-training: setup
	$(BIN)/pip install --quiet -e ".[train]"
	$(BIN)/pytest tests/discovery/check_training.py

bench: setup
	$(BIN)/pip install --quiet -e ".[bench]"
	$(BIN)/python -m benchmarks $(ARGS)

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet -e ".[peers,formats,cluster,test]"
	touch $@
