"""The measures of grids and their estimated tables, on grids that can be counted by hand."""

import numpy as np
import pytest
from support import fault, run, said, value

from patternlang.library.grids.estimating import estimated_table
from patternlang.limits.amounts import Limits
from patternlang.models.grids.transitions import LEFT, UP

ROWS = np.array([[0, 0, 0, 1, 1], [1, 0, 0, 0, 2], [2, 1, 0, 2, 2], [2, 2, 1, 0, 2]])
GRID = f"grid {ROWS.tolist()}"


@pytest.mark.parametrize(
    ("names", "dx", "dy"),
    [(("alpha", "α"), 1, 0), (("beta", "β"), 0, 1), (("pi", "π"), 1, 1), (("epsilon", "ε"), -1, 1)],
)
def test_pairs_of_cells_are_taken_in_a_direction_and_at_a_lag(names, dx, dy):
    def pairs(lag):
        return np.array(
            [
                (cell, ROWS[y + lag * dy, x + lag * dx])
                for (y, x), cell in np.ndenumerate(ROWS)
                if y + lag * dy < 4 and 0 <= x + lag * dx < 5
            ]
        ).T

    near, far = pairs(1), pairs(2)
    expected = [
        np.equal(*near).mean(),
        np.equal(*far).mean(),
        np.not_equal(*near).mean(),
        np.corrcoef(near)[0, 1],
        np.corrcoef(far)[0, 1],
    ]
    for name in names:
        measures = (
            "[agreement(d), agreement(d, 2), contourness(d), correlation(d), correlation(d, 2)]"
        )
        assert value(measures, f'{GRID}; let d = "{name}"') == pytest.approx(expected)


@pytest.mark.parametrize(
    "name",
    [
        "entropy",
        "redundancy",
        "agreement",
        "contourness",
        "correlation",
        "run_length",
        "run_variance",
        "run_lengths",
        "cluster_probability",
        "complexity",
    ],
)
def test_within_measures_a_part_as_if_it_were_cut_out(name):
    whole, part = value(f"[{name}(), {name}(within=x > 0)]", GRID)
    assert part == pytest.approx(value(f"{name}()", f"grid {ROWS[:, 1:].tolist()}"))
    assert whole == pytest.approx(value(f"{name}(within=x >= 0)", GRID))


def test_a_direction_is_a_name():
    assert "must be" in fault(f"{GRID}; record v=agreement(1)")


def test_the_lengths_of_runs():
    row = "grid [[0, 0, 0, 0, 0, 1, 2, 2, 2, 0, 1, 1, 1]]"
    lengths = [5, 1, 3, 1, 3]
    assert value("[run_length(), run_variance()]", row) == pytest.approx(
        [np.mean(lengths), np.var(lengths)]
    )
    assert value("run_lengths()", row) == [0, 0.4, 0, 0.4, 0, 0.2]


@pytest.mark.parametrize(
    ("spec", "expected"),
    [
        ("blank 2, -1", 1),
        ("blank [2, 1]; become -x", 0),
        ("blank [4, 1]; become -max(x, 1)", 1 - 1.5 / np.log2(3)),
        ("blank [4, 1]; become [x, x, x]", 1 - 2 / 6),
        ("grid [[0, 7]]", 1 - 1 / 3),
    ],
)
def test_redundancy_goes_by_the_levels_or_else_by_the_values_that_occur(spec, expected):
    assert value("redundancy()", spec) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ('"agreement", 2, 0.8', 0.8),
        ('"agreement", 2, 0.8, "beta"', 0.5),
        ('"correlation", 2, 0.8', 0.6),
        ('"correlation", 2, 0.8, lag=0', 1),
        ('"run_lengths", 2, 0.8', 0.2),
        ('"run_length", 2, 0', 1),
        ('"contourness", 2, 1', 0),
        ('"run_lengths", 2, 1', 0),
    ],
)
def test_the_theory_takes_the_next_cell_in_a_row_unless_told(arguments, expected):
    assert value(f"tdpi_theory({arguments})") == pytest.approx(expected)


@pytest.mark.parametrize("name", ["run_length", "run_variance"])
def test_a_run_that_never_ends_has_no_length(name):
    assert "a run never ends" in fault(f'record v=tdpi_theory("{name}", 2, 1)')


@pytest.mark.parametrize(
    ("rule", "arguments", "dimension"),
    [
        ("become 1", "", 2),
        ("become y == 3", "", 1),
        ("become -1 if y == 3 else 0", "", 1),
        ("become 2 if y == 3 else 0", "", 1),
        ("become 1", "y == 3", 1),
        ("become 1", "within=y == 3", 1),
        ("become y > 3", "", 2),
        ("become y > 3", "outline=true", 1),
        ("become 1", "y > 3, outline=true", 1),
    ],
)
def test_a_line_has_one_dimension_and_an_area_two(rule, arguments, dimension):
    assert value(f"fractal_dimension({arguments})", f"blank 8; {rule}") == pytest.approx(dimension)


@pytest.mark.parametrize(
    ("marked", "style", "arguments", "is_told"),
    [
        (33, 'palette "gray", levels=3', "", True),
        (33, 'palette "gray", levels=256', "", True),
        (32, 'palette "gray", levels=3', "", False),
        (20, 'palette "gray", levels=3', "", False),
        (33, 'palette "gray"', "", False),
        (33, "palette levels=3", "", False),
        (33, "become -cell", "", False),
        (33, 'become "white" if cell == 1 else "black"', "", True),
        (33, 'palette "gray", levels=3', "cell > 0", False),
        (33, 'palette "gray", levels=3', "outline=true", False),
    ],
)
def test_measuring_the_ground_of_a_picture_is_told_of(marked, style, arguments, is_told):
    spec = f"blank 8; become 8 * y + x < {marked}; {style}; record v=fractal_dimension({arguments})"
    assert ("most cells are not 0" in said(spec)) == is_told


def test_complexity_is_bits_for_each_cell():
    # The phrases are 0, 1 and 01. They take 1, 2 and 2 bits.
    assert value("complexity()", "grid [[0, 1, 0, 1]]") == 5 / 4


def test_a_drawing_is_compressed_at_128_pixels_across():
    square = 'draw rect(0, 0, 1, 1); fill "red"; stroke width=0'
    assert value("complexity()", square) == value("complexity()", "blank 128")


def test_a_share_needs_some_cells():
    assert "no cell lies within" in fault(f"{GRID}; record v=share(true, within=x > 9)")
    assert value("[share(true), share(false), share(x < 2, within=x > 0)]", GRID) == [1, 0, 0.25]


def table_of(spec, *offsets):
    grid = run(spec).pattern
    return estimated_table(grid, grid.known(), list(offsets), Limits())


def test_a_case_that_never_occurs_goes_by_fewer_neighbours():
    # With a cell above and one to the left, there are only: 5, 5 -> 5, and 5, 5 -> 8, and 5, 8 -> 8.
    table = table_of("grid [[5, 5, 5, 5], [5, 5, 8, 8]]", UP, LEFT)
    anywhere, below_a_5 = [0.75, 0.25], [0.5, 0.5]
    assert table.chances.tolist() == [[[0.5, 0.5], [0, 1]], [anywhere, anywhere]]
    assert [(other.neighbors, other.chances.tolist()) for other in table.fallbacks] == [
        ((UP,), [below_a_5, anywhere]),
        ((LEFT,), [[0.8, 0.2], [0, 1]]),
        ((), anywhere),
    ]


def test_a_case_that_never_occurs_drops_its_last_neighbour_first():
    table = table_of("grid [[0, 0, 1], [0, 0, 1]]", UP, LEFT)
    assert table.chances.tolist() == [[[1, 0], [1, 0]], [[0, 1], [0, 1]]]


def test_a_table_has_only_the_values_of_known_cells():
    spec = "grid [[9, 4, 7, 2]]; erase when x == 2; exclude when x == 3; draw rect(0, 0, 1, 1)"
    swatch = table_of(spec, LEFT).swatch
    assert swatch.cells.tolist() == [[4, 9]]
    assert (swatch.missing, swatch.excluded, swatch.marks) == (None, None, ())


def test_a_table_looks_up_and_left_unless_told_and_at_each_neighbour_once():
    assert value("estimate_table()", GRID) == "table(offset(0, -1), offset(-1, 0))"
    assert value("estimate_table([left, left])", GRID) == "table(offset(-1, 0))"
    assert "not been made yet" in fault(f"{GRID}; record v=estimate_table([offset(1, 0)])")
