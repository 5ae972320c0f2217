"""Points against many edges, in the plane and in space, and beads on solid shapes."""

import math
from itertools import combinations

import numpy as np
import pytest
import shapely

from patternlang.limits.amounts import Limits
from patternlang.messages.errors import Fault
from patternlang.models.drawings import contours, edges, geometry, solid_geometry
from patternlang.patterns.polylines import with_holes
from patternlang.patterns.shape import Circle, Line, Lines, Mask
from patternlang.patterns.solids import Cuboid, Sphere, Wires


def edges_of(corners):
    return np.hstack([corners, np.roll(corners, -1, axis=0)])


def shortest_ways(starts, ends, points):
    """From each point, to the nearest of its projections onto the edges."""
    along = ends - starts
    shares = ((points[:, None] - starts) * along).sum(axis=2) / (along * along).sum(axis=1)
    ways = starts + shares.clip(0, 1)[..., None] * along - points[:, None]
    return ways[np.arange(len(points)), np.linalg.norm(ways, axis=2).argmin(axis=1)]


@pytest.mark.parametrize("count", [1, 15, 16, 17, 33, 120])
@pytest.mark.parametrize("size", [0.001, 1, 300])
@pytest.mark.parametrize("axes", [2, 3])
def test_the_nearest_edge_is_found_at_any_scale(count, size, axes):
    random = np.random.default_rng(count)
    starts = size * (random.normal(size=(count, axes)).cumsum(axis=0) + (7, -5, 2)[:axes])
    ends = starts + size * random.normal(size=(count, axes))
    points = random.uniform(starts.min(axis=0) - size, starts.max(axis=0) + size, (150, axes))
    if axes == 2:
        ways = np.column_stack(edges.shortest_way(np.hstack([starts, ends]), *points.T.copy()))
    else:
        ways = edges.shortest_way_in_space(starts, ends, points)
    np.testing.assert_allclose(ways, shortest_ways(starts, ends, points), atol=1e-9 * size)


def test_a_point_on_a_corner_is_no_way_from_it():
    rows = np.array([[5.0, 5, 6, 5]] * 16 + [[0, 0, 1, 0]])
    assert np.ravel(edges.shortest_way(rows, np.zeros(1), np.zeros(1))).tolist() == [0, 0]


def test_of_equally_near_wires_the_first_is_taken():
    starts = np.array([[0.0, 0, 2], [0, 0, -2]])
    assert edges.shortest_way_in_space(starts, starts, np.zeros((1, 3))).tolist() == [[0, 0, 2]]


@pytest.mark.parametrize("corners", [3, 15, 16, 17, 40])
def test_a_point_is_inside_if_any_one_loop_holds_it(corners):
    centres = [(0, 0), (1, 0.5), (9, 9), (-1, 4), (0.5, 0)]
    rings = [contours.polygon(corners, 2, 10) + centre for centre in centres]
    loops = np.repeat([0, 1, -1, 3, 4], corners)
    x, y = np.random.default_rng(0).uniform(-4, 11, (2, 1500))
    areas = shapely.union_all([shapely.Polygon(rings[n]) for n in (0, 1, 3, 4)])
    inside = edges.enclose(np.concatenate([*map(edges_of, rings)]), loops, x, y)
    assert np.array_equal(inside, shapely.contains_xy(areas, x, y))


@pytest.mark.parametrize("size", [0.001, 1, 1000])
def test_crossings_on_a_lattice_where_many_edges_touch(size):
    rows = np.random.default_rng(0).integers(-4, 5, (60, 4)) * 1.0
    rows = rows[(rows[:, :2] != rows[:, 2:]).any(axis=1)]
    lines = shapely.linestrings(rows.reshape(-1, 2, 2))
    wanted = sum(one.crosses(other) for one, other in combinations(lines, 2))
    assert edges.crossings(size * rows) == wanted


@pytest.mark.parametrize(("depth", "count"), [(0.9e-9, 0), (1.1e-9, 1)])
@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize("way", [(30, 40), (-4, 3), (0.03, -0.04)])
def test_an_edge_must_pass_another_by_a_billionth_of_its_length(way, side, depth, count):
    way = np.array(way)
    across = side * way[::-1] * (1, -1)
    other = [*(way / 2 - depth * across), *(way / 2 + across)]
    assert edges.crossings(np.array([[0, 0, *way], other])) == count


@pytest.mark.parametrize("shape", [(1, 1), (2, 5), (6, 3)])
def test_a_mask_holds_just_its_marked_cells(shape):
    marked = np.indices(shape).sum(axis=0) % 3 != 1
    y, x = np.mgrid[-1.5 : shape[0] + 2, -1.5 : shape[1] + 2]
    assert np.array_equal(geometry.contains(Mask(marked), x, y), np.pad(marked[::-1], 2))


def test_points_without_a_depth_lie_at_z_0():
    ball = Sphere(0, 0, 3, 5)
    x, y = np.array([3.9, 4.1]), np.zeros(2)
    assert geometry.contains(ball, x, y).tolist() == [True, False]
    assert geometry.distance(ball, x, y) == pytest.approx([0, math.hypot(4.1, 3) - 5])


def test_distances_from_a_circle_a_line_and_a_wire():
    x, y = np.array([1.25, 7]), np.array([2.0, 10])
    assert geometry.distance(Circle(1, 2, 5), x, y, 9.0) == pytest.approx([0, 5])
    dx, dy, _ = geometry.to_surface(Circle(1, 2, 5), x, y, 0.0)
    assert [*dx, *dy] == pytest.approx([4.75, -3, 0, -4])
    path = Lines((Line(np.array([[0.0, 0], [9, 0]]), False),))
    assert geometry.distance(path, x, y, 9.0) == pytest.approx([2, 10])
    wire = Wires(np.array([[0.0, 0, 1]]), np.array([[9.0, 0, 1]]))
    assert geometry.distance(wire, x, y, 4.0) == pytest.approx(np.hypot(y, 3))


def test_from_inside_a_box_the_way_leads_to_each_of_its_six_faces():
    box = Cuboid(np.array([1.0, 2, 3]), np.array([3.0, 4, 5]))
    outwards = np.concatenate([np.eye(3), -np.eye(3)])
    assert solid_geometry.to_surface(box, (2, 3, 4) + 0.75 * outwards) == pytest.approx(
        outwards / 4
    )


@pytest.mark.parametrize(
    ("shape", "spacing", "count"),
    [
        (Sphere(0, 0, 0, 3), 0.5, 453),
        (Sphere(0, 0, 0, 5), 3, 35),
        # It has 3, 5 and 7 tiles along its sides.
        (Cuboid(np.ones(3), np.array([6.0, 10, 14])), 2, 2 * (15 + 35 + 21)),
    ],
)
def test_beads_may_reach_the_limit_on_points_but_not_pass_it(shape, spacing, count):
    assert len(solid_geometry.beads(shape, spacing, Limits({"points": count}))) == count
    with pytest.raises(Fault, match="`points` limit"):
        solid_geometry.beads(shape, spacing, Limits({"points": count - 1}))


def test_a_deflection_is_as_far_on_an_edge_of_any_length():
    points = np.array([[0, 0], [1, 0], [1, 0.25], [4, 4.25]])
    corners = contours.deflect(points, np.arange(3), 5)[1::2]
    assert corners == pytest.approx(np.array([[0.5, -5], [6, 0.125], [6.5, -0.75]]))


def test_a_spiral_of_several_turns():
    along = np.arange(8) / 7
    wanted = 3 * along * np.exp(1j * (np.radians(20) - 2 * np.pi * 2.5 * along))
    assert contours.spiral(2.5, 3, 20, 7) @ [1, 1j] == pytest.approx(wanted)


def test_each_ring_is_closed_before_the_way_back_to_the_first():
    rings = np.arange(12.0).reshape(2, 3, 2)
    assert with_holes(rings)[:, 0].tolist() == [0, 2, 4, 0, 0, 6, 8, 10, 6, 0]
