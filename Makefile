PYTHON ?= python3
BIN := .venv/bin
TEST_TOOLS := pytest pytest-xdist griffelib hypothesis 'moto[s3]' flask flask-cors
QUICK_TESTS ?= --ignore tests/test_docs.py --ignore tests/test_benchmarks.py --ignore tests/workflow/test_installed.py

.PHONY: setup run test coverage test-lowest lint api benchmark lock

setup: .venv/.installed

# Bytecode is compiled once here, so that the first command starts as fast as the next.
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
	$(BIN)/pytest --numprocesses 2 --dist worksteal

# The same tests, and how much of the source they ran. `.venv/bin/coverage report -m` then lists the other lines.
# Collecting them first compiles the kernels, which is slow under the tracer.
coverage: setup
	$(BIN)/pytest --collect-only --quiet --quiet
	$(BIN)/pytest --numprocesses 2 --dist worksteal --cov --cov-report= --durations=15
	@echo "Coverage: $$($(BIN)/coverage report --format=total)% of the lines that are not compiled, in the tests' own processes"

# The quick tests, with each dependency at the lowest version that pyproject.toml allows.
# The second install names setpack again, so that the test tools cannot move a library out of its range.
test-lowest:
	$(PYTHON) -m venv --clear .venv-lowest
	.venv-lowest/bin/python -m pip install --quiet uv
	.venv-lowest/bin/uv pip install --quiet --python .venv-lowest --resolution lowest-direct --editable '.[s3]'
	.venv-lowest/bin/uv pip install --quiet --python .venv-lowest --editable '.[s3]' $(TEST_TOOLS)
	.venv-lowest/bin/pytest --numprocesses 2 $(QUICK_TESTS)

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/snakefmt --check Snakefile workflow
	$(BIN)/mypy

api: setup
	$(BIN)/python scripts/api_reference.py docs/api.md

benchmark: setup
	$(BIN)/python -m pip install --quiet --constraint requirements.txt --no-build-isolation --editable '.[benchmarks]'
	$(BIN)/setpack compile
	$(BIN)/python benchmarks/peers.py

# Needs uv. Add --upgrade to move the pins.
lock:
	uv pip compile pyproject.toml --extra dev --universal --python-version 3.11 --no-header --no-annotate -o requirements.txt
