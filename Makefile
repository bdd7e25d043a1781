PYTHON ?= python3
PROCESSES ?= 3
BIN := .venv/bin
LOWEST := .venv/lowest
EXTRAS = $(shell $(BIN)/python -c "import tomllib; \
	print(*tomllib.load(open('pyproject.toml', 'rb'))['project']['optional-dependencies'].keys() - {'dev'})")

.PHONY: install demo test test-lowest lint mutants

install: .venv/.installed

.venv/.installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable '.[dev]'
	touch $@

demo: install
	$(BIN)/refwatch demo

test: install
	$(BIN)/pytest --numprocesses $(PROCESSES)

# Pinned first, so that a floor which another package rules out fails here and is not quietly passed over.
test-lowest: install
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python $(LOWEST)
	$(BIN)/uv pip compile --quiet --python $(LOWEST) --resolution lowest-direct --no-deps \
		$(addprefix --extra ,$(EXTRAS)) --output-file $(LOWEST)/floors.txt pyproject.toml
	$(BIN)/uv pip install --quiet --compile-bytecode --python $(LOWEST) --constraints $(LOWEST)/floors.txt --editable '.[dev]'
	$(LOWEST)/bin/pytest --numprocesses $(PROCESSES)

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# PART is collector or estimator/life, and only its own tests may catch its mutants.
PART ?= collector
mutants: install
	rm -rf mutants
	PYTEST_ADDOPTS='-o testpaths=tests/$(PART)' $(BIN)/mutmut run '$(subst /,.,$(PART)).*'
