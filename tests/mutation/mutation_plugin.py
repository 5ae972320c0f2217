"""The pytest plugin of `make mutate`. It records what each test runs, or runs only chosen tests.

With MUTATION_RECORD naming a folder, the tests' times are written there, and each test's lines are
covered under its key. With MUTATION_CHOSEN naming a file of test ids, only those run, in order.
"""

import hashlib
import json
import os
from pathlib import Path

import coverage
import pytest


def key_of(test_id):
    """Return a name for a test that is safe in coverage's settings."""
    return hashlib.sha256(test_id.encode()).hexdigest()[:16]


def pytest_collection_modifyitems(items):
    if "MUTATION_CHOSEN" in os.environ:
        chosen = json.loads(Path(os.environ["MUTATION_CHOSEN"]).read_text())
        by_id = {item.nodeid: item for item in items}
        items[:] = [by_id[test_id] for test_id in chosen if test_id in by_id]


@pytest.hookimpl(wrapper=True)
def pytest_runtest_protocol(item):
    if "MUTATION_RECORD" in os.environ:
        # The processes that a test starts take their key from the environment.
        os.environ["MUTATION_KEY"] = key_of(item.nodeid)
        coverage.Coverage.current().switch_context(key_of(item.nodeid))
    return (yield)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    if "MUTATION_RECORD" in os.environ:
        entry = {"id": item.nodeid, "seconds": report.duration, "passed": report.passed}
        with Path(os.environ["MUTATION_RECORD"], f"times-{os.getpid()}.jsonl").open("a") as file:
            print(json.dumps(entry), file=file)
    return report
