"""The landscape measures and `classify`, on grids small enough to work out by hand."""

import math

import numpy as np
import pytest
from map_support import NAN, after, bytes_reserved, grid_of, holds, measured, place, refusal

from patternlang.patterns.grid import Look

# The three ones touch only at corners, and so do the two halves of the zeros.
DIAGONAL = grid_of(np.eye(3))
NO_PAIRS = "no two known cells share a side, so this cannot be measured"
BY_CHANCE = "a cut falls among equal values, which are shared out by chance"


@pytest.mark.parametrize(
    ("expression", "wanted"),
    [
        ("patches()", 2),
        ("patches(0)", 1),
        ("patches(diagonal=false)", 5),
        ("patches(1, within=x != 1)", 2),
        ("mean_patch_size()", 4.5),
        ("mean_patch_size(1)", 3),
        ("mean_patch_size(diagonal=false)", 1.8),
        ("mean_patch_size(cell_size=30)", 4.5 * 0.09),
        ("largest_patch_size()", 6),
        ("largest_patch_size(1, diagonal=false)", 1),
        ("largest_patch_size(within=y == 0)", 2),
        ("edge_density()", 8 / 9),
        ("edge_density(within=y == 0)", 1 / 3),
        ("edge_density(0, cell_size=30)", 8 * 30 / 0.81),
        # A cell counts once for each neighbour, so the shares are 1/4 and 3/4.
        ("shannon_diversity(within=y == 0)", math.log(4) - 0.75 * math.log(3)),
        # Of the four ordered pairs, two are 0 and 0. That is 1.5 of 2 bits.
        ("contagion(within=y == 0)", 25),
    ],
)
def test_a_measure_of_a_diagonal(expression, wanted):
    done = measured(DIAGONAL, expression)
    assert (done.result, done.said) == (pytest.approx(wanted), [])


@pytest.mark.parametrize("name", ["patches", "mean_patch_size", "largest_patch_size"])
def test_a_class_that_is_not_there_measures_0(name):
    done = measured(DIAGONAL, f"{name}(7)")
    assert (done.result, done.said) == (0, ["no cell here has the value 7"])


def test_the_edges_of_a_class_are_its_own():
    densities = measured(grid_of([[0, 1, 2, 3, 3]]), "[edge_density(n) for n in 0..3]").result
    assert densities == [0.2, 0.4, 0.4, 0.2]


@pytest.mark.parametrize(
    ("rows", "expression", "message"),
    [
        ([[NAN]], "edge_density()", "there is no known cell to measure"),
        ([[1, NAN, 2]], "contagion()", NO_PAIRS),
        ([[1, NAN, 2]], "shannon_diversity()", NO_PAIRS),
        ([[1, NAN, 2]], "roughness()", NO_PAIRS),
        ([[1, 1, NAN]], "contagion()", "contagion needs at least two classes"),
    ],
)
def test_too_little_to_measure_is_refused(rows, expression, message):
    assert refusal(measured, grid_of(rows), expression).message == message


def test_one_class_has_a_diversity_of_plain_0():
    diversity = measured(grid_of([[1, 1]]), "shannon_diversity()").result
    assert (diversity, math.copysign(1, diversity)) == (0, 1)


@pytest.mark.parametrize(
    ("rows", "options", "wanted"),
    [
        ([[1, 4], [9, 2]], "", (3 + 7 + 8 + 2) / 4),
        ([[1, 4], [9, NAN]], "", (3 + 8) / 2),
        ([[1, 4, 9, 20]], "within=x == 1", (3 + 5) / 2),
        ([[[1, 9], [4, 1]]], "", (3 + 8) / 2),
    ],
)
def test_roughness_is_the_mean_step(rows, options, wanted):
    assert measured(grid_of(rows, np.uint8), f"roughness({options})").result == wanted


@pytest.mark.parametrize(
    ("values", "shares", "is_by_chance"),
    [
        ([1, 1, 2, 2], [1, 1], False),
        ([1, 2, 2, 3], [1, 1], True),
        ([1, 1, 2, 3], [1, 3], True),
        ([1, 2, 3, 3], [3, 1], True),
        ([1, 1, 1, 2], [3, 1], False),
        ([1, 2, 2, 2], [1, 3], False),
        ([1, 1, 1, 1], [0, 1, 0], False),
    ],
)
def test_chance_is_told_only_of_a_cut_among_equals(values, shares, is_by_chance):
    done = after(grid_of([values]), f"classify {shares}")
    assert done.said == [BY_CHANCE] * is_by_chance
    counts = np.bincount(done.result.cells[0], minlength=len(shares))
    assert counts.tolist() == [4 * share / sum(shares) for share in shares]


@pytest.mark.parametrize(("shares", "levels"), [([1], 2), ([1, 1], 2), ([1, 1, 1], 3)])
def test_there_is_a_level_for_each_class_and_at_least_two(shares, levels):
    classes = after(grid_of([[5, 6, 7]]), f"classify {shares}").result
    assert (classes.levels, classes.look) == (levels, Look.CLASSES)


def test_classes_keep_the_place_and_the_drawing_but_not_the_excluded_cells():
    grid = grid_of([[9, NAN, 1, 5]], excluded=[[0, 0, 1, 0]], geo=place(nodata=-1))
    done = after(grid, "draw circle(1, 1, 1); classify [1, 1]")
    assert holds(done.result, [[1, NAN, NAN, 0]])
    assert done.said == ["the excluded cells get no class, and are now missing"]
    assert done.result.geo[:3] == ("EPSG:26912", (1, 0, 0, 0, 1, 0), None)
    assert len(done.result.marks) == 1


def test_classify_reserves_memory_to_rank_the_cells():
    grid = grid_of([range(100)])
    ranks = np.argsort(grid.cells).nbytes
    assert ranks <= sum(bytes_reserved(after, grid, "classify [1, 1]")) <= 10 * ranks
