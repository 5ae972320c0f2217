"""The way out that a built-in offers when it meets the wrong kind of pattern."""

import pytest

from patternlang.library import reference
from patternlang.library.declare import Builtin, Role
from patternlang.library.refusals import wrong_kind
from patternlang.patterns.kind import Kind

START_DRAWING = "start a drawing with `polygon` or `draw`"
START_TREE = "start a tree with `sprout`"
AFRESH = "start afresh with `clear`"
DRAW_ITS_LINES = "make a drawing of its lines first: `let kept = this; clear; draw kept`"
CONTOURS = "`contours 0.5` makes a drawing of it, along the level that is given"
VORONOI = "`voronoi` makes a drawing of its dots' cells"


def word():
    """Do nothing."""


def builtin(on, role="rule"):
    return Builtin(word, Role(role), frozenset(map(Kind, on.split())))


def refusal(on, met, role="rule"):
    (found,) = wrong_kind(builtin(on, role), set(map(Kind, met.split()))).diagnostics
    return found


@pytest.mark.parametrize(
    ("on", "met", "hint"),
    [
        ("tree", "empty", START_TREE),
        ("tree drawing", "empty", START_DRAWING),
        ("grid scatter", "empty", "start a grid with `noise`, `markov` or `load`"),
        ("tree", "grid empty", START_TREE),
        ("tree", "drawing", START_TREE),
        ("scatter", "tree", "`scatter at=this` makes dots of its points"),
        ("tree", "chart", f"{AFRESH}, and {START_TREE}"),
        ("tree", "grid", START_TREE),
        ("tree", "scatter", START_TREE),
        ("grid", "drawing", "`rasterize` makes a grid of the drawing"),
        ("grid tree", "drawing", "`rasterize` makes a grid of the drawing"),
        ("grid drawing", "tree", "`rasterize` makes a grid of the tree"),
        ("grid", "chart tree", "`rasterize` makes a grid of the tree"),
        ("tree drawing", "grid", CONTOURS),
        ("tree drawing", "chart", f"{AFRESH}, and {START_DRAWING}"),
        ("tree drawing", "scatter", VORONOI),
        (
            "empty tree",
            "chart",
            "a chart stays apart: `show` keeps it as a panel, and `clear` starts afresh",
        ),
        ("drawing", "tree", DRAW_ITS_LINES),
    ],
)
def test_the_hint_for_a_rule(on, met, hint):
    assert refusal(on, met).hints == (hint,)


@pytest.mark.parametrize(("role", "hints"), [("measure", 2), ("name", 1), ("local", 1)])
def test_only_a_measure_takes_an_earlier_pattern(role, hints):
    found = refusal("tree drawing", "grid", role).hints
    assert (found[0], len(found)) == (CONTOURS, hints)


@pytest.mark.parametrize("met", ["drawing", "chart", "empty grid"])
def test_a_measure_offers_an_earlier_pattern_if_there_may_be_any(met):
    assert "`of=kept`" in refusal("tree", met, "measure").hints[-1]


def test_the_message_lists_the_kinds_in_one_order():
    assert refusal("grid empty drawing tree", "scatter chart").message == (
        "`word` works on a tree, a drawing or a grid, but the pattern so far is a chart or a scatter"
    )


@pytest.mark.parametrize(
    ("on", "role"), [("empty", "rule"), ("empty chart tree", "rule for trees and charts")]
)
def test_help_never_names_the_empty_kind(on, role):
    assert reference.role(builtin(on)) == role
