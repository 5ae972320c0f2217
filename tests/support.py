"""What the tests share."""

import io
import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import patternlang
from patternlang.export import writing
from patternlang.messages import corrections, notes

ROOT = Path(__file__).parent.parent
DATA = Path(os.environ.get("PATTERNLANG_DATA", ROOT / "data"))
SPECS = {
    path.relative_to(ROOT / "specs").with_suffix("").as_posix(): path
    for path in sorted((ROOT / "specs").rglob("*.pat"))
}
FROZEN = json.loads((ROOT / "tests" / "digests.json").read_text())


def run(source, **options):
    """Run a spec whose `expect` lines must hold."""
    result = patternlang.run(source, **options)
    assert_holds(result)
    return result


def assert_holds(result):
    assert result.ok, "\n".join(str(e.diagnostic()) for e in result.expectations if not e.holds)


MEANT_NOTES = re.compile(
    "filled [0-9,]+ with|no gap to fill|cells or points stay missing|rounded and clipped to its"
    "|values are clipped|are stretched|this is a still|with panels or words|grid is enlarged"
    "|cannot hold its values"
)
"""What the shipped specs and the manual's examples may say, since it is part of what they show."""


def assert_says_only_what_is_meant(result):
    with notes.collected() as losses:
        writing.tell_losses(result, ".png")
    lines = [*(note.message for note in result.notes), *losses]
    assert [line for line in lines if not MEANT_NOTES.search(line)] == []


def value(expression, before=""):
    return run(f"{before}\nrecord v={expression}").records[-1]["v"]


def grid_after(source):
    return run(source).pattern


def corrections_in(source):
    """The corrections of earlier releases' results that change what a spec gives."""
    with corrections.collected() as applied:
        run(source)
    return applied


def near(rows):
    """What equals these numbers but for rounding."""
    return pytest.approx(np.array(rows, float), abs=1e-9)


def four_summaries(name, values):
    """The low, median, high and mean of some values, under the names that inference gives them."""
    numbers = [*np.percentile(values, [10, 50, 90]), np.mean(values)]
    words = ("low", "median", "high", "mean")
    return {f"{word} {name}": number for word, number in zip(words, numbers, strict=True)}


def fault(source, **options):
    with pytest.raises(patternlang.SpecError) as raised:
        patternlang.run(source, **options)
    return str(raised.value)


def said(source, **options):
    """The notes and warnings of a run, with their hints, as one text."""
    found = patternlang.run(source, **options).notes
    return "\n".join(" ".join([note.message, *note.hints]) for note in found)


def gdal(program, *arguments):
    """What one of GDAL's own programs prints."""
    if not shutil.which(program):
        pytest.skip("GDAL's programs are not installed")
    return subprocess.run([program, *map(str, arguments)], capture_output=True, check=True).stdout


def gdal_says(name):
    return json.loads(gdal("gdalinfo", "-json", name))


def python(*arguments, env=None, **options):
    """A fresh interpreter."""
    return subprocess.run(
        [sys.executable, *map(str, arguments)],
        capture_output=True,
        text=True,
        env={**os.environ, **(env or {})},
        **options,
    )


def examples_in(page):
    """The language and the code of each block on a page that the tests run."""
    return re.findall(r"^```(pat|python|sh)\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def run_examples(blocks):
    """Run a page's code blocks in order, in the current folder. Gives each spec's digest."""
    env = {**os.environ, "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    names, digests = {}, {}
    for language, code in blocks:
        if language == "pat":
            if name := re.match(r"# (\S+\.pat)", code):
                Path(name[1]).write_text(code, "utf-8")
            result = run(code)
            assert_says_only_what_is_meant(result)
            digests[code] = result.digest
        elif language == "python":
            exec(code, names)  # noqa: S102
        elif language == "sh":
            done = subprocess.run(["sh", "-ec", code], env=env, capture_output=True, text=True)
            assert done.returncode == 0, f"{code}\n{done.stderr}"
    return digests


def rasterised(svg):
    """An SVG as resvg draws it."""
    import resvg_py

    from patternlang.scene import fonts

    png = resvg_py.svg_to_bytes(svg, font_files=[str(fonts.file())], skip_system_fonts=True)
    return Image.open(io.BytesIO(bytes(png)))


def difference(first, second):
    """The mean and the largest difference in level, after averaging blocks of 4 by 4 pixels."""
    assert first.size == second.size
    a, b = (np.asarray(i.convert("RGBA").convert("RGBa").reduce(4), float) for i in (first, second))
    return np.abs(a - b).mean(), np.abs(a - b).max()


def write_map(name, values, **profile):
    """Write a GeoTIFF with rasterio. `values` has rows and columns, with any bands first."""
    import rasterio

    bands = np.asarray(values).reshape(-1, *np.shape(values)[-2:])
    place = {"crs": "EPSG:26912", "transform": rasterio.Affine(30, 0, 300_000, 0, -30, 4_100_000)}
    shape = dict(zip(("count", "height", "width"), bands.shape, strict=True))
    with rasterio.open(name, "w", "GTiff", dtype=bands.dtype, **shape, **place | profile) as out:
        out.write(bands)


def read_map(name):
    """A raster's bands as rasterio reads them, masked where they have no value."""
    import rasterio

    with rasterio.open(name) as source:
        return source.read(masked=True)


def pixels(name):
    return np.asarray(Image.open(name))
