PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test lint bench load soak lock

run: .venv/run.installed
	@exec $(BIN)/evenhand serve $(ARGS)

test: .venv/dev.installed
	$(BIN)/pytest --numprocesses 3 --dist worksteal $(ARGS)

lint: .venv/dev.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/dev.installed .venv-fairpyx/installed
	$(BIN)/python -m benchmarks.solver $(ARGS)

load: .venv/dev.installed
	$(BIN)/python -m benchmarks.load $(ARGS)

soak: .venv/dev.installed
	EVENHAND_TEST_SOAK=1 $(BIN)/pytest tests/system/test_faults.py --timeout 1200 --numprocesses 2 $(ARGS)

# Needs uv. The files pin every package for all platforms, and name no index.
LOCK := uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate pyproject.toml
lock:
	$(LOCK) --output-file requirements/run.txt
	$(LOCK) --extra dev --constraint requirements/run.txt --output-file requirements/dev.txt

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Evenhand needs Python 3.11 or later: set PYTHON to one.")'
	$(PYTHON) -m venv .venv

.venv/%.installed: requirements/%.txt pyproject.toml | $(BIN)/python
	@echo "Installing into .venv. This takes a minute or two, once."
	@$(BIN)/python -m pip install --quiet --disable-pip-version-check --requirement $<
	@$(BIN)/python -m pip install --quiet --disable-pip-version-check --no-deps --editable .
	@touch $@

# fairpyx needs NumPy 1, so it cannot share Evenhand's environment.
.venv-fairpyx/installed:
	$(PYTHON) -m venv .venv-fairpyx
	.venv-fairpyx/bin/python -m pip install --quiet 'fairpyx==0.1' 'numpy<2'
	@touch $@
