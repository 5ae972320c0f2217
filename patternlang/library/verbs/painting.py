"""`fill` and `stroke`, and the hatches that a fill can be."""

from collections.abc import Sequence
from dataclasses import replace
from typing import cast

import numpy as np

from patternlang.kinds.scatter import styles_of
from patternlang.kinds.tree import closed_curves
from patternlang.library import types as t
from patternlang.library.declare import SingleDraws, function, rule
from patternlang.library.drawings.outlines import draws_with_y_down, last_contour
from patternlang.library.elements.picking import KINDS_WITH_ELEMENTS, tell_of_single_draws
from patternlang.library.elements.places import Places
from patternlang.library.elements.points import Points, growth_of
from patternlang.library.elements.shapes import AllShapes, DrawnShapes
from patternlang.library.grids.access import grid_of
from patternlang.library.types import Each, Many
from patternlang.messages import notes
from patternlang.messages.errors import Fault
from patternlang.numerics import Array
from patternlang.patterns.color import CLEAR, INK
from patternlang.patterns.kind import Kind
from patternlang.patterns.marks import shapes
from patternlang.patterns.marks.contours import Contour
from patternlang.patterns.marks.hatch import Hatch
from patternlang.patterns.marks.mark import Mark
from patternlang.patterns.paint import Paint
from patternlang.patterns.scatter import Scatter
from patternlang.patterns.tree import Tree
from patternlang.runtime.canvas import LastStamps
from patternlang.runtime.elements import Deferred, Elements
from patternlang.runtime.state import Run

TITLE = "Paint"


@rule(*KINDS_WITH_ELEMENTS)
def fill(
    run: Run,
    single_draws: SingleDraws,
    color: Each[t.Fill],
    *,
    all: t.Truth = False,
    when: Each[t.Truth] = True,
) -> None:
    """Fill the last contour, or all that `voronoi`, `trace`, `contours` or `stamp` has just made.

    It fills by the even-odd rule. A shape loses its line, unless that was styled. If nothing is
    drawn on a scatter or a tree, its dots or steps take the colour; but a tree that is a closed
    curve is filled. Straight after `stamp`, local names are those of the stamped elements.

    Args:
        color: the colour inside, or a `hatch`
        all: whether it takes every shape that is drawn

    Example:
        polygon 6; fill "tomato"
    """
    _paint(run, single_draws, Paint(fill=cast(Hatch, color)), all, when)


@rule(*KINDS_WITH_ELEMENTS)
def stroke(
    run: Run,
    single_draws: SingleDraws,
    *,
    width: Each[t.NonNegative] | None = None,
    color: Each[t.Paint] | None = None,
    all: t.Truth = False,
    when: Each[t.Truth] = True,
) -> None:
    """Style a tree's steps, or else the lines of the shapes or the dots that `fill` would take.

    New growth takes its parent's style. A tree that is never stroked is as thick as what it
    carries. A soma keeps its size.

    Args:
        width: the line's width, or a dot's diameter, in the pattern's units
        color: the line's colour
        all: whether it takes every shape that is drawn; on a tree, those instead of its steps

    Example:
        sprout; repeat 30 { grow; branch }
        stroke width=0.3 if old else 0.1, color="darkgreen"
    """
    paint = Paint(stroke=color, width=width)
    if run.canvas.kind == Kind.TREE and not all:
        _paint_steps(run, paint, when)
    else:
        _paint(run, single_draws, paint, all, when)


@function
def hatch(
    spacing: Many[t.Scale], angle: Many[t.Angle] = 45, *, color: Many[t.Paint] | None = None
) -> Hatch:
    """Fine parallel lines, wherever a fill takes a colour. They move and turn with their shape.

    Args:
        spacing: the distance between them, in the pattern's units
        angle: their direction
        color: black or white unless given

    Example:
        polygon 6; fill hatch(0.1, 30, color="teal"); stroke
    """
    return Hatch(spacing, angle, INK if color is None else color)


def _computed(elements: Elements, paint: Paint) -> Paint:
    """Compute the parts of a paint that mention local names."""
    width = elements.value(paint.width)
    stroke = elements.value(paint.stroke)
    return Paint(cast("Hatch | None", elements.value(paint.fill)), stroke, width)


def _paint(
    run: Run, single_draws: SingleDraws, paint: Paint, all: bool, when: bool | Deferred
) -> None:
    canvas = run.canvas
    stamps = canvas.last_stamps
    if all and canvas.marks:
        indices = range(len(canvas.marks))
        if stamps and stamps.marks == indices:
            _paint_stamps(run, single_draws, stamps, paint, when)
        else:
            _paint_shapes(run, single_draws, indices, None, paint, when)
        return

    for index in reversed(range(len(canvas.marks))):
        last_shapes = canvas.marks[index].last_shapes()
        if last_shapes is None:
            continue
        if stamps and index not in stamps.marks:
            notes.tell(
                "on a tree with a contour drawn on it, this takes that contour and not the stamps",
                "to paint the stamps, draw the contour after this or before the tree",
            )
        if canvas.marks[index].with_last_contour_apart():
            _paint_last_contour(run, paint, when)
        elif stamps and index in stamps.marks:
            _paint_stamps(run, single_draws, stamps, paint, when)
        else:
            _paint_shapes(run, single_draws, range(index, index + 1), last_shapes, paint, when)
        return

    if stamps:
        _paint_stamps(run, single_draws, stamps, paint, when)
    elif canvas.kind == Kind.SCATTER:
        _paint_dots(run, single_draws, paint, when)
    elif canvas.marks:
        raise Fault(
            "there is no contour to work on",
            "`all=true` paints the stamps, words and overlays that there are",
            "or add a contour with `polygon` or `draw`",
        )
    elif canvas.kind == Kind.TREE:
        _fill_tree(run, paint, when)
    else:
        raise Fault(
            "this styles shapes, and the pattern so far is a grid with none drawn on it",
            "`contours 0.5` makes lines of it, and `palette` or `become` colours its cells",
        )


def _shapes_on_the_canvas(run: Run, marks: Sequence[Mark], numbers: Array | None) -> DrawnShapes:
    grid_height = grid_of(run).shape[0] if draws_with_y_down(run) else None
    return DrawnShapes(AllShapes(marks, numbers, grid_height))


def _paint_shapes(
    run: Run,
    single_draws: SingleDraws,
    indices: range,
    numbers: Array | None,
    paint: Paint,
    when: bool | Deferred,
) -> None:
    """Paint what `when` picks, of some shapes in the canvas's marks with these indices."""
    marks = run.canvas.marks[indices.start : indices.stop]
    picked = _shapes_on_the_canvas(run, marks, numbers).where(when)
    tell_of_single_draws(single_draws, picked)
    _repaint(run, indices, picked.numbers, _computed(picked, paint))


def _paint_stamps(
    run: Run, single_draws: SingleDraws, stamps: LastStamps, paint: Paint, when: bool | Deferred
) -> None:
    """Paint stamps by the local names of the elements that they lie on."""
    for batch in stamps.batches():
        picked = batch.where(when)
        tell_of_single_draws(single_draws, picked)
        _repaint(
            run, stamps.marks, np.searchsorted(stamps.ids, picked.ids), _computed(picked, paint)
        )


def _repaint(run: Run, indices: range, chosen: Array, paint: Paint) -> None:
    marks = run.canvas.marks[indices.start : indices.stop]
    for index, mark in zip(indices, shapes.painted(marks, chosen, paint), strict=True):
        run.canvas.replace(index, mark)


def _paint_last_contour(run: Run, paint: Paint, when: bool | Deferred) -> None:
    index, contour = last_contour(run)
    if any(isinstance(part, Deferred) for part in (*paint, when)):
        if len(run.canvas.marks) > 1:
            notes.tell("only the last contour is looked at", "`all=true` takes every shape")
        picked = _shapes_on_the_canvas(run, [contour], None).where(when)
        if not len(picked):
            return
        paint = _computed(picked, paint).taken(0)

    if paint.fill is None:
        run.canvas.replace(index, contour.stroked(paint))
        return
    if not contour.closed and len(contour.points) < 3:
        notes.tell("the last contour is a straight line, with no inside", "give `fill=` to `draw`")
    run.canvas.replace(index, paint.fill.within([contour.without_plain_line()]))


def _without_hatches(elements: Elements, paint: Paint, hint: str) -> Paint:
    paint = _computed(elements, paint)
    if paint.has_hatches:
        raise Fault(f"{elements.noun} cannot be hatched", hint, argument="color")
    return paint


def _paint_dots(run: Run, single_draws: SingleDraws, paint: Paint, when: bool | Deferred) -> None:
    scatter = cast(Scatter, run.canvas.pattern)
    dots = Places(scatter).where(when)
    tell_of_single_draws(single_draws, dots)
    paint = _without_hatches(dots, paint, "`stamp circle(0, 0, 1)` puts a shape on each")
    colors, widths = (column.copy() for column in styles_of(scatter))
    if paint.color is not None:
        dots.write(colors, paint.color)
    if paint.width is not None:
        dots.write(widths, paint.width)
    run.canvas.pattern = replace(scatter, color=colors, width=widths)


def _fill_tree(run: Run, paint: Paint, when: bool | Deferred) -> None:
    """Fill the inside of a tree that is a closed curve. Any other has its steps coloured."""
    tree = cast(Tree, run.canvas.pattern)
    is_local = any(isinstance(part, Deferred) for part in (*paint, when))
    areas = [] if is_local else closed_curves(tree)
    if not areas or paint.fill is None:
        _paint_steps(run, paint, when)
        return
    insides = [paint.fill.within([Contour(ring, stroke=CLEAR)]) for (ring,) in areas]
    run.canvas.pattern = replace(tree, backdrop=(*tree.backdrop, *insides))


def _paint_steps(run: Run, paint: Paint, when: bool | Deferred) -> None:
    points = Points(growth_of(run)).where(when)
    paint = _without_hatches(points, paint, "give the tree a plain colour")
    if paint.width is not None:
        # A soma's width is its size.
        widths = np.where(points.are_somata(), points.column("width"), paint.width)
        points.growth.paint("width", points.ids, widths)
    if paint.color is not None:
        points.growth.paint("color", points.ids, paint.color)
