PYTHON ?= python3
BIN := .venv/bin

.PHONY: run setup test lint check-install bench

run: setup
	$(BIN)/bang app

setup: .venv/installed

test: setup
	$(BIN)/pytest -n 2 --dist loadgroup

lint: setup
	$(BIN)/pip install --quiet -e ".[lint]"
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

check-install: setup
	$(BIN)/pytest tests/browser/check_installed.py

bench: setup
	$(BIN)/python -m benchmarks $(ARGS)

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet -e ".[peers,formats,cluster,test]"
	touch $@
