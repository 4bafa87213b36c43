PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint check-install check-lowest check-python docs promises benchmarks

demo: .venv/.base
	$(BIN)/flowbss demo

test: .venv/.dev
	$(BIN)/pytest --numprocesses 2 --dist loadfile

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache
	$(BIN)/mypy

check-install: .venv/.dev
	$(BIN)/python scripts/check_install.py

check-lowest:
	$(PYTHON) scripts/check_versions.py --lowest

check-python:
	$(PYTHON) scripts/check_versions.py

docs: .venv/.base
	$(BIN)/python scripts/node_reference.py > docs/nodes.md
	$(BIN)/python scripts/graph_schema.py > docs/graph.schema.json

promises: .venv/.base
	$(BIN)/python tests/surface.py

benchmarks: .venv/.benchmarks

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.base: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e '.[report]'
	touch $@

.venv/.dev .venv/.benchmarks: .venv/.%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e '.[$*]'
	touch $@ .venv/.base
