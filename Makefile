PYTHON ?= python3
BIN := .venv/bin

.PHONY: run check test lint bench chromium

run: .venv/run.stamp
	$(BIN)/reactor-atlas serve $(ARGS)

check: lint
	$(BIN)/pytest -q -n 2 -m "not slow" $(ARGS)

test: .venv/dev.stamp chromium
	$(BIN)/pytest -n 2 --dist loadfile $(ARGS)

lint: .venv/dev.stamp
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	npx --yes @biomejs/biome@2.6.11 ci --error-on-warnings

bench: .venv/bench.stamp chromium
	$(BIN)/python -m benchmarks $(ARGS)

# Debian's package where we may install it, and otherwise Playwright's own build, which needs no privileges.
chromium: .venv/dev.stamp
	@[ -n "$$CHROMIUM" ] || command -v chromium >/dev/null \
		|| { [ "$$(id -u)" = 0 ] && apt-get update -qq && apt-get install -y -qq chromium && command -v chromium; } \
		|| $(BIN)/playwright install chromium

$(BIN)/pip:
	@$(PYTHON) check_python.py
	$(PYTHON) -m venv .venv

.venv/run.stamp: requirements.txt pyproject.toml | $(BIN)/pip
	$(BIN)/pip install -q -r requirements.txt -e .
	@touch $@

.venv/dev.stamp: requirements-dev.txt .venv/run.stamp
	$(BIN)/pip install -q -r requirements-dev.txt
	@touch $@

.venv/bench.stamp: benchmarks/requirements.txt .venv/dev.stamp
	$(BIN)/pip install -q -r benchmarks/requirements.txt
	@touch $@
