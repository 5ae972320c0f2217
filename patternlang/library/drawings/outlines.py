"""Rules and measures for drawings. The rules that draw also work over a tree or a grid."""

from typing import Annotated
from weakref import WeakKeyDictionary

import numpy as np

from patternlang.kinds.space import of_solid
from patternlang.library import types as t
from patternlang.library.declare import measure, rule
from patternlang.library.drawings.edges import ContourEdges
from patternlang.library.grids import fields
from patternlang.library.grids.grid_elements import grid_of
from patternlang.library.maps import placing
from patternlang.library.trees.growing import Points, growth_of
from patternlang.library.types import Each
from patternlang.messages import corrections, notes
from patternlang.messages.corrections import Correction
from patternlang.messages.errors import Fault, counted
from patternlang.models.drawings import contours
from patternlang.patterns.base import Label, contours_in
from patternlang.patterns.color import CLEAR, INK
from patternlang.patterns.contour import CirclePath, Contour
from patternlang.patterns.copies import Copies
from patternlang.patterns.cutouts import Cutouts
from patternlang.patterns.drawing import Drawing
from patternlang.patterns.kind import Kind
from patternlang.patterns.shape import Areas, Circle, Mask
from patternlang.patterns.solids import Cuboid, Sphere, Wires
from patternlang.patterns.transform import Transform
from patternlang.runtime.elements import Deferred
from patternlang.runtime.state import Run

TITLE = "Drawings"

_SURFACES = (Kind.DRAWING, Kind.TREE, Kind.GRID)
adds_marks = rule(
    Kind.EMPTY, *_SURFACES, gives=lambda kind: [Kind.DRAWING if kind == Kind.EMPTY else kind]
)
_Drawing = Annotated[Drawing, t.instance("a drawing", Drawing)]


def last_contour(run: Run) -> tuple[int, Contour]:
    """Return the index among the canvas's marks of the last contour, and that contour."""
    marks = run.canvas.marks
    for index in reversed(range(len(marks))):
        if isinstance(contour := marks[index], Contour):
            return index, contour
        if isinstance(copies := marks[index], Copies):
            (last,), others = copies.rows(slice(-1, None)).contours(), copies.rows(slice(-1))
            before = [*marks[:index], *([others] if len(others) else [])]
            run.canvas.pattern = run.canvas.pattern.with_marks((*before, last, *marks[index + 1 :]))
            return len(before), last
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
        stroke = INK if fill is None or width is not None else CLEAR
    if run.canvas.kind == Kind.GRID:
        shape = placing.on_map(shape, grid_of(run)).on_grid(*grid_of(run).shape)
    style = Contour(np.empty((0, 2)), True, fill or CLEAR, stroke, width)
    if isinstance(shape, Sphere | Cuboid | Wires) and run.canvas.kind != Kind.GRID:
        run.canvas.add(of_solid(shape, style))
        return
    if isinstance(shape, Areas) and style.fill:
        for rings in shape.areas:
            run.canvas.add(Contour(contours.with_holes(rings), True, style.fill, CLEAR))
        fill = CLEAR
    if isinstance(shape, Mask) and style.fill:
        corrections.applied(Correction.FILLED_MASK)
        run.canvas.add(Contour(contours.with_holes(shape.rings()), True, style.fill, CLEAR))
        if not stroke:
            return
        fill = CLEAR
    if isinstance(shape, Circle):
        path = CirclePath((shape.x, shape.y, shape.r))
        run.canvas.add(Contour(path, True, fill or CLEAR, stroke, width))
        return
    lines = shape.lines()
    if fill and not stroke and all(len(line.points) < 3 for line in lines):
        notes.tell(
            "this shape has no inside to fill, so nothing is seen", "`stroke=` colours its line"
        )
    for points, closed in lines:
        run.canvas.add(Contour(points, closed, fill or CLEAR, stroke, width))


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
    run.canvas.add(Label(words, Transform(*at, 1.0, angle), size, paint, align))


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
    plain = contour.stroke == INK and contour.width is None
    run.canvas.replace(
        index, contour._replace(fill=color, stroke=CLEAR if plain else contour.stroke)
    )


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
        points = Points(growth_of(run)).where(when)
        styles = {"width": points.value(width), "color": points.value(color)}
        if styles["width"] is not None:
            styles["width"] = np.where(points.are_somata(), points.column("width"), styles["width"])
        for column, value in styles.items():
            if value is not None:
                points.growth.paint(column, points.ids, value)
        return
    if isinstance(width, Deferred) or isinstance(color, Deferred) or isinstance(when, Deferred):
        raise Fault("a contour has one width and one colour", "local names work on a tree's line")
    index, contour = last_contour(run)
    paint = (contour.stroke or INK) if color is None else color
    styled = contour._replace(stroke=paint, width=contour.width if width is None else width)
    run.canvas.replace(index, styled)


@measure(Kind.DRAWING)
def vertices(*, of: _Drawing) -> int:
    """How many corners a drawing's contours have.

    Example:
        polygon 3; deflect GA=0.2
        expect vertices() == 6
    """
    marks = (mark.copies if isinstance(mark, Cutouts) else mark for mark in of.marks)
    return sum(
        mark.vertices() if isinstance(mark, Copies) else len(mark.path)
        for mark in marks
        if isinstance(mark, Contour | Copies)
    )


_CONTOURS: WeakKeyDictionary[Drawing, list[Contour]] = WeakKeyDictionary()


@measure(Kind.DRAWING)
def corners(
    run: Run, contour: t.Whole = -1, *, of: Annotated[Drawing, t.instance("a drawing", Drawing)]
) -> list[list[float]]:
    """The corners of one contour, as a list of points.

    Args:
        contour: which, counted from 0 in the order of drawing; -1 is the last

    Example:
        polygon 4, radius=2
        expect len(corners()) == 4 and corners()[0] == [2, 0]
    """
    if of not in _CONTOURS:
        _CONTOURS[of] = [one for mark in of.marks for one in contours_in(mark)]
    found = _CONTOURS[of]
    if not -len(found) <= contour < len(found):
        raise Fault(f"this drawing has {counted(len(found), 'contour')}", argument="contour")
    run.limits.check("list", len(found[contour].points))
    points: list[list[float]] = found[contour].points.tolist()
    return points
