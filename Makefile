PYTHON ?= python3
BIN := .venv/bin

.PHONY: install demo test lint mutants

install: .venv/.installed

.venv/.installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable '.[dev]'
	touch $@

demo: install
	$(BIN)/refwatch demo

test: install
	$(BIN)/pytest --numprocesses 3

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
