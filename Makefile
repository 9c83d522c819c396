# Each target sets up what it needs, in .venv.
PYTHON ?= python3
BIN := .venv/bin

# uv installs in seconds what takes pip minutes; pip stands in where uv cannot reach the index.
# Neither compiles every module, so Python must be allowed to keep those that it uses.
install = $(BIN)/uv pip install --quiet --python $(BIN)/python --editable $(1) || $(PIP) --no-compile --editable $(1)
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test lint docs bench clean

demo: .venv/.product
	$(BIN)/flexgait demo

# The kernels compile before the tests start. Many tests wait on a clock, so three workers fill two cores.
test: .venv/.development
	$(BIN)/python -m tests.warm_up
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n 3 --dist loadfile

lint: .venv/.development node_modules
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	npx tsc

docs: .venv/.development
	$(BIN)/python -m tools.references

bench: .venv/.product
	$(BIN)/flexgait bench

clean:
	rm -rf .venv node_modules

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Flexgait needs Python 3.11 or later. Name one: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	-$(PIP) uv

.venv/.product: pyproject.toml | $(BIN)/python
	$(call install,'.[all]')
	touch $@

.venv/.development: pyproject.toml | $(BIN)/python
	$(call install,'.[dev]')
	touch $@ .venv/.product

node_modules: package-lock.json
	npm ci --no-audit --no-fund
	touch $@
