# Each target sets up .venv by itself. It needs Python 3.11 or later: `make run PYTHON=python3.12`.
PYTHON ?= $(firstword $(shell for python in python3 python python3.14 python3.13 python3.12 python3.11; do \
	$$python -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null && echo $$python && break; done))
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt
INSTALLED_FROM := pyproject.toml constraints.txt hatch_build.py labproc/readers/scanner.c

.PHONY: run test lint test-oldest constraints

run: .venv/installed
	$(BIN)/labproc run

test: .venv/installed-dev
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist loadfile

lint: .venv/installed-dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

# The tests again, on the oldest versions that pyproject.toml allows.
test-oldest: .venv/installed-uv
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python .venv/oldest
	$(BIN)/uv pip install --quiet --python .venv/oldest --compile-bytecode \
		--resolution lowest-direct --requirements pyproject.toml --extra dev --editable .
	.venv/oldest/bin/python -m pytest --numprocesses auto --maxprocesses 4 --dist loadfile

constraints: .venv/installed-uv
	$(BIN)/uv pip compile --quiet pyproject.toml --all-extras --universal --python-version 3.11 \
		--no-header --no-annotate --output-file constraints.txt

.venv/created:
	@test -n "$(PYTHON)" || { echo "labproc needs Python 3.11 or later; none is on the path."; exit 2; }
	$(PYTHON) -m venv .venv
	@touch $@

.venv/installed: .venv/created $(INSTALLED_FROM)
	$(INSTALL) --editable .
	@touch $@

.venv/installed-dev: .venv/created $(INSTALLED_FROM)
	$(INSTALL) --editable '.[dev]'
	@touch $@ .venv/installed

.venv/installed-uv: .venv/created
	$(BIN)/python -m pip install --quiet uv
	@touch $@
