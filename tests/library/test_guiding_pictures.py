"""`field` and `uphill`, which read a picture's brightness at the points of a tree."""

from dataclasses import replace

import numpy as np
import pytest
from PIL import Image
from scipy import ndimage
from support import run, said, value

from patternlang.library.trees.tones import _tones_of

LEVELS = np.random.default_rng(0).integers(0, 256, (4, 7), np.uint8)
LOADED = 'pattern picture() { load "picture.png" }\n'


def in_each_cell(picture, width):
    """The brightness in the middle of each cell of a picture with one row."""
    roots = f"for k in 1..{width} {{ sprout at=[k - 0.5, 0.5] }}"
    return value("values(field(picture()), not tip)", f"pattern picture() {{ {picture} }}\n{roots}")


@pytest.mark.parametrize(
    ("over", "box"), [("", (0, 0, 7, 4)), (", rect(-1, 1.5, 9, 2.5)", (-1, 1.5, 9, 2.5))]
)
def test_brightness_and_its_slope_are_interpolated_between_the_centres_of_cells(folder, over, box):
    Image.fromarray(LEVELS).save("picture.png")
    places = np.random.default_rng(1).uniform((-2, -1), (9, 5), (50, 2)).round(3).tolist()
    result = run(
        f"{LOADED}for at in {places} {{ sprout at=at, U=0.3 }}\n"
        f"record tones=values(field(picture(){over})), ways=values(uphill(picture(){over}))"
    )
    left, bottom, width, height = box
    dx, dy = width / 7, height / 4

    def tone(x, y):
        at = [(y - bottom) / dy - 0.5, (x - left) / dx - 0.5]
        return ndimage.map_coordinates(LEVELS[::-1] / 255, at, order=1, mode="nearest")

    x, y = np.asarray(result.pattern).T
    assert result.records[0]["tones"] == pytest.approx(tone(x, y))
    slope = (tone(x + dx, y) - tone(x - dx, y)) / dx + 1j * (tone(x, y + dy) - tone(x, y - dy)) / dy
    slope[abs(slope) < 1e-12] = 1j
    assert np.exp(1j * np.radians(result.records[0]["ways"])) == pytest.approx(slope / abs(slope))


@pytest.mark.parametrize("mode", ["RGB", "RGBA", "P"])
def test_a_colour_is_as_bright_as_its_luma(folder, mode):
    colors = np.uint8([[[255, 0, 0], [0, 255, 0], [0, 0, 255], [255, 255, 255]]])
    Image.fromarray(colors).convert(mode).save("picture.png")
    found = in_each_cell('load "picture.png"', 4)
    assert found == pytest.approx([0.299, 0.587, 0.114, 1], abs=0.002)
    assert found[-1] == 1


@pytest.mark.parametrize(
    ("row", "tones"),
    [
        ([2.5, 3.5, 6.5], [0, 0.25, 1]),
        ([2.5, 2.625, 3], [0, 0.25, 1]),
        ([2.5, 2.5, 2.5], [0, 0, 0]),
        ([0, 1, 0], [0, 1, 0]),
        ([-7.5, np.nan, -2.5], [0, 0, 1]),
    ],
)
def test_values_are_as_bright_as_they_are_shown(folder, row, tones):
    np.save("picture.npy", [row])
    assert in_each_cell('load "picture.npy"', 3) == tones


def test_the_first_band_counts_and_is_clipped_to_black_and_white():
    grid = run("blank [3, 1]; become x + 0.5").pattern
    bands = np.array([[[1.0, 9], [3, 0], [7, 4]]])
    assert _tones_of(replace(grid, cells=bands, black_and_white=(2, 6))).tolist() == [[0, 0.25, 1]]


def test_a_stretch_of_the_values_is_told_of():
    spec = "pattern picture() { blank 2; become 2.5 + 4 * x }\nsprout; record v=values(field(picture()))"
    assert "from 2.5 to 6.5, are stretched" in said(spec)
