"""Which of `inpaint`'s arguments go together, what they do to bands, and how a filling is scored."""

import numpy as np
import pytest
from map_support import (
    NAN,
    after,
    bytes_reserved,
    classes_of,
    grid_of,
    holds,
    measured,
    points_of,
    refusal,
)

from patternlang.models.filling import methods

ROW = grid_of([[1, NAN, 3]])
POINTS = points_of("1 _ 3")
METHODS = ["voter", "likeliest", "mean", "patterns"]


def outcomes(grid):
    return [
        grid.report[name] for name in ("filled", "unfilled", "outside", "too_large", "unreached")
    ]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("argument", "on_grids", "on_points"),
    [
        ("sweeps=3", ["voter"], ["voter"]),
        ("neighbors=moore", METHODS[:3], METHODS[:3]),
        ('by="entropy"', ["voter"], []),
        ('by="edge_density"', ["voter"], []),
        ("grain=true", ["voter"], []),
        ("inlets=1", [], []),
        ("largest=1", METHODS, []),
    ],
)
def test_an_argument_is_taken_only_where_it_has_a_meaning(method, argument, on_grids, on_points):
    rules = f'inpaint method="{method}", {argument}'
    for pattern, allowed in ((ROW, on_grids), (POINTS, on_points)):
        if method in allowed:
            assert after(pattern, rules).result.report["filled"] == 1
        else:
            name = argument.partition("=")[0]
            assert refusal(after, pattern, rules).message == f"`{name}` has no meaning here"


@pytest.mark.parametrize("method", METHODS)
def test_only_the_matched_voter_model_tells_of_a_match_and_only_likeliest_is_sure(method):
    done = after(ROW, f'inpaint method="{method}"')
    assert any(note.startswith("filled 1") for note in done.said) == (method == "voter")
    assert (done.result.certainty is not None) == (method == "likeliest")


def test_a_given_neighbourhood_is_no_match():
    assert after(ROW, "inpaint neighbors=moore").said == []


def test_a_grid_takes_no_number_of_neighbours():
    assert "write a neighbourhood such as" in refusal(after, ROW, "inpaint neighbors=4").message


@pytest.mark.parametrize(("options", "mean"), [("", 0), (", neighbors=moore", 4)])
def test_a_mean_is_of_the_nearest_four_unless_told(options, mean):
    grid = grid_of([[8, 0, 8], [0, NAN, 0], [8, 0, 8]])
    assert after(grid, f'inpaint method="mean"{options}').result.cells[1, 1] == mean


@pytest.mark.parametrize(("options", "mean"), [("", 2), (', edges="periodic"', 5)])
def test_edges_are_mirrors_unless_told(options, mean):
    assert (
        after(grid_of([[NAN, 2, 8]]), f'inpaint method="mean"{options}').result.cells[0, 0] == mean
    )


@pytest.mark.parametrize(
    ("options", "wanted"),
    [
        ("", (None, False, "cluster_probability", False)),
        ('7, update="sync", by="entropy", grain=true', (7, True, "entropy", True)),
    ],
)
def test_the_voter_model_gets_its_settings(monkeypatch, options, wanted):
    given = []

    def by_voting(values, state, *, voting, by, grain, **_):
        given.append((voting.sweeps, voting.sync, by, grain))
        return methods.Filling(np.array([1]), np.int16([[1]]), {"neighbors": 8})

    monkeypatch.setattr(methods, "by_voting", by_voting)
    after(ROW, f"inpaint {options}")
    assert given == [wanted]


def test_no_inlet_is_filled_unless_told():
    grid = classes_of([[1, 1, NAN, 1, 1]] * 3 + [[1] * 5] * 2)
    assert outcomes(after(grid, "inpaint holes_only=true").result) == [0, 3, 3, 0, 0]


@pytest.mark.parametrize("pattern", [points_of("_ _"), points_of("a _", excluded=[0])])
def test_some_point_must_be_known(pattern):
    assert "nothing is known" in refusal(after, pattern, "inpaint").message


@pytest.mark.parametrize("fields", [{}, {"excluded": [[0, 0, 1]]}])
def test_bands_are_filled_though_no_cell_is_known_in_all(fields):
    grid = grid_of([[[1, NAN], [NAN, 2], [NAN, 2]]], **fields)
    assert after(grid, "inpaint").result.cells[0, :2].tolist() == [[1, 2], [1, 2]]


@pytest.mark.parametrize(
    ("bands", "options", "wanted", "counts"),
    [
        ([[1, NAN, 1], [NAN] * 3], "", [[1, 1, 1], [NAN] * 3], [1, 3, 0, 0, 3]),
        ([[1, NAN, NAN], [2, NAN, 2]], "", [[1, 1, 1], [2, 2, 2]], [2, 0, 0, 0, 0]),
        ([[1, NAN, NAN], [2, 2, NAN]], "within=x < 2", [[1, 1, NAN], [2, 2, NAN]], [1, 1, 1, 0, 0]),
        ([[1, NAN, NAN], [2, 2, NAN]], "largest=1", [[1, NAN, NAN], [2, 2, 2]], [1, 2, 0, 2, 0]),
        (
            [[1, NAN, NAN], [2, NAN, NAN]],
            "within=x < 2",
            [[1, 1, NAN], [2, 2, NAN]],
            [1, 1, 1, 0, 0],
        ),
    ],
)
def test_a_cell_counts_once_for_each_outcome_of_its_bands(bands, options, wanted, counts):
    filled = after(grid_of([np.transpose(bands)]), f"inpaint {options}").result
    assert holds(filled, [np.transpose(wanted)])
    assert outcomes(filled) == counts


def test_the_report_is_that_of_the_first_band():
    # The first band is all alike, and the second a chessboard.
    bands = np.dstack([np.ones((6, 6)), np.indices((6, 6)).sum(axis=0) % 2])
    bands[0, 0, 0] = bands[5, 5, 1] = NAN
    assert after(grid_of(bands), "inpaint").result.report["known"] == 1
    assert after(grid_of(bands[..., ::-1]), "inpaint").result.report["known"] == 0


def test_an_excluded_gap_stays_for_no_other_reason():
    grid = classes_of([[1, NAN, NAN]], excluded=[[0, 0, 1]])
    assert outcomes(after(grid, "inpaint largest=5, within=x >= 0").result) == [1, 1, 0, 0, 0]


def test_a_grid_with_no_gap_reports_zeros():
    assert outcomes(after(grid_of([[1]]), "inpaint").result) == [0] * 5


def test_a_filling_reserves_a_copy_of_the_cells():
    grid = grid_of([[1] * 10 + [NAN]])
    assert grid.cells.nbytes in bytes_reserved(after, grid, "inpaint")


def test_a_report_needs_a_filling():
    assert "has not run" in refusal(measured, ROW, 'inpainted("filled")').message


def test_accuracy_needs_every_band_to_be_right():
    ours = grid_of([[[1, 2], [1, 2], [1, 2], [1, 2], [NAN, NAN]]])
    original = grid_of([[[1, 2], [1, 3], [0, 2], [1, 2], [1, 2]]])
    assert measured(ours, "accuracy(other)", original).result == 2 / 4
    assert measured(ours, "accuracy(other, within=x < 3)", original).result == 1 / 3


def test_texture_is_compared_where_both_are_known_and_within():
    # Of the five inner cells, the last has the odd corner for a neighbour and the first the gap.
    plain, odd = np.zeros((3, 7)), np.zeros((3, 7))
    plain[0, 0], odd[0, 6] = NAN, 1
    for ours, original in ((plain, odd), (odd, plain)):
        both = "[texture_error(other), texture_error(other, within=x > 3)]"
        assert measured(grid_of(ours), both, grid_of(original)).result == [1 / 4, 1 / 2]


@pytest.mark.parametrize("width", [3, 5])
def test_texture_is_compared_only_at_one_size(width):
    ours, original = grid_of(np.zeros((3, 4))), grid_of(np.zeros((3, width)))
    message = refusal(measured, ours, "texture_error(other)", original).message
    assert message == f"this grid is 4×3, but the original is {width}×3"
