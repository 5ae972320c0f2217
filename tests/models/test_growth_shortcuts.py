"""Growth leaves out the points that have no hope. That must change neither a tree nor `old`."""

import math

import numpy as np
import pytest
from support import run

from patternlang.limits.amounts import Limits
from patternlang.models.trees.blocking import Blocked, are_same
from patternlang.models.trees.branching import Branching, Candidates
from patternlang.models.trees.density import Reading
from patternlang.models.trees.frontier import Frontier
from patternlang.models.trees.laws import BranchLaw, GrowthLaw, Steering
from patternlang.models.trees.sensing import DensitySensor
from patternlang.models.trees.skeleton import Skeleton
from patternlang.models.trees.spaces import PLANE
from patternlang.numerics.streams import Stream
from patternlang.patterns.shape import Circle
from patternlang.patterns.solids import Direction

STEM = "sprout; repeat 3 { fan 1 }"
"""Points 0 to 4, each with its number as its y."""
FREE = Steering(0, 90, None)
DISH = Circle(0, 0, 5)
ARRAY = np.ones(2)


def skeleton(spec=STEM):
    points = Skeleton(PLANE)
    points.add_tree(run(spec).pattern)
    return points


@pytest.mark.parametrize(
    "rules",
    [
        "grow DGT=2.5 if step < 14 else 7; branch",
        "grow DGT=7 if step % 3 == 0 else 2.5; branch DBT=3 + step % 4, DDL=0.5",
        "grow DGT=3, U=1 if step < 14 else 0.3; branch DBL=0.3, DDL=0.3",
        "grow DGT=3, reach=1.5 if step % 5 == 4 else 9; branch DBT=7",
        "grow DGT=3, U=0.7 + rand, reach=2 + 6 * rand; branch DBL=2 * rand, DDL=2 * rand",
        "grow within=box; branch DBL=3 if step < 14 else 0.2, within=box",
        "grow ST=9 if step < 14 else 0, within=box; branch BRAS=7 * step, STBR=9, within=box",
        "grow ST=9 * rand, within=box; branch BRAS=90 * rand, STBR=9, within=box",
        "grow U=2, reach=2, within=box; branch DBT=9, DDL=0.2, within=box",
        "grow bias=3, toward=[0, 20 - 2 * step], within=box; branch within=box",
        "grow within=box; branch within=box; if step == 15 { avoid rect(-4.5, -1, 9, 9.5) }",
        "grow within=box if step < 14 else circle(0, 0, 30); branch within=box",
    ],
)
def test_a_tree_is_that_of_probing_every_point_in_every_round(monkeypatch, rules):
    spec = f"let box = rect(-4, 0, 8, 8); sprout; fan 3; repeat 20 {{ {rules} }}"
    lazy = run(spec)
    monkeypatch.setattr(Frontier, "growers", lambda self, *_: self._points.growing_tips())
    monkeypatch.setattr(Frontier, "branchers", lambda self, *_: np.arange(self._points.count))
    monkeypatch.setattr(Blocked, "are_free", lambda _, ids, *__: np.ones(len(ids), bool))
    monkeypatch.setattr(Blocked, "add", lambda *_: None)
    monkeypatch.setattr(Branching, "_highest_PRB", lambda _, __, spacing: np.ones(len(spacing)))
    eager = run(spec)
    assert lazy.digest == eager.digest
    assert lazy.pattern.old.tolist() == eager.pattern.old.tolist()


# Points that an outline blocks


@pytest.mark.parametrize(
    ("one", "other", "same"),
    [
        (1000, 1000.0, True),
        (2.5, 5 / 2, True),
        (1, 2, False),
        (2, 1, False),
        (None, None, True),
        (None, 0, False),
        (DISH, DISH, True),
        (DISH, Circle(0, 0, 6), False),
        (ARRAY, ARRAY, False),
        (ARRAY, 1.0, False),
        ((1, ARRAY), (1, ARRAY), False),
        ((1, 2), (1, 2.0), True),
        ((1, 2), (1, 3), False),
        ((1, 2), (1, 2, 3), False),
        ((1, 2), 1, False),
        ((1, 2, 3), Direction(1, 2, 3), False),
        (GrowthLaw(6, 0, 1, 6, FREE), GrowthLaw(6, 0, 1, 6, Steering(0, 90, None)), True),
        (GrowthLaw(6, 0, 1, 6, FREE), GrowthLaw(6, 0, 1, 6, Steering(0, 90, DISH)), False),
    ],
)
def test_arguments_are_the_same_only_if_they_are_sure_to_be(one, other, same):
    assert are_same(one, other) is are_same(other, one) is same


def test_arrays_inside_one_and_the_same_law_may_still_differ():
    law = GrowthLaw(ARRAY, 0, 1, 6, FREE)
    assert not are_same(law, law)


def blocked_stem():
    """Points 1 and 4 are blocked under the law 7, and sense as far as 2.5 and 5."""
    points, blocked, ids = skeleton(), Blocked(), np.arange(5)
    assert blocked.are_free(ids, 7, points).all()
    blocked.add(ids, ids == 1, 2.5)
    blocked.add(ids[2:], ids[2:] == 4, np.array([9.0, 9, 5]))
    return points, lambda law=7: ids[~blocked.are_free(ids, law, points)].tolist()


def test_points_stay_blocked_until_the_law_changes():
    _, still_blocked = blocked_stem()
    assert [still_blocked(law) for law in (7, 7, 8, 7)] == [[1, 4], [1, 4], [], []]


@pytest.mark.parametrize(
    ("x", "y", "stay"),
    [
        (3, 8, [1]),
        (-4, 7, [1]),
        (3.02, 8, [1, 4]),
        (1.5, -1, [4]),
        (-1.5, -1.02, [1, 4]),
        (1, 2, []),
    ],
)
@pytest.mark.parametrize("place", range(3))
def test_a_new_point_frees_just_those_that_sense_it(x, y, stay, place):
    points, still_blocked = blocked_stem()
    points.add(np.zeros(3, int), x=np.insert([99.0, 99], place, x), y=y)
    assert still_blocked() == stay
    points.add(np.array([0]), x=0, y=9)
    assert still_blocked() == [point for point in stay if point != 4]


# The frontier


def resting_stem():
    points = skeleton()
    frontier = Frontier(points)
    assert frontier.growers(5, 1, 6).tolist() == [4]
    frontier.retire_crowded(np.array([4]), np.array([4.51]))
    return points, frontier


@pytest.mark.parametrize(
    ("arguments", "wakes"),
    [
        ((5, 1, 6), False),
        ((4, 1.0, 6.0), False),
        ((5.1, 1, 6), True),
        ((5, 0.5, 6), True),
        ((5, 2, 6), True),
        ((5, 1, 5), True),
        ((5, 1, 7), True),
        ((ARRAY, 1, 6), True),
        ((5, ARRAY, 6), True),
        ((5, 1, ARRAY), True),
    ],
)
def test_a_crowded_tip_wakes_under_arguments_that_may_suit_it(arguments, wakes):
    points, frontier = resting_stem()
    assert frontier.growers(*arguments).tolist() == [4] * wakes
    assert points.dormant[4] != wakes


@pytest.mark.parametrize(
    ("arguments", "lowest", "stays"),
    [
        ((10, 1, 6), 9, True),
        ((10, 1, 6), 9.01, False),
        ((0.5, 1, 1), 0.46, False),
        ((ARRAY, 1, 6), 99, True),
        ((5, ARRAY, 6), 99, True),
        ((5, 1, ARRAY), 99, True),
    ],
)
def test_a_tip_rests_once_it_has_room_for_less_than_a_tenth_of_a_step(arguments, lowest, stays):
    points = skeleton()
    frontier = Frontier(points)
    frontier.retire_crowded(frontier.growers(*arguments), np.array([lowest], float))
    assert points.dormant[4] != stays
    assert frontier.growers(*arguments).tolist() == [4] * stays


@pytest.mark.parametrize(
    ("arguments", "wanted"),
    [
        ((5, 0, 0), [1, 2, 3]),
        ((5, 1, 0), [2, 3]),
        ((5, 0.99, 0.99), [1, 2, 3]),
        ((5, 0, 1), [1, 2]),
        ((0.5, 0, 0), [1, 3]),
        ((0.51, 0, 0), [1, 2, 3]),
        ((ARRAY, ARRAY, ARRAY), [1, 2, 3]),
    ],
)
def test_a_point_may_branch_while_no_factor_of_PRB_is_0(arguments, wanted):
    points, frontier = resting_stem()
    points.least_DMIN[2] = 0.5
    assert frontier.branchers(*arguments, 0).tolist() == wanted


@pytest.mark.parametrize("strict", [(0.4, 0, 0), (5, 9, 0), (5, 0, 9)])
def test_the_most_generous_rule_decides_which_points_may_branch(strict):
    points, frontier = resting_stem()
    points.least_DMIN[:] = 0.5
    assert frontier.branchers(*strict, 0).tolist() == []
    assert frontier.branchers(5, 0, 0, 1).tolist() == [1, 2, 3]
    assert frontier.branchers(*strict, 100).tolist() == [1, 2, 3]


def test_points_near_a_tip_may_branch_again_when_it_wakes():
    _, frontier = resting_stem()
    assert frontier.branchers(5, 1, 9, 0).tolist() == []
    frontier.growers(6, 1, 6)
    assert frontier.branchers(5, 1, 9, 100).tolist() == [2, 3, 4]


def test_points_near_a_fork_never_get_further_from_it():
    assert Frontier(skeleton(f"{STEM}; fan 2")).branchers(5, 0, 1, 0).tolist() == [1, 2, 5, 6]


# What a probe leaves behind


@pytest.mark.parametrize(
    ("U", "reach", "bound"),
    [(1, 6, True), (0.5, 6, False), (2, 6, False), (1, 5, False), (1, 7, False)],
)
def test_only_a_probe_with_a_points_own_unit_and_reach_bounds_its_density(U, reach, bound):
    points = skeleton("sprout")
    DensitySensor(points, None).probe(np.array([1]), U, reach, FREE, Stream(1), 0)
    # Straight ahead, the tip is 1 away and the root 2.
    assert points.least_DMIN[:2] == pytest.approx([0, 0.99 * 1.25 * bound], abs=1e-5)


def test_points_and_obstacles_count_once_when_the_reach_changes():
    points = skeleton("sprout")
    sensor = DensitySensor(points, None)

    def lowest(reach):
        return sensor.probe(np.array([1]), 1, reach, FREE, Stream(1), 0).lowest[0]

    assert lowest(6) == pytest.approx(1.25, abs=1e-5)
    for _ in range(2):
        sensor.add_obstacles(np.array([[0, -1, 0.9]]), Limits())
    assert [lowest(reach) for reach in (6, 60, 1, 2)] == pytest.approx(
        [1.45, 1.45, 1.25, 1.45], abs=1e-5
    )


# Trials


class EvenSensor:
    """Reads one DMIN everywhere, with the valley to the right."""

    def __init__(self, DMIN, ties=0):
        self.DMIN, self.ties = DMIN, ties

    def probe(self, ids, *_):
        return Reading(*(np.full(len(ids), float(v)) for v in (self.DMIN, 0, 1, 0, self.ties)))


def candidates(ids, DBT=4, within=None):
    law = BranchLaw(DBT, 0, 0, 60, 0, Steering(0, 90, within))
    return Candidates(np.array(ids), law, Stream(1), "rule")


@pytest.mark.parametrize(
    ("trials", "base"),
    [
        ([0.5, 0.25, 0.5], []),
        ([0.49, 0.25, 0.5], [1]),
        ([0.3, 0.2, 0.9], [1]),
        ([0.3, 0.1, 0.21], [2]),
        ([0.3, 0.2, 0.0], [3]),
    ],
)
def test_the_widest_pass_on_a_segment_branches(trials, base):
    # The room is a half, so the chances are 0.5, 0.25 and 0.5.
    branching = Branching(skeleton(), EvenSensor(2))
    made = branching.new_branches(candidates([1, 2, 3]), np.array([1, 0.5, 1]), np.array(trials))
    assert made.base.tolist() == base


@pytest.mark.parametrize(("DMIN", "length"), [(0, 3), (1, 2.25), (3.5, 0.375), (3.9, 0.3)])
def test_a_branch_is_as_long_as_its_room_but_at_least_a_tenth_of_U(DMIN, length):
    branching = Branching(skeleton("sprout U=3; fan 1"), EvenSensor(DMIN))
    made = branching.new_branches(candidates([1]), np.ones(1), np.zeros(1))
    assert made.length == pytest.approx([length])


@pytest.mark.parametrize(("DMIN", "is_able"), [(998, True), (999, True), (999.01, False)])
@pytest.mark.parametrize("is_known", [False, True])
def test_a_point_is_able_from_one_chance_in_a_thousand(DMIN, is_able, is_known):
    points = skeleton()
    points.least_DMIN[:] = DMIN * is_known
    branching = Branching(points, EvenSensor(DMIN))
    turns = [candidates([2], DBT=1000)]
    assert branching.able_points(turns).tolist() == [2] * is_able
    assert branching.is_any_able(turns) is is_able


@pytest.mark.parametrize("change", ["law", "points", "growth", "obstacle", "tie"])
def test_a_point_that_was_able_is_probed_again_after_any_change(change):
    points, sensor = skeleton(), EvenSensor(0, ties=change == "tie")
    branching = Branching(points, sensor)
    assert branching.is_any_able([candidates([2, 4])])
    sensor.DMIN = 9
    if change == "growth":
        points.add(np.array([4]), y=5)
    if change == "obstacle":
        branching.forget()
    turn = candidates([3] if change == "points" else [2, 4], DBT=5 if change == "law" else 4)
    assert not branching.is_any_able([turn])


@pytest.mark.parametrize("ties", [0, 1])
def test_a_branch_that_left_its_outline_is_tried_again_only_after_a_tie_or_an_obstacle(ties):
    sensor = EvenSensor(0, ties)
    branching = Branching(skeleton(), sensor)
    turns = [candidates([1, 2], within=Circle(0, 1.6, math.hypot(1, 0.5)))]
    assert branching.able_points(turns).tolist() == [2]
    # With less room the step is shorter, and would stay inside.
    sensor.DMIN = 3
    assert branching.able_points(turns).tolist() == ([1, 2] if ties else [2])
    branching.forget()
    assert branching.able_points(turns).tolist() == [1, 2]


@pytest.mark.parametrize(("x", "able"), [(11.9, [1]), (12.1, [])])
def test_a_blocked_branch_senses_as_far_as_U_times_reach(x, able):
    points, sensor = skeleton("sprout U=2; fan 1"), EvenSensor(0)
    branching = Branching(points, sensor)
    turns = [candidates([1], within=Circle(0, 2, 1))]
    assert branching.able_points(turns).tolist() == []
    sensor.DMIN = 3
    points.add(np.array([2]), x=x, y=2)
    assert branching.able_points(turns).tolist() == able
