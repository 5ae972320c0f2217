"""What is done with a grown tree: stamping, pruning, fusing, turning and measuring it."""

import math

import numpy as np
import pytest
from support import fault, run, said, value

ORGAN = """
pattern organ() {
  draw path([[-1, -2], [3, -1]]), width=0.0001
  draw path([[3, -1], [1, 5]]), width=0.0001
}
"""
CORNERS = np.array([-1 - 2j, 3 - 1j, 1 + 5j])
# A stem of 2 forks at (0, 2). The left side ends, and the right side turns up and then ends.
TEE = "sprout U=2; fan 2, spread=180"
FORKED = f"{TEE}; fan 2, 180 when x > 1; prune when y < 1 and x > 1"


# Stamps


@pytest.mark.parametrize("at", ["[0, 0]", "[0, 0, 0]"])
@pytest.mark.parametrize("heading", [90, 20, -125])
@pytest.mark.parametrize(
    ("arguments", "scale", "angle"), [("", 1, 0), (", scale=3, angle=35", 3, 35)]
)
def test_an_organ_is_enlarged_and_turned_from_its_branch(at, heading, arguments, scale, angle):
    spec = f"{ORGAN}sprout at={at}, angle={heading}, U=0.001; stamp organ(){arguments}"
    corners = CORNERS * scale * np.exp(1j * math.radians(heading - 90 + angle))
    wanted = [corners.real.min(), corners.imag.min(), corners.real.max(), corners.imag.max()]
    assert value("bounds(whole=true)", spec) == pytest.approx(wanted, abs=0.005)


@pytest.mark.parametrize("z", ["", ", 4"])
def test_each_organ_has_its_own_place_scale_and_angle(z):
    roots = f"sprout at=[0, 0{z}], U=0.001; sprout at=[50, 20{z}], U=0.001"
    spec = f"{ORGAN}{roots}; stamp organ(), scale=2 + x / 50, angle=90 * x / 50"
    assert value("bounds(whole=true)", spec) == pytest.approx([-2, -4, 56, 29], abs=0.005)


@pytest.mark.parametrize(("at", "marks"), [("[0, 0]", 9), ("[0, 0, 0]", 6)])
def test_stamps_count_towards_the_limit_on_marks(at, marks):
    # Each organ has two lines. In the plane, the stamp that holds them counts too.
    spec = f"{ORGAN}sprout at={at}; fan 3; stamp organ()"
    run(spec, limits={"marks": marks})
    assert "the `marks` limit" in fault(spec, limits={"marks": marks - 1})


def test_a_condition_that_is_the_same_everywhere_stamps_the_tips_or_nothing():
    assert len(run(f"{ORGAN}{TEE}; stamp organ() when true").pattern.marks) == 2
    assert len(run(f"{ORGAN}{TEE}; stamp organ() when false").pattern.marks) == 0


def test_a_chart_cannot_be_stamped():
    assert "cannot be stamped" in fault("pattern c() { plot [1, 2], [3, 4] }\nsprout; stamp c()")


# Pruning and fusing


def test_pruning_needs_a_condition():
    assert "needs a condition after `when`" in fault("sprout; prune")


def test_pruning_tells_of_the_stamps_that_it_leaves():
    assert "stays where it is" in said(f"{ORGAN}{TEE}; stamp organ(); prune when x > 1")
    assert not said(f"{ORGAN}{TEE}; stamp organ(); prune when x > 9")
    assert not said(f"polygon 3; {TEE}; prune when x > 1")


PAIRS = "for y in [0, 9] { sprout at=[0, y], angle=0; sprout at=[3, y], angle=180 }"


@pytest.mark.parametrize(
    ("rules", "joins"),
    [
        ("fuse 0.5", []),
        ("fuse 2", [[1, 3], [5, 7]]),
        ("fuse 2 when y > 5; fuse 2", [[5, 7], [1, 3]]),
        ("fuse 2 when y > 5; fuse 0.5", [[5, 7]]),
        ("grow when x > 99; fuse 2", [[1, 3], [5, 7]]),
    ],
)
def test_joins_add_up(rules, joins):
    result = run(f"{PAIRS}; {rules}; record count=joins()")
    assert result.records == [{"count": len(joins)}]
    if joins:
        assert result.pattern.joins.tolist() == joins
    else:
        assert result.pattern.joins is None


def test_only_the_last_grow_decides_which_tips_rest():
    grown = "sprout angle=0; sprout at=[3, 0]; grow ST=99 when y < 0.5"
    assert value("joins()", f"{grown}; fuse 2") == 0
    assert value("joins()", f"{grown}; grow when x > 99; fuse 2") == 1


# Turntables


def test_a_turntable_turns_about_the_middle():
    spec = "sprout at=[1, 7, 3], angle=direction(3, 0, 4), U=5; stroke width=1e-6; turntable 4"
    roots = [np.asarray(frame.pattern)[0] for frame in run(spec).frames]
    wanted = [[1, 7, 3], [0.5, 7, 6.5], [4, 7, 7], [4.5, 7, 3.5]]
    assert roots == pytest.approx(np.array(wanted), abs=1e-5)


def test_a_plane_tree_turns_about_a_line_in_its_plane():
    frames = run("sprout at=[1, 7], angle=0, U=4; stroke width=1e-6; turntable 3").frames
    assert np.asarray(frames[1].pattern)[0] == pytest.approx([4, 7, math.sqrt(3)], abs=1e-5)


def test_a_turntable_has_72_frames_and_says_nothing_of_obstacles():
    result = run("sprout; avoid circle(9, 9, 1); turntable")
    assert (len(result.frames), list(result.notes)) == (72, [])


def test_a_turntable_counts_the_frames_before_it():
    spec = "polygon 3; turntable 3; turntable 5"
    assert len(run(spec, limits={"frames": 8}).frames) == 8
    assert "the `frames` limit" in fault(spec, limits={"frames": 7})


# Names and measures


@pytest.mark.parametrize(
    ("expression", "wanted"),
    [
        ("values(order)", [0, 0, 1, 1, 2]),
        ("values(depth)", [0, 2, 4, 4, 6]),
        ("values(DB)", [0, 2, 2, 2, 4]),
        ("values(DD)", [0, 0, 2, 0, 0]),
        ("values(tip)", [False, False, False, True, True]),
        ("values(free_end)", [False, False, True, True, True]),
        ("values(side_branch)", [False, False, True, True, True]),
        ("values(has_type(0))", [False] * 5),
        ("[NT, tips(), forks(), joins(), total_length()]", [5, 2, 1, 0, 8]),
        ("[points(), points(true), points(false), points(x > 1)]", [5, 5, 0, 2]),
        ("segment_lengths()", [2, 4, 2]),
        ('segment_lengths("all")', [2, 4, 2]),
        ('segment_lengths("inner")', [2]),
        ('segment_lengths("end")', [4, 2]),
        ("fork_angles()", [180]),
        ("fork_angles(remote=true)", [135]),
        ("asymmetries()", [0]),
        ("tortuosities()", [1, math.sqrt(2), 1]),
        ("bounds()", [-2, 0, 2, 4]),
        ("sholl([0, 1, 2.5, 4, 9])", [1, 1, 2, 1, 0]),
        ("sholl([1, 2.5], [2, 4, 99])", [1, 1]),
    ],
)
def test_the_measures_of_a_small_tree(expression, wanted):
    assert value(expression, FORKED) == pytest.approx(wanted)


def test_a_soma_is_no_fork_but_a_root_can_be():
    assert value("[forks(), tips(), total_length()]", "soma 2, 3") == [0, 3, 9]
    assert value("segment_lengths()", "soma 2, 3") == [1, 1, 1]
    assert value("forks()", 'grammar v { start -> "[+F][-F]" }\nderive v, 0') == 1


@pytest.mark.parametrize(("centre", "radius"), [("[0, 0]", 5), ("[0, 0, 2]", 3), ("[0, 0, 9]", 4)])
def test_the_centre_of_sholls_spheres_lies_at_z_0_unless_told(centre, radius):
    spec = "sprout at=[0, 0, 5], U=0.1"
    assert value(f"sholl([{radius - 0.1}, {radius}, {radius + 0.1}], {centre})", spec) == [0, 1, 0]


def test_only_whole_bounds_count_the_width_of_lines():
    spec = "sprout U=4; stroke width=2"
    assert value("bounds()", spec) == [0, 0, 0, 4]
    assert value("bounds(whole=true)", spec) == pytest.approx([-1, -1, 1, 5])


def test_whole_bounds_give_no_room_to_words_without_a_size():
    spec = "draw rect(0, 0, 4, 2)"
    labelled = f'{spec}; text "a long line of words", at=[4, 2]'
    assert value("bounds(whole=true)", labelled) == pytest.approx(value("bounds(whole=true)", spec))


def test_a_pattern_without_points_has_no_bounds():
    words = fault('text "a", size=1; record v=bounds()')
    assert "has no points" in words and "`whole=true` counts" in words
    for whole in "true", "false":
        empty = fault(f"pattern none() {{ }}\nrecord v=bounds(whole={whole}, of=none())")
        assert "has no points" in empty and "`whole=true` counts" not in empty
