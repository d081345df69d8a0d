# Each target works alone on a fresh clone. Choose a scenario with `make cosim SCENARIO=detailed`.
PYTHON ?= python3
SCENARIO ?= paper
ARGS ?=

BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c requirements.lock

.PHONY: cosim fmu verify test lint mutants bench lock clean

cosim: .venv/installed
	$(BIN)/coldloop compare "$(SCENARIO)" $(ARGS)

fmu: .venv/installed
	$(BIN)/coldloop fmu "$(SCENARIO)" --out "fmu/build/$(basename $(notdir $(SCENARIO))).fmu" $(ARGS)

verify: .venv/installed
	$(BIN)/coldloop verify paper $(ARGS)
	$(BIN)/coldloop verify detailed $(ARGS)

test: .venv/installed-dev
	$(BIN)/pytest -n auto --maxprocesses 4 $(ARGS)

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

mutants: .venv/installed-mutants
	nice $(BIN)/python -m tests.mutation $(ARGS)

bench: .venv/installed-dev
	$(BIN)/python -m benchmarks $(ARGS)

lock: | $(BIN)/python
	$(BIN)/python -m pip install --quiet uv
	$(BIN)/uv pip compile --quiet --universal --python-version 3.11 --all-extras --no-header \
		--no-annotate pyproject.toml -o requirements.lock

clean:
	rm -rf .venv build fmu/build

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
		{ echo "coldloop needs Python 3.11 or later. Name one: make PYTHON=python3.12" >&2; exit 2; }
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml requirements.lock | $(BIN)/python
	@echo "Installing into .venv; this takes a minute or two, once." >&2
	$(INSTALL) -e .
	@touch $@

.venv/installed-dev: pyproject.toml requirements.lock | $(BIN)/python
	$(INSTALL) -e ".[dev]"
	@touch $@ .venv/installed

.venv/installed-mutants: pyproject.toml requirements.lock | $(BIN)/python
	$(INSTALL) -e ".[mutants]"
	@touch $@ .venv/installed-dev .venv/installed
