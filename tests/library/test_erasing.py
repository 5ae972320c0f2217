"""Making gaps and excluded cells, and asking for them."""

import json
from pathlib import Path

import numpy as np
import pytest
from map_support import NAN, after, grid_of, holds, measured, place, points_of, refusal, texts_of

from patternlang.numerics.streams import Stream

ROW = grid_of([[1, 2, 3]])
STACK = grid_of([[[1, 2], [2, 1], [3, 3]]])
OVER_HALF = "the mask erases over half of the map"


@pytest.mark.parametrize("rule", ["erase", "exclude"])
def test_something_must_say_where(rule):
    assert "this needs a shape" in refusal(after, ROW, rule).message


@pytest.mark.parametrize(
    ("pattern", "where", "said"),
    [
        (ROW, "rect(9, 9, 1, 1)", ["this shape holds none of the 3×1 cells"]),
        (ROW, "rect(9, 9, 1, 1) when x == 0", ["this shape holds none of the 3×1 cells"]),
        (ROW, "rect(0, 0, 1, 1) when x == 9", []),
        (ROW, "when x == 9", []),
        (ROW, "gaps()", ["the mask marks nothing here"]),
        (points_of("a b"), "rect(9, 9, 1, 1)", []),
    ],
)
@pytest.mark.parametrize("rule", ["erase", "exclude"])
def test_where_nothing_is_picked_nothing_changes(rule, pattern, where, said):
    done = after(pattern, f"{rule} {where}")
    assert (done.result.digest, done.said) == (pattern.digest, said)


def test_points_are_erased_and_excluded():
    done = after(
        points_of("a b c a"),
        'erase values="a" when x > 0; exclude values="b"; exclude when x in 1..2',
    )
    assert texts_of(done.result) == "a b c _"
    assert done.result.excluded.tolist() == [False, True, True, False]
    assert after(points_of("a _ b"), "exclude when missing").result.excluded.tolist() == [0, 1, 0]


def test_a_grid_without_gaps_has_none_missing():
    assert measured(ROW, "share(missing)").result == 0


@pytest.mark.parametrize(
    ("grid", "rules", "corrected"),
    [
        (STACK, "erase values=1", {"BANDS"}),
        (STACK, "erase values=3", set()),
        (grid_of([[[1, NAN], [2, 2]]]), "erase when x == 1", set()),
    ],
)
def test_a_value_that_leaves_other_bands_is_a_correction(grid, rules, corrected):
    assert after(grid, rules).corrected == corrected


def test_a_stack_is_excluded_by_its_first_band():
    assert after(STACK, "exclude values=1").result.excluded.tolist() == [[True, False, False]]


def test_a_mask_of_bands_erases_each_apart_but_excludes_whole_cells(folder):
    np.save("m.npy", np.uint8([[[1, 0], [0, 1], [0, 1]]]))
    assert holds(
        after(STACK, 'erase mask("m.npy") when x < 2').result, [[[NAN, 2], [2, NAN], [3, 3]]]
    )
    assert after(STACK, 'exclude mask("m.npy")').result.excluded.all()
    assert after(grid_of(np.ones((1, 3, 3))), 'erase mask("m.npy")').result.band_gaps().all()


@pytest.mark.parametrize(
    ("rows", "rules", "is_told"),
    [
        ([[1] * 5], "erase gaps(of=other), as_hole=true", True),
        ([[1] * 6], "erase gaps(of=other), as_hole=true", False),
        ([[1] * 7], "erase gaps(of=other), as_hole=true", False),
        ([[1] * 5 + [NAN]], "erase gaps(of=other), as_hole=true", True),
        ([[1] * 6 + [NAN] * 2], "erase gaps(of=other), as_hole=true", False),
        ([[1] * 5], "erase gaps(of=other)", False),
        ([[1] * 5], "erase rect(0, 0, 3, 1), as_hole=true", False),
    ],
)
def test_a_mask_of_holes_is_doubted_if_it_takes_most_cells(rows, rules, is_told):
    three_gaps = grid_of([[NAN] * 3 + [1] * (len(rows[0]) - 3)])
    assert after(grid_of(rows), rules, three_gaps).said == [OVER_HALF] * is_told


def test_polygons_of_holes_are_doubted_too(folder):
    ring = [[0, 0], [2, 0], [2, 1], [0, 1], [0, 0]]
    Path("a.json").write_text(json.dumps({"type": "Polygon", "coordinates": [ring]}))
    grid = grid_of([[1, 2, 3]], geo=place(crs="EPSG:4326", in_degrees=True))
    assert after(grid, 'erase mask("a.json"), as_hole=true').said == [OVER_HALF]


def test_only_a_cell_that_loses_a_value_becomes_a_hole():
    grid = grid_of([[[NAN, NAN], [NAN, 1], [1, 1], [1, 1]]])
    assert after(grid, "erase as_hole=true when x < 3").result.holes.tolist() == [[0, 1, 1, 0]]
    assert after(grid, "erase when x < 3").result.holes is None
    twice = after(STACK, "erase values=1, as_hole=true; erase values=2, as_hole=true")
    assert twice.result.holes.tolist() == [[1, 1, 0]]


@pytest.mark.parametrize(
    ("options", "count"),
    [
        ("count=1", 100),
        ("count=0", 0),
        ("fraction=0", 0),
        ("fraction=0.25", 150),
        ("[3, 2], count=5", 30),
    ],
)
def test_blocks_are_counted_or_make_up_a_share(options, count):
    erased = after(grid_of(np.ones((20, 30))), f"erase blocks({options})").result
    assert erased.band_gaps().sum() == count


def test_a_block_is_given_by_width_and_height():
    rows, columns = np.nonzero(
        after(grid_of(np.ones((6, 6))), "erase blocks([3, 2], count=1)").result.missing
    )
    assert (np.ptp(columns), np.ptp(rows)) == (2, 1)


@pytest.mark.parametrize("options", ["", "count=1, fraction=0.5"])
def test_blocks_need_one_of_count_and_fraction(options):
    assert "either `count` or `fraction`" in refusal(after, ROW, f"erase blocks({options})").message


def erased_by(options, lender):
    erased = after(grid_of(np.ones(lender.shape)), f"erase gaps({options}of=other)", lender).result
    return np.argwhere(erased.missing).tolist()


def test_gaps_are_all_given_in_place_unless_told():
    lender = grid_of([[NAN, 1, 1, 1], [1, 1, NAN, 1], [1, 1, 1, 1]])
    assert erased_by("", lender) == [[0, 0], [1, 2]]
    assert erased_by("holes_only=true, ", lender) == [[1, 2]]


def test_of_eight_shifts_the_one_that_puts_most_gaps_on_known_cells_is_taken(monkeypatch):
    # The last shift is 1 down and 2 across. It alone puts two of the three gaps on known cells.
    draws = np.array([0, 0] * 6 + [0, 1] + [1, 2])
    monkeypatch.setattr(Stream, "below", lambda self, numbers, ends: draws[numbers] % ends)
    rows = [[NAN, NAN, NAN, 1, 1], [1] * 5, [1] * 5]
    lender = grid_of(rows, excluded=[[0] * 5, [0, 0, 0, 1, 0], [0] * 5])
    assert erased_by("moved=true, ", lender) == [[1, 2], [1, 4]]


@pytest.mark.parametrize(("known", "is_told"), [(2, True), (3, False)])
def test_a_mask_of_bands_is_weighed_against_the_known_values_of_all_bands(folder, known, is_told):
    # It marks three values. Each known cell has two.
    np.save("m.npy", np.uint8([[[1, 1], [1, 0]] + [[0, 0]] * 4]))
    stack = grid_of([[[1, 1]] * known + [[NAN, NAN]] * (6 - known)])
    assert (OVER_HALF in after(stack, 'erase mask("m.npy"), as_hole=true').said) == is_told
