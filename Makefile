PYTHON ?= python3
BIN := .venv/bin

.PHONY: setup run test lint benchmark lock

setup: .venv/.installed

# Every job imports the package, so its bytecode is compiled once here.
.venv/.installed: requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "setpack needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --no-deps --requirement requirements.txt
	$(BIN)/python -m pip install --quiet --no-deps --no-build-isolation --editable .
	$(BIN)/python -m compileall -q src
	touch $@

run: setup
	$(BIN)/snakemake --cores 4

test: setup
	$(BIN)/pytest --numprocesses 2

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/snakefmt --check Snakefile workflow
	$(BIN)/mypy

benchmark: setup
	$(BIN)/python -m pip install --quiet --constraint requirements.txt --no-build-isolation --editable '.[benchmarks]'
	$(BIN)/python benchmarks/peers.py

# Needs uv. Add --upgrade to move the pins.
lock:
	uv pip compile pyproject.toml --extra dev --universal --python-version 3.11 --no-header --no-annotate -o requirements.txt
