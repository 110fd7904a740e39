PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test test-long lint bench

run: .venv/installed
	$(BIN)/levyexp run configs/tsb_barrier.yaml

test: .venv/installed-dev
	$(BIN)/pytest -q -n auto --maxprocesses 8 --dist loadgroup

test-long: .venv/installed-dev
	LEVYEXP_EXAMPLES=1500 $(BIN)/pytest -q tests/test_random_problems.py

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: .venv/installed
	$(BIN)/python -m benchmarks $(ONLY)

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "levyexp needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable .
	@touch $@

.venv/installed-%: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable '.[$*]'
	@touch $@ .venv/installed
