# Each target makes the virtual environment that it needs.
PYTHON ?= python3
export PATH := $(CURDIR)/.venv/bin:$(PATH)

.PHONY: demo test lint lint-ci bench board cores fuzz oldest newest wheel web windows

demo: .venv/group-demo
	.venv/bin/python bench/demo.py demo.png

test: .venv/group-test
	test -d build/c || .venv/bin/meson setup build/c -Dpython=false -Dwerror=true
	.venv/bin/meson test -C build/c --print-errorlogs
	.venv/bin/pytest --numprocesses=2 --dist=loadfile -rs

lint: .venv/group-lint .venv/group-test
	.venv/bin/ruff check .
	.venv/bin/ruff format --check .
	.venv/bin/mypy
	.venv/bin/cython-lint pysmoe/_core/*.pyx pysmoe/_core/*.pxd
	.venv/bin/clang-format --dry-run --Werror $$(git ls-files '*.c' '*.h')

# The workflow and the scripts of CI. actionlint hands the workflow's commands to shellcheck.
lint-ci: .venv/group-wheel
	test -x build/linters/bin/actionlint || micromamba create --quiet --yes \
	  --prefix $(CURDIR)/build/linters -c conda-forge actionlint shellcheck
	PATH=build/linters/bin:$$PATH actionlint
	build/linters/bin/shellcheck $$(git grep -l '^#!/usr/bin/env bash' .ci bench)
	for system in linux macos windows; do \
	  .venv/bin/cibuildwheel --platform $$system --print-build-identifiers || exit; done

bench: .venv/group-test
	.venv/bin/pytest --benchmark-only

cores: .venv/group-test .venv/group-cross
	bash .ci/cores

board:
	bash .ci/board

web: .venv/group-cross
	bash csrc/web/build pysmoe/web

FUZZ ?= -seed=1 -runs=2000
fuzz: .venv/pysmoe
	bash tests/fuzz/libsmoe $(FUZZ)
	bash tests/fuzz/run "ams sparse gmm chroma hybrid" $(FUZZ)

oldest: .venv/pysmoe
	bash .ci/oldest

newest:
	bash .ci/newest

windows: .venv/pysmoe
	bash .ci/windows

wheel: .venv/group-wheel
	bash .ci/wheel

.venv/pysmoe: pyproject.toml
	test -d .venv || $(PYTHON) -m venv .venv
	.venv/bin/python -m pip install --quiet --upgrade 'pip>=25.1'
	.venv/bin/python -m pip install --quiet --group build
	.venv/bin/python -m pip install --quiet --no-build-isolation --editable . -Cbuild-dir=.venv/build
	touch $@

.venv/group-%: .venv/pysmoe
	.venv/bin/python -m pip install --quiet --group $*
	touch $@
