PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

.PHONY: demo test lint notebooks docs wine

demo: $(VENV)/.rstp
	$(BIN)/rstp compile
	$(BIN)/rstp bench --preset quick --out results/demo-$$(date +%Y%m%d-%H%M%S)

test: $(VENV)/.dev
	$(BIN)/rstp compile
	NUMBA_DISABLE_JIT=1 $(BIN)/pytest -q -n 2 -m interpreted --hypothesis-profile brief
	$(BIN)/pytest -q -n 2 --dist worksteal -m "not slow"

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(VENV)/.dev
	$(BIN)/sphinx-build -q -W --keep-going -c docs . site

notebooks: $(VENV)/.dev
	$(BIN)/jupyter execute --inplace notebooks/*.ipynb

wine: $(BIN)/python
	PYTHON=$(BIN)/python .ci/wine $(TESTS)

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.rstp: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e '.[scip]'
	touch $@

$(VENV)/.dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e '.[dev]'
	touch $@ $(VENV)/.rstp
