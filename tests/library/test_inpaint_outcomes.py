"""What `inpaint` fills, leaves, reports and says, on grids small enough to work out by hand."""

from pathlib import Path

import numpy as np
import pytest
from support import fault, run, said, value, write_map

from patternlang.models.filling import methods, scope
from patternlang.models.filling.voter_filling import Voting
from patternlang.models.grids.neighborhoods import VON_NEUMANN
from patternlang.models.grids.voter import FIXED, FREE
from patternlang.numerics.streams import Stream

pytestmark = pytest.mark.usefixtures("folder")

# Gaps of 3 cells at the edge, and of 2 and 4 inside.
THREE_GAPS = """blank 12, value=1
erase rect(0, 0, 3, 1); erase rect(5, 3, 2, 1); erase rect(3, 7, 2, 2)
"""


def outcomes(spec):
    report = run(spec).pattern.report
    return [report[name] for name in ("filled", "unfilled", "outside", "too_large", "unreached")]


@pytest.mark.parametrize("sign", [1, -1])
def test_a_mean_of_whole_numbers_is_rounded_to_the_nearest(sign):
    # The line from 10 to 21 passes through 13.67 and 17.33.
    write_map("a.tif", sign * np.int16([[10, 0, 0, 21]]), nodata=0)
    spec = 'load "a.tif"; palette "gray"; inpaint method="mean"'
    assert (sign * run(spec).pattern.cells).tolist() == [[10, 14, 17, 21]]
    assert "rounded to whole numbers" in said(spec)


def test_a_mean_of_fractions_is_not_rounded():
    spec = 'grid [[1, 0, 0, 4]]; become cell / 2; erase when cell == 0; inpaint method="mean"'
    assert run(spec).pattern.cells[0] == pytest.approx([0.5, 1, 1.5, 2])
    assert "rounded" not in said(spec)


@pytest.mark.parametrize(
    ("options", "wanted"),
    [
        ("largest=0", [9, 0, 0, 0, 0]),
        ("largest=1", [0, 9, 0, 9, 0]),
        ("largest=2", [2, 7, 0, 7, 0]),
        ("largest=3", [5, 4, 0, 4, 0]),
        ("largest=4", [9, 0, 0, 0, 0]),
        ("holes_only=true", [6, 3, 3, 0, 0]),
        ("holes_only=true, largest=2", [2, 7, 3, 4, 0]),
        ("within=y > 5", [4, 5, 5, 0, 0]),
    ],
)
def test_each_missing_cell_has_one_outcome(options, wanted):
    assert outcomes(f"{THREE_GAPS}inpaint {options}") == wanted


@pytest.mark.parametrize(
    ("rules", "words"),
    [
        ("inpaint largest=3", "4 missing cells lie in gaps that are over `largest`"),
        ("inpaint holes_only=true", "3 missing cells are joined to the edge"),
        ("inpaint within=y > 5", "5 missing cells lie outside the area"),
        ("exclude when x < 5 and y < 3; inpaint", "filled 6 with 8 neighbours"),
        ("inpaint", "cluster probability 1.000 where known, 1.000 where filled"),
        ("inpaint; inpaint", "there is no gap to fill"),
    ],
)
def test_what_is_said_afterwards(rules, words):
    assert words in said(THREE_GAPS + rules)


def test_gaps_that_are_left_or_out_of_reach_are_still_gaps():
    assert "no gap" not in said(THREE_GAPS + "inpaint largest=1")
    for method in ("voter", "likeliest"):
        spec = f'blank [5, 1]; erase when x > 2; exclude when x == 2; inpaint neighbors=moore, method="{method}"'
        assert outcomes(spec) == [0, 2, 0, 0, 2]
        assert said(spec).startswith("2 of the gaps' cells or points stay missing")


@pytest.mark.parametrize(("inlets", "filled"), [(1, 0), (2, 8)])
def test_an_inlet_of_exactly_the_given_width_is_filled(inlets, filled):
    spec = f"blank 9; erase rect(3, 0, 2, 4); inpaint holes_only=true, inlets={inlets}"
    assert outcomes(spec)[0] == filled


def test_declared_holes_add_up_and_are_filled_at_the_edge():
    spec = """blank 9; erase rect(0, 0, 9, 1)
    erase rect(0, 1, 2, 1), as_hole=true; erase rect(6, 1, 3, 1), as_hole=true
    """
    assert outcomes(spec + "inpaint holes_only=true") == [5, 9, 9, 0, 0]
    assert (
        value("share(missing)", spec + "let h = gaps(holes_only=true); blank 9; erase h") == 5 / 81
    )


def test_bands_keep_their_own_gaps():
    bands = np.int16([[[0, 1, 0, 1]], [[2, 2, 2, 0]], [[0, 3, 0, 3]]])
    write_map("a.tif", bands, nodata=0)
    grid = run('load "a.tif"; inpaint within=x > 0').pattern
    wanted = [[[np.nan, 2, np.nan], [1, 2, 3], [1, 2, 3], [1, 2, 3]]]
    assert np.array_equal(np.asarray(grid), wanted, equal_nan=True)
    assert (grid.report["filled"], grid.report["unfilled"]) == (2, 1)


def test_of_equally_likely_classes_the_lowest_wins():
    spec = 'grid [[2, 0, 1]]; erase when x == 1; inpaint method="likeliest"'
    assert run(spec).pattern.cells.tolist() == [[2, 1, 1]]
    assert run(spec + "; start certainty()").pattern.cells[0] == pytest.approx([1, 0.5, 1])


def test_with_no_gap_every_value_is_certain():
    spec = 'grid [[0, 1]]; inpaint method="likeliest"; start certainty()'
    assert run(spec).pattern.cells.tolist() == [[1, 1]]


def test_a_slanted_neighbourhood_stops_at_a_mirror_and_leaves_it_for_later_rules():
    slanted = "kernel([[1, 0, 0], [0, 0, 0], [0, 0, 1]])"
    # The cell at the top has one neighbour on the grid: the 6.
    spec = f'grid [[1, 2, 3], [4, 5, 6]]; palette "gray"; erase when cell == 2; inpaint method="mean", neighbors={slanted}'
    assert run(spec).pattern.cells[0, 1] == 6
    mirrored = run('grid [[1, 2, 3], [4, 5, 6]]; become neighbor(left), edges="reflect"')
    assert mirrored.pattern.cells.tolist() == [[1, 1, 2], [4, 4, 5]]


@pytest.mark.parametrize(
    ("options", "argument"),
    [
        ('by="entropy", neighbors=moore', "by"),
        ('grain=true, method="likeliest"', "grain"),
        ('sweeps=0, method="patterns"', "sweeps"),
    ],
)
def test_an_argument_that_would_be_ignored_is_refused(options, argument):
    assert f"`{argument}` has no meaning" in fault(f"{THREE_GAPS}inpaint {options}")


@pytest.mark.parametrize("argument", ["holes_only=true", "largest=1", "grain=true"])
def test_points_refuse_the_arguments_for_grids(argument):
    Path("a.csv").write_text("x,y,class\n0,0,oak\n1,0,\n")
    assert "it has one on a grid" in fault(f'load "a.csv"; inpaint {argument}')


@pytest.mark.parametrize("rules", ["erase when x >= 0", "erase when x > 0; exclude when x == 0"])
def test_something_must_be_known(rules):
    assert "nothing is known" in fault(f"blank 3; {rules}; inpaint")


@pytest.mark.parametrize(("side_cells", "is_told"), [(14, False), (15, True)])
def test_a_border_that_is_over_half_missing_is_pointed_out(side_cells, is_told):
    # The border has 64 cells, with the corners twice. The top row is 18 of them.
    cells = np.ones((16, 16), np.uint8)
    cells[0] = 0
    cells[1:15, 0] = 0
    cells[1 : side_cells - 13, -1] = 0
    write_map("a.tif", cells, nodata=0)
    assert ("border is missing" in said('load "a.tif"; inpaint')) == is_told
    assert "border is missing" not in said('load "a.tif"; inpaint holes_only=true')


@pytest.mark.parametrize(("nodata", "is_told"), [(None, True), (7, False)])
def test_a_usual_nodata_value_round_the_border_is_pointed_out(nodata, is_told):
    write_map("a.tif", np.pad(np.ones((14, 14), np.int16), 1, constant_values=-9999), nodata=nodata)
    notes = said('load "a.tif"; erase rect(8, 8, 1, 1); inpaint')
    assert ("the value -9999 lines the map's border" in notes) == is_told


@pytest.mark.parametrize(("rows", "size"), [(249, 0), (250, 250_000)])
def test_a_collar_is_wide_from_a_quarter_of_a_million_cells(rows, size):
    state = np.full((300, 1000), FIXED, np.uint8)
    state[:rows] = FREE
    assert scope.collar(state) == size


def test_steps_add_up_over_the_parts_of_a_filling(monkeypatch):
    # Each of three lone gaps is traced for one sweep, in a part of its own.
    monkeypatch.setattr(methods, "_CELLS_AT_ONCE", 1)
    state = np.uint8([[FIXED, FREE] * 3])
    steps = []
    voting = Voting(Stream(1), sweeps=1, sync=True, check_steps=steps.append)
    values = np.zeros((1, 6, 1), np.uint8)
    methods.by_voting(
        values, state, neighbors=VON_NEUMANN, edges="reflect", voting=voting, by="", grain=False
    )
    assert steps == [1, 2, 3]


def test_texture_error_is_the_share_of_cells_in_another_arrangement():
    # Of the four inner cells, only the last has the changed corner for a neighbour.
    spec = "blank [6, 3]; let plain = this; become 1 when x == 5 and y == 0"
    assert value("texture_error(plain)", spec) == 1 / 4
