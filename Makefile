PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: verify test proofs lint record notebooks

verify: $(VENV)/installed
	$(BIN)/aoi-exact verify

test: $(VENV)/installed-test
	$(BIN)/pytest -q -n auto --maxprocesses 4

proofs:
	$(MAKE) -C proofs

lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Rewrite the record of the default run, but only if every verdict is the expected one.
record: $(VENV)/installed
	$(BIN)/aoi-exact verify --json > $(VENV)/enumeration.json
	mv $(VENV)/enumeration.json proofs/enumeration.json

notebooks: $(VENV)/installed-dev
	$(BIN)/python .ci/notebooks.py --write

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install -q --disable-pip-version-check -e .
	touch $@

$(VENV)/installed-%: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install -q --disable-pip-version-check -e ".[$*]"
	touch $@ $(VENV)/installed
