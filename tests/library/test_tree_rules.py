"""The rules, names and measures of trees, on trees small enough to work out by hand."""

import numpy as np
import pytest
from support import fault, run, said, value

# A stem from (0, 0) to (0, 2), with a step from there to each of (1, 2) and (-1, 2).
TEE = "sprout U=2; fan 2, spread=180"
RAMPS = """
pattern eastward() { blank size=[5, 3]; become x / 4 }
pattern upward() { blank size=[5, 3]; become 1 - y / 2 }
pattern both() { blank size=5; become (x + 4 - y) / 8 }
pattern even() { blank size=5, value=0.5 }
"""


def at_root(expression, place):
    return value(f"values({expression})", f"{RAMPS}\nsprout at={place}")[0]


def test_a_field_is_read_between_the_centres_of_cells():
    assert at_root("field(eastward())", [1.5, 1]) == 0.25
    assert at_root("field(eastward())", [2, 1]) == 0.375
    assert at_root("field(upward())", [1, 2]) == 0.75
    assert at_root("field(both())", [1, 2]) == 0.25
    assert at_root("field(eastward(), rect(10, 20, 10, 3))", [13, 21]) == 0.25
    assert at_root("field(upward(), rect(10, 20, 5, 12))", [13, 28]) == 0.75


def test_a_field_carries_on_beyond_its_edge():
    assert at_root("field(eastward())", [-9, 50]) == 0
    assert at_root("field(eastward())", [99, -50]) == 1


@pytest.mark.parametrize(
    ("arguments", "angle"),
    [
        ("eastward()", 0),
        ("upward()", 90),
        ("both()", 45),
        ("even()", 90),
        ("both(), rect(0, 0, 5, 10)", np.degrees(np.arctan(0.5))),
        ("both(), rect(-2.5, 1, 10, 5)", np.degrees(np.arctan(2))),
    ],
)
def test_uphill_points_to_the_light(arguments, angle):
    assert at_root(f"uphill({arguments})", [2.5, 3.2]) == pytest.approx(angle)


def test_the_names_of_a_point():
    assert value("values(depth)", "sprout U=2") == [0, 2]
    assert value("values(DB)", "sprout U=2")[1] == 2
    assert value("values(DD)", "sprout U=2")[1] == 0
    assert value("values(tips_carried)", TEE) == [2, 2, 1, 1]
    assert value("values(side_branch)", TEE) == [False, False, True, True]
    assert value("values(free_end)", TEE)[1:] == [False, True, True]
    assert sorted(value("values(abs(heading), tip)", TEE)) == [0, 180]
    assert value("NT", "polygon 3") == 0


def test_segments_are_inner_or_end():
    tree = "sprout U=2; grow U=2; fan 2, spread=180"
    stem = value("values(depth)", tree)[2]
    assert value('segment_lengths("inner")', tree) == pytest.approx([stem])
    assert len(value('segment_lengths("end")', tree)) == 2
    assert len(value("segment_lengths()", tree)) == 3


def test_bounds_give_z_last():
    assert value("bounds()", "sprout at=[1, 2, 3], angle=direction(0, 3, 4), U=5") == pytest.approx(
        [1, 2, 1, 5, 3, 7]
    )
    assert value("bounds()", "draw rect(1, 2, 3, 5)") == [1, 2, 4, 7]


def test_sholl_circles_lie_about_the_root_unless_told():
    assert value("sholl([1, 3])", "sprout at=[5, 5], U=2") == [1, 0]
    assert value("sholl([1, 3], [5, 9])", "sprout at=[5, 5], U=2") == [0, 1]
    assert value("sholl([1, 3], [5, 9])", "sprout at=[5, 5, 0], U=2") == [0, 1]


def test_pruning_takes_what_a_point_carries():
    assert value("NT", f"{TEE}; prune when x > 0.5") == 3
    assert value("NT", f"{TEE}; prune when x > 9") == 4
    assert value("NT", f"{TEE}; fan 2; prune when x > 0.5 and tips_carried == 2") == 5
    assert "the whole tree" in fault(f"{TEE}; prune when true")


def test_a_soma_keeps_its_type():
    assert value('points(has_type("dendrite"))', "soma stems=0") == 0
    assert value('values(has_type("soma"))', 'soma stems=2; set_type "axon"')[0]
    assert value('points(has_type("dendrite") and tip)', "soma stems=3") == 3
    assert value('points(has_type("apical") and tip)', 'soma stems=3, type="apical"') == 3


def test_a_stamp_goes_on_the_tips_and_points_as_the_branch_does():
    tree = "pattern pin() { draw path([[0, 0], [0, 1]]), width=0.001 }\nsprout angle=0"
    for stamp, expected in [("scale=3", [4, 0]), ("scale=3, angle=90", [1, 3])]:
        right_and_top = value("bounds(whole=true)", f"{tree}; stamp pin(), {stamp}")[2:]
        assert right_and_top == pytest.approx(expected, abs=0.3)
    assert len(run(f"{tree}; stamp pin()").pattern.marks) == 1
    assert len(run(f"{tree}; stamp pin() when x > -1").pattern.marks) == 2


def test_a_sprout_outside_its_outline_is_told_of():
    assert "[30, 1] lies outside" in said("sprout; sprout at=[30, 0]; grow within=circle(0, 0, 9)")
    assert "lies outside" in said(f"{TEE}; grow within=circle(50, 0, 1)")
    assert not said(f"{TEE}; grow within=rect(0, -9, 9, 18)")


def test_a_plane_tree_cannot_be_led_out_of_its_plane():
    assert "out of the plane" in fault("sprout; grow toward=[0, 0, 1]")
    assert "out of the plane" in fault("sprout; branch toward=[0, 0, 1]")
    assert value("NT", "sprout; grow toward=[0, 9, 0]") == 3
