"""Somata, fans, biases, joins and measures of trees, against values worked out by hand."""

import math
from itertools import combinations

import numpy as np
import pytest
from support import run, value

from patternlang.models.trees import measures, reshaping
from patternlang.models.trees.density import DensityField
from patternlang.models.trees.laws import BranchLaw, Steering
from patternlang.models.trees.segments import Segments
from patternlang.models.trees.solid_density import SolidField, turn_samples
from patternlang.patterns.shape import Circle
from patternlang.patterns.solids import Direction


def tree_of(points, parent):
    """A tree of points in the plane or in space."""
    rows = np.zeros((len(points), 3))
    rows[:, : len(points[0])] = points
    count = len(rows)
    return reshaping.tree_from(rows, np.int32(parent), np.ones(count), np.zeros(count, np.int32))


# Somata and fans


def test_a_somas_stems_start_on_its_surface():
    tree = run("soma radius=2, stems=2, at=[5, 0], U=0.5; sprout at=[5, 0], angle=0").pattern
    wanted = [[5, 0], [5, 2], [5, -2], [5, 2.5], [5, -2.5], [7, 0], [8, 0]]
    assert np.asarray(tree).tolist() == wanted
    assert tree.parent.tolist() == [-1, 0, 0, 1, 2, 0, 5]
    assert tree.type.tolist() == [1, 3, 3, 3, 3, 3, 3]


def test_a_sprout_beside_a_soma_is_a_new_root_and_a_bare_soma_does_not_grow():
    tree = run("sprout; grow; soma stems=0, at=[50, 0]; sprout at=[50, 30]; grow").pattern
    assert tree.parent.tolist() == [-1, 0, 1, -1, -1, 4, 2, 5]


def test_a_fan_all_round_has_equal_gaps():
    assert run("sprout; fan 3, spread=360").pattern.heading[2:].tolist() == [-30, 90, -150]


@pytest.mark.parametrize(
    ("count", "tilts"), [(1, [0]), (3, [40] * 3), (4, [40] * 4), (5, [0, 40, 40, 40, 40])]
)
def test_a_fan_in_space_lies_evenly_on_a_cone(count, tilts):
    tree = run(f"sprout at=[0, 0, 0], angle=direction(1, 2, 2); fan {count}, spread=80").pattern
    stem = np.array([1, 2, 2]) / 3
    headings = tree.direction[2:]
    assert headings @ stem == pytest.approx(np.cos(np.radians(tilts)))
    assert np.cross(headings, stem).sum(axis=0) == pytest.approx([0, 0, 0], abs=1e-12)
    assert tree.order[2:].tolist() == [int(tilt > 0) for tilt in tilts]


def test_four_stems_in_space_point_to_the_corners_of_a_tetrahedron():
    stems = run("soma stems=4, at=[0, 0, 0]").pattern.direction[1:5]
    assert stems[0].tolist() == [0, 1, 0]
    assert [a @ b for a, b in combinations(stems, 2)] == pytest.approx([-1 / 3] * 6, abs=1e-3)


# The laws


@pytest.mark.parametrize(
    ("bias", "toward", "pull"),
    [
        (2, 90.0, (2, 0, 1)),
        (-2, 90.0, (2, 0, -1)),
        (2, (4.0, 5.0), (2, 0.6, 0.8)),
        (2, (1.0, 1.0), (0, 0, 0)),
        (2, Direction(-3, 4, 0), (2, -0.6, 0.8)),
        (2, Circle(9, 1, 2), (2, 1, 0)),
        (-2, Circle(9, 1, 2), (2, -1, 0)),
        # Inside an area there is no pull, but a push leads out by the nearest way.
        (2, Circle(2, 1, 3), (0, 0, 0)),
        (-2, Circle(2, 1, 3), (2, -1, 0)),
    ],
)
def test_the_pull_of_a_bias_at_1_1(bias, toward, pull):
    place = np.ones(1), np.ones(1)
    assert np.hstack(Steering(bias, toward, None).pull(place)) == pytest.approx(pull)


@pytest.mark.parametrize(
    ("toward", "way"), [((0.0, 3.0), [0, 0.6, -0.8]), ((0, 3, 8), [0, 0.6, 0.8])]
)
def test_the_pull_to_a_point_in_space(toward, way):
    place = np.zeros(1), np.zeros(1), np.full(1, 4.0)
    assert np.hstack(Steering(1, toward, None).pull(place)) == pytest.approx([1, *way])


def test_each_factor_of_PRB_is_clamped_by_itself():
    law = BranchLaw(DBT=5, DBL=1, DDL=2, BRAS=60, STBR=0, steering=Steering(0, 90, None))
    DB = np.array([4, 0.5, 4, 0.5, 0])
    DD = np.array([8, 8, 1, 1, 0])
    assert law.spacing(DB, DD).tolist() == [3 / 4 * 6 / 8, 0, 0, 0, 0]
    assert law.room(np.array([1.0, 7])).tolist() == [0.8, 0]


def test_a_point_alone_has_no_direction_but_what_chance_gives():
    field = DensityField(6.0)
    queries = np.tile([0.0, 0, 1, 6, 0, 0, 0], (500, 1))
    reading = field.probe(queries, np.arange(500), np.uint64(1))
    assert set(reading.GRA) == set(range(0, 360, 10))
    assert set(reading.ties) == {35}
    assert set(reading.DMIN) == set(reading.GR) == {0}


def test_a_plane_obstacle_runs_all_along_z():
    field = SolidField(6.0)
    field.walls.add(np.array([3.0]), np.array([0.0]), np.array([0.5]))
    reading = field.probe(np.array([[0, 0, 99.0, 1, 6, 0, 0, 0, 0]]), np.arange(1), np.uint64(1))
    x, y, _ = samples = np.empty((3, 96))
    turn_samples(np.uint64(1), 0, samples)
    assert reading.DMIN[0] == pytest.approx((0.5 / ((x - 3) ** 2 + y**2)).min(), abs=1e-6)


@pytest.mark.parametrize(
    "rules",
    [
        "grow U=1 if step < 20 else 0.2; branch",
        "grow reach=6 if step < 20 else 2; branch",
        "grow DGT=4 + x / 9; branch DBT=4 + y / 9",
        "grow; branch DBT=3 if step < 20 else 7, DDL=4 if step < 25 else 0.5",
        "grow DGT=3; branch DDL=2; if step % 9 == 0 { fan 1 }",
    ],
)
def test_points_come_back_to_the_frontier_when_the_rules_change(rules):
    # `start this` forgets the frontier and every earlier reading.
    lazy = run(f"sprout; repeat 32 {{ {rules} }}")
    assert lazy.digest == run(f"sprout; repeat 32 {{ {rules}; start this }}").digest


def test_a_segment_is_old_once_it_can_neither_grow_nor_branch():
    assert not run("sprout; repeat 6 { grow }").pattern.old[1:].any()
    resting = "sprout; repeat 9 { grow when depth < 4 }"
    assert run(resting).pattern.old.all()
    # The only candidate has a DB of 1, so its PRB is a little under 1 - DBL.
    for DBL, is_old in (0.99, False), (0.9999, True):
        tree = run(f"{resting}; branch DBL={DBL}, DDL=0 when depth < 1.5").pattern
        assert set(tree.old[1:]) == {is_old}


# Pictures that steer


@pytest.mark.parametrize(
    ("rows", "over", "angle"),
    [
        ("[[0, 1], [0, 1]]", "rect(-5, -5, 10, 10)", 0),
        ("[[1, 1], [0, 0]]", "rect(-5, -5, 10, 10)", 90),
        ("[[0, 0], [1, 1]]", "rect(-5, -5, 10, 10)", -90),
        ("[[1, 0], [2, 1]]", "rect(-5, -5, 10, 10)", -135),
        # Squeezed to half the height, the picture is twice as steep that way.
        ("[[1, 2], [0, 1]]", "rect(-10, -5, 20, 10)", math.degrees(math.atan(2))),
    ],
)
def test_uphill_leads_to_the_bright_side_of_a_picture_whose_first_row_is_on_top(rows, over, angle):
    before = f"pattern tones() {{ grid {rows}; become cell + 0.5 }}\nlet picture = tones()\nsprout"
    assert value(f"values(uphill(picture, {over}))", before)[0] == pytest.approx(angle)


# Joins


def joins_of(tree, tips, distance):
    return reshaping.joins_for(tree, np.array(tips), distance).tolist()


def test_a_tip_joins_what_lies_ahead_though_something_behind_is_nearer():
    roots = "sprout; sprout at=[0.5, 0.5], angle=-90; sprout at=[0, 3]"
    tree = run(f"{roots}; fuse 2 when y == 1").pattern
    assert tree.joins.tolist() == [[1, 4]]
    assert run(f"{roots}; fuse 1.99 when y == 1").pattern.joins is None


def test_tips_that_face_each_other_make_one_join_and_no_more_later():
    facing = "sprout angle=0; sprout at=[3, 0], angle=180; fuse 5"
    assert run(facing).pattern.joins.tolist() == [[1, 3]]
    assert run(f"{facing}; fuse 5").pattern.joins.tolist() == [[1, 3]]


def test_a_tip_that_has_just_grown_is_not_joined():
    facing = "sprout angle=0; sprout at=[5, 0], angle=180; grow ST=99 when x < 2; fuse 5"
    assert run(facing).pattern.joins.tolist() == [[3, 4]]


@pytest.mark.parametrize(("height", "joins"), [(2.1, [[4, 0]]), (1.9, [])])
def test_a_join_must_save_two_thirds_of_the_way(height, joins):
    # The tip is 2 from the root, and 2 + 2 * height from it along the tree.
    corners = [[0, 0], [0, height], [2, height], [2.0001, 0], [2, 0]]
    assert joins_of(tree_of(corners, [-1, 0, 1, 2, 3]), [4], 2.05) == joins


@pytest.mark.parametrize("at", ["0, 0", "0, 0, 0"])
def test_joins_are_those_of_a_search_of_all_points(at):
    tree = run(f"sprout at=[{at}]; repeat until NT > 400 {{ grow; branch }}").pattern.in_space()
    points = np.asarray(tree)
    paths = []
    for point, parent in enumerate(tree.parent):
        paths.append(paths[parent] | {point} if parent >= 0 else set())

    tips = np.flatnonzero(tree.children() == 0)
    wanted = []
    for tip in tips:
        away = np.linalg.norm(points - points[tip], axis=1)
        is_ahead = (points - points[tip]) @ tree.direction[tip] > 0
        for other in np.argsort(away):
            along = tree.length[list(paths[tip] ^ paths[other])].sum()
            if is_ahead[other] and away[other] <= 6 and along > 3 * away[other]:
                if [other, tip] not in wanted:
                    wanted.append([tip, other])
                break
    assert len(wanted) > 3
    assert joins_of(tree, tips, 6.0) == wanted


# Measures

# A stem forks at [0, 2]. The left side bends and ends, and the right side forks again.
FORKED = tree_of([[0, 0], [0, 2], [-3, 2], [-3, 6], [1, 3], [1, 4], [3, 3]], [-1, 0, 1, 2, 1, 4, 4])


def test_the_child_with_most_tips_keeps_the_order():
    assert FORKED.order.tolist() == [0, 0, 1, 1, 0, 0, 1]
    assert FORKED.tips_carried.tolist() == [3, 3, 1, 1, 2, 1, 1]
    assert set(FORKED.unit) == {2}


def test_the_measures_of_segments():
    segments = Segments(FORKED)
    assert segments.lengths() == pytest.approx([2, 7, math.sqrt(2), 1, 2])
    assert segments.is_end.tolist() == [False, True, False, True, True]
    assert segments.tortuosities() == pytest.approx([1, 7 / 5, 1, 1, 1])
    assert segments.asymmetries().tolist() == [2 / 4, 0]
    assert segments.fork_angles(segments.first) == pytest.approx([135, 90])
    remote = 45 + math.degrees(math.atan(3 / 4))
    assert segments.fork_angles(segments.apex) == pytest.approx([remote, 90])


def test_a_step_that_only_touches_a_circle_counts():
    assert Segments(FORKED).sholl(np.zeros(2), [1, 2, 4, 5, 9]) == [1, 3, 3, 1, 0]


def test_going_back_along_a_tree_stops_at_its_root():
    places = Segments(FORKED).back_from(np.array([3, 3, 3, 3]), np.array([1, 5, 8, 99]))
    assert places.tolist() == [[-3, 5], [-2, 2], [0, 1], [0, 0]]


def test_strahlers_number_rises_only_where_equals_meet():
    assert measures.strahler(FORKED) == 2
    assert value("strahler()", "sprout") == 1
    assert value("strahler()", "sprout; repeat 3 { fan 2 }") == 4


@pytest.mark.parametrize("dimensions", [2, 3])
def test_moments_and_roundness_follow_from_the_eigenvalues(dimensions):
    chance = np.random.default_rng(0)
    points = chance.normal(size=(30, dimensions)) @ chance.normal(size=(dimensions, dimensions)) + 5
    weights = chance.uniform(size=30)
    weighted = np.linalg.eigvalsh(np.cov(points.T, aweights=weights, bias=True))
    assert measures.principal_moments(points, weights) == pytest.approx(weighted)
    plain = np.linalg.eigvalsh(np.cov(points.T))
    tree = tree_of(points, range(-1, 29))
    assert measures.roundness(tree) == pytest.approx(math.sqrt(plain[0] / plain[-1]))


@pytest.mark.parametrize(
    ("start", "end", "crossings"),
    [
        ([1, 2, 0], [1, 0, 2], 1),
        ([3, 2, 0], [-1, 0, 2], 1),
        ([1, 2, 0], [1, 1, 1], 0),
        ([3, 4, 2], [3, 2, 4], 0),
        ([1, 1, 1], [3, 3, 3], 0),
        ([1, 2, 0], [1, 0, 2.01], 0),
    ],
)
def test_steps_in_space_cross_only_if_they_meet_inside_both(start, end, crossings):
    tree = tree_of([[0, 0, 0], [2, 2, 2], start, end], [-1, 0, -1, 2])
    assert measures.crossings(tree) == crossings
