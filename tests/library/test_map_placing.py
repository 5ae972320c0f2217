"""Masks and maps that are laid on another map, or on points, by their places on the earth."""

from dataclasses import replace

import numpy as np
import pytest
from map_support import NAN, bytes_reserved, called, grid_of, holds, place, refusal

from patternlang.library.maps import placing
from patternlang.patterns.grid import Certainty
from patternlang.patterns.shape import Areas, Mask, Polygons, Rect

WARPED = "the mask lies on another grid, and is warped onto the map by nearest neighbour"
NOWHERE = place(crs=None, placed=False)


def at(x, **facts):
    return place((1, 0, x, 0, 1, 0), **facts)


def map_at(geo, width=3):
    return grid_of([range(width)], geo=geo)


def mask_at(geo, flags=(1, 0, 1), **fields):
    return Mask(np.array([flags], bool), geo, **fields)


def strip(*ends, crs="EPSG:26912"):
    """An area between each pair of x's, from y = 0 to 1."""
    return Polygons(
        tuple((np.array([[a, 0], [b, 0], [b, 1], [a, 1], [a, 0]], float),) for a, b in ends), crs
    )


@pytest.mark.parametrize(
    ("mask", "geo", "wanted", "said"),
    [
        (mask_at(at(0)), at(0), [1, 0, 1], []),
        (mask_at(None), at(1), [1, 0, 1], []),
        (mask_at(NOWHERE), at(1), [1, 0, 1], []),
        (mask_at(at(1)), NOWHERE, [1, 0, 1], []),
        (mask_at(at(1)), None, [1, 0, 1], []),
        (mask_at(at(9), can_be_lent=True), at(0), [1, 0, 1], []),
        (mask_at(at(0), (0, 1, 1, 0)), at(0), [0, 1, 1], [WARPED]),
        (
            mask_at(at(0), (0, 1)),
            at(0),
            [0, 1, 0],
            [f"{WARPED}; it does not reach 1 of the 3, which stay unmarked"],
        ),
        (
            mask_at(at(2), can_be_lent=True),
            at(0),
            [0, 0, 1],
            [f"{WARPED}; it does not reach 2 of the 3, which stay unmarked"],
        ),
    ],
)
def test_a_mask_is_warped_only_if_both_have_places_that_differ(mask, geo, wanted, said):
    done = called(placing.on_map, mask, map_at(geo))
    assert (done.result.marked.tolist(), done.said) == ([wanted], said)
    assert done.corrected == ({"MASK_PLACE"} if said else set())


@pytest.mark.parametrize("mask", [mask_at(at(9)), mask_at(at(9), (1, 1), can_be_lent=True)])
def test_a_mask_elsewhere_is_refused_unless_it_can_be_lent_and_fits(mask):
    assert (
        refusal(placing.on_map, mask, map_at(at(0))).message
        == "the mask and the map do not overlap"
    )


def test_a_large_mask_elsewhere_is_refused_too():
    assert "do not overlap" in refusal(placing.on_map, mask_at(at(-9)), map_at(at(0), 300)).message


def test_each_band_of_a_mask_is_warped():
    by_band = np.array([[[1, 0], [0, 1], [1, 1]]], bool)
    laid = placing.on_map(mask_at(at(1), (1, 1, 1), by_band=by_band), map_at(at(0)))
    assert laid.by_band.tolist() == [[[0, 0], [1, 0], [0, 1]]]


def test_one_mask_is_laid_anew_on_each_map():
    mask = mask_at(at(0))
    laid = [
        placing.on_map(mask, grid).marked.tolist()
        for grid in (map_at(at(1)), map_at(at(2)), map_at(at(2), 1))
    ]
    assert laid == [[[0, 1, 0]], [[1, 0, 0]], [[1]]]


def test_polygons_need_a_map_that_they_lie_on():
    assert placing.on_map(strip((1, 2)), map_at(at(0))).marked.tolist() == [[0, 1, 0]]
    assert "hold no cell" in refusal(placing.on_map, strip((5, 6)), map_at(at(0))).message
    for geo in (None, NOWHERE):
        assert "the grid has none" in refusal(placing.on_map, strip((1, 2)), map_at(geo)).message


@pytest.mark.parametrize("geo", [None, at(5)])
def test_other_shapes_stay_and_an_upright_one_gets_a_note(geo):
    triangle = Areas(((np.array([[0.0, 0], [2, 0], [1, 2]]),),))
    for shape, count in ((Rect(0, 0, 1, 1), 0), (triangle, 1)):
        done = called(placing.on_map, shape, map_at(geo))
        assert done.result is shape
        assert [note[:23] for note in done.said] == ["on a grid y points down"] * count


@pytest.mark.parametrize(
    ("geo", "other_geo"),
    [(at(0), at(0)), (None, at(1)), (at(1), None), (NOWHERE, at(1)), (at(1), NOWHERE)],
)
def test_a_map_stays_as_it_is_unless_both_have_places_that_differ(geo, other_geo):
    other = map_at(other_geo)
    assert called(placing.on_grid_of, map_at(geo), other) == (other, [], set())
    assert called(placing.tell_if_apart, map_at(geo), other).said == []


@pytest.mark.parametrize(("width", "wanted"), [(2, [0, 1, NAN]), (4, [0, 1, 2])])
def test_a_map_of_another_size_at_the_same_corner_is_cut_or_padded(width, wanted):
    done = called(placing.on_grid_of, map_at(at(0)), map_at(at(0), width))
    assert holds(done.result, [wanted])
    assert done.corrected == {"OTHER_GRID"}
    assert done.said[0].startswith("the other map lies on another grid")


def test_a_warped_map_brings_its_bands_gaps_and_excluded_cells():
    rows = [[[1, 2], [3, NAN], [5, 6]], [[7, 8], [9, 10], [11, NAN]]]
    other = grid_of(rows, geo=at(1, crs=None, nodata=-1), excluded=[[1, 0, 0], [0, 0, 1]])
    other = replace(other, holes=other.missing, certainty=Certainty((2, 3), [], []))
    laid = placing.on_grid_of(grid_of(np.zeros((2, 4)), geo=at(0)), other)
    assert holds(laid, [[[NAN, NAN], *row] for row in rows])
    assert laid.excluded.tolist() == [[0, 1, 0, 0], [0, 0, 0, 1]]
    assert laid.geo[:3] == ("EPSG:26912", (1, 0, 0, 0, 1, 0), -1)
    assert laid.holes is None and laid.certainty is None


@pytest.mark.parametrize(("old", "new"), [((1, 5), (70, 11)), ((70, 11), (1, 5))])
def test_warping_a_map_reserves_memory_for_both_grids(old, new):
    grid, other = grid_of(np.zeros(new), geo=at(0)), grid_of(np.zeros((*old, 3)), geo=at(1))
    # Each old cell is given a number, and each new one the values of three bands.
    needed = np.zeros(old, np.int64).nbytes + 3 * grid.cells.nbytes
    assert needed <= sum(bytes_reserved(placing.on_grid_of, grid, other)) <= 10 * needed


def marks_at(shape, *x):
    return called(placing.marks_at, shape, np.array(x, float), np.full(len(x), 0.5))


@pytest.mark.parametrize("shape", [Rect(0, 0, 1, 1), mask_at(None), mask_at(NOWHERE)])
def test_a_shape_with_no_place_marks_no_points_by_it(shape):
    assert marks_at(shape, 0.5) == (None, [], set())


def test_points_are_looked_up_in_a_mask():
    done = marks_at(mask_at(at(10)), 10.5, 11.5, 13.5)
    assert done.result.tolist() == [True, False, False]
    assert done.said == [
        "the points' coordinates are taken to be in the mask's CRS; it does not reach 1 of the 3, which stay unmarked"
    ]
    assert refusal(marks_at, mask_at(at(10)), 0).message == "the mask and the points do not overlap"


@pytest.mark.parametrize(
    ("polygons", "wanted", "corrected"),
    [
        (strip((1, 2)), [1, 0, 0, 0], set()),
        (strip((1, 2), crs="EPSG:4326"), [1, 1, 1, 0], {"LONGITUDES"}),
        (strip((361, 362), crs="EPSG:4326"), [1, 1, 0, 0], {"LONGITUDES"}),
        (strip((-359, -358), (1, 2), (361, 362), crs="EPSG:4326"), [1, 1, 1, 0], set()),
    ],
)
def test_points_lie_in_polygons_of_degrees_a_whole_turn_away(polygons, wanted, corrected):
    done = marks_at(polygons, 1.5, 361.5, -358.5, 2.5)
    assert (done.result.tolist(), done.corrected) == (wanted, corrected)
    assert done.said == ["the points' coordinates are taken to be in the polygons' CRS"]
