PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: run serve test lint benchmarks

run: $(VENV)/.core
	$(BIN)/mesa-evac run

serve: $(VENV)/.app
	$(BIN)/mesa-evac serve

test: $(VENV)/.dev
	$(BIN)/pytest -n auto --maxprocesses 4

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmarks: $(VENV)/.benchmark
	$(BIN)/python benchmarks/run.py

EXTRAS_core :=
EXTRAS_app := [app,offline]
EXTRAS_dev := [dev]
EXTRAS_benchmark := [dev,benchmark]

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(addprefix $(VENV)/., core app dev benchmark): $(VENV)/.%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".$(EXTRAS_$*)"
	touch $@
