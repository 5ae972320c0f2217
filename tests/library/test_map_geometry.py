"""Which cell of a map lies at a place on the earth, in its own CRS or in another."""

import numpy as np
import pytest
import shapely
from map_support import called, place, refusal
from rasterio.crs import CRS

from patternlang.library.maps import warping
from patternlang.patterns.shape import Polygons

SKEWED = (5, 2, 100, -3, 7, 200)
NUMBERED = np.arange(12).reshape(3, 4)
UTM = "EPSG:26912"
SPHERE = "+proj=longlat +R=6378137"
PLATE = "+proj=eqc +R=6378137"
DEGREE = 6378137 * np.pi / 180
"""In metres, on `PLATE`."""


def in_degrees(transform=(1, 0, 0, 0, 1, 0), crs="EPSG:4326"):
    return place(transform, crs, in_degrees=True)


def ring(west, south, east, north):
    return np.array(
        [[west, south], [east, south], [east, north], [west, north], [west, south]], float
    )


def box(crs, *sides):
    return Polygons(((ring(*sides),),), crs)


def looked_up(values, geo, x, y):
    return called(warping.looked_up, values, geo, np.array(x, float), np.array(y, float), -1)


def test_points_all_over_a_skewed_map_find_their_cells():
    rows, columns = np.mgrid[-0.95:4:0.3, -0.95:5:0.3]
    found = looked_up(
        NUMBERED, place(SKEWED), 5 * columns + 2 * rows + 100, 7 * rows - 3 * columns + 200
    )
    inside = (rows > 0) & (rows < 3) & (columns > 0) & (columns < 4)
    assert np.array_equal(
        found.result, np.where(inside, 4 * np.floor(rows) + np.floor(columns), -1)
    )
    assert not found.corrected


def test_a_map_holds_its_first_edges_but_not_its_last():
    found = looked_up(NUMBERED, place(), [0, 4, 1, 1, 361], [1, 1, 0, 3, 1])
    assert found.result.tolist() == [4, -1, 1, -1, -1]


def test_cells_with_no_area_are_refused():
    assert "no area" in refusal(looked_up, NUMBERED, place((2, 4, 0, 3, 6, 0)), [0], [0]).message


@pytest.mark.parametrize(
    ("x", "cell", "corrected"),
    [(1.5, 1, set()), (361.5, 1, {"LONGITUDES"}), (-358.5, 1, {"LONGITUDES"}), (9, -1, set())],
)
def test_a_longitude_is_found_a_whole_turn_away(x, cell, corrected):
    found = looked_up(NUMBERED, in_degrees(), [x], [0.5])
    assert (found.result.tolist(), found.corrected) == ([cell], corrected)


def test_on_a_map_that_overlaps_itself_a_longitude_is_taken_as_written():
    found = looked_up(NUMBERED, in_degrees((180, 0, 0, 0, 1, 0)), [10, 370], [0, 0])
    assert (found.result.tolist(), found.corrected) == ([0, 2], set())


def test_a_skewed_map_is_read_at_the_centres_of_its_cells():
    fine = np.arange(900).reshape(30, 30)
    found = warping.warped(
        fine, place((1, 0, 100, 0, 1, 188)), place((6, 2, 100, -4, 8, 200)), (2, 3), -1
    )
    # The first centre is at 104, 202. A column adds 6, -4 and a row adds 2, 8.
    assert found.tolist() == fine[[[14, 10, 6], [22, 18, 14]], [[4, 10, 16], [6, 12, 18]]].tolist()


@pytest.mark.parametrize(
    ("transform", "shape", "is_apart"),
    [
        ((1, 0, 0.0099, 0, 1, 0), (5, 9), False),
        ((1, 0, 0.0101, 0, 1, 0), (5, 9), True),
        ((1, 0, 0, 0, 1, -0.0101), (5, 9), True),
        ((1, 0, 0, 0.0099, 1, 0), (1, 1), False),
        ((1.002, 0, 0, 0, 1, 0), (9, 4), False),
        ((1.002, 0, 0, 0, 1, 0), (4, 9), True),
        ((1, 0, 0, 0, 1.002, 0), (4, 9), False),
        ((1, 0, 0, 0, 1.002, 0), (9, 4), True),
        ((1.008, -0.008, 0, 0, 1, 0), (1, 1), False),
        ((0.992, -0.008, 0.008, 0, 1, 0), (1, 1), False),
        ((0.992, -0.008, 0.012, 0, 1, 0), (1, 1), True),
    ],
)
def test_maps_lie_apart_from_a_hundredth_of_a_cell(transform, shape, is_apart):
    assert warping.lie_apart(place(transform), place(), shape) is is_apart


@pytest.mark.parametrize(
    ("one", "other", "is_apart"),
    [
        (place(), place(crs=None), False),
        (place(), place(crs=CRS.from_string(UTM).to_wkt()), False),
        (place(), place(crs="EPSG:26913"), True),
        (place(), in_degrees(crs=None), True),
        (in_degrees(), in_degrees(crs="EPSG:4267"), True),
        (in_degrees(crs=None), in_degrees(crs="EPSG:4267"), False),
        (in_degrees(crs=None), place(crs=None), False),
    ],
)
def test_maps_lie_apart_if_they_name_two_crs(one, other, is_apart):
    assert warping.lie_apart(one, other, (2, 2)) is is_apart
    assert warping.lie_apart(other, one, (2, 2)) is is_apart


def test_degrees_that_name_no_crs_are_warped_as_wgs_84():
    # The equator at 111 degrees west is at 500,000 and 0 in this zone. A cell is under a degree.
    onto = place((100_000, 0, 400_000, 0, 100_000, 0), "EPSG:32612")
    found = warping.warped(NUMBERED, in_degrees((1, 0, -114, 0, 1, -1), None), onto, (2, 3), -1)
    assert found.tolist() == [[6, 7, -1], [10, 11, -1]]


SHARED = ["the map names no CRS, and is taken to share that of the polygons"]


@pytest.mark.parametrize(
    ("crs", "west", "geo", "said", "corrected"),
    [
        (None, 1, place(), [], set()),
        (UTM, 1, place(), [], set()),
        (UTM, 1, place(crs=None), SHARED, set()),
        ("EPSG:4326", 1, place(crs=None), SHARED, set()),
        ("EPSG:4267", 1, in_degrees(crs=None), SHARED, set()),
        ("EPSG:4326", 1, in_degrees(), [], set()),
        ("EPSG:4326", 361, in_degrees(), [], {"LONGITUDES"}),
        ("EPSG:4326", -359, in_degrees(), [], {"LONGITUDES"}),
    ],
)
def test_polygons_in_the_maps_own_crs_are_laid_as_they_are(crs, west, geo, said, corrected):
    done = called(warping.burnt_in, box(crs, west, 0, west + 2, 1), geo, (2, 4))
    assert done.result.tolist() == [[0, 1, 1, 0], [0, 0, 0, 0]]
    assert (done.said, done.corrected) == (said, corrected)


def test_polygons_in_metres_are_brought_onto_degrees_that_name_no_crs():
    polygons = box("EPSG:3857", DEGREE, 0, 3 * DEGREE, DEGREE)
    done = called(warping.burnt_in, polygons, in_degrees(crs=None), (2, 4))
    assert (done.result.tolist(), done.said) == ([[0, 1, 1, 0], [0, 0, 0, 0]], [])


def test_polygons_on_the_far_side_of_the_earth_mark_nothing():
    geo = place((30, 0, 300_000, 0, -30, 4_100_000))
    assert not warping.burnt_in(box("EPSG:4326", 60, -40, 70, -30), geo, (2, 2)).any()


@pytest.mark.parametrize(
    ("crs", "sides", "is_bent"),
    [
        (SPHERE, (0, 0, 0.01, 0.01), False),
        (SPHERE, (0, 0, 0.0101, 0.01), True),
        (SPHERE, (2, 2, 2.001, 2.0101), True),
        (SPHERE, (2, 3, 2.001, 3.001), False),
        ("+proj=merc +R=6378137", (5000, 9000, 6000, 10_000), False),
        ("+proj=merc +R=6378137", (5000, 9000, 6000.5, 10_000), True),
    ],
)
def test_edges_are_bent_from_about_a_kilometre(crs, sides, is_bent):
    done = called(warping.burnt_in, box(crs, *sides), place(crs=PLATE), (1, 1))
    assert done.corrected == ({"LONG_EDGES"} if is_bent else set())


def test_a_bent_area_keeps_its_hole():
    rings = ring(0, 0, 3, 3), ring(1, 1, 2, 2)
    geo = place((DEGREE, 0, 0, 0, DEGREE, 0), PLATE)
    marked = warping.burnt_in(Polygons((rings,), SPHERE), geo, (3, 4))
    assert marked.tolist() == [[1, 1, 1, 0], [1, 0, 1, 0], [1, 1, 1, 0]]


def boxes_around(degrees, shape, own=SPHERE, wanted=PLATE):
    geo = place(tuple(DEGREE * number for number in degrees), wanted)
    return warping._boxes_around(geo, shape, CRS.from_string(own), CRS.from_string(wanted))


@pytest.mark.parametrize(
    ("degrees", "wanted", "sides"),
    [
        ((2, 0, 10, 0, -3, 50), PLATE, (9, 43, 19, 51)),
        ((2, 1, 10, 1, 3, 20), PLATE, (9, 19, 21, 31)),
        ((2, -1, 10, -1, 3, 20), PLATE, (7, 15, 19, 27)),
        ((44.9, 0, -90, 0, 1, 0), PLATE, (-91, -1, 90.6, 3)),
        # This one crosses the date line.
        ((2, 0, -3, 0, 1, 0), f"{PLATE} +lon_0=180", (176, -1, 186, 3)),
    ],
)
def test_polygons_are_cut_a_degree_outside_the_map_in_each_turn(degrees, wanted, sides):
    turns = [np.add(sides, [turn, 0, turn, 0]) for turn in (-360, 0, 360)]
    assert np.allclose(sorted(boxes_around(degrees, (2, 4), wanted=wanted)), turns)


def test_polygons_are_not_cut_for_half_of_the_earth_or_without_degrees_to_cut_by():
    assert boxes_around((45.1, 0, -90, 0, 1, 0), (2, 4)) == []
    assert boxes_around((1, 0, 0, 0, 1, 0), (2, 4), own="+proj=merc +R=6378137") == []
    assert boxes_around((1e-5, 0, 0, 0, 1e-5, 0), (2, 4), wanted=SPHERE) == []


def corner_counts(polygons, longest, boxes=()):
    areas = warping._densified(polygons, longest, list(boxes))
    return [len(area["coordinates"][0]) - 1 for area in areas]


def test_edges_are_cut_into_short_pieces_but_not_into_too_many(monkeypatch):
    assert corner_counts(box(None, 0, 0, 6, 6), 1) == [24]
    monkeypatch.setattr(warping, "_MOST_PIECES", 16)
    assert corner_counts(box(None, 0, 0, 6, 6), 1) == [16]


def test_an_area_needs_three_corners():
    triangle = np.array([[0.0, 0], [1, 0], [0, 1]])
    assert corner_counts(Polygons(((triangle[:2],), (triangle,)), None), 9) == [3]


@pytest.mark.parametrize("corners", [0, 1, 2])
def test_an_area_is_kept_though_its_hole_has_too_few_corners(corners):
    triangle = np.array([[0.0, 0], [1, 0], [0, 1]])
    assert corner_counts(Polygons(((triangle, triangle[:corners]),), None), 9) == [3]


def test_only_what_lies_in_the_boxes_is_kept():
    areas = warping._densified(box(None, 0, 0, 6, 6), 9, [(4, 5, 9, 9), (20, 20, 30, 30)])
    assert [shapely.geometry.shape(area).bounds for area in areas] == [(4, 5, 6, 6)]
