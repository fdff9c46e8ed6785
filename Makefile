PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test test-quick lint docs reference screenshots

run: .venv/installed
	$(BIN)/nhdp app

test: .venv/installed-dev
	$(BIN)/pytest --numprocesses auto --maxprocesses 4

test-quick: .venv/installed-dev
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 -m "not slow"

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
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
