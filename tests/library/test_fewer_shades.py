"""`grayscale` and `quantize`, worked out by hand."""

import numpy as np
import pytest
from map_support import NAN, after, classes_of, grid_of, holds, picture_of, place, refusal

from patternlang.patterns.grid import Look

DROPPED = "partial transparency is dropped"
NEW_VALUES = "the values are new, so the map's units are dropped"
RED_AND_BLUE = np.uint32([0xFF0000FF, 0x0000FFFF])


@pytest.mark.parametrize(
    ("grid", "wanted", "said"),
    [
        (grid_of([[1, NAN]], look_guessed=True), [1, NAN], []),
        (grid_of([[[1, 9]]], alpha=True), [1], [DROPPED]),
        (
            grid_of([[[1, 2, 9]]], alpha=True),
            [1],
            [DROPPED, "only the first of the 2 bands is kept"],
        ),
        (
            grid_of([[[1, 2, 3, 9]]], alpha=True),
            [1],
            [DROPPED, "only the first of the 3 bands is kept"],
        ),
        (picture_of([[[100, 0, 0], [NAN] * 3]]), [30, NAN], []),
        (picture_of([[[0, 100, 0, 9]]], alpha=True), [59], [DROPPED]),
        (picture_of([[[0, 0, 100]]], geo=place(bands=3, units=("K",) * 3)), [11], [NEW_VALUES]),
        (classes_of([[0, 1]], palette=RED_AND_BLUE), [76, 29], []),
    ],
)
def test_grayscale_leaves_one_grey_band(grid, wanted, said):
    done = after(grid, "grayscale")
    gray = done.result
    assert holds(gray, [wanted])
    assert done.said == said
    assert (gray.look, gray.alpha, gray.look_guessed) == (Look.GRAY, False, False)


def test_the_first_band_keeps_its_own_units():
    geo = place(bands=2, units=("K", "m"))
    assert after(grid_of([[[1, 2]]], geo=geo), "grayscale").result.geo.extras["units"] == ("K",)
    assert after(grid_of([[1]], geo=geo), "grayscale").result.geo == geo


@pytest.mark.parametrize(
    ("values", "old", "new", "steps", "is_corrected"),
    [
        # Whole values fall into equal bins.
        ([0, 1, 2, 3, 4], 5, 3, [0, 0, 1, 1, 2], False),
        ([0, 1, 2, 3], 4, 4, [0, 1, 2, 3], False),
        ([0, 2, 3, 5, 6, 8], 9, 3, [0, 0, 1, 1, 2, 2], False),
        # So do fractions on 256 levels or more.
        ([127.75, 128], 256, 2, [0, 1], False),
        ([128.25, 128.5], 257, 2, [0, 1], False),
        ([254.5, 255], 256, 256, [254, 255], False),
        # Otherwise the top level is white.
        ([126.75, 127], 255, 2, [0, 1], True),
        ([0.25, 0.5, 1], 2, 2, [0, 1, 1], True),
        ([0.24, 0.25, 0.74, 0.75], 2, 4, [0, 1, 2, 3], True),
        ([0.9, 1], 1, 4, [3, 3], False),
        ([0.3, 0.6], 1, 4, [1, 2], False),
        ([0, 1], 2, 4, [0, 3], True),
        ([0, 1, 2], 3, 5, [0, 2, 4], True),
        ([0, 255], 256, 257, [0, 256], True),
        ([0, 1], 2, 65536, [0, 65535], True),
        # Values beyond black and white are clipped, which alone is no correction.
        ([-0.75, 0.25, 1.5, 9], 2, 2, [0, 0, 1, 1], False),
        ([-1, 0], 2, 4, [0, 0], False),
        ([0.9, 0], 2, 4, [3, 0], True),
        ([1.25, 0], 2, 4, [3, 0], True),
        ([1.5, 0], 2, 4, [3, 0], False),
        ([0.3, 0], 2, 4, [1, 0], True),
    ],
)
def test_levels_become_steps(values, old, new, steps, is_corrected):
    done = after(grid_of([values], float, old), f"quantize {new}")
    assert (done.result.cells.tolist(), done.result.levels) == ([steps], new)
    assert done.corrected == ({"QUANTIZE"} if is_corrected else set())


@pytest.mark.parametrize(
    ("grid", "rules", "steps"),
    [
        (grid_of([[5, 5]]), "quantize 4", [0, 0]),
        (grid_of([[5, 5]]), "quantize 4, dither=true", [0, 0]),
        (grid_of([[10, NAN, 14, 15, 30]]), "quantize 4", [0, NAN, 0, 1, 3]),
        (grid_of([[0, 14, 15, 99]], levels=256), "figure range=[10, 30]; quantize 4", [0, 0, 1, 3]),
        (grid_of([[10, 16, 29]], black_and_white=(30, 10)), "quantize 4", [3, 2, 0]),
        (grid_of([[10, 16, 29]], black_and_white=(30, 10)), "quantize 4, dither=true", [3, 2, 0]),
        (grid_of([[5, 5.25, 5.5, 6]], float, black_and_white=(5, 5)), "quantize 4", [0, 1, 2, 3]),
        # The greys are 10, 12.5, 15, 17.5 and 20.
        (grid_of([[10, 12.5, 15, 17.5, 20]], float), "quantize 5, dither=true", [0, 1, 2, 3, 4]),
        (grid_of([[10, 20, 11.2]], float), "quantize 5, dither=true", [0, 4, 0]),
        (grid_of([[10, 20, 11.3]], float), "quantize 5, dither=true", [0, 4, 1]),
        (grid_of([[10, 20, 18.7]], float), "quantize 5, dither=true", [0, 4, 3]),
        (grid_of([[10, 20, 18.8]], float), "quantize 5, dither=true", [0, 4, 4]),
        # Seven sixteenths of an error go to the right.
        (grid_of([[100, 100]], levels=256), "quantize 2, dither=true", [0, 1]),
        (grid_of([[100, 100]], levels=256), "quantize 2", [0, 0]),
        (grid_of([[[0, 255], [255, 9]]], levels=256, alpha=True), "quantize 2", [0, 1]),
    ],
)
def test_steps_run_from_black_to_white(grid, rules, steps):
    assert holds(after(grid, rules).result, [steps])


def test_quantize_fixes_the_look_and_tells_what_it_drops():
    geo = place(units=("K",))
    grid = grid_of(
        [[[0, 9], [8, 9]]], alpha=True, look_guessed=True, black_and_white=(0, 8), geo=geo
    )
    done = after(grid, "quantize 2")
    steps = done.result
    assert done.said == [DROPPED, NEW_VALUES]
    assert (steps.alpha, steps.look_guessed, steps.look_is_chosen) == (False, False, True)
    assert steps.black_and_white is None
    assert after(grid_of([[0, 1]], levels=2), "quantize 2").said == []
    assert "are stretched" in after(grid_of([[0, 1]]), "quantize 2").said[0]


@pytest.mark.parametrize("levels", [2, 256])
def test_a_palette_has_only_the_colours_that_are_there(levels):
    grid = picture_of([[[255, 0, 0], [NAN] * 3, [0, 0, 255]]])
    few = after(grid, f"quantize {levels}").result
    assert holds(few, [[1, NAN, 0]])
    assert (few.levels, few.look, few.palette.tolist()) == (
        2,
        Look.CLASSES,
        [0x0000FFFF, 0xFF0000FF],
    )


def test_colours_are_dithered_only_if_told():
    # The palette is 0 and 200, to the nearest few. The two greys lie just below the middle.
    grays = [95, 95] + [0] * 200 + [200] * 202
    grid = picture_of([[[gray] * 3 for gray in grays]])
    assert after(grid, "quantize 2").result.cells[0, :2].tolist() == [0, 0]
    assert after(grid, "quantize 2, dither=true").result.cells[0, :2].tolist() == [0, 1]


@pytest.mark.parametrize(
    ("grid", "levels", "words"),
    [
        (grid_of([[NAN]]), 2, "every cell is missing"),
        (grid_of([[[1, 2, 9]]], alpha=True), 2, "several bands"),
        (picture_of([[[1, 2, 3]]]), 257, "a palette has 256 colours at most"),
        (grid_of([[1]]), 1, "`levels`"),
        (grid_of([[1]]), 2.5, "`levels`"),
        (grid_of([[1]]), 65537, "`levels`"),
    ],
)
def test_what_cannot_be_quantized_is_refused(grid, levels, words):
    assert words in refusal(after, grid, f"quantize {levels}").message
