PYTHON ?= python3
BIN := .venv/bin

.PHONY: setup prove test test-deep lint bench check-wheel

setup: .venv/installed

.venv/installed: pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "backlit needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[dev]'
	@touch $@

prove: setup
	$(BIN)/backlit prove

test: setup
	$(BIN)/pytest --numprocesses auto --dist loadgroup

test-deep:
	BACKLIT_DEEP=1 $(MAKE) test

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: setup
	$(BIN)/python -m benchmarks $(ARGS)

check-wheel:
	$(PYTHON) .ci/check_wheel.py
