"""Measures of trees and changes to them, against walking along each branch."""

import math
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest

from patternlang.models.trees import measures, reshaping
from patternlang.models.trees.segments import Segments
from patternlang.models.trees.skeleton import Skeleton
from patternlang.models.trees.spaces import PLANE, SOLID
from patternlang.patterns.color import INK


def tree_of(points, parent, types=0):
    rows = np.zeros((len(points), 3))
    rows[:, : len(points[0])] = points
    count = len(rows)
    return reshaping.tree_from(
        rows, np.int32(parent), np.ones(count), np.full(count, types, np.int32)
    )


def random_forest(seed, count=40):
    """It is in space for odd seeds. Its roots are somata for every third."""
    chance = np.random.default_rng(seed)
    parent = [-1]
    for point in range(1, count):
        anywhere = chance.integers(point)
        parent.append(chance.choice([-1, anywhere, point - 1], p=[0.05, 0.55, 0.4]))
    points = chance.normal(3, 2, (count, 2 + seed % 2))
    return tree_of(points, parent, types=1 if seed % 3 == 0 else 3)


@pytest.fixture(params=range(4))
def tree(request):
    return random_forest(request.param)


def children(tree, point):
    return np.flatnonzero(tree.parent == point).tolist()


def way_to(tree, point):
    """The points from the root to this one."""
    return [*way_to(tree, tree.parent[point]), point] if point >= 0 else []


def length_of(tree, way):
    return np.linalg.norm(np.diff(np.asarray(tree)[way], axis=0), axis=1).sum()


def stretch_through(tree, point):
    """The points between two roots, forks or ends, on either side of the step to this one."""
    way = [tree.parent[point], point]
    while tree.parent[way[0]] >= 0 and len(children(tree, way[0])) == 1:
        way.insert(0, tree.parent[way[0]])
    while len(children(tree, way[-1])) == 1:
        way += children(tree, way[-1])
    return way


def segments_of(tree):
    ways = {tuple(stretch_through(tree, point)) for point in np.flatnonzero(tree.parent >= 0)}
    ways = [list(way[1:] if tree.somata()[way[0]] else way) for way in ways]
    return sorted((way for way in ways if len(way) > 1), key=lambda way: way[1])


def tips_beyond(tree, point):
    return sum(tips_beyond(tree, child) for child in children(tree, point)) or 1


# Segments


def test_segments_run_between_roots_forks_and_ends(tree):
    found, ways = Segments(tree), segments_of(tree)
    assert found.base.tolist() == [way[0] for way in ways]
    assert found.first.tolist() == [way[1] for way in ways]
    assert found.apex.tolist() == [way[-1] for way in ways]
    assert [set(found.number[way[1:]]) for way in ways] == [{n} for n in range(len(ways))]
    assert found.is_end.tolist() == [not children(tree, way[-1]) for way in ways]
    assert found.depth == pytest.approx([length_of(tree, way_to(tree, n)) for n in range(40)])
    assert found.lengths() == pytest.approx([length_of(tree, way) for way in ways])
    assert found.tortuosities() == pytest.approx(
        [length_of(tree, way) / length_of(tree, [way[0], way[-1]]) for way in ways]
    )


def test_only_forks_of_two_have_an_angle_and_an_asymmetry(tree):
    ways, points = segments_of(tree), np.asarray(tree)
    angles, asymmetries = [], []
    for fork in range(len(tree)):
        sides = [way for way in ways if way[0] == fork]
        if len(sides) == 2:
            u, v = (points[side[-1]] - points[fork] for side in sides)
            angles.append(math.degrees(math.acos(u @ v / math.sqrt((u @ u) * (v @ v)))))
            n, m = (sum(side[1] in way_to(tree, way[1]) for way in ways) for side in sides)
            asymmetries.append(abs(n - m) / (n + m))
    found = Segments(tree)
    assert found.fork_angles(found.apex) == pytest.approx(angles)
    assert found.asymmetries() == pytest.approx(asymmetries)


def test_sholl_counts_the_steps_with_an_end_on_each_side(tree):
    centre = np.array([1.0, 4, 2])[: np.asarray(tree).shape[1]]
    away = np.linalg.norm(np.asarray(tree) - centre, axis=1)
    steps = [way[n : n + 2] for way in segments_of(tree) for n in range(len(way) - 1)]
    radii = [3, 0.5, 2, 5, 50]
    wanted = [sum(min(away[step]) <= r <= max(away[step]) for step in steps) for r in radii]
    assert Segments(tree).sholl(centre, radii) == wanted


@pytest.mark.parametrize("distance", [0, 0.4, 7.5, 1000])
def test_going_back_follows_the_branch(tree, distance):
    places = Segments(tree).back_from(np.arange(len(tree)), distance)
    for point, place in enumerate(places):
        way = way_to(tree, point)
        depths = [length_of(tree, way[: n + 1]) for n in range(len(way))]
        wanted = [np.interp(depths[-1] - distance, depths, axis) for axis in tree.array()[way].T]
        assert place == pytest.approx(wanted)


def test_a_segment_whose_ends_coincide_counts_as_straight():
    loop = tree_of([[0, 0], [3, 0], [0, 0]], [-1, 0, 1])
    assert Segments(loop).tortuosities().tolist() == [1]
    small = tree_of([[0, 0], [3e-9, 0], [3e-9, 4e-9]], [-1, 0, 1])
    assert Segments(small).tortuosities() == pytest.approx([7 / 5])


@pytest.mark.parametrize("at_once", [True, False])
def test_a_growing_tree_knows_each_points_distance_from_its_segments_ends(tree, at_once):
    points = Skeleton(PLANE if tree.z is None else SOLID)
    if at_once:
        points.add_tree(tree)
    else:
        for n in range(len(tree)):
            points.add(**{name: getattr(tree, name)[n : n + 1] for name in points.columns})
    ids = np.arange(len(tree))
    for point, apex, DB, DD in zip(ids, points.apex(ids), *points.distances(ids), strict=True):
        way = stretch_through(tree, point) if tree.parent[point] >= 0 else [point]
        here = way.index(point)
        assert apex == way[-1]
        assert pytest.approx([length_of(tree, way[: here + 1]), length_of(tree, way[here:])]) == [
            DB,
            DD,
        ]
    assert points.tips().tolist() == [n for n in ids if not children(tree, n)]
    assert points.tips_carried().tolist() == [tips_beyond(tree, n) for n in ids]


@pytest.mark.parametrize("count", [255, 256, 257, 600])
def test_a_growing_tree_keeps_its_points_when_it_makes_room(count):
    points = Skeleton(PLANE)
    points.add_tree(tree_of([[7, 0]], [-1]))
    points.add(np.arange(count - 1), y=np.arange(1.0, count), x=7, length=1)
    assert points.count == count
    assert set(points.x[:count]) == {7}
    assert points.y[:count].tolist() == points.depth[:count].tolist() == list(range(count))


# Strahler's number


def rank(tree, point):
    ranks = sorted(rank(tree, child) for child in children(tree, point)) or [1]
    return ranks[-1] + (ranks.count(ranks[-1]) > 1)


def test_strahlers_number_is_the_highest_rank_of_a_root():
    for seed in range(30):
        tree = random_forest(seed, count=1 + seed)
        assert measures.strahler(tree) == max(rank(tree, root) for root in children(tree, -1))


# Trees of bare points


def test_the_order_rises_off_the_child_with_most_tips(tree):
    for point, parent in enumerate(tree.parent):
        wanted = 0
        if parent >= 0 and tree.parent[parent] >= 0:
            leader = max(children(tree, parent), key=lambda child: tips_beyond(tree, child))
            wanted = tree.order[parent] + (point != leader)
        assert tree.order[point] == wanted


def test_bare_points_get_every_column_of_a_tree():
    tree = tree_of([[1, 2], [4, 6], [2, 6], [2, 6], [2, -1]], [-1, 0, 1, 2, 3], types=4)
    assert (tree.x.tolist(), tree.y.tolist()) == ([1, 4, 2, 2, 2], [2, 6, 6, 6, -1])
    assert tree.z is tree.direction is None
    # A step of no length points up. A root has the usual length.
    assert tree.heading == pytest.approx([90, math.degrees(math.atan2(4, 3)), 180, 90, -90])
    assert tree.length.tolist() == [5, 5, 2, 0, 7]
    alike = tree.born, tree.unit, tree.reach, tree.width, tree.color, tree.old, tree.type
    assert [column.tolist() for column in alike] == [[v] * 5 for v in (0, 5, 6, 1, INK, False, 4)]
    assert tree.obstacles.shape == (0, 3)


def test_one_point_off_the_plane_makes_a_tree_in_space():
    tree = tree_of([[0, 0, 0], [2, 3, 6]], [-1, 0])
    assert tree.z.tolist() == [0, 6]
    assert tree.direction == pytest.approx(np.array([[0, 7, 0], [2, 3, 6]]) / 7)


@pytest.mark.parametrize(
    ("steps", "unit"),
    [
        ([], 1),
        ([0, 0], 1),
        ([0, 0, 0.5], 0.5),
        ([9, 2, 4, 7, 3, 20, 30], 7),
        ([2, 4], 4),
        ([1e-9], 1e-6),
        ([1e9], 1e6),
    ],
)
def test_the_unit_of_bare_points_is_their_middle_step(steps, unit):
    tree = tree_of([[0, 0], *([step, 0] for step in steps)], [-1] + [0] * len(steps))
    assert set(tree.unit) == {unit}


# Pruning


def test_pruning_any_point_takes_just_what_it_carries(tree):
    ways = [way_to(tree, point) for point in range(len(tree))]
    for cut in range(1, len(tree), 3):
        rest = reshaping.pruned(tree, np.array([cut]))
        assert rest.x.tolist() == tree.x[[cut not in way for way in ways]].tolist()
        assert rest.tips_carried[0] == tips_beyond(rest, 0)
    assert reshaping.pruned(tree, np.array(children(tree, -1))) is None


@pytest.mark.parametrize("count", [2, 3, 4, 5, 9, 16, 17, 18])
def test_pruning_reaches_the_end_of_a_long_stem(count):
    stem = tree_of([[0, y] for y in range(count)], range(-1, count - 1))
    assert reshaping.pruned(stem, np.array([0])) is None
    assert len(reshaping.pruned(stem, np.array([1]))) == 1


# Joins


@pytest.mark.parametrize("distance", [0.8, 2.0, 50.0])
def test_each_tip_joins_the_nearest_point_ahead_that_is_far_along_the_tree(tree, distance):
    points, directions = np.asarray(tree.in_space()), tree.in_space().direction
    ways = [set(way_to(tree, point)) for point in range(len(tree))]
    tips, wanted = np.flatnonzero(tree.children() == 0), []
    for tip in tips:
        away = np.linalg.norm(points - points[tip], axis=1)
        for other in np.argsort(away):
            shared = ways[tip] & ways[other]
            along = tree.length[list(ways[tip] ^ ways[other])].sum() if shared else math.inf
            is_ahead = (points[other] - points[tip]) @ directions[tip] > 0
            if is_ahead and away[other] <= distance and along > 3 * away[other]:
                if [other, tip] not in wanted:
                    wanted.append([tip, other])
                break
    assert reshaping.joins_for(tree, tips, distance).tolist() == wanted


@pytest.mark.parametrize(
    ("heading", "others", "partner"),
    [
        ([1, 0], [[5, 0]], 2),
        ([-1, 0], [[-5, 0]], 2),
        ([1, 0], [[5.001, 0]], None),
        ([1, 0], [[0, 2]], None),
        ([1, 0], [[0.01, 2]], 2),
        ([0, 1], [[3, 4], [-3, 4]], 3),
        ([0, 1], [[4, 3], [3, 4]], 3),
        ([0, 1], [[-3, 4], [3, 3.9]], 3),
    ],
)
def test_a_tip_at_the_origin_joins_up_to_5_ahead_and_looks_left_first(heading, others, partner):
    tree = tree_of([-np.array(heading), [0, 0], *others], [-1, 0] + [-1] * len(others))
    wanted = [] if partner is None else [[1, partner]]
    assert reshaping.joins_for(tree, np.array([1]), 5.0).tolist() == wanted


def test_the_first_point_of_all_stays_the_partner_against_one_as_near():
    tree = tree_of([[-3, 4], [3, 4], [0, -1], [0, 0]], [-1, -1, -1, 2])
    assert reshaping.joins_for(tree, np.array([3]), 9.0).tolist() == [[3, 0]]


@pytest.mark.parametrize(("more", "joins"), [(0, []), (0.25, [[4, 0]])])
def test_a_way_of_just_three_times_the_join_is_no_detour(more, joins):
    # The tip is 4 from the root, and 12 + 2 * more from it along the tree.
    corners = [[0, 0], [0, 3 + more], [5, 3 + more], [5, 0], [4, 0]]
    tree = tree_of(corners, [-1, 0, 1, 2, 3])
    assert reshaping.joins_for(tree, np.array([4]), 4.0).tolist() == joins


# Roundness and crossings


@pytest.mark.parametrize(
    ("points", "roundness"),
    [
        ([[3, 4]], 1),
        ([[3, 4, 5]], 1),
        ([[0, 0], [0.1, 0.3], [0.7, 2.1]], 0),
        ([[0, 0, 0], [0.1, 0.3, 0.7], [0.3, 0.9, 2.1]], 0),
        ([[0.1, 0], [-0.1, 0], [0, 0.4], [0, -0.4]], 0.25),
        ([[1, 1], [-1, -1], [-3, 3], [3, -3]], 1 / 3),
        ([[2, 0, 0], [-2, 0, 0], [0, 5, 0], [0, -5, 0], [0, 0, 3], [0, 0, -3]], 0.4),
        ([[1, 0, 1], [-1, 0, -1], [4, 0, -4], [-4, 0, 4], [0, 2, 0], [0, -2, 0]], 0.25),
    ],
)
def test_roundness_of_points_on_their_axes(points, roundness):
    tree = tree_of(points, [-1] * len(points))
    assert measures.roundness(tree) == pytest.approx(roundness, abs=1e-7)


@pytest.mark.parametrize("scale", [1e-12, 1, 1e12])
@pytest.mark.parametrize("seed", range(3))
def test_principal_moments_are_the_eigenvalues_at_any_scale(scale, seed):
    chance = np.random.default_rng(seed)
    points = chance.normal(size=(9, 3)) @ chance.normal(size=(3, 3))
    moments = measures.principal_moments(scale * points, np.ones(9))
    wanted = np.linalg.eigvalsh(np.cov(points.T, bias=True))
    assert np.divide(moments, scale**2) == pytest.approx(wanted, rel=1e-9)


def do_cross(a, b, c, d):
    """Whether the steps between these points of whole numbers meet inside both."""
    normal = np.cross(b - a, d - c)
    if not normal.any() or (c - a) @ normal:
        return False
    shares = (np.cross(c - a, way) @ normal for way in (d - c, b - a))
    return all(0 < Fraction(int(share), int(normal @ normal)) < 1 for share in shares)


@pytest.fixture(scope="module")
def tangle():
    chance = np.random.default_rng(4)
    points = chance.integers(0, 4, (45, 3))
    parent = [-1, *(chance.integers(point) for point in range(1, 45))]
    steps = [(points[parent[point]], points[point]) for point in range(1, 45)]
    return points, parent, sum(do_cross(*one, *other) for one, other in combinations(steps, 2))


@pytest.mark.parametrize("scale", [1e-5, 0.3, 1, -7, 1e5])
@pytest.mark.parametrize("axes", [[0, 1, 2], [1, 2, 0], [2, 0, 1]])
def test_crossings_in_space_are_those_of_exact_arithmetic(tangle, scale, axes):
    points, parent, wanted = tangle
    assert measures.crossings(tree_of(scale * (points[:, axes] + 0.1), parent)) == wanted > 5


@pytest.mark.parametrize("scale", [1e-3, 1, 1e3])
@pytest.mark.parametrize(
    ("start", "end", "crossings"),
    [
        ([1e-5, -1, 1], [1e-5, 1, 1], 1),
        ([1e-7, -1, 1], [1e-7, 1, 1], 0),
        ([1 - 1e-5, -1, 1], [1 - 1e-5, 1, 1], 1),
        ([1 - 1e-7, -1, 1], [1 - 1e-7, 1, 1], 0),
        ([0.5, -1e-5, 1], [0.5, 1, 1], 1),
        ([0.5, -1e-7, 1], [0.5, 1, 1], 0),
        ([0.5, -1, 1], [0.5, 1e-5, 1], 1),
        ([0.5, -1, 1], [0.5, 1e-7, 1], 0),
        ([0.5, -0.5, 1 + 1e-7], [0.5, 0.5, 1 + 1e-7], 1),
        ([0.5, -0.5, 1 + 2e-7], [0.5, 0.5, 1 + 2e-7], 0),
        ([0, -1e-5, 1], [1, 1e-5, 1], 1),
        ([0, -1e-7, 1], [1, 1e-7, 1], 0),
    ],
)
def test_steps_that_nearly_miss_or_nearly_run_alongside(scale, start, end, crossings):
    points = scale * np.array([[0, 0, 1], [1, 0, 1], start, end])
    for turn in range(3):
        tree = tree_of(np.roll(points + scale, turn, axis=1), [-1, 0, -1, 2])
        assert measures.crossings(tree) == crossings


def test_a_root_alone_in_space_crosses_nothing():
    assert measures.crossings(tree_of([[1, 2, 3]], [-1])) == 0
