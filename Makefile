# Every target sets up .venv for itself.
PYTHON ?= python3
BIN := .venv/bin
BENCHES ?= $(patsubst tests/bench/bench_%.py,%,$(wildcard tests/bench/bench_*.py))
# KiCad's pcbnew module is in the system's Python.
KICAD_PYTHON ?= /usr/bin/python3
BOARDS ?= controller filter lowpass
SHRINK := import sys, PIL.Image; PIL.Image.open(sys.argv[1]).quantize(32, 2).save(sys.argv[2])

.PHONY: demo test lint bench boards prove mutate fuzz

demo: .venv/installed
	@$(BIN)/nbpf demo

test: .venv/installed-dev
	$(BIN)/python -m pytest --numprocesses auto --dist loadfile

lint: .venv/installed-dev .venv/rp2-stubs
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/mypy --config-file firmware/mypy.ini

# Runs them all, and fails afterwards if any missed a target.
bench: .venv/installed-dev
	@status=0; for name in $(BENCHES); do \
		$(BIN)/python -m tests.bench.bench_$$name || status=1; \
	done; exit $$status

# Every check of docs/develop/evidence.md. It fails if those on the emulated Pico could not be run.
prove: mutate fuzz
	$(BIN)/python -m pytest --quiet tests/core tests/firmware tests/boards tests/station/test_failover.py
	$(BIN)/python -m tests.proof.explore
	$(BIN)/python -m tests.proof.long_run
	@test -f "$$PICO_UF2" || { echo "The rest needs PICO_UF2: see docs/develop/firmware.md" >&2; exit 1; }
	$(BIN)/python -m pytest --numprocesses auto --dist loadfile -rP tests/emulator

mutate: .venv/installed-dev
	$(BIN)/python -m tests.proof.mutate

# Not among the dev extras, since it does not install on Windows.
fuzz: .venv/installed-dev
	$(BIN)/pip install --quiet atheris
	$(BIN)/python -m tests.proof.fuzz

# Gerber and drill files go to build/boards, for each board that passes KiCad's check.
boards: .venv/installed
	$(BIN)/python -m boardfiles.tools.schematic
	$(BIN)/python -m boardfiles.tools.parts_list $(BOARDS)
	$(BIN)/python -m boardfiles.diagrams
	$(KICAD_PYTHON) -m boardfiles.tools.fabricate $(BOARDS)
	for name in $(BOARDS); do \
		$(BIN)/python -c '$(SHRINK)' build/boards/$$name/$$name.png boardfiles/$$name/$$name.png || exit; \
	done

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	@touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[dev]'
	@touch .venv/installed $@

# Kept off the import path: they would stand in for CPython's own library.
.venv/rp2-stubs: | $(BIN)/pip
	$(BIN)/pip install --quiet --target $@ 'micropython-rp2-stubs==1.29.*'
