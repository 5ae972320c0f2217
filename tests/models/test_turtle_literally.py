"""The pen against the turtle of Prusinkiewicz and Lindenmayer, which reads a word sign by sign."""

import copy
import math
import random
from dataclasses import dataclass, field

import numpy as np
import pytest
import shapely
from scipy.spatial.transform import Rotation
from support import SPECS, fault, near, run, said, value

import patternlang
from patternlang.patterns.color import CLEAR, INK

RED, BLUE = 0xFF0000FF, 0x0000FFFF
LOOKS = """
  draw w -> pen(width=0.5)
  draw r -> pen(color="red")
  draw z -> zoom(0.8)
  draw s -> zoom([0.5, 1.5])
  draw m -> flip
"""


@dataclass
class Turtle:
    place: np.ndarray = field(default_factory=lambda: np.zeros(3))
    # The rows are the heading H, the left L, and U.
    axes: np.ndarray = field(default_factory=lambda: np.array([[0.0, 1, 0], [-1, 0, 0], [0, 0, 1]]))
    stretch: np.ndarray = field(default_factory=lambda: np.eye(3))
    widening: float = 1
    side: int = 1
    width: float = 1
    color: int = INK

    def turn(self, axis, radians):
        self.axes = Rotation.from_rotvec(axis * radians).apply(self.axes)


def walked(word, angle, tropism):
    """Each line's start, end, width and colour; and each polygon's corners."""
    turtle, saved, lines, open_polygons, polygons = Turtle(), [], [], [], []
    delta = math.radians(angle)
    for sign in word:
        H, L, U = turtle.axes
        if sign in "Ff":
            start = turtle.place
            turtle.place = start + turtle.stretch @ H
            if open_polygons:
                open_polygons[-1].append(turtle.place)
            if sign == "F":
                lines.append([*start, *turtle.place, turtle.width * turtle.widening, turtle.color])
                turtle.turn(np.cross(H, tropism), 1)
        elif sign in "+-":
            turtle.turn(U, turtle.side * (delta if sign == "+" else -delta))
        elif sign in "&^":
            turtle.turn(L, delta if sign == "&" else -delta)
        elif sign in "\\/":
            turtle.turn(H, turtle.side * (delta if sign == "/" else -delta))
        elif sign == "$" and np.linalg.norm(left := np.cross([0, 1, 0], H)) > 1e-9:
            left /= np.linalg.norm(left)
            turtle.axes = np.array([H, left, np.cross(H, left)])
        elif sign == "[":
            saved.append(copy.deepcopy(turtle))
        elif sign == "]":
            turtle = saved.pop()
        elif sign == "{":
            open_polygons.append([turtle.place])
        elif sign == "}":
            polygons.append(np.array(open_polygons.pop()))
        elif sign in "zs":
            across, along = (0.8, 0.8) if sign == "z" else (0.5, 1.5)
            in_its_frame = np.diag([along, across, across])
            turtle.stretch = turtle.stretch @ turtle.axes.T @ in_its_frame @ turtle.axes
            turtle.widening *= math.sqrt(across * along)
        elif sign == "m":
            turtle.side *= -1
        elif sign in "w!":
            turtle.width = 0.5 if sign == "w" else 0.7 * turtle.width
        elif sign == "r":
            turtle.color = RED
    return np.array(lines).reshape(-1, 8), polygons


def random_word(chance, signs, pairs, depth=0):
    word = ""
    for _ in range(chance.randint(1, 6)):
        if depth < 2 and chance.random() < 0.2:
            opening, closing = chance.choice(pairs)
            word += opening + random_word(chance, signs, pairs, depth + 1) + closing
        else:
            word += chance.choice(signs)
    return word


def derived_both_ways(chance, signs, pairs, tropism):
    rules = {symbol: random_word(chance, signs, pairs) for symbol in "XY"}
    word = axiom = "FX" + random_word(chance, signs, pairs)
    rounds, angle = chance.randint(0, 3), chance.randint(5, 170)
    for _ in range(rounds):
        word = "".join(rules.get(sign, sign) for sign in word)
    lines = [f'start -> pen(width=1), "{axiom}"', *(f'{a} -> "{b}"' for a, b in rules.items())]
    productions = "\n".join(lines).replace("\\", "\\\\")
    spec = f"grammar g {{ {productions} {LOOKS} }}; derive g, {rounds}, angle={angle}"
    pull = np.zeros(3)
    if tropism:
        spec += f", tropism={tropism}, bend=0.3"
        pull = 0.3 * np.divide(tropism, np.linalg.norm(tropism))
    return run(spec).pattern, *walked(word, angle, pull)


@pytest.mark.parametrize(
    ("signs", "tropism"),
    [
        ("FFfXXY+-!wrzsm", None),
        ("FFfXXY+-!zsm", [1, -2, 0]),
        ("FFfXXY+-&^\\/$!wrzsm", None),
        ("FFfXXY+-&^\\/$m", [0, -1, 0]),
        ("FFfXXY+-", [-0.61, 0.77, -0.19]),
    ],
)
def test_lines_are_the_literal_turtles(signs, tropism):
    chance = random.Random(1)
    for _ in range(40):
        tree, lines, _ = derived_both_ways(chance, signs, ["[]"], tropism)
        places, steps = tree.in_space().array(), np.flatnonzero(tree.parent >= 0)
        starts, ends = places[tree.parent[steps]], places[steps]
        made = np.column_stack([starts, ends, tree.width[steps], tree.color[steps]])
        np.testing.assert_allclose(made, lines, rtol=1e-12, atol=1e-7)
        np.testing.assert_allclose(tree.length[steps], np.linalg.norm(ends - starts, axis=1))
        ways = (ends - starts) / tree.length[steps, None]
        np.testing.assert_allclose(tree.in_space().direction[steps], ways, atol=1e-7)


def test_polygons_are_the_literal_turtles():
    chance = random.Random(2)
    count = 0
    for _ in range(200):
        tree, _, polygons = derived_both_ways(chance, "FfffXXY++-zsm", ["[]", "{}", "{}"], None)
        assert tree.z is None
        wanted = [one[:, :2] for one in polygons if np.linalg.matrix_rank(one - one[0], 1e-7) == 2]
        made = [contour.points for mark in tree.marks for contour in mark.contours()]
        assert len(made) == len(wanted)
        for ours, theirs in zip(made, wanted, strict=True):
            np.testing.assert_allclose(ours, theirs, atol=1e-7)
        count += len(made)
    assert count > 50


def test_the_bushs_leaves_stand_where_the_literal_turtle_walks():
    rules = {"A": "[&FL!A]/////[&FL!A]///////[&FL!A]", "F": "S/////F", "S": "FL"}
    word = "A"
    for _ in range(4):
        word = "".join(rules.get(sign, sign) for sign in word)
    _, leaves = walked(word.replace("L", "[^^{-f+f+f-++++++++-f+f+f}]"), 22.5, np.zeros(3))
    text = SPECS["classics/bush"].read_text("utf-8").partition("derive bush")[0]
    (cutouts,) = run(f"{text}derive bush, 4, angle=22.5").pattern.marks
    assert len(cutouts.copies) == len(leaves) and len(cutouts.copies.outlines) == 1
    for row, leaf in enumerate(leaves):
        x_axis, y_axis, origin = cutouts.frames[row]
        u, v = cutouts.copies.points_of(row).T
        np.testing.assert_allclose(
            np.outer(u, x_axis) + np.outer(v, y_axis) + origin, leaf, atol=1e-7
        )


def test_the_fern_is_barnsleys():
    maps = np.array(
        [
            [[0, 0, 0], [0, 0.16, 0]],
            [[0.85, 0.04, 0], [-0.04, 0.85, 1.6]],
            [[0.2, -0.26, 0], [0.23, 0.22, 1.6]],
            [[-0.15, 0.28, 0], [0.26, 0.24, 0.44]],
        ]
    )
    chance = np.random.default_rng(0)
    points = np.zeros((3000, 2))
    for _ in range(80):
        chosen = maps[chance.choice(4, len(points), p=[0.01, 0.85, 0.07, 0.07])]
        points = np.einsum("nij,nj->ni", chosen[:, :, :2], points) + chosen[:, :, 2]
    tree = patternlang.run_file(SPECS["classics/fern"]).pattern
    places = tree.array()
    steps = shapely.linestrings(np.stack([places[tree.parent[1:]], places[1:]], axis=1))
    _, distances = shapely.STRtree(steps).query_nearest(
        shapely.points(points), return_distance=True
    )
    # The fronds that are dropped are less than 0.004 of a fern that is 10.4 across.
    assert distances.max() < 0.0416


def derived(productions, options=""):
    return run(f"grammar g {{ {productions} }}; derive g{options}").pattern


def test_a_stretch_ends_with_its_production_and_the_heading_is_what_the_turns_add_up_to():
    tree = derived("start -> a, F; a -> zoom([2, 1]), turn(-45), forward(sqrt(2))")
    assert tree.array() == near([[0, 0], [2, 1], [2 + 0.5**0.5, 1 + 0.5**0.5]])


def test_a_stretch_by_equal_factors_is_a_zoom():
    items = 'pen(width=0.2), turn(20), F, put(rect(0, 1, 2, 3), stroke="red")'
    one, other = (derived(f"start -> zoom({by}), {items}") for by in ("2", "[2, 2]"))
    assert one.array() == near(other.array()) and one.width == near(other.width)
    (first,), (second,) = (tree.marks[0].contours() for tree in (one, other))
    assert first.points == near(second.points) and first.width == pytest.approx(second.width)


def test_a_stretch_may_flatten_and_is_dropped_by_its_longer_way():
    tree = derived("start -> zoom([0, 2]), F, turn(90), F, turn(-90), F")
    assert tree.y.tolist() == [0, 2, 4]
    tree = derived("a -> forward(1), zoom([0.1, 0.5]), a", ", smallest=0.2")
    assert tree.y.tolist() == [0, 1, 1.5, 1.75]


def test_a_draw_costs_no_round_and_its_symbols_are_drawn_in_turn():
    rules = """start -> flower; flower -> "FF"
      draw flower -> petals(5); draw petals(n) when n > 0 -> [F(n)], turn(72), petals(n - 1)"""
    assert derived(rules, ", 0").length[1:].tolist() == [5, 4, 3, 2, 1]
    assert derived(rules, ", 1").length[1:].tolist() == [1, 1]


def test_in_a_draw_steps_and_signs_have_their_usual_meaning():
    tree = derived('start -> "F+F"; draw F -> "F+F-"; draw "+" -> "-"')
    assert tree.array() == near([[0, 0], [0, 1], [-1, 1], [0, 1], [0, 2]])


def test_a_draws_setting_outlives_the_productions_around_it_but_not_their_own():
    rules = """start -> a, F, [b, F], F
      a -> zoom(3), pen(color="blue"), thick, F; b -> thick
      draw thick -> zoom(2), pen(width=1)"""
    tree = derived(rules)
    assert tree.length[1:].tolist() == [6, 2, 4, 2] == tree.width[1:].tolist()
    assert tree.color[1:].tolist() == [BLUE, INK, INK, INK]


def test_the_books_widths_can_grow_from_round_to_round():
    rules = "start -> A; A -> W(1), F, A; W(w) -> W(2 * w); draw W(w) -> pen(width=w)"
    assert derived(rules, ", 3").width[1:].tolist() == [4, 2, 1]


def test_a_line_of_the_usual_width_is_thinned_too():
    usual = derived('start -> "FFF"').drawn_width()
    assert derived('start -> "F!F!F"', ", thin=0.5").drawn_width() == near(
        usual * [1, 1, 0.5, 0.25]
    )


def test_a_polygon_takes_the_pens_fill_or_else_its_colour():
    square = '"{f+f+f}"'
    rules = f'start -> {square}, pen(color="red"), {square}, pen(fill="blue"), {square}'
    styles = [(one.fill, one.stroke) for one in derived(rules).contours]
    assert styles == [(INK, CLEAR), (RED, CLEAR), (BLUE, CLEAR)]
    hatched = f"grammar g {{ start -> pen(fill=hatch(0.1, 0)), {square} }}; derive g"
    assert len(next(iter(run(hatched).pattern.marks[0].pieces()))) == 10


def test_a_polygons_braces_may_stand_in_different_strings():
    spec = 'grammar g { start -> "{", f(2), "+", edge, "}"; edge -> f(3) }; derive g'
    assert run(spec).pattern.array() == near([[0, 0], [0, 2], [-3, 2]])


def test_the_pens_fill_is_for_closed_shapes_that_have_none():
    puts = "put(circle(0, 0, 1)), put(path([[0, 0], [1, 1], [2, 0]])), put(rect(0, 0, 1, 1), stroke='red')"
    styles = [
        (one.fill, one.stroke) for one in derived(f'start -> pen(fill="blue"), {puts}').contours
    ]
    assert styles == [(BLUE, CLEAR), (CLEAR, INK), (BLUE, RED)]


def test_what_becomes_of_odd_polygons_is_said():
    assert "pressed into a plane" in said('grammar g { start -> "{f+f&f+f}" }; derive g')
    assert "no polygon has an inside" in said('grammar g { start -> "{ff}{}" }; derive g')
    assert not said('grammar g { start -> "{&f+f+f}{f}" }; derive g')
    assert "reaches beyond" in fault('grammar g { a -> "{f+f}", zoom(1e9), a }; derive g, 50')


def test_tropism_may_be_an_angle_or_a_direction():
    ways = ["0", "[5, 0]", "[1e-200, 0, 0]", "direction(2, 0)"]
    ends = [
        value("values(x)", f'grammar g {{ start -> "FF" }}; derive g, tropism={way}')
        for way in ways
    ]
    assert ends == [near([0, 0, math.sin(0.2)])] * 4
