PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: run serve test lint benchmarks data docs

run: $(VENV)/.core
	$(BIN)/mesa-evac run --fps 2 --out out/first-run --overwrite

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

data: $(VENV)/.data
	$(BIN)/python data/fetch.py

docs: $(VENV)/.docs
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build --strict
	@echo "The manual is in site/. To read and search it: $(BIN)/python -m http.server -b 127.0.0.1 -d site"

EXTRAS_data := [data]
EXTRAS_docs := [docs]
EXTRAS_core :=
EXTRAS_app := [app,offline]
EXTRAS_dev := [dev]
EXTRAS_benchmark := [dev,benchmark]

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(addprefix $(VENV)/., core app data docs dev benchmark): $(VENV)/.%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".$(EXTRAS_$*)"
	touch $@
