# Each target sets up what it needs, in .venv.
PYTHON ?= python3
BIN := .venv/bin

# uv installs in seconds what takes pip minutes; pip stands in where uv cannot reach the index.
# Neither compiles every module, so Python must be allowed to keep those that it uses.
# Both take the pinned versions, also to build Flexgait. An older pip ignores the second variable, and needs only the first.
PINS := constraints.txt
install = $(UV) --editable $(1) || $(PIP) --no-compile --editable $(1)
UV := $(BIN)/uv pip install --quiet --python $(BIN)/python --constraints $(PINS) --build-constraints $(PINS)
PIP := PIP_CONSTRAINT=$(PINS) PIP_BUILD_CONSTRAINT=$(PINS) $(BIN)/python -m pip install --quiet --disable-pip-version-check
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test lint docs pins bench clean

demo: .venv/.product
	$(BIN)/flexgait demo

# The kernels compile before the tests start. Many tests wait on a clock, so three workers fill two cores.
test: .venv/.development
	$(BIN)/python -m tests.warm_up
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n 3 --dist loadfile --no-loadscope-reorder

lint: .venv/.development node_modules
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	npx biome ci --error-on-warnings
	$(BIN)/python -m tools.api_types.describe | npm run --silent --workspace tools/api_types generate
	npx tsc

docs: .venv/.development
	$(BIN)/python -m tools.references

# Keeps each pin that still fits pyproject.toml. `make pins UPGRADE=--upgrade` takes the newest of everything.
pins: | $(BIN)/python
	$(BIN)/uv pip compile pyproject.toml --all-extras --group installers --universal --python-version 3.11 \
		--quiet --no-annotate --custom-compile-command 'make pins' --output-file $(PINS) $(UPGRADE)

bench: .venv/.product
	$(BIN)/flexgait bench

clean:
	rm -rf .venv node_modules

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Flexgait needs Python 3.11 or later. Name one: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	-$(PIP) uv

.venv/.product: pyproject.toml $(PINS) | $(BIN)/python
	$(call install,'.[all]')
	touch $@

.venv/.development: pyproject.toml $(PINS) | $(BIN)/python
	$(call install,'.[dev]')
	touch $@ .venv/.product

node_modules: package-lock.json
	npm ci --no-audit --no-fund
	touch $@
