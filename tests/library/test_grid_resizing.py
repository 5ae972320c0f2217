"""`resize`, `crop` and `pad`: their sizes, their limits, and what comes along."""

import math
from fractions import Fraction

import numpy as np
import pytest
from map_support import NAN, after, bytes_reserved, classes_of, grid_of, holds, place, refusal

from patternlang.library.maps import resizing

NUMBERED = grid_of(np.arange(35).reshape(5, 7), geo=place())


def test_the_height_in_proportion_is_the_nearest_and_at_least_1():
    for rows, columns, width in np.ndindex(6, 7, 8):
        exact = Fraction((rows + 1) * (width + 1), columns + 1)
        found = resizing.height_in_proportion(grid_of(np.zeros((rows + 1, columns + 1))), width + 1)
        assert found == max(math.floor(exact + Fraction(1, 2)), 1)


@pytest.mark.parametrize(
    ("grid", "rules", "wanted"),
    [
        (grid_of([[1, 2]], np.float32), "resize 1", [[1.5]]),
        (grid_of([[1, 2, 2]], np.uint8), "resize 1", [[2]]),
        (grid_of([[1, 9]]), "resize 1, smooth=false", [[9]]),
        (classes_of([[1, 9]]), "resize 1, smooth=true", [[5]]),
        (grid_of([[8, NAN]]), "resize [4, 1]", [[8, 8, NAN, NAN]]),
        (grid_of([[8, NAN, NAN, NAN]]), "resize [4, 1]", [[8, NAN, NAN, NAN]]),
        (grid_of([[[NAN, 2], [6, 4]]]), "resize 1", [[[6, 3]]]),
        (
            classes_of([[0, 1]], palette=np.uint32([0xC80000FF, 0x000064FF])),
            "resize 1, smooth=true",
            [[[100, 0, 50]]],
        ),
        (classes_of([[0, 1]], palette=np.uint32([0xC80000FF, 0x000064FF])), "resize 1", [[1]]),
    ],
)
def test_cells_are_averaged_or_copied(grid, rules, wanted):
    resized = after(grid, rules).result
    assert holds(resized, wanted)
    assert resized.cells.dtype == grid.cells.dtype
    assert not resized.bands[resized.band_gaps()].any()


def test_a_resized_map_covers_the_same_ground():
    assert after(NUMBERED, "resize [2, 4]").result.geo.transform == (3.5, 0, 0, 0, 1.25, 0)


@pytest.mark.parametrize(
    ("part", "left", "top", "width", "height"),
    [("1", 3, 2, 1, 1), ("2", 2, 1, 2, 2), ("[4, 1]", 1, 2, 4, 1), ("[7, 5]", 0, 0, 7, 5)],
)
def test_a_size_is_cropped_from_the_middle(part, left, top, width, height):
    done = after(NUMBERED, f"crop {part}")
    assert holds(done.result, NUMBERED.cells[top : top + height, left : left + width])
    assert (done.result.geo.transform, done.said) == ((1, 0, left, 0, 1, top), [])


def test_padding_keeps_the_gaps_of_each_band_and_the_holes():
    grid = grid_of([[[1, NAN], [3, 4]]])
    padded = after(grid, "erase as_hole=true when x == 1; pad [1, 0, 0, 1]").result
    gap = [NAN, NAN]
    assert holds(padded, [[gap, [1, NAN], gap], [gap] * 3])
    assert padded.holes.tolist() == [[0, 0, 1], [0, 0, 0]]
    assert padded.excluded is None


@pytest.mark.parametrize(
    ("rules", "cells"),
    [
        ("resize [9, 6]", 54),
        ("pad [1, 2, 5, 3]", 13 * 10),
        ("pad [3, 1, 3, 3]", 13 * 9),
        ("pad 0", 35),
    ],
)
def test_the_new_size_is_held_to_the_limit(rules, cells):
    assert after(NUMBERED, rules, limits={"cells": cells}).result.cells.size == cells
    assert "`cells` limit" in refusal(after, NUMBERED, rules, limits={"cells": cells - 1}).message


@pytest.mark.parametrize("margin", [-1, 0.5, [1, 2, 3], [1, 2, 3, 4, 5]])
def test_a_margin_is_one_count_or_four(margin):
    assert "[left, top, right, bottom]" in str(refusal(after, NUMBERED, f"pad {margin}"))


def test_the_widest_margin_is_left_to_the_limit():
    assert "is too large here" in refusal(after, NUMBERED, f"pad {2**30 + 1}").message
    assert "`cells` limit" in refusal(after, NUMBERED, f"pad {2**30}").message


@pytest.mark.parametrize(
    ("rules", "held_as"),
    [
        ("resize [110, 60], smooth=true", np.float64),
        ("resize [110, 60], smooth=false", np.int16),
        ("pad [10, 30, 50, 60]", np.int16),
    ],
)
def test_memory_is_reserved_for_the_new_size(rules, held_as):
    grid = grid_of(np.ones((5, 7, 3)))
    needed = after(grid, rules).result.cells.astype(held_as).nbytes
    assert needed <= sum(bytes_reserved(after, grid, rules)) <= 10 * needed
