"""`derive` against a slow, literal reading: rewrite the string, and walk a turtle along it."""

import math
from itertools import pairwise

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from support import SPECS, run, value

import patternlang
from patternlang.numerics import elementary, portable

WORDS = st.recursive(
    st.text("FFFf+-|XY", max_size=4),
    lambda inner: st.tuples(inner, inner, inner).map(lambda parts: "{}[{}]{}".format(*parts)),
    max_leaves=5,
)


def turtle(word, angle):
    x, y, heading, saved, lines = 0, 0, 90, [], []
    for sign in word:
        if sign in "Ff":
            to = x + math.cos(math.radians(heading)), y + math.sin(math.radians(heading))
            lines += [(x, y, *to)] * (sign == "F")
            x, y = to
        elif sign == "[":
            saved.append((x, y, heading))
        elif sign == "]":
            x, y, heading = saved.pop()
        heading += {"+": angle, "-": -angle, "|": 180}.get(sign, 0)
    return np.array(lines).reshape(-1, 4)


def steps_of(tree):
    if tree.kind != "tree":
        return np.empty((0, 4))
    points, steps = np.asarray(tree), tree.parent >= 0
    return np.hstack([points[tree.parent[steps]], points[steps]])


@settings(max_examples=150)
@given(
    WORDS,
    st.fixed_dictionaries(dict.fromkeys("FXY", WORDS)),
    st.integers(0, 3),
    st.integers(1, 170),
)
def test_letters_as_string_rewriting(axiom, rules, rounds, angle):
    word = axiom
    for _ in range(rounds):
        word = "".join(rules.get(sign, sign) for sign in word)
    productions = "; ".join(
        f'{left} -> "{right}"' for left, right in {"start": axiom, **rules}.items()
    )
    tree = run(f"grammar g {{ {productions} }}; derive g, {rounds}, angle={angle}").pattern
    np.testing.assert_allclose(steps_of(tree), turtle(word, angle), atol=1e-9)
    if tree.kind == "tree":
        # The lines that are drawn must be these steps and no others.
        along, starts = tree.strokes(np.zeros(len(tree), int))
        pairs = [pair for line in np.split(along, starts[1:]) for pair in pairwise(line)]
        assert sorted(pairs) == sorted((p, n) for n, p in enumerate(tree.parent) if p >= 0)


def test_a_shape_grammar_as_plain_recursion():
    spec = """grammar g {
      start -> twig(0, 1)
      twig(n, size) when n < 5 -> put(rect(0.1, 0, size, 2), fill=rgb(40 * n, 0, 0)), skip(2), zoom(0.8),
        [turn(30), flip, twig(n + 1, size / 2)], turn(-20), twig(n + 1, size), put(circle(1, 0, 0.5))
    }
    derive g"""
    wanted = []

    def twig(n, size, at, up, zoom, side):
        """Positions are complex numbers. Gives the place and heading, which carry on."""
        if n == 5:
            return at, up
        corners = np.array([0.1, 0.1 + size, 0.1 + size + 2j, 0.1 + 2j])
        wanted.append(
            (at + zoom * up * (corners.imag - 1j * side * corners.real), 40 * n << 24 | 255)
        )
        at, zoom = at + 2 * zoom * up, zoom * 0.8
        twig(n + 1, size / 2, at, up * np.exp(1j * math.radians(30 * side)), zoom, -side)
        at, up = twig(n + 1, size, at, up * np.exp(1j * math.radians(-20 * side)), zoom, side)
        ring = 1 + 0.5 * np.exp(2j * np.pi * np.arange(180) / 180)
        wanted.append((at + zoom * up * (ring.imag - 1j * side * ring.real), 0))
        return at, up

    twig(0, 1, 0, 1j, 1, 1)
    made = run(spec).pattern.contours
    assert [contour.fill for contour in made] == [fill for _, fill in wanted]
    for contour, (points, _) in zip(made, wanted, strict=True):
        np.testing.assert_allclose(contour.points @ [1, 1j], points, atol=1e-9)


SPRAY = """grammar g {{
  arm -> put(circle(0, 0, uniform(0.3, 0.5)), fill=random_color()), skip(1), turn(9 * randn), zoom(0.9), arm weight 4
  arm -> [turn(choice([-50, 50])), zoom(0.7), arm], zoom(0.95), arm weight 1
}}
derive g, {}"""


@pytest.mark.parametrize(("less", "more"), [("12", "20"), ("smallest=0.2", "smallest=0.03")])
def test_going_further_changes_nothing_that_was_there(less, more):
    coarse, fine = (
        {(c.points.tobytes(), c.fill) for c in run(SPRAY.format(given), seed=3).pattern.contours}
        for given in (less, more)
    )
    assert len(coarse) > 10 and coarse < fine


MANY = "grammar g {{ start -> a(0); a(n) when n < 12 -> [a(n + 1)], [a(n + 1)]; a(n) -> b(n)\n{} }}; derive g"


def test_weights_share_out_the_symbols_that_fit():
    rules = "b(n) when n < 0 -> forward(9) weight 50; b(n) -> forward(1) weight 3; b(n) -> forward(4); b(n) -> forward(2) weight n / 12"
    lengths = run(MANY.format(rules)).pattern.length[1:]
    assert set(lengths) == {1, 2} and len(lengths) == 4096
    assert abs((lengths == 2).mean() - 0.25) < 4 * math.sqrt(0.25 * 0.75 / 4096)


@pytest.mark.parametrize(
    ("drawn", "mean", "spread"),
    [
        ("rand", 0.5, 12**-0.5),
        ("uniform(1, 3)", 2, 2 * 12**-0.5),
        ("normal(9, 2)", 9, 2),
        ("randint(1, 2)", 1.5, 0.5),
        ("choice([1, 3])", 2, 1),
        ("shuffle([1, 3])[0]", 2, 1),
    ],
)
def test_every_symbol_draws_for_itself(drawn, mean, spread):
    lengths = run(MANY.format(f"b(n) -> forward({drawn})")).pattern.length[1:]
    assert abs(lengths.mean() - mean) < 4 * spread / 64 and abs(lengths.std() / spread - 1) < 0.06


def test_a_pattern_is_made_for_each_symbol_if_it_takes_chance_or_a_parameter():
    spec = "pattern p(n) {{ polygon n, phase={} }}; grammar g {{ start -> a(3), a(4), a(3); a(n) -> put(p(n)) }}; derive g"
    plain, varied = (run(spec.format(phase)).pattern for phase in ("0", "uniform(0, 90)"))
    assert [len(contour.points) for contour in varied.contours] == [3, 4, 3]
    assert (len(plain.marks[0].outlines), len(varied.marks[0].outlines)) == (2, 3)


def test_a_derived_plant_is_a_tree_like_any_other(folder):
    spec = 'grammar g { X -> "F[+X][-X]FX"; F -> "FF" }; derive g, 4, angle=30'
    run(spec).save("a.swc")
    assert len(np.loadtxt("a.swc")) == value("NT", spec)
    assert value("NT", f"{spec}; repeat 5 {{ grow; branch }}") > value("NT", spec)


def test_penroses_halves_cover_the_decagon_once():
    decagon, *halves = (
        shapely.Polygon(c.points)
        for c in patternlang.run_file(SPECS["classics/penrose"]).pattern.contours
    )
    assert sum(half.area for half in halves) == pytest.approx(decagon.area)
    assert shapely.union_all(halves, grid_size=1e-7).area == pytest.approx(decagon.area, rel=1e-4)


def test_the_pens_cosine_is_the_languages():
    angles = np.concatenate(
        [np.arange(-720, 721, 7.5), np.random.default_rng(0).normal(0, 400, 500)]
    )
    assert np.array_equal(
        [elementary.cos_sin(a) for a in angles], np.column_stack(portable.cos_sin(angles))
    )
