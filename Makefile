PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/pip install --quiet --disable-pip-version-check --constraint constraints.txt

.PHONY: demo test quick quick-tests bench bundle dashboards pictures screenshots lint format docs translations constraints clean

demo: $(VENV)/.product
	$(BIN)/slurrywatch demo $(ARGS)

test: lint
	$(BIN)/pytest --numprocesses 3 --dist worksteal $(ARGS)

# What to run while working: everything that needs no server, browser, apt or npm, and is not slow.
quick: lint quick-tests

quick-tests: $(VENV)/.tools
	$(BIN)/pytest --numprocesses 2 --dist worksteal -m "not peers and not slow" $(ARGS)

bench: $(VENV)/.tools
	$(BIN)/python -m tests.benchmarks $(ARGS)

bundle: $(VENV)/.tools
	$(BIN)/python deploy/build_bundle.py $(ARGS)

# Brings the catalogs of the languages up to date with the English; see docs/languages.md.
translations: $(VENV)/.tools
	$(BIN)/python -m tests.text.catalogs

dashboards: $(VENV)/.tools
	$(BIN)/python -m grafana.generator

# Draws the dashboards with Grafana's own components. The first run fetches about 600 npm packages.
pictures: $(VENV)/.tools
	$(BIN)/python -m tests.grafana.pictures

# Takes the pictures of the README and the tutorial from the real product, in Chromium.
screenshots: $(VENV)/.tools
	$(BIN)/python -m tests.manual.screenshots

lint: $(VENV)/.tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

format: $(VENV)/.tools
	$(BIN)/ruff check --fix-only .
	$(BIN)/ruff format .

docs: $(VENV)/.tools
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
	$(PYTHON) -m venv $(VENV)

$(VENV)/.product: pyproject.toml constraints.txt | $(BIN)/pip
	@echo "Installing slurrywatch into $(VENV) (about a minute, once) ..." >&2
	$(INSTALL) --editable .
	@touch $@

$(VENV)/.tools: pyproject.toml constraints.txt | $(BIN)/pip
	$(INSTALL) --editable ".[dev]"
	@touch $@ $(VENV)/.product
