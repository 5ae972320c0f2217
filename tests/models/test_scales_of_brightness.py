"""Which values are black and white, in one grid and across frames, and what is said of it."""

from dataclasses import replace

import numpy as np
import pytest
from support import run

from patternlang.messages import notes
from patternlang.models.colors import brightness
from patternlang.patterns.grid import Grid, Look

HINT = "; `figure range=[low, high]` sets the values that black and white stand for"
PALETTE = np.array([0xFF0000FF, 0x00FF00FF])


def real(*values, **fields):
    return Grid(np.array([values], float), None, Look.GRAY, **fields)


def whole(levels, look=Look.CLASSES, **fields):
    return Grid(np.uint8([[0, 1]]), levels, look, **fields)


def color(dtype, levels):
    return Grid(np.array([[[1, 2, 3], [4, 5, 6]]], dtype), levels, Look.COLOR)


def told(function, *arguments):
    with notes.collected() as lines:
        result = function(*arguments)
    assert all(line.endswith(HINT) for line in lines)
    return result, [line.removesuffix(HINT) for line in lines]


@pytest.mark.parametrize(
    ("grid", "shaded", "stretched", "scale"),
    [
        (whole(5), False, False, (0, 4)),
        (whole(None), False, False, (0, 1)),
        (whole(5, Look.GRAY), True, False, (0, 4)),
        (whole(2, Look.GRAY, palette=PALETTE), False, False, (0, 1)),
        (whole(5, black_and_white=(2, 3)), True, False, (2, 3)),
        (Grid(np.uint8([[[3, 9], [5, 0]]]), None), True, True, (3, 5)),
        (real(-2, 7), True, True, (-2, 7)),
        (real(-2, 7, black_and_white=(0, 1)), True, False, (0, 1)),
        (real(-2, 7, missing=np.ones((1, 2), bool)), True, True, (-2, 7)),
        (color(np.uint8, 256), True, False, (0, 255)),
        (Grid(np.array([[[2.0, 1, 3, 9]]]), None, Look.COLOR, alpha=True), True, True, (1, 3)),
    ],
)
def test_how_a_grid_is_shown(grid, shaded, stretched, scale):
    assert (brightness.is_shaded(grid), brightness.is_stretched(grid)) == (shaded, stretched)
    assert brightness.scale_of(grid) == scale


CLIPPED = "of the values are clipped: they run from"


@pytest.mark.parametrize(
    ("grid", "note"),
    [
        (whole(None), None),
        (whole(5, Look.GRAY), None),
        (real(1, 2, 3, black_and_white=(1, 3)), None),
        (real(-2, 7.5), "the values, from -2 to 7.5, are stretched to run from black to white"),
        (real(4, 4), "the values are all 4, and shown black"),
        (
            real(0, 1, 2, 3, black_and_white=(1, 3)),
            f"25% {CLIPPED} 0 to 3, but black is 1 and white is 3",
        ),
        (
            real(*[2] * 200, 9, black_and_white=(1, 3)),
            f"under 1% {CLIPPED} 2 to 9, but black is 1 and white is 3",
        ),
        (
            real(0, 2, 5, black_and_white=(1, 3), missing=np.array([[True, False, False]])),
            f"50% {CLIPPED} 2 to 5, but black is 1 and white is 3",
        ),
        (
            replace(color(float, None), black_and_white=(0, 4)),
            f"33% {CLIPPED} 1 to 6, but black is 0 and white is 4",
        ),
    ],
)
def test_what_is_said_of_a_scale(grid, note):
    assert told(brightness.tell_scale, grid)[1] == ([note] if note else [])


@pytest.mark.parametrize(
    ("grid", "look"),
    [
        (whole(5), Look.GRAY),
        (whole(256, Look.GRAY), Look.GRAY),
        (color(np.uint16, 65536), Look.COLOR),
        (color(np.int8, None), Look.COLOR),
        (color(float, None), Look.COLOR),
        (color(np.uint8, 256), None),
        (whole(2, palette=PALETTE), None),
    ],
)
def test_a_range_changes_all_but_palettes_and_bytes_of_colour(grid, look):
    assert brightness.with_range(grid, None) is grid
    for ranged in brightness.with_range(grid, (2, 3)), *brightness.on_one_scale([grid], (2, 3)):
        if look is None:
            assert ranged is grid
        else:
            assert (ranged.black_and_white, ranged.look) == ((2, 3), look)


@pytest.fixture(scope="module")
def placed():
    """A drawing in which one grid is laid twice."""
    return run(
        "grid [[0, 5]]; let tile = this; clear; polygon 3; overlay tile; overlay tile, angle=90"
    ).pattern


def test_each_grid_is_found_once_wherever_it_lies(placed):
    first, last = whole(2), whole(3)
    found = list(brightness.grids_in([first, first, placed, last, placed]))
    assert found[:2] == [first, last]
    assert [grid.cells.tolist() for grid in found[2:]] == [[[0, 5]]]


def test_a_range_reaches_a_placed_grid_and_changes_it_once(placed):
    (grid,) = brightness.grids_in([brightness.with_range(placed, (2, 3))])
    assert grid.black_and_white == (2, 3)
    first, second = brightness.on_one_scale([grid, grid], (0, 9))
    assert first is second


def test_stretched_frames_share_one_scale_with_those_that_can():
    sharing = [real(0.5, 3), whole(9, Look.GRAY), whole(2), color(float, None)]
    apart = [whole(1), whole(3), whole(2, palette=PALETTE), color(np.uint16, 65536)]
    frames, lines = told(brightness.on_one_scale, sharing + apart, None)
    assert [frame.black_and_white for frame in frames[:4]] == [(0, 6)] * 4
    assert frames[4:] == apart
    assert lines == [
        "the values of all frames together, from 0 to 6, are stretched to run from black to white"
    ]


def test_frames_of_one_value_are_black():
    _, lines = told(brightness.on_one_scale, [real(2), real(2)], None)
    assert lines == ["the values of all frames together are all 2, and shown black"]


def test_only_frames_of_classes_take_the_most_levels():
    given = [whole(2), whole(5), whole(None), whole(9, Look.GRAY), whole(7, palette=PALETTE)]
    frames, lines = told(brightness.on_one_scale, given, None)
    assert ([frame.levels for frame in frames], lines) == ([5, 5, None, 9, 7], [])


@pytest.mark.parametrize(
    ("given", "is_noted"),
    [
        ([], False),
        ([whole(4), whole(4)], False),
        ([whole(4, Look.GRAY), whole(4, Look.GRAY)], False),
        ([whole(4, Look.GRAY), whole(2)], False),
        ([whole(4, Look.GRAY), color(np.uint8, 256)], False),
        ([whole(4, Look.GRAY), whole(8, Look.GRAY)], True),
        ([whole(4, Look.GRAY), whole(8, Look.GRAY), whole(9, Look.GRAY), whole(3)], True),
    ],
)
def test_greys_with_different_levels_are_left_alone_but_noted(given, is_noted):
    note = "the frames differ in their levels, and each has its top one white"
    assert told(brightness.on_one_scale, given, None) == (given, [note] * is_noted)
