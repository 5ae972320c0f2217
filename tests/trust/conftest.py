import pytest


@pytest.fixture
def fill(cli):
    """Runs the gap-filling tool on a file, with further settings."""

    def call(name, *settings, output="out.tif"):
        words = [word for setting in (f"input={name}", *settings) for word in ("--set", setting)]
        return cli("tools/fill_gaps", *words, "-o", output, "--json")

    return call
