PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test test-lowest test-windows lint bench system

# Reproduces Hermelin's study on CalculiX and compares it with the thesis.
demo: system .venv/installed
	$(BIN)/holebeam run runs/hermelin/study.toml --solver calculix
	$(BIN)/python runs/hermelin/compare.py

test: system .venv/installed-dev
	@PYTHON=$(PYTHON) sh .ci/system-packages tests
	@# The tests start Python hundreds of times, also where it may not save its compiled files.
	$(BIN)/python -m compileall -q orchestrator surrogates
	$(BIN)/pytest -q -n 2 --dist loadfile

# A part of the tests, chosen to use every library, on the lowest versions that pyproject.toml allows.
LOWEST_TESTS := tests/tables tests/charts/test_files.py tests/charts/test_fitted.py \
	tests/charts/test_load_table.py tests/charts/test_spec.py tests/study/test_study.py tests/cli/test_run.py \
	tests/cli/test_fit.py tests/cli/test_weibull.py tests/surrogates/test_files.py \
	tests/surrogates/gaussian_process tests/surrogates/exports tests/formats tests/check/test_api.py \
	tests/report/test_report_pictures.py tests/validation/test_danielsson_2011.py \
	tests/batch/test_cluster.py tests/batch/test_job_queue.py

test-lowest: system
	PYTHON=$(PYTHON) .ci/lowest -q -n 2 --dist loadfile $(LOWEST_TESTS)

# Under Wine, on the installed wheel and not the checkout. conftest.py is left out because it asks for CalculiX.
test-windows:
	PYTHON=$(PYTHON) .ci/windows -m pytest -q --noconftest -o pythonpath= \
		tests/batch/test_windows.py tests/batch/test_output_files.py

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

bench: system .venv/installed-dev
	$(BIN)/python benchmarks/throughput.py

system:
	@PYTHON=$(PYTHON) sh .ci/system-packages

# Linux on ARM has no gmsh wheel, so there the environment sees the system's python3-gmsh.
$(BIN)/pip: | system
ifeq ($(shell uname -sm),Linux aarch64)
	@$(PYTHON) -c 'import gmsh, sys; sys.exit((gmsh.GMSH_API_VERSION_MAJOR, gmsh.GMSH_API_VERSION_MINOR) < (4, 12))' || \
		{ echo "$(PYTHON) needs gmsh 4.12 or later; that of Debian 12 is too old. See docs/install.md." >&2; exit 1; }
	$(PYTHON) -m venv --system-site-packages .venv
else
	$(PYTHON) -m venv .venv
endif

.venv/installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install -q -e .
	touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install -q -e '.[dev]'
	touch $@ .venv/installed
