"""What we write, its real reader opens."""

import csv
import importlib.util
import json
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from support import pixels, python, run

IMPORT_CONDITIONS = """
import json, sys
from psychopy.data.utils import importConditions
print(json.dumps(importConditions(sys.argv[1]), default=lambda value: value.item()))
"""


@pytest.mark.skipif(not importlib.util.find_spec("psychopy"), reason="PsychoPy is not installed")
def test_psychopy_loads_a_manifest(cli, folder):
    spec = (
        r'polygon 3; repeat 3 { record ok=true }; record cue="+", t="[sic]", words=["a\nb", "true"]'
    )
    cli("a.pat", "--count", 2, "-o", "{item}.png", "-o", "set.csv", spec=spec)
    done = python("-c", IMPORT_CONDITIONS, "set.csv", env={"HOME": str(folder)})
    assert done.returncode == 0, done.stderr
    first, second = json.loads(done.stdout.splitlines()[-1])
    assert (first["ok"], first["cue"], first["words"]) == ([True] * 3, "+", ["a\nb", "true"])
    assert second["file"] == "1.png"


def test_a_manifest_lists_files_that_exist(cli):
    spec = "polygon 3; frame; rotate 9; frame; figure size=32"
    cli("a.pat", "--count", 2, "-o", "p/{item}_{frame}.png", "-o", "p/c.csv", spec=spec)
    rows = list(csv.DictReader(Path("p/c.csv").read_text().splitlines()))
    assert [row["file"] for row in rows] == ["0_0.png", "1_0.png"]
    listed = [name for row in rows for name in json.loads(row["file_frames"])]
    assert listed == sorted(path.name for path in Path("p").glob("*.png"))


@pytest.mark.skipif(not shutil.which("rsvg-convert"), reason="librsvg is not installed")
@pytest.mark.parametrize(
    "spec",
    [
        "noise size=[2000, 1500]; become rgb(255 * rand, 255 * rand, 255 * rand)",
        "figure size=200; polygon 3; repeat 19 { deflect GA=0.01 * rand }",
    ],
)
def test_librsvg_opens_a_large_svg(folder, spec):
    result = run(spec)
    result.save("a.svg")
    assert Path("a.svg").stat().st_size > 10_000_000
    subprocess.run(["xmllint", "--noout", "a.svg"], check=True)
    if result.pattern.kind == "grid":
        subprocess.run(["rsvg-convert", "a.svg", "-o", "a.png"], check=True)
        assert np.array_equal(pixels("a.png")[..., :3], result.pattern)


def test_specs_go_out_as_utf8(cli):
    cli("a.pat", spec="let α = 5\npolygon α\n")
    done = python("-m", "patternlang", "extract", "a.png", env={"PYTHONIOENCODING": "cp1252"})
    assert done.stdout == "let α = 5\npolygon α\n"
