"""Rules and measures for drawings. The rules that draw also work over a tree or a grid."""

from collections.abc import Iterator
from typing import Annotated
from weakref import WeakKeyDictionary

import numpy as np

from patternlang.library import types as t
from patternlang.library.declare import measure, rule
from patternlang.library.elements.edges import ContourEdges
from patternlang.library.elements.points import Points, growth_of
from patternlang.library.grids import fields
from patternlang.library.grids.access import grid_of
from patternlang.library.maps import placing
from patternlang.library.types import Each
from patternlang.messages import corrections, notes
from patternlang.messages.corrections import Correction
from patternlang.messages.errors import Fault, counted
from patternlang.models.drawings import contours
from patternlang.patterns.color import CLEAR, INK
from patternlang.patterns.drawing import Drawing
from patternlang.patterns.kind import Kind
from patternlang.patterns.marks.contours import Contour
from patternlang.patterns.marks.label import Label
from patternlang.patterns.marks.outline import CirclePath
from patternlang.patterns.marks.standing import of_solid
from patternlang.patterns.shape import Areas, Circle, Mask, Shape
from patternlang.patterns.solids import Cuboid, Sphere, Wires
from patternlang.patterns.transform import Transform
from patternlang.runtime.elements import Deferred
from patternlang.runtime.state import Run

TITLE = "Drawings"

_SURFACES = (Kind.DRAWING, Kind.TREE, Kind.GRID)
AnyDrawing = Annotated[Drawing, t.instance("a drawing", Drawing)]


def _kind_with_marks(kind: Kind) -> list[Kind]:
    return [Kind.DRAWING] if kind == Kind.EMPTY else [kind]


adds_marks = rule(Kind.EMPTY, *_SURFACES, gives=_kind_with_marks)
"""Declares a rule that draws over the pattern so far, which keeps its kind."""


def last_contour(run: Run) -> tuple[int, Contour]:
    """Return the index among the canvas's marks of the last flat contour, and that contour.

    One that is packed with others is first made a mark of its own.
    """
    marks = run.canvas.marks
    has_passed_contours = False
    for index in reversed(range(len(marks))):
        split = marks[index].with_last_contour_apart()
        if split is None:
            has_passed_contours |= marks[index].is_contours
            continue
        if has_passed_contours:
            notes.tell(
                "shapes in space are passed over, and this works on the last flat contour",
                "style a shape in space as it is drawn, with `fill=` and `stroke=`",
            )
        others, contour = split
        if contour is not marks[index]:
            run.canvas.split(index, [*others, contour])
        return index + len(others), contour
    raise Fault("there is no contour to work on", "add one with `polygon` or `draw`")


@adds_marks
def draw(
    run: Run,
    shape: t.AnyShape,
    *,
    fill: t.Paint | None = None,
    stroke: t.Paint | None = None,
    width: t.NonNegative | None = None,
) -> None:
    """Draw a shape. With no colour given, it is a fine black or white line.

    On a grid, y points down, and the cell (x, y) is drawn from there to (x + 1, y + 1).

    Args:
        shape: what to draw
        fill: the colour inside it
        stroke: the colour of its line
        width: the width of its line, in the pattern's units

    Example:
        draw rect(0, 0, 4, 3), fill="wheat", stroke="sienna", width=0.1
    """
    fields.tell_if_in_degrees(run)
    if stroke is None:
        is_only_filled = fill is not None and width is None
        stroke = CLEAR if is_only_filled else INK
    style = Contour(np.empty((0, 2)), fill=fill or CLEAR, stroke=stroke, width=width)
    if run.canvas.kind == Kind.GRID:
        grid = grid_of(run)
        shape = placing.on_map(shape, grid).on_grid(*grid.shape)
    elif isinstance(shape, Sphere | Cuboid | Wires):
        run.canvas.add(of_solid(shape, style))
        return
    for contour in _contours_of(shape, style):
        run.canvas.add(contour)


def _contours_of(shape: Shape, style: Contour) -> Iterator[Contour]:
    """Yield the contours that show a flat shape, in the colours and width of `style`."""
    if isinstance(shape, Circle):
        yield style._replace(path=CirclePath((shape.x, shape.y, shape.r)))
        return

    # An area with holes is filled as one contour. Its rings are then drawn only as lines.
    if style.fill and isinstance(shape, Areas):
        for rings in shape.areas:
            yield Contour(contours.with_holes(rings), fill=style.fill, stroke=CLEAR)
        style = style._replace(fill=CLEAR)
    elif style.fill and isinstance(shape, Mask):
        corrections.applied(Correction.FILLED_MASK)
        yield Contour(contours.with_holes(shape.rings()), fill=style.fill, stroke=CLEAR)
        if not style.stroke:
            return
        style = style._replace(fill=CLEAR)

    lines = shape.lines()
    if style.fill and not style.stroke and all(len(line.points) < 3 for line in lines):
        notes.tell(
            "this shape has no inside to fill, so nothing is seen", "`stroke=` colours its line"
        )
    for line in lines:
        yield Contour(line.points, line.closed, style.fill, style.stroke, style.width)


@adds_marks
def text(
    run: Run,
    words: t.Text,
    at: t.Point = (0, 0),
    *,
    size: t.Positive | None = None,
    color: t.Paint | None = None,
    angle: t.Angle = 0,
    align: Annotated[str, t.one_of("left", "center", "right")] = "center",
) -> None:
    r"""Write some words. `\n` starts a new line.

    Args:
        words: what to write
        at: where; the words are centred on it vertically
        size: the type's size, its em, in the pattern's units; as large as a caption unless given.
            A capital is 0.73 of that high and an x 0.55, so `size=1 / 0.73` gives capitals of 1.
        color: black or white unless given
        angle: how far the words are turned, anticlockwise
        align: which part of the words stands at `at`

    Example:
        draw circle(0, 0, 1)
        text "α = 30°", at=[0, 0], size=0.3
    """
    paint = INK if color is None else color
    run.canvas.add(Label(words, Transform(at[0], at[1], angle=angle), size, paint, align))


@adds_marks
def polygon(
    run: Run,
    edges: Annotated[int, t.number(2, 2**53, whole=True)],
    radius: t.Positive = 1,
    phase: t.Angle = 0,
) -> None:
    """Add a regular polygon about the origin. Two edges are a line there and back.

    Args:
        edges: how many
        radius: the distance of its corners from the origin
        phase: the direction of its first corner

    Example:
        polygon 5, phase=90
    """
    run.canvas.expect_vertices(edges)
    run.canvas.add(Contour(contours.polygon(edges, radius, phase)))


@rule(*_SURFACES)
def deflect(run: Run, GA: Each[t.Coordinate], *, when: Each[t.Truth] = True) -> None:
    """Split each edge of the last contour, and move the new corner at right angles to it.

    Args:
        GA: how far, in the pattern's units; a positive amplitude pushes a polygon outwards

    Example:
        polygon 4
        deflect GA=0.6
        deflect GA=-0.2 * rand
    """
    index, contour = last_contour(run)
    edges = ContourEdges(contour).where(when)
    run.canvas.expect_vertices(len(edges))
    points = contours.deflect(contour.points, edges.ids, edges.value(GA))
    run.canvas.replace(index, contour._replace(path=points))


@rule(*_SURFACES)
def fit(run: Run, radius: t.Positive = 1) -> None:
    """Scale the last contour about the origin, until its farthest corner is this far out.

    Args:
        radius: the distance of the farthest corner

    Example:
        polygon 3; deflect GA=2; fit 1
    """
    index, contour = last_contour(run)
    run.canvas.replace(index, contour._replace(path=contours.fit(contour.points, radius)))


@rule(*_SURFACES)
def fill(run: Run, color: t.Paint) -> None:
    """Fill the last contour, by the even-odd rule. It loses its line, unless that was styled.

    Args:
        color: the colour inside

    Example:
        polygon 6; fill "tomato"
    """
    index, contour = last_contour(run)
    if not contour.closed and len(contour.points) < 3:
        notes.tell("the last contour is a straight line, with no inside", "give `fill=` to `draw`")
    if contour.stroke == INK and contour.width is None:
        contour = contour._replace(stroke=CLEAR)
    run.canvas.replace(index, contour._replace(fill=color))


@rule(Kind.TREE, Kind.DRAWING, Kind.GRID)
def stroke(
    run: Run,
    *,
    width: Each[t.NonNegative] | None = None,
    color: Each[t.Paint] | None = None,
    when: Each[t.Truth] = True,
) -> None:
    """Style a tree's steps, or else the line of the last contour.

    New growth takes its parent's style. A tree that is never stroked is as thick as what it
    carries. A soma keeps its size.

    Args:
        width: the line's width, in the pattern's units
        color: the line's colour

    Example:
        sprout; repeat 30 { grow; branch }
        stroke width=0.3 if old else 0.1, color="darkgreen"
    """
    if run.canvas.kind == Kind.TREE:
        _stroke_steps(Points(growth_of(run)).where(when), width, color)
        return
    if isinstance(width, Deferred) or isinstance(color, Deferred) or isinstance(when, Deferred):
        raise Fault("a contour has one width and one colour", "local names work on a tree's line")
    index, contour = last_contour(run)
    if color is None:
        # A contour that lost its line to `fill` gets it back.
        color = contour.stroke or INK
    if width is None:
        width = contour.width
    run.canvas.replace(index, contour._replace(stroke=color, width=width))


def _stroke_steps(
    points: Points, width: float | Deferred | None, color: int | Deferred | None
) -> None:
    widths = points.value(width)
    colors = points.value(color)
    if widths is not None:
        # A soma's width is its size.
        widths = np.where(points.are_somata(), points.column("width"), widths)
        points.growth.paint("width", points.ids, widths)
    if colors is not None:
        points.growth.paint("color", points.ids, colors)


@measure(Kind.DRAWING)
def vertices(*, of: AnyDrawing) -> int:
    """How many corners a drawing's contours have.

    Example:
        polygon 3; deflect GA=0.2
        expect vertices() == 6
    """
    return sum(mark.vertices() for mark in of.marks)


_CONTOURS: WeakKeyDictionary[Drawing, list[Contour]] = WeakKeyDictionary()
"""Each drawing's contours are kept, since a loop asks for one of them in every round."""


@measure(Kind.DRAWING)
def corners(run: Run, contour: t.Whole = -1, *, of: AnyDrawing) -> list[list[float]]:
    """The corners of one contour, as a list of points.

    Args:
        contour: which, counted from 0 in the order of drawing; -1 is the last

    Example:
        polygon 4, radius=2
        expect len(corners()) == 4 and corners()[0] == [2, 0]
    """
    if of not in _CONTOURS:
        _CONTOURS[of] = of.contours
    count = len(_CONTOURS[of])
    if not -count <= contour < count:
        raise Fault(f"this drawing has {counted(count, 'contour')}", argument="contour")
    points = _CONTOURS[of][contour].points
    run.limits.check("list", len(points))
    rows: list[list[float]] = points.tolist()
    return rows
