PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --constraint constraints.txt
CORES := $(shell getconf _NPROCESSORS_ONLN)
# The test processes fill the cores, so threads of linear algebra would only contend for them.
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --maxprocesses 4

# The tests start many processes, each of which would compile the source again.
unexport PYTHONDONTWRITEBYTECODE
# Where .ci/run puts the programs that it does not install for the whole machine.
export PATH := $(PATH):$(CURDIR)/.venv/tools/conda/bin:$(CURDIR)/.venv/tools/prometheus/usr/bin

.PHONY: demo up check test test-deployment lint lint-python lint-javascript generate docs validate bench constraints

demo: .venv/.run
	$(BIN)/stayline demo

up: .venv/.run
	$(BIN)/stayline up

check: lint
	$(PYTEST) --numprocesses auto --dist worksteal -m "not study" tests/library tests/test_validation.py

# One process more than there are cores, because some tests wait for servers. tests/pace.py orders the files.
BY_FILE := --numprocesses $$(($(CORES) + 1)) --dist loadfile --no-loadscope-reorder
DEPLOYMENT := tests/cluster tests/hosting tests/gateway/test_openapi.py

test: .venv/.dev
	$(PYTEST) $(BY_FILE) $(addprefix --ignore ,$(DEPLOYMENT))

test-deployment: .venv/.dev
	$(PYTEST) $(BY_FILE) $(DEPLOYMENT)

lint: lint-python lint-javascript

lint-python: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

ifneq ($(shell command -v npm)$(REQUIRE_SYSTEM_TOOLS),)
# For axe-core, which the dashboard's tests run.
test: node_modules/.installed

lint-javascript: node_modules/.installed
	npm run --silent lint
else
lint-javascript:
	@echo "The dashboard's JavaScript is not linted, because Node.js is not installed."
endif

generate: .venv/.dev
	$(BIN)/python -m manual

docs: .venv/.dev
	$(BIN)/zensical build --strict --clean

validate: .venv/.run
	$(BIN)/python -m validation "$(or $(DATA),$(error Give the folder of the data sets, as in: make validate DATA=FOLDER))"

bench: .venv/.dev
	$(BIN)/python -m benchmarks

constraints:
	uv pip compile --quiet --universal --all-extras --python-version 3.11 --no-header --no-annotate \
		pyproject.toml --output-file constraints.txt

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.run: pyproject.toml constraints.txt | $(BIN)/python
	$(PIP) --editable .
	@touch $@

.venv/.dev: pyproject.toml constraints.txt | $(BIN)/python
	$(PIP) --no-compile --editable '.[dev]'
	@touch $@ .venv/.run

node_modules/.installed: package.json
	npm install --no-package-lock --no-audit --no-fund --loglevel=error
	@touch $@
