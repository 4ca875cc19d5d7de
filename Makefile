PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: run test test-networkx test-windows vendor-compilers lint generated docs bench results driver clean

run: $(VENV)/.installed driver
	$(BIN)/clgraph run bfs --verify

test: $(VENV)/.installed-dev driver
	$(BIN)/python -m pytest -n auto --dist loadgroup $(if $(ALL),,-m "not slow")

test-networkx: $(VENV)/.installed
	$(BIN)/python tests/plugins/networkx/versions.py $(VENV)/networkx

test-windows: $(VENV)/.installed-dev
	$(BIN)/python tests/windows/wine.py $(VENV)/windows

vendor-compilers: $(BIN)/pip
	.ci/vendor-compilers $(VENV)/vendors

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	$(BIN)/clang-format --dry-run --Werror $$(find clgraph bench docs kernels plugins tests -name '*.cl')

generated: $(VENV)/.installed-dev
	$(BIN)/python docs/generate.py

docs: $(VENV)/.installed-dev
	$(BIN)/python docs/build_api.py dist/api

bench: $(VENV)/.installed-bench driver
	$(BIN)/python -m bench $(PAGES)

results: $(VENV)/.installed
	$(BIN)/python -m clgraph_benchmark.collect --site dist/leaderboard results docs/benchmark.md

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "clgraph needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable ".[cpu]"
	$(BIN)/python -m compileall -q clgraph kernels plugins
	touch $@

$(VENV)/.installed-%: $(VENV)/.installed
	$(BIN)/pip install --quiet --editable ".[$*]"
	touch $@

# The cpu extra has no wheel for ARM Linux. Debian's PoCL is the driver there.
driver: $(VENV)/.installed
	@if $(BIN)/clgraph devices --format csv 2>/dev/null | grep -v ,simulator, | grep -q ',ok$$'; then :; \
	elif [ "$$(id -u)" = 0 ] && command -v apt-get >/dev/null; then \
		apt-get update -qq && apt-get install -y -qq pocl-opencl-icd; \
	else \
		echo "No OpenCL device works here. For one, run: sudo apt-get install pocl-opencl-icd" >&2; \
	fi

clean:
	rm -rf $(VENV) dist .hypothesis .mypy_cache .pytest_cache .ruff_cache
