# Each target sets up what it needs in .venv.
PYTHON ?= python3
BIN := .venv/bin

.PHONY: test lint layouts reference gallery pages docs freeze snapshot bench vsix

test: .venv/ready
	$(BIN)/pytest -q -n auto

lint: .venv/ready
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	npx --yes oxlint@1 --deny-warnings -c .ci/oxlint.json patternlang/playground/static grammar/vscode

gallery: .venv/ready
	$(BIN)/patternlang gallery

reference: .venv/ready
	$(BIN)/python docs/tools/make.py --reference

pages: .venv/ready
	$(BIN)/python docs/tools/make.py

docs: .venv/ready
	$(BIN)/python docs/tools/website.py build/manual
	@echo "the manual is in build/manual/index.html"

freeze: .venv/ready
	$(BIN)/python tests/freeze.py

vsix:
	rm -rf build/vscode
	mkdir -p build/vscode dist
	cp grammar/vscode/* grammar/patternlang.tmLanguage.json LICEN* build/vscode
	cd build/vscode && npm install --silent && \
		npx --yes @vscode/vsce@2 package --allow-missing-repository -o ../../dist/patternlang.vsix

layouts: .venv/ready
	$(BIN)/pytest -q tests/render/test_references.py --update-references

snapshot: .venv/ready
	PYTHONPATH=tests $(BIN)/python tests/released/snapshot.py

bench: .venv/ready
	$(BIN)/pip install -q -e ".[bench]"
	$(BIN)/python tests/benchmarks/speed.py
	$(BIN)/python tests/benchmarks/quality.py $(MAPS)
	$(BIN)/python tests/benchmarks/inference.py trees classes $(CELLS)

.venv/ready: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install -q -e ".[dev]"
	$(BIN)/pip install -q --no-deps --ignore-requires-python psychopy stimupy
	-npm install --silent --no-package-lock --prefix .venv/js jspsych@8 @jspsych/plugin-preload@2 \
		@jspsych/plugin-image-keyboard-response@2
	touch $@
