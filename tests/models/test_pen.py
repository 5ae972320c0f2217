"""The pen in space against the matrices of Prusinkiewicz and Lindenmayer, and what it notes."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from support import fault, run

from patternlang.models.grammars import turtle
from patternlang.models.grammars.sides import Sides, read_side


def drawn(items, options=""):
    return run(f"grammar g {{ start -> {items} }}\nderive g, 0{options}").pattern


def drawn_word(word, angle):
    escaped = word.replace("\\", "\\\\")
    return drawn(f'"{escaped}"', f", angle={angle}")


@pytest.mark.parametrize(
    ("word", "end"),
    [
        # The pen heads up, with its left at -x and its back towards the viewer, at +z.
        ("&F", [0, 0, -1]),
        ("^F", [0, 0, 1]),
        # A roll to the left dips its left side, so that a turn to the left leads away.
        ("\\+F", [0, 0, -1]),
        ("/+F", [0, 0, 1]),
        ("\\&F", [1, 0, 0]),
        ("/&F", [-1, 0, 0]),
    ],
)
def test_each_sign_turns_its_own_way(word, end):
    assert np.asarray(drawn_word(word, 90))[-1] == pytest.approx(end)


@pytest.mark.parametrize("seed", range(3))
def test_a_word_in_space_is_a_product_of_rotations(seed):
    word = "".join(np.random.default_rng(seed).choice(list("FF+-&^\\/|"), 60)) + "&F"
    # In the pen's own frame x is to its right, y ahead, and z out of its back.
    turns = {
        "+": ("z", 35),
        "-": ("z", -35),
        "|": ("z", 180),
        "&": ("x", -35),
        "^": ("x", 35),
        "\\": ("y", -35),
        "/": ("y", 35),
    }
    frame = Rotation.identity()
    steps = []
    for sign in word:
        if sign == "F":
            steps.append(frame.apply([0, 1, 0]))
        else:
            frame = frame * Rotation.from_euler(*turns[sign], degrees=True)
    tree = drawn_word(word, 35)
    np.testing.assert_allclose(np.diff(np.asarray(tree), axis=0), steps, atol=1e-12)
    np.testing.assert_allclose(tree.direction[1:], steps, atol=1e-12)


def test_a_flip_mirrors_turns_and_rolls_but_not_pitches():
    items = "forward(1), turn(30), roll(40), pitch(50), forward(2), turn(10), forward(1)"
    mirrored = np.asarray(drawn(items)) * [-1, 1, 1]
    np.testing.assert_allclose(np.asarray(drawn(f"flip, {items}")), mirrored, atol=1e-12)


def test_a_step_backwards_heads_the_other_way():
    tree = drawn("forward(-2), turn(-120), forward(-1), forward(0), turn(30), forward(-1)")
    assert tree.heading[1:].tolist() == [-90, 150, 180]
    assert tree.length[1:].tolist() == [2, 1, 1]
    assert drawn("pitch(90), forward(-2)").direction[1].tolist() == [0, 0, 1]


def test_lines_from_one_place_share_a_root():
    tree = drawn_word("[+F][-F]f[+F]F", 90)
    assert tree.parent.tolist() == [-1, 0, 0, -1, 3, 3]
    assert np.asarray(tree)[3].tolist() == [0, 1]


def test_a_group_raises_the_order_except_at_a_root():
    assert drawn_word("[F]F[F[F]F]F", 90).order.tolist() == [0, 0, 0, 1, 2, 1, 0]


def test_a_production_keeps_its_zoom_and_style_to_itself_but_not_its_turns():
    tree = run(
        'grammar g { start -> pen(color="red"), a, forward(1)\n'
        "a -> zoom(0.5), pen(width=0.4), turn(90), forward(4) }\nderive g, length=3"
    ).pattern
    assert np.asarray(tree).tolist() == [[0, 0], [-2, 0], [-3, 0]]
    assert tree.width[1:].tolist() == [0.2, -1]
    assert tree.unit[1:].tolist() == [1.5, 3]
    assert tree.born[1:].tolist() == [1, 0]
    assert tree.color[1:].tolist() == [0xFF0000FF] * 2


@pytest.mark.parametrize("length", [0.01, 1, 100])
def test_a_line_is_thinned_only_if_its_steps_are_short_beside_its_length(length):
    def thinning(share):
        steps = ", ".join([f"forward({share * length})"] * 4)
        return drawn(steps, f", length={length}").thinning

    assert thinning(0.5) is None
    assert thinning(0.1) == pytest.approx(0.1)


def test_a_put_takes_from_the_pen_what_it_is_not_given():
    disc = "circle(0, 0, 1)"
    drawing = drawn(
        f'pen(width=0.5, color="red"), zoom(2), put({disc}), put({disc}, stroke="blue"), '
        f'put({disc}, width=3), put({disc}, fill="blue")'
    )
    red, blue = 0xFF0000FF, 0x0000FFFF
    styles = [(contour.fill, contour.stroke, contour.width) for contour in drawing.contours]
    assert styles == [(0, red, 1), (0, blue, 1), (0, red, 6), (blue, 0, 1)]


def test_a_walk_can_stop_and_go_on_at_any_move(monkeypatch):
    spec = 'grammar g { F -> "F[+F]f-F" }; derive g, 2'
    whole = run(spec).digest
    # The constant is compiled into the kernel, so the kernel's Python source is run.
    monkeypatch.setattr(turtle, "_walk", turtle._walk.py_func)
    monkeypatch.setattr(turtle, "_WORK_IN_A_SLICE", 1)
    assert run(spec).digest == whole


@pytest.mark.parametrize(
    ("symmetry", "wanted"),
    [
        ("none", ["12/3_"]),
        ("mirror", ["12/3_", "21/_3"]),
        ("turns", ["12/3_", "2_/13", "_3/21", "31/_2"]),
        ("all", ["12/3_", "21/_3", "2_/13", "_2/31", "_3/21", "3_/12", "31/_2", "13/2_"]),
    ],
)
def test_the_forms_of_a_production_for_grids_come_in_order(symmetry, wanted):
    forms = Sides(read_side("12/3_"), read_side("00/00")).forms(symmetry)
    assert [form.before.tolist() for form in forms] == [read_side(w).tolist() for w in wanted]


@pytest.mark.parametrize(
    ("side", "message"),
    [("1/x/", "`x` does not stand"), ("1//11", "has no cells"), ("1/11", "differ in length")],
)
def test_a_faulty_side_is_refused(side, message):
    assert message in fault(f'grammar g {{ "{side}" -> "1" }}; blank 3; rewrite g')
