PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo docs kernels lint test

demo: .venv/.core
	$(BIN)/tolsel run configs/quick.toml --out results/quick

docs: .venv/.test
	$(BIN)/mkdocs build

lint: docs
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Importing the solvers compiles them. Otherwise each test process would.
kernels: .venv/.test
	$(BIN)/python -c "import tolsel_evo.solvers.annealing.solver, tolsel_evo.solvers.exact.compiled"

test: .venv/.test
	$(MAKE) --jobs 2 lint kernels
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist worksteal

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Python 3.11 or later is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/.core: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/.test: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable ".[docs,test]"
	touch $@ .venv/.core
