"""Finds the tests that run a line, so that a mutant need not wait for the whole suite."""

import json
import os
import shutil
import subprocess
import sys
from collections import Counter
from contextlib import suppress
from pathlib import Path

import coverage
from mutation_plugin import key_of

_SETTINGS = """
[run]
source = {copy}/patternlang
data_file = {record}/coverage
parallel = true
sigterm = true
core = ctrace
context = ${{MUTATION_KEY-}}
disable_warnings = no-data-collected, module-not-imported, module-not-measured
"""


def pytest_command(copy, *arguments):
    """Return the command and the environment that run pytest on a copy of the project."""
    command = [sys.executable, "-m", "pytest", "-q", "-p", "mutation_plugin", *arguments]
    path = os.pathsep.join([str(copy), str(Path(__file__).parent)])
    return command, {**os.environ, "PYTHONPATH": path}


def record_tests(copy, record, *tests):
    """Run the suite, or only some `tests`, and add what each test covers to the folder `record`."""
    scratch = record / "new"
    shutil.rmtree(scratch, ignore_errors=True)
    scratch.mkdir(parents=True)
    settings = scratch / "settings.ini"
    settings.write_text(_SETTINGS.format(copy=copy, record=scratch))
    command, environment = pytest_command(copy, "-n", "auto", *tests)
    environment |= {"COVERAGE_PROCESS_START": str(settings), "MUTATION_RECORD": str(scratch)}
    subprocess.run(command, cwd=copy, env=environment, check=False)

    data = coverage.CoverageData(record / "coverage")
    data.read()
    for path in scratch.glob("coverage.*"):
        part = coverage.CoverageData(path)
        # A process that a test kills, or gives a full disk, leaves a damaged file.
        with suppress(coverage.exceptions.DataError):
            part.read()
            data.update(part)
    (record / "times.json").write_text(json.dumps(_updated_times(_read_times(record), scratch)))
    shutil.rmtree(scratch)


def _read_times(record):
    path = record / "times.json"
    return json.loads(path.read_text()) if path.exists() else {}


def _updated_times(earlier, scratch):
    """Add the times of the tests that have just run to the `earlier` ones.

    A test that fails without a mutant is left out, since it would seem to kill any.
    """
    seconds = Counter()
    failed = set()
    for path in scratch.glob("times-*.jsonl"):
        for entry in map(json.loads, path.read_text().splitlines()):
            seconds[entry["id"]] += entry["seconds"]
            if not entry["passed"]:
                failed.add(entry["id"])
    return {test: time for test, time in {**earlier, **seconds}.items() if test not in failed}


class Coverage:
    """What `record_tests` has found."""

    def __init__(self, copy, record):
        self.seconds = _read_times(record)
        self._copy = copy
        self._by_key = {key_of(test): test for test in self.seconds}
        self._data = coverage.CoverageData(record / "coverage")
        self._data.read()

    def tests_for(self, file, line, is_traced):
        """Return the tests that run a line of a file, the quickest first.

        Coverage cannot trace a kernel, and a line outside a function runs only at the import. For
        those, all the tests that use the file or, failing that, its folder are returned.
        """
        keys_by_line = self._data.contexts_by_lineno(str(self._copy / file))
        if is_traced:
            tests = self._tests(keys_by_line.get(line, []))
        else:
            tests = self._tests(key for keys in keys_by_line.values() for key in keys)
            tests |= self._tests_of_importers(file)
        return sorted(tests, key=lambda test: (self.seconds[test], test))

    def _tests_of_importers(self, file):
        """A module of nothing but kernels or constants is run only through those that import it."""
        path = self._copy / file
        tests = set()
        for other in self._copy.glob("patternlang/**/*.py"):
            imports = [line for line in other.read_text("utf-8").splitlines() if "import " in line]
            if any(path.stem in line and path.parent.name in line for line in imports):
                for keys in self._data.contexts_by_lineno(str(other)).values():
                    tests |= self._tests(keys)
        return tests

    def _tests(self, keys):
        return {self._by_key[key] for key in keys if key in self._by_key}
