# Every target sets up what it needs in .venv, given Python 3.11 or later and a C++20 compiler.
PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip --disable-pip-version-check --quiet
NATIVE := $(wildcard */native/*.?pp */native/*/*.?pp)
MINIMUM := build/minimum
MINIMUM_INSTALL := $(MINIMUM)/bin/python -m pip --disable-pip-version-check --quiet install \
    --constraint $(MINIMUM)/constraints.txt
PARALLEL := -p no:benchmark -n auto --maxprocesses 4 --dist loadfile
# Arguments for pytest, as in: make test TESTS=tests/pricing
TESTS ?=
# Arguments for bp soak, as in: make soak FLAGS="--count 2000 --off smoothing"
FLAGS ?=

# The build looks for CMake and Ninja on the path.
export PATH := $(CURDIR)/$(BIN):$(PATH)

.PHONY: demo install test test-exhaustive test-minimum soak notebooks docs sanitize lint format bench clean

demo: install
	$(BIN)/bp solve fuel-20x3-through

install: .venv/.built

# The tests start many interpreters, which would each compile bp if they found no bytecode.
test: .venv/.dev .venv/.built
	@$(BIN)/python -m compileall -q instances pricing masters bp experiments
	$(BIN)/pytest $(PARALLEL) $(TESTS)

test-exhaustive: .venv/.dev .venv/.built
	HYPOTHESIS_PROFILE=wide $(BIN)/pytest -m "exhaustive or hypothesis"

# The tests, in an environment of their own that has the oldest versions that pyproject.toml allows.
test-minimum: $(MINIMUM)/.built
	$(MINIMUM)/bin/pytest $(PARALLEL) $(TESTS)

soak: .venv/.built
	$(BIN)/bp soak --tier medium --count 1000 $(FLAGS)

# Runs the notebooks, and stores their outputs.
notebooks: .venv/.dev .venv/.built
	$(BIN)/jupyter execute --inplace notebooks/*.ipynb

docs: .venv/.built
	$(BIN)/python docs/api.py

sanitize: .venv/.dev .venv/.built
	.ci/sanitize

bench: .venv/.dev .venv/.built
	$(BIN)/pytest tests/benchmarks

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/clang-format --dry-run --Werror $(NATIVE)
	$(BIN)/lint-imports --no-cache

format: .venv/.dev
	$(BIN)/ruff check --select I --fix .
	$(BIN)/ruff format .
	$(BIN)/clang-format -i $(NATIVE)

clean:
	rm -rf .venv build dist

# With the build tools inside .venv, a rebuild compiles only what has changed.
.venv/.tools:
	$(PYTHON) -m venv .venv
	$(PIP) install scikit-build-core nanobind cmake ninja
	@touch $@

# The folders are listed too, so that removing a source file also rebuilds.
.venv/.built: .venv/.tools pyproject.toml CMakeLists.txt $(NATIVE) $(wildcard */native */native/*/)
	@echo "Installing bp and compiling its core; the first time takes a minute or two."
	$(PIP) install --no-build-isolation --editable .
	@touch $@

.venv/.dev: pyproject.toml | .venv/.built
	$(PIP) install --no-build-isolation --editable ".[dev]"
	@touch $@

$(MINIMUM)/.tools: pyproject.toml .ci/minimum.py
	$(PYTHON) -m venv --clear $(MINIMUM)
	$(PYTHON) .ci/minimum.py >$(MINIMUM)/constraints.txt
	$(MINIMUM_INSTALL) scikit-build-core nanobind cmake ninja
	@touch $@

$(MINIMUM)/.built: $(MINIMUM)/.tools CMakeLists.txt $(NATIVE) $(wildcard */native */native/*/)
	PATH="$(CURDIR)/$(MINIMUM)/bin:$$PATH" $(MINIMUM_INSTALL) --no-build-isolation \
	    --config-settings build-dir=$(MINIMUM)/native --editable ".[dev]"
	@touch $@
