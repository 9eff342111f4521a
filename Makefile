# The first of these that can run Evenhand is used.
PYTHON ?= python3 python3.14 python3.13 python3.12 python3.11
VENV := .venv
PINS := dev
BIN := $(VENV)/bin
PYTEST := $(BIN)/pytest --numprocesses 3 --dist loadgroup

.PHONY: run quick test slow faults lowest lint bench rosters isolation offers load soak lock

run: $(VENV)/run.installed
	@exec $(BIN)/evenhand serve $(ARGS)

# The solver, the rules, files and records: with a fifth of the random examples, and no long search.
QUICK := tests/solver tests/formats tests/audit --ignore tests/solver/algorithms/optimise \
  -k 'not (postgresql or shift_cases or roster_properties or five_years)'
quick: $(VENV)/dev.installed
	EVENHAND_EXAMPLES=20 $(PYTEST) --numprocesses 2 $(QUICK) $(ARGS)

test: $(VENV)/$(PINS).installed
	$(PYTEST) -m 'not faults and not slow' $(ARGS)

slow: $(VENV)/dev.installed
	$(PYTEST) -m slow $(ARGS)

faults: $(VENV)/dev.installed
	$(PYTEST) -m faults $(ARGS)

# The tests again, on the oldest version of each dependency that pyproject.toml allows.
lowest:
	@$(MAKE) --no-print-directory test VENV=.venv-lowest PINS=lowest

lint: $(VENV)/dev.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(VENV)/dev.installed .venv-fairpyx/installed
	$(BIN)/python -m benchmarks.solver $(ARGS)

rosters: $(VENV)/dev.installed .venv-timefold/installed
	$(BIN)/python -m benchmarks.rosters $(ARGS)

isolation: $(VENV)/dev.installed
	$(BIN)/python -m benchmarks.isolation $(ARGS)

offers: $(VENV)/dev.installed
	$(BIN)/python -m benchmarks.offers $(ARGS)

load: $(VENV)/dev.installed
	$(BIN)/python -m benchmarks.load $(ARGS)

soak: $(VENV)/dev.installed
	EVENHAND_TEST_SOAK=1 $(BIN)/pytest tests/system/test_faults.py --timeout 1200 --numprocesses 2 $(ARGS)

# Needs uv. The files pin every package for all platforms, and name no index.
LOCK := uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate
HASHED := $(LOCK) --generate-hashes
lock:
	$(HASHED) pyproject.toml --output-file requirements/run.txt
	$(HASHED) pyproject.toml --extra dev --constraint requirements/run.txt --output-file requirements/dev.txt
	$(HASHED) --group build --constraint requirements/dev.txt --output-file requirements/build.txt
	$(LOCK) pyproject.toml --resolution lowest-direct \
	  | $(LOCK) pyproject.toml --extra dev --constraint - --output-file requirements/lowest.txt

$(BIN)/python:
	@for python in $(PYTHON); do \
	  command -v $$python >/dev/null || continue; \
	  why=$$($$python requirements/check_python.py 2>&1) && exec $$python -m venv $(VENV); \
	  refused="$$refused\n  $$python will not do: $$(echo "$$why" | head -n 1)"; \
	done; \
	printf '%b\n' "Evenhand needs Python 3.11 to 3.14, with SQLite 3.35 or later.$$refused" \
	  "Install one, or name it: make run PYTHON=/path/to/python" >&2; \
	exit 1

# pip would compile on one core, and half of that would be other packages' tests.
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --no-deps --no-compile
$(VENV)/%.installed: requirements/%.txt requirements/build.txt pyproject.toml | $(BIN)/python
	@echo "Installing into $(VENV). This takes a minute or two, once."
	@$(INSTALL) --requirement requirements/build.txt
	@$(INSTALL) --requirement $<
	@$(INSTALL) --no-build-isolation --editable .
	@$(BIN)/python -W ignore -m compileall -qq -j 0 -x /tests/ $(VENV)/lib || true
	@touch $@

# fairpyx needs NumPy 1, so it cannot share Evenhand's environment.
.venv-fairpyx/installed: | $(BIN)/python
	$(BIN)/python -m venv .venv-fairpyx
	.venv-fairpyx/bin/python -m pip install --quiet 'fairpyx==0.1' 'numpy<2'
	@touch $@

# Timefold needs a JDK 17.
.venv-timefold/installed: | $(BIN)/python
	$(BIN)/python -m venv .venv-timefold
	.venv-timefold/bin/python -m pip install --quiet 'timefold==1.24.0b0'
	@touch $@
