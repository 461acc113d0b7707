PYTHON ?= python3
VENV ?= .venv
JOBS ?= 2
BIN := $(VENV)/bin

.PHONY: verify test proofs lint mutants record notebooks

verify: $(VENV)/installed
	$(BIN)/aoi-exact verify

# The tests start hundreds of processes, which would each compile the package if none may save it.
test: $(VENV)/installed-test
	$(BIN)/python -m compileall -q aoi_exact
	$(BIN)/pytest -q -n auto --maxprocesses 4 -m "not slow"

proofs: $(VENV)/installed
	$(MAKE) -C proofs
	$(BIN)/python proofs/certify_vectors.py

lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Lists the mutants that no test catches. The cap on memory ends one that computes without bound.
mutants: $(VENV)/installed-mutants
	rm -rf build/mutants
	$(BIN)/python tests/mutants.py build/mutants
	ulimit -v 8000000; cd build/mutants; $(abspath $(BIN))/mutmut run --max-children $(JOBS)
	cd build/mutants; $(abspath $(BIN))/mutmut results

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
