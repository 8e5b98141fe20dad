# Each target first builds its own environment in $(VENV), with $(PYTHON) (3.11 or later).
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# Two workers fill two cores, so each keeps to one thread.
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -n 2
# The tests start hundreds of processes, and without bytecode each would compile the package again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test test-manual test-guard test-slow test-mutants lint docs benchmark figures notebooks

demo: $(VENV)/.run
	$(BIN)/bayes-split demo

test: $(VENV)/.dev
	$(PYTEST) --dist loadfile -m "not slow and not manual"

test-manual: $(VENV)/.dev
	$(PYTEST) --dist worksteal -m manual

test-guard: $(VENV)/.dev
	$(PYTEST) --dist worksteal -m guard

test-slow: $(VENV)/.dev
	$(PYTEST) --dist worksteal -m slow

test-mutants: $(VENV)/.dev
	$(BIN)/python benchmarks/mutants.py

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

docs: $(VENV)/.dev
	rm -rf build/docs
	$(BIN)/python -m sphinx --quiet --fail-on-warning --conf-dir docs --doctree-dir build/docs/doctrees . build/docs/html
	@echo "Open build/docs/html/index.html"

benchmark: $(VENV)/.run
	$(BIN)/python benchmarks/speed.py

figures: $(VENV)/.run
	for study in lives strengths screened machined cuts requirements rivals materials paper benchmarks/*.toml; do \
	  $(BIN)/bayes-split study $$study --allow-folder ../shared || exit; done
	for script in ladder advice campaign_checks crm_targets tail_tests life_bounds life_tests real_lives learn_materials scorecard parts halves welds service programmes wordiness large_series gate basis false_alarms; do $(BIN)/python benchmarks/$$script.py || exit; done

notebooks: $(VENV)/.dev
	PATH="$(abspath $(BIN)):$$PATH" $(BIN)/python benchmarks/run_notebooks.py

$(VENV)/.run: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet -e .
	touch $@

$(VENV)/.dev: $(VENV)/.run
	$(BIN)/python -m pip install --quiet -e ".[dev]"
	touch $@
