"""Rules and measures for drawings. The rules that draw also work over any other kind."""

from collections.abc import Iterator
from typing import Annotated
from weakref import WeakKeyDictionary

import numpy as np

from patternlang.library import types as t
from patternlang.library.declare import measure, rule
from patternlang.library.elements.edges import ContourEdges
from patternlang.library.elements.picking import KINDS_WITH_ELEMENTS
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
from patternlang.patterns.marks.contours import Contour, cannot_hatch_in_space
from patternlang.patterns.marks.hatch import Hatch
from patternlang.patterns.marks.label import Label
from patternlang.patterns.marks.mark import Mark
from patternlang.patterns.marks.outline import CirclePath
from patternlang.patterns.marks.standing import of_solid
from patternlang.patterns.polylines import with_holes
from patternlang.patterns.shape import Areas, Circle, Lines, Mask, Shape
from patternlang.patterns.solids import Cuboid, Sphere, Wires
from patternlang.patterns.transform import Transform
from patternlang.runtime.state import Run

TITLE = "Drawings"

AnyDrawing = Annotated[Drawing, t.instance("a drawing", Drawing)]


def _kind_with_marks(kind: Kind) -> list[Kind]:
    return [Kind.DRAWING] if kind == Kind.EMPTY else [kind]


_STAMP_IT = "for one on each element, put this in a `pattern p(a)`, and write `stamp p({name})`"
adds_marks = rule(Kind.EMPTY, *KINDS_WITH_ELEMENTS, gives=_kind_with_marks, local_hint=_STAMP_IT)
"""Declares a rule that draws over the pattern so far, which keeps its kind."""


def last_contour(run: Run) -> tuple[int, Contour]:
    """Return the index among the canvas's marks of the last flat contour, and that contour.

    One that is packed with others is first made a mark of its own.
    """
    marks = run.canvas.marks
    has_passed_contours = False
    for index in reversed(range(len(marks))):
        split = marks[index].with_last_contour_apart()
        if split is None and marks[index].last_shapes() is not None:
            raise Fault(
                "this works on one plain contour, but the last shapes are clipped, hatched or many",
                "`draw path(corners(), closed=true)` draws the last of them again, by itself",
            )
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
    fill: t.Fill | None = None,
    stroke: t.Paint | None = None,
    width: t.NonNegative | None = None,
) -> None:
    """Draw a shape. With no colour given, it is a fine black or white line.

    On a grid with no place, y points down, and the cell (x, y) reaches to (x + 1, y + 1).

    Args:
        shape: what to draw
        fill: the colour inside it, or a `hatch`
        stroke: the colour of its line
        width: the width of its line, in the pattern's units

    Example:
        draw rect(0, 0, 4, 3), fill="wheat", stroke="sienna", width=0.1
    """
    fields.tell_if_in_degrees(run)
    if stroke is None:
        is_only_filled = fill is not None and width is None
        stroke = CLEAR if is_only_filled else INK
    if fill is None:
        fill = Hatch.solid(CLEAR)
    style = Contour(np.empty((0, 2)), fill=fill.color, stroke=stroke, width=width)
    if run.canvas.kind == Kind.GRID:
        shape = placing.among_marks_of(grid_of(run), shape)
    for mark in _marks_of(shape, style, fill, is_flat=draws_with_y_down(run)):
        run.canvas.add(mark)


def draws_with_y_down(run: Run) -> bool:
    """Whether the pattern so far is a grid with no place, so that what is drawn has y down."""
    return run.canvas.kind == Kind.GRID and grid_of(run).place is None


def drawing_of(shape: Shape) -> Drawing:
    """Return a shape as `draw` shows it, in a fine line."""
    style = Contour(np.empty((0, 2)))
    return Drawing(marks=tuple(_marks_of(shape, style, Hatch.solid(CLEAR), is_flat=False)))


def _marks_of(shape: Shape, style: Contour, fill: Hatch, is_flat: bool) -> Iterator[Mark]:
    """Yield the marks that show a shape. If it `is_flat`, a solid one is only its outline."""
    if isinstance(shape, Sphere | Cuboid | Wires) and not is_flat:
        if fill.spacing:
            raise cannot_hatch_in_space()
        yield of_solid(shape, style)
        return

    # An area's own holes are dealt with below, in the way that its digest has always had.
    has_holes = isinstance(shape, Lines) and any(line.is_hole for line in shape.lines())
    if not (fill.spacing or (has_holes and fill.color)):
        yield from _contours_of(shape, style)
        return
    if isinstance(shape, Circle):
        yield fill.within(list(_contours_of(shape, style)))
        return
    for rings in shape.rings_by_area():
        yield fill.within([style._replace(path=ring) for ring in rings])
    if not isinstance(shape, Mask):
        for line in shape.lines():
            if not line.closed:
                yield fill.within([style._replace(path=line.points, closed=False)])


def _contours_of(shape: Shape, style: Contour) -> Iterator[Contour]:
    """Yield the contours that show a flat shape, in the colours and width of `style`."""
    if isinstance(shape, Circle):
        yield style._replace(path=CirclePath((shape.x, shape.y, shape.r)))
        return

    # An area with holes is filled as one contour. Its rings are then drawn only as lines.
    if style.fill and isinstance(shape, Areas):
        for rings in shape.areas:
            yield Contour(with_holes(rings), fill=style.fill, stroke=CLEAR)
        style = style._replace(fill=CLEAR)
    elif style.fill and isinstance(shape, Mask):
        corrections.applied(Correction.FILLED_MASK)
        yield Contour(with_holes(shape.rings()), fill=style.fill, stroke=CLEAR)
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

    A pattern of nothing but words with a `size` is also a shape: that of their letters.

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


@rule(*KINDS_WITH_ELEMENTS)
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
