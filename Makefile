PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/pip install --quiet --disable-pip-version-check --constraint constraints.txt

.PHONY: demo test bench bundle dashboards lint format docs constraints clean

demo: .venv/.product
	$(BIN)/slurrywatch demo $(ARGS)

test: lint
	$(BIN)/pytest --numprocesses 3 --dist worksteal $(ARGS)

bench: .venv/.tools
	$(BIN)/python -m tests.benchmarks $(ARGS)

bundle: .venv/.tools
	$(BIN)/python deploy/build_bundle.py $(ARGS)

dashboards: .venv/.tools
	$(BIN)/python -m grafana.generator

lint: .venv/.tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

format: .venv/.tools
	$(BIN)/ruff check --fix-only .
	$(BIN)/ruff format .

docs: .venv/.tools
	$(BIN)/python docs/generate_reference.py

# Pins whatever a new environment resolves to today.
constraints:
	rm -rf build/pins && $(PYTHON) -m venv build/pins
	build/pins/bin/pip install --quiet --editable ".[dev]"
	build/pins/bin/pip list --format freeze --exclude pip --exclude setuptools --exclude slurrywatch > constraints.txt

clean:
	rm -rf .venv .peers build dist

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/.product: pyproject.toml constraints.txt | $(BIN)/pip
	@echo "Installing slurrywatch into .venv (about a minute, once) ..." >&2
	$(INSTALL) --editable .
	@touch $@

.venv/.tools: pyproject.toml constraints.txt | $(BIN)/pip
	$(INSTALL) --editable ".[dev]"
	@touch $@ .venv/.product
