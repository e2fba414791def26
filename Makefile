PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint bench system

# Reproduces Hermelin's study on CalculiX and compares it with the thesis.
demo: system .venv/installed
	$(BIN)/holebeam run runs/hermelin/study.toml --solver calculix
	$(BIN)/python runs/hermelin/compare.py

test: system .venv/installed-dev
	@PYTHON=$(PYTHON) sh .ci/system-packages tests
	$(BIN)/pytest -q -n 2 --dist loadfile

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

bench: system .venv/installed-dev
	$(BIN)/python benchmarks/throughput.py

system:
	@PYTHON=$(PYTHON) sh .ci/system-packages

# Linux on ARM has no gmsh wheel, so there the environment sees Debian's python3-gmsh.
$(BIN)/pip: | system
	$(PYTHON) -m venv $(if $(filter Linux-aarch64,$(shell uname -s)-$(shell uname -m)),--system-site-packages) .venv

.venv/installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install -q -e .
	touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install -q -e '.[dev]'
	touch $@ .venv/installed
