PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
PEERS := .venv/.peers
OPENPILE := .venv-peers/.ready

.PHONY: reference demo test test-cluster validate lint docs benchmark setup

demo: $(READY)
	$(BIN)/liquepile demo demo

test: lint
	$(BIN)/python -c "from liquepile.analyses import DYNAMIC_MODELS, warm_up; warm_up(DYNAMIC_MODELS)"
	$(BIN)/pytest -n 2 -q -rs

# Needs root on Debian or Ubuntu. The tests start their own daemons, in network namespaces that they remove.
test-cluster: $(READY)
	sh tests/cluster/install.sh
	$(BIN)/pytest -q -m cluster

lint: $(READY)
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

benchmark: $(PEERS)
	$(BIN)/python -m benchmarks.winkler
	$(BIN)/python -m benchmarks.continuum

# About an hour on two cores. It resumes. The card needs a store of the real records: see reference/card.py.
reference: $(READY)
	$(BIN)/python reference/build.py
	$(BIN)/python reference/card.py

docs: $(READY)
	$(BIN)/python docs/generate.py

validate: $(PEERS) $(OPENPILE)
	$(BIN)/python -m validation --peers

setup: $(READY)

$(READY): pyproject.toml requirements.txt
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --constraint requirements.txt --editable ".[dev]"
	touch $@

# OpenSeesPy's licence keeps it out of the dependencies. On Debian it needs libblas3 and liblapack3.
$(PEERS): $(READY) validation/requirements.txt
	$(BIN)/python -m pip install --quiet --constraint requirements.txt --requirement validation/requirements.txt
	touch $@

$(OPENPILE): validation/requirements-openpile.txt
	$(PYTHON) -m venv .venv-peers
	.venv-peers/bin/python -m pip install --quiet --requirement $<
	touch $@
