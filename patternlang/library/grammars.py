"""The rules that apply a grammar, and the words with which its productions draw."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, cast

import numpy as np

from patternlang.kinds import handler_of, marks_in_the_plane
from patternlang.kinds.handler import Fit
from patternlang.kinds.placed import Placed
from patternlang.library import types as t
from patternlang.library.declare import pen_word, rule
from patternlang.library.elements.picking import KINDS_WITH_ELEMENTS
from patternlang.library.grids import fields
from patternlang.library.grids.access import grid_of, one_band
from patternlang.library.grids.changes import with_changes
from patternlang.library.types import Many
from patternlang.limits import watch
from patternlang.messages import notes
from patternlang.messages.errors import Fault
from patternlang.models.grammars.moves import UNSET, Move, Op
from patternlang.models.grammars.sides import SYMMETRIES
from patternlang.numerics import Reals
from patternlang.patterns.base import Pattern
from patternlang.patterns.drawing import Drawing
from patternlang.patterns.kind import Kind
from patternlang.patterns.marks.contours import Copies
from patternlang.patterns.marks.hatch import Hatch
from patternlang.patterns.marks.mark import Mark
from patternlang.patterns.shape import Shape
from patternlang.patterns.transform import Transform
from patternlang.patterns.tree import Tree
from patternlang.runtime.call_frame import CallFrame
from patternlang.runtime.grammars import DrawingGrammar, GridGrammar
from patternlang.runtime.state import Run
from patternlang.runtime.values import Grammar, Value

if TYPE_CHECKING:
    from patternlang.models.grammars.drawn import Motif
    from patternlang.models.grammars.turtle import PenPoints, Puts
    from patternlang.runtime.deriving import Deriver

TITLE = "Grammars"

_SMALLEST = 0.001


def _grammar(wanted: type, name: str, hint: str) -> t.Type:
    def convert(value: Value) -> object:
        if isinstance(value, Grammar) and not isinstance(value, wanted):
            raise Fault(f"{value} is not {name}", hint)
        return value if isinstance(value, wanted) else None

    return t.Type(name, convert)


_ThatDraws = Annotated[
    DrawingGrammar,
    _grammar(DrawingGrammar, "a grammar that draws", "on a grid, `rewrite` applies it"),
]
_ForGrids = Annotated[
    GridGrammar, _grammar(GridGrammar, "a grammar for grids", "`derive` draws it")
]
_Drawable = Annotated[Shape | Pattern, t.instance("a shape or a pattern", Shape, Pattern)]


def _after_deriving(kind: Kind) -> set[Kind]:
    # A derivation may draw nothing.
    return (
        {Kind.DRAWING, Kind.TREE, Kind.EMPTY} if kind == Kind.EMPTY else {Kind.DRAWING, Kind.TREE}
    )


@rule(Kind.EMPTY, *KINDS_WITH_ELEMENTS, gives=_after_deriving)
def derive(
    run: Run,
    grammar: _ThatDraws,
    rounds: t.CountOrZero | None = None,
    *,
    angle: t.Angle = 90,
    length: t.Positive = 1,
    forward: Annotated[str, t.instance("some letters", str)] = "F",
    smallest: t.NonNegative | None = None,
    chance: Annotated[str, t.one_of("text", "lineage")] = "text",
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

    Example:
        grammar bush { F -> "FF-[-F+F+F]+[+F-F-F]" }
        derive bush, 3, angle=22.5
    """
    # Imported late, since they load Numba.
    from patternlang.models.grammars import drawn, turtle
    from patternlang.runtime.deriving import Deriver, PenSettings

    unknown = set(forward) - grammar.letters - {"F", " "}
    if unknown:
        raise Fault(f"{grammar} has no symbol `{min(unknown)}`", argument="forward")
    if smallest is None:
        smallest = _SMALLEST if rounds is None else 0.0
    settings = PenSettings(angle, length, frozenset(forward))
    deriver = Deriver(run, grammar, settings, by_lineage=chance == "lineage")
    rounds_taken = deriver.derive(math.inf if rounds is None else rounds, smallest)
    # A loop often shows the stages of a growth, of which the first have no flowers yet.
    if not run.loops:
        _warn_of_puts_out_of_reach(deriver)

    run.limits.check("points", deriver.derivation.counts[Op.FORWARD])
    run.canvas.expect_marks(deriver.derivation.counts[Op.PUT])
    points, puts = turtle.walk(deriver.derivation, rounds_taken)
    motifs = deriver.motifs
    hatches = list(deriver.hatches)
    # The derivation takes as much memory as the pattern, and is needed no longer.
    del deriver
    _check_what_is_drawn(points, puts)
    if run.canvas.kind in (Kind.GRID, Kind.SCATTER):
        run.canvas.pattern = Drawing(marks=marks_in_the_plane(run.canvas.pattern))
    if len(points.x):
        _add_tree(run, drawn.tree_of(points, rounds_taken))
    for mark in _marks(run, puts, motifs, hatches):
        run.canvas.add(mark)


def _warn_of_puts_out_of_reach(deriver: "Deriver") -> None:
    for name, item in deriver.puts_out_of_reach():
        notes.warn(
            f"this `put` is never reached, since `{name}` comes up only in the last round",
            f"give `derive` one more round, or write the `put` in place of `{name}`",
            span=item.span,
        )


def _check_what_is_drawn(points: "PenPoints", puts: "Puts") -> None:
    """Refuse a drawing that reaches too far, and tell of one that is empty."""
    for values in (points.x, points.y, points.z, points.width, puts.matrices, puts.width):
        if not values.size:
            continue
        # Written this way round, it refuses NaN too.
        is_in_reach = max(values.max(), -values.min()) <= t.FARTHEST
        if not is_in_reach:
            raise Fault(
                f"this drawing reaches beyond {t.FARTHEST:g}", "does a `zoom` keep enlarging?"
            )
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


@rule(Kind.GRID)
def rewrite(
    run: Run,
    grammar: _ForGrids,
    steps: t.CountOrZero | None = None,
    *,
    how: Annotated[str, t.one_of("one", "all")] = "one",
    symmetry: Annotated[str, t.one_of(*SYMMETRIES)] = "all",
    edges: Annotated[str, t.one_of("bounded", "periodic")] = "bounded",
) -> None:
    """Replace arrangements of cells. Each step applies the first production that has a match.

    Missing and excluded cells match only a `_` that leaves them as they are.

    Args:
        grammar: the grammar
        steps: the most to take; unless given, it goes on until nothing matches
        how: whether a step takes one random match, or a random set of matches that do not overlap
        symmetry: the forms in which a production also matches: turned and reflected, turned,
            reflected from left to right, or only as written
        edges: whether matches stop at the grid's edges or wrap round

    Example:
        grammar maze { "100" -> "221"; "122" -> "331" }
        blank size=21
        become 1 when x == 11 and y == 11
        rewrite maze
    """
    # Imported late, since it loads Numba.
    from patternlang.models.grammars import rewriting

    grid = grid_of(run)
    stream = run.stream("rewrite")
    fields.warn_of_overlaid_cells(run)

    # A production writes a level as one digit, so all other values are alike to it.
    values = one_band(grid)
    cells = np.full(grid.shape, rewriting.OTHER, np.int8)
    for level in range(10):
        cells[values == level] = level
    cells[~grid.known()] = rewriting.BARRED
    before = cells.copy()

    frame = CallFrame(run, grammar.frame)
    in_use = [one for one in grammar.productions if one.when is None or one.when(frame)]
    if not in_use:
        return
    forms = [one.sides.forms(symmetry) for one in in_use]
    weights = [one.weight(frame) if one.weight else rewriting.UNWEIGHTED for one in in_use]
    replaced = rewriting.rewrite(
        cells,
        forms,
        np.array(weights, np.float64),
        stream,
        steps=math.inf if steps is None else steps,
        all_at_once=how == "all",
        periodic=edges == "periodic",
        limits=run.limits,
    )
    if not replaced and steps != 0 and not run.loops:
        notes.tell("no production has a match, so the grid is unchanged")
    changed = np.flatnonzero(cells != before)
    if len(changed):
        change = changed, cells.ravel()[changed]
        run.canvas.pattern = with_changes(grid, [change], whole=False)


@pen_word
def forward(distance: Many[t.Coordinate] = 1) -> Move:
    """Draw a line straight ahead.

    Args:
        distance: how far, times the zoom

    Example:
        grammar coil { start -> side(1); side(d) -> forward(d), turn(91), side(d + 1) }
        derive coil, 60
    """
    return Move(Op.FORWARD, (distance,))


@pen_word
def skip(distance: Many[t.Coordinate] = 1) -> Move:
    """Move straight ahead without drawing.

    Args:
        distance: how far, times the zoom

    Example:
        grammar dashes { dash -> forward(2), skip(1), turn(30), dash }
        derive dashes, 12
    """
    return Move(Op.SKIP, (distance,))


@pen_word
def turn(angle: Many[t.Angle]) -> Move:
    """Turn the pen to the left, or after a `flip` to the right.

    Args:
        angle: how far

    Example:
        grammar star { side -> forward(1), turn(144), side }
        derive star, 5
    """
    return Move(Op.TURN, (angle,))


@pen_word
def pitch(angle: Many[t.Angle]) -> Move:
    """Dip the pen's nose, as `&` does. At the start that is away from the viewer.

    A pen that pitches or rolls draws in space.

    Args:
        angle: how far

    Example:
        grammar coil { side -> forward(1), turn(20), pitch(5), side }
        derive coil, 80
    """
    return Move(Op.PITCH, (angle,))


@pen_word
def roll(angle: Many[t.Angle]) -> Move:
    r"""Roll the pen to the left about its heading, as `\` does.

    Args:
        angle: how far

    Example:
        grammar fir { node -> forward(1), [turn(70), forward(4)], roll(137.5), zoom(0.95), node }
        derive fir, 40
    """
    return Move(Op.ROLL, (angle,))


@pen_word
def zoom(factor: Many[t.Positive]) -> Move:
    """Scale all that follows in this production or group, with its lines' widths.

    Args:
        factor: how much

    Example:
        grammar fork { twig -> forward(1), zoom(0.7), [turn(30), twig], [turn(-30), twig] }
        derive fork, smallest=0.05
    """
    return Move(Op.ZOOM, (factor,))


@pen_word
def flip() -> Move:
    """Swap left and right for all that follows in this production or group.

    Example:
        grammar stem { node -> forward(1), [turn(50), forward(1)], flip, zoom(0.9), node }
        derive stem, 12
    """
    return Move(Op.FLIP)


def _or_unset(*values: Reals | None) -> tuple[Reals, ...]:
    return tuple(UNSET if value is None else value for value in values)


@pen_word
def pen(*, width: Many[t.NonNegative] | None = None, color: Many[t.Paint] | None = None) -> Move:
    """Style the lines that follow in this production or group.

    Args:
        width: their width, times the zoom; until it is set, a line is as thick as what it carries
        color: their colour

    Example:
        grammar fork {
          start -> pen(width=0.2, color="sienna"), twig
          twig -> forward(1), zoom(0.7), [turn(30), twig], [turn(-30), twig]
        }
        derive fork, 7
    """
    return Move(Op.PEN, _or_unset(width, color))


@pen_word
def put(
    shape: _Drawable,
    *,
    fill: Many[t.Fill] | None = None,
    stroke: Many[t.Paint] | None = None,
    width: Many[t.NonNegative] | None = None,
) -> Move:
    """Draw a shape or a pattern, with its origin at the pen and its "up" along the pen's heading.

    In space it lies in the pen's plane, but a sphere faces the viewer.

    With no colour given, a shape is a line in the pen's style, and a drawing keeps its own colours.

    Args:
        shape: what to draw
        fill: the colour inside it, or a `hatch`, which the zoom does not change
        stroke: the colour of its line
        width: the width of its line, times the zoom

    Example:
        grammar shell {
          bead -> put(circle(0, 0, 0.5), fill="teal"), skip(1), turn(20), zoom(0.96), bead
        }
        derive shell, smallest=0.05
    """
    return Move(Op.PUT, _or_unset(None, stroke, width), cast("Hatch | None", fill))
