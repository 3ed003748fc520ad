PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt --editable

.PHONY: run test lint bench

run: .venv/example.done network_data/helsinki.osm.pbf
	$(BIN)/roaddust run scenarios/helsinki.toml

test: .venv/test.done
	$(BIN)/pytest --numprocesses 2

lint: .venv/test.done
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: .venv/bench.done
	$(BIN)/python benchmarks/peers.py

$(BIN)/python:
	$(PYTHON) -m venv .venv

# One marker for each extra, so that a target installs only what it needs.
.venv/%.done: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) ".[$*]"
	touch $@

network_data/helsinki.osm.pbf: | .venv/example.done
	$(BIN)/python -c "from roaddust.example import example_streets; import shutil; shutil.copy(example_streets(), '$@')"
