# Each target sets up what it needs in VENV. CONSTRAINTS names a file of pip's constraints.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: test test-libraries lint layouts reference gallery pages site site-sample site-check editor freeze snapshot bench mutate vsix

test: $(VENV)/ready
	$(BIN)/pytest -q -n auto --dist worksteal

# The tests that lean most on the libraries, to try other releases of those.
test-libraries: $(VENV)/ready
	$(BIN)/pytest -q -n auto --dist worksteal tests/test_specs.py::test_digest_and_claims tests/library/test_builtins.py \
		tests/test_extras.py tests/test_environments.py tests/language tests/formats \
		tests/render --ignore tests/render/test_references.py \
		tests/editing tests/trust/test_known_data.py tests/trust/test_reading.py

lint: $(VENV)/ready
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	npx --yes oxlint@1 --deny-warnings -c .ci/oxlint.json patternlang/playground/static grammar/vscode docs/tools/web

gallery: $(VENV)/ready
	$(BIN)/patternlang gallery

reference: $(VENV)/ready
	$(BIN)/python docs/tools/make.py --reference

pages: $(VENV)/ready
	$(BIN)/python docs/tools/make.py

site: $(VENV)/ready
	$(BIN)/python docs/tools/website.py build/site
	@echo "the site is in build/site; to see it: $(BIN)/python -m http.server -b 127.0.0.1 -d build/site"

# These try the site in Chromium: with a sample of the specs, or with them all.
site-sample: site
	$(BIN)/pytest -q -n auto --dist worksteal tests/site

site-check: site
	$(BIN)/pytest -q -n auto --dist worksteal tests/site --all-specs

editor: $(VENV)/ready
	$(BIN)/python docs/tools/pinned.py

freeze: $(VENV)/ready
	$(BIN)/python tests/freeze.py

vsix:
	rm -rf build/vscode
	mkdir -p build/vscode dist
	cp grammar/vscode/* grammar/patternlang.tmLanguage.json LICEN* build/vscode
	cd build/vscode && npm install --silent && \
		npx --yes @vscode/vsce@2 package --allow-missing-repository -o ../../dist/patternlang.vsix

layouts: $(VENV)/ready
	$(BIN)/pytest -q tests/render/test_references.py --update-references

snapshot: $(VENV)/ready
	PYTHONPATH=tests $(BIN)/python tests/released/snapshot.py

bench: site
	$(BIN)/pip install -q -e ".[bench]"
	$(BIN)/python tests/benchmarks/speed.py
	$(BIN)/python tests/benchmarks/twins.py
	$(BIN)/python tests/benchmarks/browser.py
	$(BIN)/python tests/benchmarks/plots.py
	$(BIN)/python tests/benchmarks/quality.py $(MAPS)
	$(BIN)/python tests/benchmarks/inference.py trees classes $(CELLS)

# MUTATE holds options, such as "--seed 2 --count 300".
mutate: $(VENV)/ready
	$(BIN)/pip install -q -e ".[mutate]"
	$(BIN)/python tests/mutation/mutate.py $(MUTATE)

$(VENV)/ready: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install -q --upgrade pip
	$(BIN)/pip install -q -e ".[dev]" $(if $(CONSTRAINTS),-c $(CONSTRAINTS))
	$(BIN)/pip install -q --no-deps --ignore-requires-python psychopy stimupy
	$(BIN)/pip install -q --ignore-requires-python vpype
	-npm install --silent --no-package-lock --prefix $(VENV)/js jspsych@8 @jspsych/plugin-preload@2 \
		@jspsych/plugin-image-keyboard-response@2
	touch $@
