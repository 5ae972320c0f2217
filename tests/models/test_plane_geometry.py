"""Contours, and where points stand relative to shapes: by hand, and against Shapely."""

import math
from itertools import combinations

import numpy as np
import pytest
import shapely
from support import near

from patternlang.limits.amounts import Limits
from patternlang.messages.errors import Fault
from patternlang.models.drawings import contours, edges, geometry, solid_geometry
from patternlang.patterns.polylines import with_holes
from patternlang.patterns.shape import Areas, Circle, Line, Lines, Mask, Rect
from patternlang.patterns.solids import Cuboid, Sphere, Wires

SQUARE = np.array([[0.0, 0], [2, 0], [2, 2], [0, 2]])
BOX = Cuboid(np.array([1.0, 2, 3]), np.array([3.0, 6, 9]))


def holds(shape, *points):
    return geometry.contains(shape, *np.array(points, float).T).tolist()


def ways(shape, *points):
    parts = geometry.to_surface(shape, *np.array(points, float).T)
    return np.column_stack(np.broadcast_arrays(*parts))


def star(random, corners, centre):
    """A ring that does not cross itself."""
    angles = np.arange(corners) * 2 * np.pi / corners
    radii = random.uniform(1, 3, (corners, 1))
    return radii * np.column_stack([np.cos(angles), np.sin(angles)]) + centre


def test_a_polygon_runs_anticlockwise_from_its_phase():
    assert contours.polygon(4, 2, 90) == near([[0, 2], [-2, 0], [0, -2], [2, 0]])


def test_only_a_closed_contour_has_a_middle_on_its_way_back():
    assert contours.middles(SQUARE, True) == near([[1, 0], [2, 1], [1, 2], [0, 1]])
    assert contours.middles(SQUARE, False) == near([[1, 0], [2, 1], [1, 2]])


def test_a_deflection_goes_to_the_right_of_its_edge():
    assert contours.deflect(SQUARE, np.arange(4), 0.5) == near(
        [[0, 0], [1, -0.5], [2, 0], [2.5, 1], [2, 2], [1, 2.5], [0, 2], [-0.5, 1]]
    )
    assert contours.deflect(SQUARE, np.array([1, 3]), np.array([1, -0.25])) == near(
        [[0, 0], [2, 0], [3, 1], [2, 2], [0, 2], [0.25, 1]]
    )
    assert contours.deflect(np.ones((2, 2)), np.array([0]), 5) == near([[1, 1]] * 3)


def test_fitting_brings_the_farthest_point_to_the_radius():
    assert contours.fit(np.array([[3.0, 4], [1, 0]]), 10) == near([[6, 8], [2, 0]])
    assert contours.fit(np.zeros((2, 2)), 10) == near([[0, 0], [0, 0]])


def test_a_spiral_winds_clockwise_from_its_phase():
    assert contours.spiral(0.5, 4, 90, 2) == near([[0, 0], [2, 0], [0, -4]])


def test_joined_rings_keep_their_holes_and_add_no_area():
    joined = with_holes([4 * SQUARE, SQUARE + 1, SQUARE + np.array([11, 3])])
    x, y = np.mgrid[0.3:14, 0.6:9].reshape(2, -1)
    expected = shapely.box(0, 0, 8, 8) - shapely.box(1, 1, 3, 3) | shapely.box(11, 3, 13, 5)
    inside = geometry.contains(Lines((Line(joined, True),)), x, y)
    assert (inside == shapely.contains_xy(expected, x, y)).all()


def test_a_line_between_two_has_the_corners_of_both():
    halves = np.array([[0.0, 0], [6, 6], [12, 0]])
    thirds = np.array([[0.0, 8], [4, 8], [8, 8], [12, 8]])
    assert contours.between(halves, thirds, False, 0.25) == near(
        [[0, 2], [4, 5], [6, 6.5], [8, 5], [12, 2]]
    )
    assert contours.between(np.array([[2.0, 2]]), halves, False, 0.5) == near(
        [[1, 1], [4, 4], [7, 1]]
    )
    assert contours.between(SQUARE, SQUARE[[0, 2]], True, 1) == near(
        [[0, 0], [1, 1], [2, 2], [1, 1]]
    )


def test_a_rectangle_holds_only_its_low_edges():
    assert holds(Rect(1, 2, 3, 5), (1, 2), (3.9, 6.9)) == [True, True]
    assert holds(Rect(1, 2, 3, 5), (4, 3), (2, 7), (0.9, 3), (2, 1.9)) == [False] * 4


def test_a_circle_holds_its_edge():
    assert holds(Circle(1, 2, 5), (4, 6), (-2, -2), (4, 6.01)) == [True, True, False]


def test_a_mask_stands_upright_and_ends_at_its_sides():
    mask = Mask(np.array([[True, False, True], [True, True, False]]))
    assert holds(mask, (0, 0), (1.5, 0.5), (0.5, 1.5), (2.9, 1.9)) == [True] * 4
    assert holds(mask, (1.5, 1.5), (2.5, 0.5)) == [False] * 2
    assert holds(mask, (-0.1, 0.5), (0.5, -0.1), (3, 1.5), (0.5, 2)) == [False] * 4


def test_the_border_of_a_mask_goes_round_its_cells():
    mask = Mask(np.array([[True, False, False], [True, True, True]]))
    (ring,) = mask.rings()
    assert len(ring) == 6
    assert shapely.Polygon(ring).equals(shapely.box(0, 0, 3, 1) | shapely.box(0, 1, 1, 2))


def test_only_solid_closed_lines_hold_points():
    closed, unclosed = Line(SQUARE, True), Line(SQUARE + 5, False)
    assert holds(Lines((closed, unclosed)), (1, 1), (6, 6)) == [True, False]
    assert holds(Lines((unclosed,)), (6, 6)) == [False]
    assert holds(Lines((closed,), solid=False), (1, 1)) == [False]
    assert holds(Wires(np.zeros((1, 3)), np.ones((1, 3))), (0, 0, 0)) == [False]


def test_a_point_level_with_a_corner_is_counted_once():
    diamond = Lines((Line(np.array([[2.0, 0], [0, 2], [-2, 0], [0, -2]]), True),))
    assert holds(diamond, (0, 0), (-3, 0), (-3, 2), (-3, -2)) == [True, False, False, False]


def test_a_closed_line_holds_the_same_edges_as_a_rectangle():
    square = Lines((Line(SQUARE, True),))
    assert holds(square, (0, 1), (1, 0), (2, 1), (1, 2)) == [True, True, False, False]


def test_overlapping_areas_with_a_hole_are_shapelys():
    random = np.random.default_rng(1)
    outer, other = star(random, 45, (0, 0)), star(random, 38, (2, 1))
    hole = 0.3 * star(random, 21, (0, 0))
    union = shapely.Polygon(outer, [hole]) | shapely.Polygon(other)
    shape = Areas(((outer, hole), (other,)))
    x, y = random.uniform(-4, 6, (2, 2000))
    assert (geometry.contains(shape, x, y) == shapely.contains_xy(union, x, y)).all()
    distances = shapely.distance(union, shapely.points(x, y))
    assert geometry.distance(shape, x, y) == near(distances)


def test_the_way_to_a_long_line_is_shapelys():
    random = np.random.default_rng(2)
    walk = random.normal(size=(150, 2)).cumsum(axis=0)
    points = random.uniform(walk.min(axis=0) - 2, walk.max(axis=0) + 2, (500, 2))
    shortest = shapely.shortest_line(shapely.points(points), shapely.LineString(walk))
    nearest = shapely.get_coordinates(shortest)[1::2]
    x, y = points.T
    dx, dy, dz = geometry.to_surface(Lines((Line(walk, False),)), x, y, 7.0)
    assert np.column_stack([x + dx, y + dy]) == near(nearest)
    assert dz == 0


def test_of_equally_near_edges_the_first_is_taken():
    assert ways(Rect(0, 0, 2, 2), (1, 1, 0)) == near([[0, -1, 0]])


def test_a_lone_point_has_a_distance():
    point = Lines((Line(np.array([[1.0, 2]]), False),))
    assert ways(point, (4, 6, 0)) == near([[-3, -4, 0]])


def test_the_way_to_a_circle_is_along_its_radius():
    assert ways(Circle(1, 2, 5), (7, 10, 0), (1, 1, 0), (1, 2, 0)) == near(
        [[-3, -4, 0], [0, -4, 0], [5, 0, 0]]
    )


def test_beads_cut_each_edge_into_equal_pieces():
    path = Lines((Line(np.array([[1.0, 1], [4, 5], [4, 3]]), False),))
    assert geometry.pieces(path, 3).tolist() == [2, 1]
    assert geometry.beads(path, 3) == near([[1.75, 2, 2.5], [3.25, 4, 2.5], [4, 4, 2]])


def test_crossings_are_shapelys():
    random = np.random.default_rng(3)
    starts = random.uniform(0, 10, (80, 2))
    rows = np.hstack([starts, starts + random.normal(0, 2, (80, 2))])
    lines = shapely.linestrings(rows.reshape(-1, 2, 2))
    expected = sum(one.crosses(other) for one, other in combinations(lines, 2))
    assert expected > 50
    assert edges.crossings(rows) == expected


@pytest.mark.parametrize(
    ("other", "count"),
    [
        ([1, -1, 1, 1], 1),
        ([1, -1e-6, 1, 1], 1),
        ([1, -1e-12, 1, 1], 0),
        ([1, 1e-12, 1, -1], 0),
        ([1, 0, 1, 1], 0),
        ([2, -1, 2, 1], 0),
        ([1, 0, 3, 0], 0),
    ],
)
def test_edges_that_only_touch_do_not_cross(other, count):
    assert edges.crossings(np.array([[0, 0, 2, 0], other], float)) == count


def test_a_sphere_holds_its_surface_and_a_box_its_low_faces():
    assert holds(Sphere(1, 2, 3, 7), (3, 5, 9), (3, 5, 9.01)) == [True, False]
    assert holds(Sphere(1, 2, 3, 7, solid=False), (1, 2, 3)) == [False]
    assert holds(BOX, (1, 2, 3), (2, 3, 9), (3, 3, 4), (2, 1.9, 4)) == [True, False, False, False]


def test_the_way_to_a_sphere_is_along_its_radius():
    assert ways(Sphere(1, 2, 3, 7), (5, 8, 15), (1, 2, 4), (1, 2, 3)) == near(
        [[-2, -3, -6], [0, 0, 6], [7, 0, 0]]
    )
    x, y, z = np.array([[5.0, 8, 15], [1, 2, 4]]).T
    assert geometry.distance(Sphere(1, 2, 3, 7), x, y, z) == near([7, 0])


def test_the_way_to_a_box_leads_to_its_nearest_face_from_either_side():
    assert ways(BOX, (0, 8, 4), (1.25, 4, 6), (2, 5.5, 6), (2, 4, 8.75)) == near(
        [[1, -2, 0], [-0.25, 0, 0], [0, 0.5, 0], [0, 0, 0.25]]
    )


def test_the_way_to_wires_is_that_to_their_nearest_point():
    random = np.random.default_rng(4)
    starts, ends, points = random.uniform(0, 5, (3, 12, 3))
    ends[0] = starts[0]
    points[0] = starts[0] + 0.01
    samples = np.linspace(starts, ends, 2000).reshape(-1, 3)
    nearest = [samples[np.linalg.norm(samples - point, axis=1).argmin()] for point in points]
    assert points + ways(Wires(starts, ends), *points) == pytest.approx(np.array(nearest), abs=3e-3)


def test_beads_cover_a_sphere_and_weigh_by_its_area():
    beads = solid_geometry.beads(Sphere(1, 2, 3, 3), 0.5, Limits())
    area = 4 * math.pi * 9
    assert len(beads) == math.ceil(area / 0.25)
    assert np.linalg.norm(beads[:, :3] - (1, 2, 3), axis=1) == pytest.approx(3)
    assert beads[:, 3].sum() == pytest.approx(0.4 * area)


def test_beads_lie_in_the_middles_of_a_boxs_tiles():
    beads = solid_geometry.beads(BOX, 2.5, Limits())
    expected = [[x, y, z] for x in (1, 3) for y in (3, 5) for z in (4, 6, 8)]
    expected += [[2, y, z] for y in (2, 6) for z in (4, 6, 8)]
    expected += [[2, y, z] for y in (3, 5) for z in (3, 9)]
    assert sorted(beads[:, :3].tolist()) == sorted(expected)
    assert beads[:, 3].sum() == pytest.approx(0.4 * 2 * (8 + 24 + 12))


@pytest.mark.parametrize(
    "shape", [Sphere(0, 0, 0, 3), Cuboid(np.zeros(3), np.array([25, 0.01, 0.01]))]
)
def test_too_many_beads_are_refused(shape):
    with pytest.raises(Fault, match="points"):
        solid_geometry.beads(shape, 1, Limits({"points": 100}))
