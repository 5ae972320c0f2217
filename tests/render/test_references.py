"""Pictures are compared with stored ones, which shows faults that all back ends share.

`make layouts` draws them again. Look at each one that has changed before you commit it.
"""

from pathlib import Path

import pytest
from PIL import Image
from support import difference, rasterised, run

from patternlang.patterns.kind import Kind

FOLDER = Path(__file__).parent / "references"
TREE = "sprout; repeat 25 { grow ST=2, bias=1; branch DDL=3 }"
SPECS = {
    "empty": "",
    "tree": f'{TREE}; stroke color="sienna" when order == 0; pattern dot() {{ draw circle(0, 0, 0.4), fill="red" }}; stamp dot()',
    "drawing": 'polygon 5, phase=90; deflect GA=-0.4; fill "gold"; stroke width=0.03; text "α = 30°", size=0.2, angle=30',
    "grid": 'noise size=24, weights=[1, 1, 1]; vote 9; erase circle(8, 8, 4); draw rect(12, 12, 8, 6), stroke="red", width=0.5',
    "chart": 'plot 1..4, [1, 4, 9, 16], error=[1, 1, 2, 2], label="squares"; axes x="n", y="area"',
    "scatter": 'load "points.csv"',
    "bars": 'plot ["oak", "pine"], [3, 5], label="1990"; plot ["oak", "pine"], [4, 2], label="2020"',
    "captions": 'figure title="A title above", columns=2; for n in 3..5 { clear; polygon n; show "A caption that is long enough to need a second line under polygon {n}" }',
    "same_scale": 'figure same_scale=true, background="black"; for r in [1, 2] { clear; polygon 6, radius=r; show "r = {r}" }',
    "extent": f'figure extent=rect(-5, 0, 10, 14), background="ivory"; {TREE}',
    "mixed": f'{TREE}; show "tree"; noise size=16; show "grid"; plot [1, 2], [2, 1]; show "chart"',
}  # fmt: skip
# Levels of 255, in blocks of 4 by 4 pixels. Other releases of FreeType move the edges of letters.
MEAN_TOLERANCE, LARGEST_TOLERANCE = 1.0, 48


def is_like(picture, name):
    stored = Image.open(FOLDER / f"{name}.png")
    if picture.size != stored.size:
        return False
    mean, largest = difference(picture, stored)
    return mean <= MEAN_TOLERANCE and largest <= LARGEST_TOLERANCE


@pytest.mark.parametrize("name", SPECS)
def test_looks_as_it_did(name, folder, request):
    rows = (f"{n * 7 % 13},{n * 5 % 11},{['oak', 'pine', ''][n % 3]}" for n in range(60))
    Path("points.csv").write_text("\n".join(["x,y,class", *rows]))
    result = run(SPECS[name]).styled(size=480, embed=False)
    # matplotlib snaps a chart's lines to whole pixels, so its SVG needs a reference of its own.
    svg_name = f"{name}_svg" if result.pattern.kind == "chart" else name
    pictures = [(svg_name, rasterised(result.svg())), (name, result.image())]
    for stored, picture in pictures if request.config.getoption("--update-references") else ():
        picture.save(FOLDER / f"{stored}.png", optimize=True)
    assert all(is_like(picture, stored) for stored, picture in pictures)


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("captions", "A title", "The title"),
        ("same_scale", "true", "false"),
        ("drawing", "angle=30", "angle=27"),
    ],
)
def test_a_small_change_is_seen(name, old, new):
    assert not is_like(run(SPECS[name].replace(old, new)).image(size=480), name)


def test_every_kind_has_a_picture():
    assert set(Kind) <= set(SPECS)
