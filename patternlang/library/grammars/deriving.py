"""`derive`. Its models are imported late, since they load Numba."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated

import numpy as np

from patternlang.kinds import handler_of, marks_in_the_plane
from patternlang.kinds.handler import Fit
from patternlang.kinds.placed import Placed
from patternlang.library import types as t
from patternlang.library.declare import rule
from patternlang.library.elements.picking import KINDS_WITH_ELEMENTS
from patternlang.library.grammars.grammar_types import ThatDraws
from patternlang.limits import watch
from patternlang.messages import notes
from patternlang.messages.errors import Fault
from patternlang.models.grammars.moves import SIGNS, STEP_LETTERS, Alphabet, Op
from patternlang.numerics import Floats, portable, vectors
from patternlang.patterns.base import Pattern
from patternlang.patterns.drawing import Drawing
from patternlang.patterns.kind import Kind
from patternlang.patterns.marks.contours import Copies
from patternlang.patterns.marks.hatch import Hatch
from patternlang.patterns.marks.mark import Mark
from patternlang.patterns.solids import Direction
from patternlang.patterns.transform import Transform
from patternlang.patterns.tree import Tree
from patternlang.runtime.grammars import DrawingGrammar
from patternlang.runtime.state import Run
from patternlang.syntax.tokens import plain_signs

if TYPE_CHECKING:
    from patternlang.models.grammars.drawn import Motif
    from patternlang.models.grammars.tracks import PenPoints, Puts
    from patternlang.runtime.deriving import Deriver

TITLE = "Grammars that draw"

_SMALLEST = 0.001
_USUAL_BEND = 0.2

_LETTERS = t.instance("some letters", str)
_Ignored = Annotated[
    list[str], t.one_or_several("some letters and signs, or a list of symbols", _LETTERS)
]
_Tropism = Annotated[
    tuple[float, ...],
    t.either(
        "a direction [x, y] or [x, y, z], or an angle",
        t.POSITION,
        t.instance("", Direction),
        t.mapped(t.COORDINATE, portable.cos_sin),
    ),
]


def _after_deriving(kind: Kind) -> set[Kind]:
    # A derivation may draw nothing.
    return (
        {Kind.DRAWING, Kind.TREE, Kind.EMPTY} if kind == Kind.EMPTY else {Kind.DRAWING, Kind.TREE}
    )


@rule(Kind.EMPTY, *KINDS_WITH_ELEMENTS, gives=_after_deriving)
def derive(
    run: Run,
    grammar: ThatDraws,
    rounds: t.CountOrZero | None = None,
    *,
    angle: t.Angle = 90,
    length: t.Positive = 1,
    forward: Annotated[str, _LETTERS] = "F",
    smallest: t.NonNegative | None = None,
    chance: Annotated[str, t.one_of("text", "lineage")] = "text",
    ignore: _Ignored | None = None,
    thin: Annotated[float, t.number(0, 1, above=True)] = 0.7,
    tropism: _Tropism | None = None,
    bend: Annotated[float, t.number(-100, 100)] | None = None,
) -> None:
    """Rewrite a grammar's symbols, all at once in each round, and draw the word that results.

    The pen starts at the origin, heading up. Its lines make a tree, and what it puts is painted
    over that in the word's order.

    Args:
        grammar: the grammar
        rounds: how many; unless given, it goes on until no production fits
        angle: how far `+` turns to the left, and `-` to the right
        length: the step that `F` and `f` take
        forward: the letters that draw a step if they are left at the end
        smallest: symbols that are zoomed below this are dropped; 0.001 if there is no number of
            rounds, and otherwise 0
        chance: what a symbol's random choices follow from: the grammar's "text", or only its
            "lineage", so that they stay when a symbol is renamed or a pen word is added
        ignore: what a context passes over, as in "+-F"; longer names go in a list
        thin: the factor by which `!` thins the line
        tropism: the direction towards which the pen bends after each line, as [0, -1] for gravity
        bend: how far it bends, in radians, after a line at right angles to that; 0.2 unless given

    Example:
        grammar bush { F -> "FF-[-F+F+F]+[+F-F-F]" }
        derive bush, 3, angle=22.5
    """
    from patternlang.models.grammars import drawn, polygons, turtle
    from patternlang.runtime.deriving import Deriver
    from patternlang.runtime.word_order import WordOrder

    unknown = set(forward) - grammar.letters - {"F", " "}
    if unknown:
        raise Fault(f"{grammar} has no symbol `{min(unknown)}`", argument="forward")
    if smallest is None:
        smallest = _SMALLEST if rounds is None else 0.0
    habit = turtle.Habit(float(length), _pull(tropism, bend))
    ignored = _ignored_symbols(grammar, ignore or [])
    order = WordOrder(grammar, ignored, run.limits) if grammar.neighbors else None
    alphabet = Alphabet(angle, length, frozenset(forward), thin)
    deriver = Deriver(run, grammar, alphabet, order, by_lineage=chance == "lineage")
    rounds_taken = deriver.derive(math.inf if rounds is None else rounds, smallest)
    # A loop often shows the stages of a growth, of which the first have no flowers yet.
    if not run.loops:
        _warn_of_puts_out_of_reach(deriver)
        if order and rounds_taken and not order.has_found_a_context:
            hint = 'signs and steps are neighbours too: `ignore="+-F"` passes over them'
            notes.tell("no production has found its context", hint)

    counts = deriver.derivation.counts
    run.limits.check("points", counts[Op.FORWARD])
    run.canvas.expect_marks(counts[Op.PUT] + counts[Op.OPEN_POLYGON])
    points, puts, corners = turtle.walk(deriver.derivation, deriver.generations, habit)
    motifs = deriver.shapes.motifs
    hatches = list(deriver.shapes.hatches)
    # The derivation takes as much memory as the pattern, and is needed no longer.
    del deriver, order
    if len(corners.row):
        _check_reach(corners.places)
        polygons.put_polygons(corners, puts, motifs)
    _check_what_is_drawn(points, puts)
    if run.canvas.kind in (Kind.GRID, Kind.SCATTER):
        run.canvas.pattern = Drawing(marks=marks_in_the_plane(run.canvas.pattern))
    if len(points.x):
        _add_tree(run, drawn.tree_of(points, rounds_taken))
    for mark in _marks(run, puts, motifs, hatches):
        run.canvas.add(mark)


def _pull(tropism: tuple[float, ...] | None, bend: float | None) -> tuple[float, float, float]:
    """Return the vector that points along the tropism, and is as long as the bend."""
    if tropism is None:
        if bend is not None:
            hint = "`tropism=[0, -1]` bends the lines downwards"
            raise Fault("there is no `tropism` to bend towards", hint, argument="bend")
        return 0.0, 0.0, 0.0
    way = np.zeros(3)
    way[: len(tropism)] = tropism
    if not way.any():
        raise Fault("a direction cannot be 0 in all its parts", argument="tropism")
    strength = _USUAL_BEND if bend is None else bend
    x, y, z = (strength * vectors.unit(way / np.abs(way).max())).tolist()
    return x, y, z


def _ignored_symbols(grammar: DrawingGrammar, entries: list[str]) -> frozenset[str]:
    """Read `ignore`, of which each entry is a symbol's name, or else some letters and signs."""
    ignored = set()
    for entry in map(plain_signs, entries):
        ignored |= {entry} if entry in grammar.letters else set(entry)
    unknown = ignored.difference(grammar.letters, SIGNS, STEP_LETTERS)
    if unknown:
        hint = "a context follows the brackets, and always passes over braces and pen words"
        raise Fault(f"{grammar} has no symbol `{min(unknown)}`", hint, argument="ignore")
    for neighbor in grammar.neighbors:
        if neighbor.name in ignored:
            message = f"the context on line {neighbor.span.line} looks for `{neighbor.name}`"
            raise Fault(message, "it would never find what is ignored", argument="ignore")
    return frozenset(ignored)


def _warn_of_puts_out_of_reach(deriver: "Deriver") -> None:
    for name, item in deriver.puts_out_of_reach():
        notes.warn(
            f"this `put` is never reached, since `{name}` comes up only in the last round",
            f"give `derive` one more round, or write `draw {name} -> ...`, which takes none",
            span=item.span,
        )


def _check_reach(values: Floats) -> None:
    # Written this way round, it refuses NaN too.
    is_in_reach = not values.size or max(values.max(), -values.min()) <= t.FARTHEST
    if not is_in_reach:
        raise Fault(f"this drawing reaches beyond {t.FARTHEST:g}", "does a `zoom` keep enlarging?")


def _check_what_is_drawn(points: "PenPoints", puts: "Puts") -> None:
    """Refuse a drawing that reaches too far, and tell of one that is empty."""
    for values in (points.x, points.y, points.z, points.width, puts.matrices, puts.width):
        _check_reach(values)
    if not len(points.x) and not len(puts.shape):
        hint = 'only `F`, `forward` and `put` draw; `forward="AB"` lets other letters draw too'
        notes.tell("this derivation draws nothing", hint)


def _add_tree(run: Run, tree: Tree) -> None:
    """Join a tree to the tree so far, or set it in front of what has been drawn."""
    below = run.canvas.pattern
    if isinstance(below, Tree):
        run.limits.check("points", len(below) + len(tree))
        run.canvas.pattern = below.joined(tree)
    else:
        run.limits.check("points", len(tree))
        run.canvas.pattern = replace(tree, backdrop=below.marks)


def _marks(run: Run, puts: "Puts", motifs: "list[Motif]", hatches: list[Hatch]) -> Iterator[Mark]:
    """Yield the marks for what was put: runs of contours as `Copies`, and other patterns whole."""
    from patternlang.models.grammars import drawn

    if puts.depths.size:
        # Only contours can stand in space.
        motifs = [
            drawn.Motif(Copies.of_marks([Placed(one.whole)]), has_colors=True) if one.whole else one
            for one in motifs
        ]

    def contours_between(start: int, stop: int) -> Iterator[Mark]:
        if start < stop:
            copies = drawn.copies_of(puts.rows(slice(start, stop)), motifs, run.limits)
            if copies.counts().marks:
                yield drawn.with_hatches(copies, hatches)

    is_whole = np.array([motif.whole is not None for motif in motifs], np.bool_)
    start = 0
    for row in np.flatnonzero(is_whole[puts.shape]).tolist():
        watch.poll()
        yield from contours_between(start, row)
        pattern = motifs[puts.shape[row]].whole
        assert pattern is not None
        yield _put_whole(pattern, puts, row)
        start = row + 1
    yield from contours_between(start, len(puts.shape))


def _put_whole(pattern: Pattern, puts: "Puts", row: int) -> Placed:
    if handler_of(pattern.kind).fit is Fit.BOX:
        raise Fault(f"a {pattern.kind} cannot be put")
    if puts.given[row]:
        notes.tell("a pattern with words, a tree or a grid in it keeps its own colours")
    a, b, c, d, x, y = puts.matrices[row].tolist()
    return Placed.stretched(pattern, Transform.linear(a, b, c, d)._replace(x=x, y=y))
