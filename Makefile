PYTHON ?= python3
# The roads of the OSM benchmark: a city if the test data are at hand, else the small example.
OSM ?= $(wildcard $(ROADDUST_TEST_DATA)/roads/osm-porto-alegre/*.pbf)
BIN := .venv/bin
# Python compiles what it imports, which is a small part of what pip would. It must then keep the result.
unexport PYTHONDONTWRITEBYTECODE
INSTALL := $(BIN)/python -m pip install --quiet --no-compile --constraint constraints.txt --editable

.PHONY: run compare test lint wheel bench

run: .venv/example.done network_data/helsinki.osm.pbf
	$(BIN)/roaddust run scenarios/helsinki.toml

compare: .venv/example.done network_data/helsinki.osm.pbf
	$(BIN)/roaddust compare scenarios/helsinki.toml scenarios/helsinki-*.toml

# Three workers keep two cores busy while one waits for a browser or a disk. More threads would only queue.
test: export OMP_NUM_THREADS = 1
test: export OPENBLAS_NUM_THREADS = 1
test: .venv/test.done .venv-pseudonetcdf/done
	ROADDUST_PSEUDONETCDF_PYTHON=$(CURDIR)/.venv-pseudonetcdf/bin/python $(BIN)/pytest --numprocesses 3 --dist worksteal

lint: .venv/test.done
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

bench: .venv/bench.done
	$(BIN)/python benchmarks/scaling.py
	$(BIN)/python benchmarks/osm_box.py
	$(BIN)/python benchmarks/planning.py
	$(BIN)/python benchmarks/city.py
	$(BIN)/python benchmarks/peers.py $(OSM)

wheel:
	$(PYTHON) tools/check_install.py

$(BIN)/python:
	$(PYTHON) -m venv .venv

# One marker for each extra, so that a target installs only what it needs.
.venv/%.done: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) ".[$*]"
	touch $@

# PseudoNetCDF would force an old numpy on the project, so it lives apart.
.venv-pseudonetcdf/done:
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/python -m pip install --quiet --no-compile PseudoNetCDF==3.5.0 pyproj
	touch $@

network_data/helsinki.osm.pbf: | .venv/example.done
	$(BIN)/python -c "from roaddust.drafting.example import example_streets; import shutil; shutil.copy(example_streets(), '$@')"
