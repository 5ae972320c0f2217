"""Roots, somata, fans and obstacles; and when a tree counts as old or stalled."""

import math
from dataclasses import replace

import numpy as np
import pytest
from support import fault, near, run, said, value

from patternlang.limits.amounts import Limits
from patternlang.models.trees.density import Reading
from patternlang.models.trees.growth import Growth
from patternlang.models.trees.laws import Steering
from patternlang.models.trees.sensing import DensitySensor
from patternlang.models.trees.spaces import PLANE, SOLID
from patternlang.numerics import vectors
from patternlang.patterns.color import INK
from patternlang.patterns.solids import Sphere

STEM = "sprout; repeat 3 { fan 1 }"
"""Points 0 to 4, each with its number as its y."""


def tree(spec):
    return run(spec).pattern


# Roots and somata


def test_a_sprout_sets_every_column():
    made = tree("sprout at=[1, 2], angle=200, U=3")
    assert made.parent.tolist() == [-1, 0]
    columns = made.heading, made.length, made.order, made.born, made.unit, made.reach, made.width
    assert [set(column) for column in columns] == [{-160}, {3}, {0}, {0}, {3}, {6}, {-1}]
    assert (set(made.color), made.old.tolist(), made.clock) == ({INK}, [False, False], 0)
    assert made.type is made.z is made.joins is made.thinning is made.solid_obstacles is None


@pytest.mark.parametrize(
    ("spec", "end"),
    [
        ("sprout", [0, 1]),
        ("sprout at=[1, 2], angle=direction(-3, 4), U=5", [-2, 6]),
        ("sprout at=[1, 2, 3], angle=180, U=5", [-4, 2, 3]),
        ("sprout at=[1, 2, 3], angle=direction(4, -6, 12), U=7", [3, -1, 9]),
        ("sprout at=[9, 9, 9]; sprout at=[1, 2]", [1, 3, 0]),
        ("sprout; soma 2, 1, at=[4, 5, 6]", [4, 8, 6]),
        ("soma stems=1", [0, 2]),
    ],
)
def test_where_a_first_step_ends(spec, end):
    assert np.asarray(tree(spec))[-1] == near(end)


def test_a_soma_has_four_stems_unless_told():
    made = tree("soma")
    assert made.heading.tolist() == [90] + [90, 180, -90, 0] * 2
    assert made.width.tolist() == [2] + [-1] * 8
    assert made.length.tolist() == made.unit.tolist() == [1] * 9
    assert tree("soma 1.5, 0").width.tolist() == [3]


@pytest.mark.parametrize(
    ("spec", "parents", "types"),
    [
        ('soma 1, 0; sprout type="axon", U=3', [-1, 0, 1], [1, 2, 2]),
        ("soma 1, 0; sprout type=0", [-1, 0, 1], [1, 0, 0]),
        ("soma 1, 1, type=0", [-1, 0, 1], [1, 0, 0]),
        ("soma 1, 0, at=[9, 9]; soma 1, 0; sprout", [-1, -1, 1, 2], [1, 1, 3, 3]),
        ("soma 1, 0, at=[0, 0, 0]; sprout", [-1, 0, 1], [1, 3, 3]),
        ("soma 1, 0, at=[0, 0, 1]; sprout", [-1, -1, 1], [1, -1, -1]),
        ("soma 1, 0; sprout at=[0, 1]", [-1, -1, 1], [1, -1, -1]),
        ('sprout type="axon"; sprout', [-1, 0, -1, 2], [2, 2, -1, -1]),
        ("sprout type=0; sprout", [-1, 0, -1, 2], [0, 0, -1, -1]),
        ('sprout; set_type "soma" when tip; sprout at=[0, 1]', [-1, 0, -1, 2], [-1, 1, -1, -1]),
        ('sprout; set_type "soma" when tip; fan 1', [-1, 0, 1], [-1, 1, 1]),
        ('soma 1, 1; set_type "apical"', [-1, 0, 1], [1, 4, 4]),
        ("soma 1, 0; fan 2", [-1], [1]),
    ],
)
def test_only_a_root_of_that_type_is_a_soma(spec, parents, types):
    made = tree(spec)
    assert (made.parent.tolist(), made.type.tolist()) == (parents, types)


def test_a_stem_has_its_own_unit():
    made = tree("soma 2, 0, U=5; sprout U=3")
    assert (made.unit.tolist(), made.length.tolist()) == ([5, 3, 3], [5, 2, 3])


@pytest.mark.parametrize(
    ("rule", "fits", "misfits"),
    [
        ("sprout U={}", [1e-6, 1e6], [9.9e-7, 1000000.5]),
        ("sprout type={}", [0, 1000], [-1, 1001, 2.5]),
        ("grow reach={}", [1, 100], [0.99, 100.01]),
        ("fan 2, spread={}", [0.01, 360], [0, 360.01]),
        ("record v=sholl([{}])", [0, 1e9], [-0.01]),
    ],
)
def test_the_range_of_an_argument(rule, fits, misfits):
    for argument in fits:
        run(f"sprout; {rule.format(argument)}")
    for argument in misfits:
        assert "must be" in fault(f"sprout; {rule.format(argument)}")


@pytest.mark.parametrize(
    ("spec", "points"),
    [
        ("sprout", 2),
        ("sprout; grow", 3),
        ("soma stems=1", 3),
        ("sprout; soma stems=5", 13),
        ("sprout; fan 3; fan 4", 17),
        ("sprout; fan 1", 3),
        ("sprout; avoid rect(5, 5, 2, 3)", 20),
        ("sprout; avoid rect(5, 5, 2, 3), 1; avoid rect(5, 5, 1, 1), 1", 14),
    ],
)
def test_a_tree_may_have_just_as_many_points_as_the_limit(spec, points):
    run(spec, limits={"points": points})
    assert "the `points` limit" in fault(spec, limits={"points": points - 1})


@pytest.mark.parametrize("spec", ["soma stems=10^15", "sprout; fan 10^15"])
def test_too_many_branches_are_refused_before_they_take_memory(spec):
    assert "the `points` limit" in fault(spec)


@pytest.mark.parametrize(
    "rule",
    [
        "sprout angle=direction(1, 0, 1)",
        "sprout angle=direction(1, 0, -1)",
        "grow toward=direction(1, 1, x)",
    ],
)
def test_a_direction_off_the_plane_needs_a_tree_in_space(rule):
    assert "out of the plane" in fault(f"sprout; fan 3; {rule}")
    run(f"sprout at=[0, 0, 0]; fan 3; {rule}")


# Fans and headings


@pytest.mark.parametrize(
    ("rule", "headings", "orders"),
    [
        ("fan 1", [90], [0]),
        ("fan 1, 360", [90], [0]),
        ("fan 2", [30, 150], [1, 1]),
        ("fan 2, 360", [0, 180], [1, 1]),
        ("fan 2, 359", [-89.5, -90.5], [1, 1]),
        ("fan 4, 90", [45, 75, 105, 135], [1] * 4),
        ("fan 2; fan 3, 20 if x > 0 else 40", [20, 30, 40, 130, 150, 170], [2, 1, 2] * 2),
    ],
)
def test_a_fan_in_the_plane(rule, headings, orders):
    made = tree(f"sprout U=2; {rule}")
    tips = made.children() == 0
    assert (made.heading[tips].tolist(), made.order[tips].tolist()) == (headings, orders)
    assert set(made.length) == {2}


@pytest.mark.parametrize(("count", "on_axis"), [(1, 1), (2, 0), (3, 0), (5, 1), (6, 0), (7, 1)])
def test_a_fan_in_space_starts_to_the_right_and_goes_round_by_the_front(count, on_axis):
    made = tree(f"sprout at=[0, 0, 0]; fan {count}, 60")
    around = np.linspace(0, 2 * np.pi, count - on_axis, endpoint=False)
    cone = [[np.cos(a) / 2, math.sqrt(0.75), np.sin(a) / 2] for a in around]
    assert made.direction[2:] == near([[0, 1, 0]] * on_axis + cone)
    assert made.order[2:].tolist() == [0] * on_axis + [1] * len(cone)


def test_a_fan_all_round_in_space_fills_the_sphere_and_carries_the_axis_on():
    made = tree("sprout at=[0, 0, 0], angle=0; sprout at=[9, 0, 0]; fan 4, 360 if x < 5 else 359")
    sphere, cone = made.direction[4:8], made.direction[8:]
    assert sphere[:, 0] == pytest.approx([1, -1 / 3, -1 / 3, -1 / 3], abs=1e-3)
    assert cone[:, 1] == near([math.cos(math.radians(179.5))] * 4)
    assert made.order[4:].tolist() == [0, 1, 1, 1, 1, 1, 1, 1]


@pytest.mark.parametrize("count", [1, 2, 3, 7, 24, 25, 40])
def test_up_to_24_stems_in_space_are_pushed_apart_200_times(count):
    wanted = vectors.spread_evenly(count)
    wanted[0] = 0, 1, 0
    for _ in range(200 if count <= 24 else 0):
        apart = wanted[1:, None] - wanted
        cubes = np.linalg.norm(apart, axis=2, keepdims=True) ** 3
        moved = wanted[1:] + (apart / np.where(cubes > 0, cubes, 1)).sum(axis=1) / count
        wanted[1:] = moved / np.linalg.norm(moved, axis=1, keepdims=True)
    assert SOLID.all_round(count) == near(wanted)


def test_a_heading_in_space_is_seen_along_z():
    assert value("values(heading)", "sprout at=[0, 0, 0], angle=direction(-1, 1, 5)") == near(
        [135] * 2
    )


@pytest.mark.parametrize(
    ("kept", "ST", "GRA", "GR", "blended"),
    [
        (10, 3, 50, 1, 20),
        (170, 1, 210, 3, -160),
        (10, 0, 50, 0, 10),
        (10, 0, 50, 0.5, 50),
        (10, 0.5, 50, 0.5, 30),
    ],
)
def test_headings_blend_along_the_shorter_arc(kept, ST, GRA, GR, blended):
    kept, GRA, GR = np.array([[kept], [GRA], [GR]], float)
    assert PLANE.blend(kept, ST, GRA, GR) == near([blended])


def test_a_branch_turns_to_the_side_of_the_valley_and_left_if_that_is_ahead():
    valleys = np.array([170, 170.5, 169.5, 200, 100])
    assert PLANE.turned(np.full(5, 170.0), 5, valleys).tolist() == [175, 175, 165, 175, 165]


def test_headings_in_space_blend_and_turn_as_vectors():
    up = np.array([[0.0, 1, 0]] * 2)
    valleys = np.array([[0, 0.6, 0.8], [0, 1, 0]])
    assert SOLID.turned(up, 30, valleys) == near([[0, 0.75**0.5, 0.5], [0.5, 0.75**0.5, 0]])
    front = np.array([[0.0, 0, 1]] * 2)
    blended = SOLID.blend(up, np.array([3.0, 0]), front, np.array([4.0, 0]))
    assert blended == near([[0, 0.6, 0.8], [0, 1, 0]])


@pytest.mark.parametrize(
    ("bias", "toward", "pull"),
    [
        (0, 30.0, [0, 0, 0, 0]),
        (np.zeros(1), 30.0, [0, 0, 0, 0]),
        (np.full(1, -0.5), 180.0, [0.5, 1, 0, 0]),
        (0.5, (3.0, -1.0, 9.0), [0.5, 2 / 7, -3 / 7, 6 / 7]),
        (0.5, (1.0, 2.0, 4.0), [0.5, 0, 0, 1]),
        (0.5, Sphere(1, 2, 9, 2), [0.5, 0, 0, 1]),
        (0.5, Sphere(1, 2, 4, 2), [0, 0, 0, 0]),
        (-0.5, Sphere(1, 2, 4, 2), [0.5, 0, 0, -1]),
    ],
)
def test_the_pull_of_a_bias_at_1_2_3(bias, toward, pull):
    place = tuple(np.array([[1.0], [2], [3]]))
    assert np.hstack(Steering(bias, toward, None).pull(place)) == near(pull)


def test_a_bias_may_be_0_at_some_points():
    pull = Steering(np.array([0.0, 2]), 0.0, None).pull((np.zeros(2), np.zeros(2)))
    assert np.array(pull) == near([[0, 2], [0, 1], [0, 0]])


# Steps


def test_a_step_keeps_the_unit_and_the_reach_that_made_it():
    made = tree("sprout U=2; grow U=0.5, reach=3, DGT=4, ST=1")
    # Only the tip itself is within reach, so the density is 1 all round.
    assert made.length[2] == pytest.approx(0.5 * 3 / 4, abs=1e-5)
    assert (made.unit.tolist(), made.reach.tolist()) == ([2, 2, 0.5], [6, 6, 3])


@pytest.mark.parametrize(("DGT", "points"), [(1.39, 3), (1.388, 2)])
def test_a_tip_rests_if_its_step_would_be_under_a_tenth(DGT, points):
    # The density ahead is 1.25, which is nine tenths of 1.3889.
    assert value("NT", f"sprout; grow DGT={DGT}") == points


def test_a_tip_with_room_for_just_a_tenth_of_a_step_takes_it(monkeypatch):
    reading = Reading(*np.array([[9.0], [90], [1], [9], [0]]))
    monkeypatch.setattr(DensitySensor, "probe", lambda *_: reading)
    assert tree("sprout; grow DGT=10").length.tolist() == [1, 1, 0.1]


@pytest.mark.parametrize(
    ("ties", "between", "points"),
    [(0, "", 2), (1, "", 3), (0, "soma 1, 0, at=[11.9, 1]", 4), (0, "soma 1, 0, at=[12.1, 1]", 3)],
)
def test_a_blocked_tip_tries_again_after_a_tie_or_a_new_neighbour(
    monkeypatch, ties, between, points
):
    # The first step would lead out of the outline, and the second would not.
    readings = (Reading(*np.array([[0.0], [GRA], [1], [0], [ties]])) for GRA in (90, 0))
    monkeypatch.setattr(DensitySensor, "probe", lambda *_: next(readings))
    rule = "grow U=3, reach=4, within=rect(-9, -9, 18, 11)"
    assert len(tree(f"sprout; repeat 2 {{ {rule}; if step == 0 {{ {between} }} }}")) == points


def test_age_counts_only_the_runs_of_grow():
    made = "sprout; grow; branch when x > 9; grow when x > 9; start this; grow; fan 1"
    assert value("values(age)", made) == [3, 3, 2, 0, 0]


def test_a_tree_keeps_what_it_has_when_it_grows_on():
    joined = (
        "polygon 3; sprout angle=0; sprout at=[3, 0], angle=180; fuse 2; avoid rect(9, 9, 1, 1)"
    )
    thinned = replace(tree(joined), thinning=np.array([0.5, 0.4, 0.3, 0.2]), old=np.arange(4) < 2)
    growth = Growth(Limits(), thinned)
    growth.fan(np.array([3]), 2, 90)
    after = growth.snapshot()
    assert after.thinning.tolist() == [0.5, 0.4, 0.3, 0.2, 1, 1]
    assert after.old.tolist() == [True, True, False, False, False, False]
    assert (after.joins.tolist(), len(after.backdrop), len(after.obstacles)) == ([[1, 3]], 1, 8)


def test_a_tree_in_space_keeps_its_samples_for_good():
    once = "sprout at=[0, 0, 0]; grow"
    assert tree("sprout at=[0, 0, 0]").sampling_key is tree("sprout; grow").sampling_key is None
    assert tree(once).sampling_key == tree(f"{once}; start this; grow").sampling_key > 0


@pytest.mark.parametrize(
    ("spec", "tip"),
    [
        ("sprout at=[20, 5]; sprout at=[30, 7]; grow within=dish", "[20, 6]"),
        ("sprout; sprout at=[30, 7]; grow within=dish", "[30, 8]"),
        ("sprout at=[20, 5]; fan 1; grow within=dish", "[20, 7]"),
        ("sprout; repeat 2 { grow within=dish; sprout at=[30, 7] }", "[30, 8]"),
        ("sprout; repeat 2 { grow within=dish; soma 1, 1, at=[30, 7] }", None),
        ("sprout; sprout at=[30, 7]; fan 1; grow within=dish", None),
        ("sprout at=[30, 7]; fan 1; sprout; grow within=dish", None),
        ("sprout at=[30, 7]; sprout; grow within=dish", "[30, 8]"),
        ("sprout at=[0, -10.5]; grow within=dish", None),
        ("sprout at=[0, 7.5]; repeat 2 { grow within=dish; fan 1 }", None),
        ("sprout; grow within=dish when x > 9", None),
    ],
)
def test_a_stuck_tip_is_told_of_if_it_is_a_sprout_or_all_are_stuck(spec, tip):
    told = said(f"let dish = circle(0, 0, 9); {spec}")
    if tip:
        assert f"the tip at {tip} lies outside `within`" in told
    else:
        assert not told


# Obstacles


def test_a_shape_is_avoided_as_beads_half_a_unit_apart():
    line = "path([[2, 5], [3, 5]])"
    beads = [[2.25, 5, 0.5], [2.75, 5, 0.5], [2.5, 5, 1]]
    for at in "[0, 0]", "[0, 0, 0]":
        made = tree(f"sprout at={at}; avoid {line}; avoid {line}, spacing=1")
        assert (made.obstacles.tolist(), made.solid_obstacles) == (beads, None)


@pytest.mark.parametrize(("at", "z"), [("[4, 5]", 0), ("[4, 5, 6]", 6)])
def test_a_tree_is_avoided_as_its_own_points(at, z):
    other = f"pattern other() {{ sprout at={at}, U=2 }}\n"
    assert tree(f"{other}sprout; avoid other()").obstacles.tolist() == [[4, 5, 2], [4, 7, 2]]
    solid = tree(f"{other}sprout at=[0, 0, 0]; avoid other(); start this; avoid other()")
    assert solid.solid_obstacles.tolist() == [[4, 5, z, 2], [4, 7, z, 2]] * 2
    assert len(solid.obstacles) == 0


def test_a_solid_is_avoided_as_its_outline_in_the_plane_and_as_its_surface_in_space():
    avoid = "avoid cuboid(5, 5, 5, 1, 2, 3)"
    assert tree(f"sprout; {avoid}").obstacles[:, 2].sum() == 6
    beads = tree(f"sprout at=[0, 0, 0]; {avoid}").solid_obstacles[:, :3]
    assert [beads.min(axis=0), beads.max(axis=0)] == near([[5, 5, 5], [6, 7, 8]])


def test_a_drawing_is_avoided_as_its_lines():
    spec = "pattern box() { draw rect(5, 5, 1, 2) }\nsprout; avoid box()"
    assert tree(spec).obstacles[:, 2].tolist() == [0.5] * 12


@pytest.mark.parametrize("at", ["[0, 0]", "[0, 0, 0]"])
def test_an_obstacle_counts_at_once_in_a_tree_that_has_grown(at):
    spec = f"sprout at={at}; grow; avoid circle(0, 2, 1.3), 0.1; grow DGT=3"
    assert value("NT", spec) == 3


# Old and stalled

NEVER = "when x > 99"


@pytest.mark.parametrize(
    ("rules", "is_old"),
    [
        ("", False),
        (f"grow {NEVER}", True),
        (f"branch {NEVER}", False),
        (f"grow {NEVER}; branch {NEVER}", True),
        (f"grow {NEVER}; branch DBL=1.99, DDL=1.9", True),
        (f"grow {NEVER}; branch DBL=1.9, DDL=1.9", False),
        (f"grow; grow {NEVER}", False),
        (f"branch DBL=1.9, DDL=1.9; grow {NEVER}", False),
        (f"repeat 2 {{ grow; grow {NEVER} }}", False),
        (f"repeat 2 {{ grow when y < 4.5; grow {NEVER} }}", True),
        (f"grow {NEVER}; repeat 2 {{ grow when y < 4.5 }}", True),
        (f"grow {NEVER}; grow {NEVER}; repeat 2 {{ grow when y < 4.5 }}", True),
        (f"grow {NEVER}; repeat 2 {{ grow; if step == 0 {{ grow {NEVER} }} }}", False),
        (f"grow; repeat 2 {{ grow {NEVER} }}", True),
        (f"repeat 2 {{ grow {NEVER}; if step == 0 {{ fan 1 }} }}", True),
        (f"grow {NEVER}; fan 1", False),
        (f"grow {NEVER}; start this; set_type 3", True),
    ],
)
def test_a_stem_is_old_if_no_rule_in_play_can_add_to_it(rules, is_old):
    assert set(value("values(old)", f"{STEM}; {rules}")[1:]) == {is_old}


def test_each_segment_is_old_by_itself():
    spec = "sprout; fan 2; repeat 2 { grow when x > 0 }"
    assert value("values(old)", spec) == [True, True, False, True, False, False]


def test_a_rule_in_a_pattern_counts_once_for_each_call():
    rule = "pattern advance(top) { grow when y < top }\n"
    assert not value("values(old)", f"{rule}{STEM}; advance 99; advance 0")[-1]


@pytest.mark.parametrize(
    ("rules", "is_stalled"),
    [
        ("", False),
        ("grow", False),
        (f"grow {NEVER}", True),
        (f"branch {NEVER}", True),
        (f"grow; branch {NEVER}", False),
        (f"grow {NEVER}; fan 1", False),
        (f"grow {NEVER}; branch DBL=1.9, DDL=1.9", False),
        (f"grow {NEVER}; branch DBL=1.99, DDL=1.9", True),
        (f"branch DBL=1.9, DDL=1.9; repeat until stalled {{ grow {NEVER} }}", True),
    ],
)
def test_a_tree_is_stalled_once_its_rules_add_nothing_and_never_will(rules, is_stalled):
    assert value("stalled", f"{STEM}; {rules}") is is_stalled


def test_a_new_loop_is_not_stalled_by_the_last():
    loops = "repeat until stalled { grow when y < 2 }; repeat until stalled { grow when y < 9 }"
    assert 9 <= value("bounds()[3]", f"sprout; {loops}") < 10


@pytest.mark.parametrize(
    "condition", ["age > 3", "rand < 0.1", "randn > 1.3", "y * 0 + uniform() < 0.1"]
)
def test_a_loop_waits_for_a_rule_that_depends_on_time_or_chance(condition):
    assert value("NT", f"sprout; repeat until NT >= 5 {{ grow when {condition} }}") == 5
