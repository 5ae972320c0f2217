import json
from typing import NamedTuple

import pytest
from hypothesis import settings

from patternlang.cli.main import main

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.register_profile("long", max_examples=20_000, deadline=None, database=None)
settings.load_profile("seeded")

# These need the site: `make site-sample` builds it, and runs them.
collect_ignore = ["site"]


class Call(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def lines(self):
        return [json.loads(line) for line in self.out.splitlines()]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """An empty folder, made the current one."""
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def cli(folder, capsys):
    """Calls the command line in `folder`. `spec` is saved there as a.pat first."""

    def call(*words, spec=None):
        if spec is not None:
            (folder / "a.pat").write_text(spec, "utf-8")
        try:
            status = main([str(word) for word in words])
        except SystemExit as stop:
            status = stop.code
        return Call(status, *capsys.readouterr())

    return call


def pytest_addoption(parser):
    parser.addoption(
        "--update-references", action="store_true", help="redraw the reference pictures"
    )


@pytest.fixture
def fill(cli):
    """Runs the gap-filling tool on a file, with further settings."""

    def call(name, *settings, output="out.tif"):
        words = [word for setting in (f"input={name}", *settings) for word in ("--set", setting)]
        return cli("tools/fill_gaps", *words, "-o", output, "--json")

    return call


@pytest.fixture(scope="module")
def browser():
    import page_support

    if not page_support.chromium_path():
        pytest.skip("Chromium is not installed")
    with page_support.chromium() as launched:
        yield launched


@pytest.fixture
def visit(browser, folder):
    """Opens the playground at an address, in one profile for the whole test."""
    import page_support

    with page_support.Visitor(browser) as visitor:
        yield visitor
