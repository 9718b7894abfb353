PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
# A folder of OpenQASM or QPY files for `make bench-circuits`.
CIRCUITS ?= examples
BENCHMARKS ?= pulses strength shaped miss miss_estimate rotations angles scores shortest_pulse echo \
	transpile_speed judge simulation_speed estimate_speed drives addressing

.PHONY: demo test lint docs bench bench-circuits notebooks

demo: $(VENV)/.installed
	$(BIN)/ising-compile examples/gaussian10.csv --trap examples/trap.toml --shots 10000 --simulate
	$(BIN)/ising-compile examples/gaussian10.csv --trap examples/individual-beams.toml --shots 10000 --simulate

# One thread a worker: Aer's and NumPy's own threads only get in each other's way.
test: $(VENV)/.installed-dev
	OMP_NUM_THREADS=1 $(BIN)/pytest -n auto --maxprocesses 4

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(VENV)/.installed-docs
	$(BIN)/python -m sphinx --fail-on-warning --quiet --fresh-env --conf-dir docs . build/manual

bench: $(VENV)/.installed
	for name in $(BENCHMARKS); do \
		$(BIN)/python -m benchmarks.$$name || exit; \
	done

bench-circuits: $(VENV)/.installed
	$(BIN)/python -m benchmarks.circuits $(CIRCUITS)

notebooks: $(VENV)/.installed-dev
	FULL_SIZE=1 $(BIN)/jupyter execute --inplace notebooks/*.ipynb

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e .
	touch $@

$(VENV)/.installed-docs: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e ".[docs]"
	touch $@ $(VENV)/.installed

$(VENV)/.installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e ".[dev]"
	touch $@ $(VENV)/.installed
