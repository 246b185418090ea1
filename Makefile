# Every target but clean first sets up $(VENV) with the packages pinned in requirements.txt.
PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

.PHONY: help setup pages book pdf test test-book lab data peers bench reproduce lint clean

help: ## List the targets
	@sed -n 's/^\([a-z-]*\):.*## /\1|/p' Makefile | awk -F'|' '{printf "make %-10s %s\n", $$1, $$2}'

setup: ## Set up the environment, with R where it can be had
	@"$(PYTHON)" scripts/setup_env.py "$(VENV)"

pages: setup ## Run the chapters that changed and render the book to _build/html
	"$(BIN)/jupyter-book" build . --warningiserror --keep-going

book: pages ## Render the pages and, where there is Chromium, add the PDF files to them
	@"$(BIN)/python" -m scripts.pdf || echo "The book is in _build/html, without its PDF files."

pdf: pages ## Print the book and its problem sets to _build/pdf, with Chromium
	"$(BIN)/python" -m scripts.pdf $(ARGS)

test: setup ## Run the tests
	"$(BIN)/python" -m pytest -m "not book" $(ARGS)

test-book: pages ## Check the built book in headless Chromium
	"$(BIN)/python" -m pytest -m book $(ARGS)

lab: pages ## Open the chapters in JupyterLab, as copies in notebooks/
	@"$(BIN)/python" scripts/lab.py $(ARGS)

data: setup ## Download the paper's three series from FRED
	@"$(BIN)/python" -m breaklib.datasets

peers: setup
	@"$(BIN)/python" -m pip install --quiet -c requirements.txt tsecon==0.6.0 ruptures==1.1.10

bench: peers ## Time breaklib beside strucchange, tsecon and ruptures
	"$(BIN)/python" benchmarks/run.py $(ARGS)
	"$(BIN)/python" benchmarks/repaired.py $(ARGS)

reproduce: peers ## Recompute the stored results in data/results (hours)
	"$(BIN)/breaklib" simulate --all --output data/results
	@for script in $(sort $(wildcard data/make_*.py)); do echo "$$script"; "$(BIN)/python" "$$script" || exit; done

lint: setup ## Check style and types
	"$(BIN)/ruff" check .
	"$(BIN)/ruff" format --check .
	"$(BIN)/mypy"

clean: ## Delete the built book and the tools' caches
	rm -rf _build dist .hypothesis .mypy_cache .pytest_cache .ruff_cache
