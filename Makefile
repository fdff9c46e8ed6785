PYTHON ?= python3
BIN := .venv/bin
LOWEST ?= $(HOME)/.cache/nhdp-lowest
LOWEST_TESTS ?= --numprocesses auto --maxprocesses 4 -m "not slow"

.PHONY: run test test-quick test-lowest lint docs reference screenshots

run: .venv/installed
	$(BIN)/nhdp app

test: .venv/installed-dev
	$(BIN)/pytest --numprocesses auto --maxprocesses 4

test-quick: .venv/installed-dev
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 -m "not slow"

# In an environment of its own, with the lowest version of each dependency that pyproject.toml allows.
test-lowest:
	$(PYTHON) -m venv "$(LOWEST)"
	"$(LOWEST)/bin/pip" install uv
	"$(LOWEST)/bin/uv" pip install --python "$(LOWEST)" --upgrade --resolution lowest-direct --editable ".[dev]"
	NUMBA_CACHE_DIR="$(LOWEST)/numba" "$(LOWEST)/bin/pytest" $(LOWEST_TESTS)

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/python -m tests.habits
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

docs: .venv/installed-dev
	$(BIN)/mkdocs build --strict

reference: .venv/installed-dev
	$(BIN)/python -m docs.tools.reference

screenshots: .venv/installed-dev
	$(BIN)/python -m docs.tools.screenshots

.venv/installed: requirements.txt pyproject.toml
	@$(PYTHON) nhdp/platforms.py
	$(PYTHON) -m venv .venv
	$(BIN)/pip install -r requirements.txt
	touch $@

.venv/installed-dev: .venv/installed requirements-dev.txt
	$(BIN)/pip install -r requirements-dev.txt
	touch $@
