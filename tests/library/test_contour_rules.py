"""The rules that draw and style contours, and the measures that read them."""

import numpy as np
import pytest
from support import fault, run, said, value

from patternlang.library import RULES
from patternlang.messages import corrections
from patternlang.messages.corrections import Correction
from patternlang.patterns.color import CLEAR, INK
from patternlang.patterns.kind import Kind

RED, BLUE = 0xFF0000FF, 0x0000FFFF
THREE = "polygon 3; polygon 4; polygon 5\n"
MASK = "blank 4; erase rect(1, 1, 2, 2); let hole = gaps()\n"


def styles(spec):
    marks = run(spec).pattern.marks
    return [(one.fill, one.stroke, one.width) for mark in marks for one in mark.contours()]


@pytest.mark.parametrize("shape", ["rect(0, 0, 1, 1)", "circle(0, 0, 1)"])
@pytest.mark.parametrize(
    ("arguments", "style"),
    [
        ("", (CLEAR, INK, None)),
        (', fill="red"', (RED, CLEAR, None)),
        (", width=2", (CLEAR, INK, 2)),
        (', fill="red", width=2', (RED, INK, 2)),
        (', fill="red", stroke="blue"', (RED, BLUE, None)),
    ],
)
def test_a_shape_has_a_line_unless_it_is_only_filled(shape, arguments, style):
    assert styles(f"draw {shape}{arguments}") == [style]


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ('fill="red"', [(RED, CLEAR, None)]),
        ('fill="red", stroke="blue"', [(RED, CLEAR, None), (CLEAR, BLUE, None)]),
        ('stroke="blue"', [(CLEAR, BLUE, None)]),
    ],
)
def test_a_mask_is_filled_once_and_then_outlined(arguments, expected):
    with corrections.collected() as applied:
        found = styles(f"{MASK}draw hole, {arguments}")
    assert list(dict.fromkeys(found)) == expected
    assert found.count((RED, CLEAR, None)) == ("fill" in arguments)
    assert (Correction.FILLED_MASK in applied) == ("fill" in arguments)


def test_an_area_with_a_hole_is_filled_as_one_and_outlined_ring_by_ring(folder):
    (folder / "a.svg").write_text(
        '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 30 30">'
        '<path fill-rule="evenodd" d="M0 0H30V30H0Z M10 10H20V20H10Z"/></svg>'
    )
    spec = 'draw outline("a.svg", width=3), stroke="blue"'
    rings = [(CLEAR, BLUE, None)] * 2
    assert styles(spec) == rings
    assert styles(spec + ', fill="red"') == [(RED, CLEAR, None), *rings]


@pytest.mark.parametrize(
    ("spec", "is_told"),
    [
        ('draw path([[0, 0], [1, 1]]), fill="red"', True),
        ('draw path([[0, 0], [1, 1], [2, 0]]), fill="red"', False),
        ('draw rect(0, 0, 1, 1), fill="red"', False),
        ('draw path([[0, 0], [1, 1]]), fill="red", stroke="blue"', False),
        ('draw path([[0, 0], [1, 1]]), stroke="none"', False),
        ('draw path([[0, 0], [1, 1]]); fill "red"', True),
        ('draw path([[0, 0], [1, 1], [2, 0]]); fill "red"', False),
        ('draw path([[0, 0], [1, 1], [2, 0], [3, 3]]); fill "red"', False),
        ('polygon 2; fill "red"', False),
    ],
)
def test_filling_a_straight_line_is_told_of(spec, is_told):
    assert ("no inside" in said(spec)) == is_told


@pytest.mark.parametrize(
    ("rules", "style"),
    [
        ('fill "red"', (RED, CLEAR, None)),
        ('stroke width=2; fill "red"', (RED, INK, 2)),
        ('stroke color="blue"; fill "red"', (RED, BLUE, None)),
        ('fill "red"; stroke width=2', (RED, INK, 2)),
        ('stroke color="blue"; stroke width=2', (CLEAR, BLUE, 2)),
        ('stroke width=2; stroke color="blue"', (CLEAR, BLUE, 2)),
    ],
)
def test_fill_and_stroke_keep_what_was_styled(rules, style):
    assert styles(f"polygon 4; polygon 3; {rules}") == [(CLEAR, INK, None), style]


def test_a_trees_width_and_colour_are_set_apart_and_a_soma_keeps_its_size():
    tree = run('soma radius=3, stems=2; stroke width=0.5; stroke color="red"').pattern
    assert (tree.width[0], tree.width[-1], tree.color[-1]) == (6, 0.5, RED)


@pytest.mark.parametrize("before", ['text "a"', "draw sphere(0, 0, 0, 1)"])
def test_a_rule_for_the_last_contour_needs_one(before):
    assert "no contour to work on" in fault(f'{before}; fill "red"')


@pytest.mark.parametrize(
    ("after", "is_told"),
    [
        ('text "a"', False),
        ('text "a"; text "b"', False),
        ('draw sphere(0, 0, 0, 1); text "a"', True),
        ('text "a"; draw sphere(0, 0, 0, 1)', True),
        ("draw sphere(0, 0, 0, 1); draw sphere(0, 0, 0, 2)", True),
    ],
)
def test_only_shapes_in_space_are_said_to_be_passed_over(after, is_told):
    spec = f'polygon 3; {after}; fill "red"'
    assert run(spec).pattern.marks[0].fill == RED
    assert ("passed over" in said(spec)) == is_told


@pytest.mark.parametrize("before", [0, 1, 3])
def test_the_last_of_many_copies_is_styled_alone(before):
    grammar = "grammar g { start -> put(rect(0, 0, 1, 1)), put(rect(0, 0, 2, 2)) }"
    found = styles(f'{grammar}; repeat {before} {{ polygon 3 }}; derive g; text "a"; fill "red"')
    assert [fill for fill, _, _ in found] == [CLEAR] * (before + 1) + [RED]


def test_text_keeps_what_it_was_given():
    spec = 'text "a"; text "b", [3, 4], size=2, color="red", angle=30, align="left"'
    found = [(m.text, m.place[:4], m.size, m.color, m.align) for m in run(spec).pattern.marks]
    assert found == [("a", (0, 0, 1, 0), None, INK, "center"), ("b", (3, 4, 1, 30), 2, RED, "left")]


def test_the_most_edges_are_as_many_as_a_float_can_count():
    assert "`vertices` limit" in fault("polygon 9007199254740992")
    assert "too large here" in fault("polygon 2^53 + 2")


def test_fit_sets_the_farthest_corner():
    assert value("corners()", "draw path([[0, 1], [3, 4]]); fit 10") == [[0, 2], [6, 8]]


def test_deflect_counts_only_the_edges_that_it_splits():
    spec = "polygon 4; deflect GA=1 when x > 0"
    assert len(np.asarray(run(spec, limits={"vertices": 6}).pattern)) == 6
    assert "`vertices` limit" in fault(spec, limits={"vertices": 5})


@pytest.mark.parametrize(("which", "count"), [("", 5), (0, 3), (2, 5), (-2, 4), (-3, 3)])
def test_contours_are_counted_from_either_end(which, count):
    assert value(f"len(corners({which}))", THREE) == count


@pytest.mark.parametrize("which", [3, 4, -4])
def test_a_contour_beyond_either_end_is_refused(which):
    assert "has 3 contours" in fault(f"{THREE}record v=corners({which})")


def test_corners_count_towards_the_list_limit():
    assert "`list` limit" in fault(f"{THREE}let v = corners()", limits={"list": 4})


@pytest.mark.parametrize("kind", [Kind.EMPTY, Kind.DRAWING, Kind.TREE, Kind.GRID])
def test_the_checker_knows_which_kind_drawing_leaves(kind):
    assert RULES["draw"].gives(kind) == ["drawing" if kind == "empty" else kind]
