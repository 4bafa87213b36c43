PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo studio test lint check-install check-lowest check-python docs promises bundle benchmarks

demo: .venv/.base
	$(BIN)/flowbss demo

studio: .venv/.studio
	mkdir -p studio
	$(BIN)/flowbss studio studio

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

bundle:
	cd scripts/studio_bundle && npm ci --ignore-scripts && node build.js

benchmarks: .venv/.benchmarks

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.base: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e '.[report]'
	touch $@

.venv/.studio .venv/.dev .venv/.benchmarks: .venv/.%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e '.[$*]'
	touch $@ .venv/.base
