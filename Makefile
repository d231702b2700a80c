PYTHON ?= python3
BIN := .venv/bin

# The tests make bytecode only for what they import, which is far quicker than pip's making it all.
unexport PYTHONDONTWRITEBYTECODE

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
	$(BIN)/python -c "$(foreach each,annealing.solver bounds.anytime exact.compiled,import tolsel_evo.solvers.$(each);)"

test: .venv/.test
	$(MAKE) --jobs 2 lint kernels
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist worksteal

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Python 3.11 or later is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/.core: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	touch $@

# A current pip installs these in half the time of the one that comes with Python 3.11.
.venv/.test: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install --quiet --upgrade pip
	$(BIN)/pip install --quiet --no-compile --editable ".[docs,test]"
	touch $@ .venv/.core
