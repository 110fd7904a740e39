PYTHON ?= python3
BIN := .venv/bin

.PHONY: run figures plots store store-small test test-long lint bench

run: .venv/installed
	$(BIN)/levyexp run configs/tsb_barrier.yaml

figures: .venv/installed
	$(BIN)/levyexp figures $(if $(QUICK),--quick)

plots: .venv/installed
	$(BIN)/levyexp figures --from results/stored

# The baseline of the regression tests: tables, claims and pictures, without checkpoints or PDFs.
store: .venv/installed
	$(BIN)/levyexp figures
	rm -rf results/stored
	mkdir results/stored
	tar -C results --exclude .levyexp --exclude '*.pdf' -cf - claims.parquet figures papers | tar -C results/stored -xf -
	$(MAKE) store-small

# Its small part alone: the runs that the tests repeat on the same seed.
store-small: .venv/installed
	$(BIN)/python -m tests.baseline

test: .venv/installed-dev
	$(BIN)/pytest -q -n auto --maxprocesses 8 --dist loadgroup --brief

test-long: .venv/installed-dev
	LEVYEXP_EXAMPLES=1500 $(BIN)/pytest -q -n auto --maxprocesses 8 --dist loadgroup -m long

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: .venv/installed-bench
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
