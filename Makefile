# Every target sets up what it needs: Python packages in .venv and, for the tests, a few system packages.
PYTHON ?= python3
BIN := .venv/bin
BENCHMARKS := recognition safety taught course daemon pins headsets readiness console_load bridge_load prompt_delay long_file grid mixtures methods history scaling

.PHONY: demo test lint test-slow fuzz bench moving-picture screenshots starter system-packages

demo: .venv/.base
	$(BIN)/blinkpilot demo

test: lint system-packages
	$(BIN)/pytest -q -n 4 --dist loadfile --no-loadscope-reorder
	$(BIN)/pytest -q tests/edge/drive --cov=blinkpilot.drive --cov-branch --cov-fail-under=100

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache
	$(BIN)/mypy

test-slow: .venv/.dev
	.ci/system-packages debootstrap qemu-user-static qemu-system-x86 ngspice
	$(BIN)/pytest -q -m slow
	$(BIN)/python -m tests.mutation

fuzz: .venv/.dev
	$(BIN)/pip install -q atheris
	$(BIN)/python -m tests.fuzz

bench: .venv/.dev
	$(BIN)/blinkpilot bench
	set -e; for name in $(BENCHMARKS); do printf '\n## %s\n\n' $$name; $(BIN)/python -m tests.benchmarks.$$name; done

moving-picture: .venv/.dev
	$(BIN)/python -m tests.moving_picture

screenshots: .venv/.dev system-packages
	$(BIN)/python -m tests.edge.console.screenshots

starter: .venv/.dev
	$(BIN)/python -m blinkpilot_trainer.blinks.starter "$(or $(BLINKPILOT_DATA),../shared/data)"

system-packages:
	.ci/system-packages

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/.base: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install -q -e .
	touch $@

.venv/.dev: pyproject.toml requirements-dev.txt | $(BIN)/pip
	$(BIN)/pip install -q -r requirements-dev.txt
	touch $@ .venv/.base
