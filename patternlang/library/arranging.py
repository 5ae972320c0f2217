"""Rules that move, stretch, reflect and combine whole patterns."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Annotated

import numpy as np

from patternlang.kinds import space
from patternlang.kinds.handler import Fit, handler_of
from patternlang.library import types as t
from patternlang.library.declare import ANY, rule
from patternlang.library.grids import fields
from patternlang.library.grids.grid_elements import grid_of
from patternlang.library.grids.making import cells_of
from patternlang.library.maps import placing
from patternlang.messages import notes
from patternlang.messages.errors import Fault
from patternlang.numerics import Array, Floats, vectors
from patternlang.patterns.base import Pattern
from patternlang.patterns.grid import Grid
from patternlang.patterns.kind import Kind
from patternlang.patterns.shape import Rect
from patternlang.patterns.transform import Linear, Transform
from patternlang.runtime.state import Run

TITLE = "Moving and combining"

_MOST_DEGREES = 30
"""A grid with more cells than this along a side is hardly meant to have a degree to a cell."""
_QUADRANTS = ("top_left", "top_right", "bottom_left", "bottom_right")
_Part = Annotated[
    Rect | str,
    t.either("a quadrant's name or a `rect`", t.instance("", Rect), t.one_of(*_QUADRANTS)),
]

_FACTOR = t.mapped(t.number(-1e6, 1e6), lambda factor: factor if abs(factor) >= 1e-6 else None)
_Factors = Annotated[
    float | list[float],
    t.either(
        "a number from 1e-06 to 1,000,000, or [across, up] or [across, up, deep] with none 0",
        t.number(1e-6, 1e6),
        t.list_of("", _FACTOR, 2, 3),
    ),
]


def _in_space(pattern: Pattern, matrix: Floats, shift: Sequence[float] = (0, 0, 0)) -> Pattern:
    if not handler_of(pattern.kind).is_line_art:
        raise Fault(f"a {pattern.kind} cannot be moved in space")
    return space.warped(pattern, matrix, np.array(shift, np.float64))


def _stretched(pattern: Pattern, across: float, up: float, deep: float | None = None) -> Pattern:
    if deep is not None:
        return _in_space(pattern, np.diag([across * 1.0, up, deep]))
    return handler_of(pattern.kind).stretched(pattern, Linear.stretch(across, up))


def _lay_over(run: Run, pattern: Pattern, place: Transform) -> None:
    canvas, handler = run.canvas, handler_of(pattern.kind)
    if canvas.kind in handler.joins:
        joined = handler.joined(pattern, place, canvas.pattern, run.limits)
        if joined is not None:
            canvas.pattern = joined
            return
    canvas.expect_marks(pattern.bulk.marks)
    for mark in handler.as_marks(pattern, place, canvas.kind):
        canvas.add(mark)


def _transform(run: Run, by: Transform) -> None:
    run.canvas.pattern = handler_of(run.canvas.kind).moved(run.canvas.pattern, by)


@rule(Kind.DRAWING, Kind.TREE)
def rotate(run: Run, angle: t.Angle, axis: Annotated[str, t.one_of("x", "y", "z")] = "z") -> None:
    """Turn the whole pattern about the origin.

    Args:
        angle: how far, anticlockwise
        axis: the axis to turn about; "x" and "y" turn the pattern out of the plane

    Example:
        polygon 4; rotate 45
    """
    if axis == "z":
        _transform(run, Transform(angle=angle))
    else:
        run.canvas.pattern = _in_space(run.canvas.pattern, vectors.rotation(axis, angle))


@rule(Kind.DRAWING, Kind.TREE)
def scale(run: Run, factor: _Factors) -> None:
    """Enlarge the whole pattern about the origin, with its line widths and type.

    Args:
        factor: how much; [across, up] stretches x and y apart, and a negative one of those reflects

    Example:
        repeat 5 { polygon 4; scale 1.4 }
        scale [2, -1]
    """
    if isinstance(factor, list):
        run.canvas.pattern = _stretched(run.canvas.pattern, *factor)
    else:
        _transform(run, Transform(scale=factor))


@rule(Kind.DRAWING, Kind.TREE)
def move(run: Run, by: t.Position) -> None:
    """Shift the whole pattern.

    Args:
        by: how far, along x, y and, in space, z

    Example:
        repeat 3 { polygon 6; move [1.5, 0] }
    """
    if len(by) == 2:
        _transform(run, Transform(*by))
    else:
        run.canvas.pattern = _in_space(run.canvas.pattern, np.eye(3), by)


def _overlaid(kind: Kind) -> Iterable[Kind]:
    return ANY if kind == Kind.EMPTY else [kind]


@rule(gives=_overlaid)
def overlay(
    run: Run,
    pattern: t.AnyPattern,
    at: t.Position = (0, 0),
    scale: _Factors = 1,
    angle: t.Angle = 0,
    *,
    anchor: Annotated[str, t.one_of("origin", "center")] = "origin",
) -> None:
    """Lay another pattern over the pattern so far, which keeps its kind.

    A tree on a tree joins it and can go on growing. A grid's cells stay as they are, beneath it.

    Args:
        pattern: the pattern to lay on top
        at: where its anchor goes
        scale: how much it is enlarged; [across, up] stretches or reflects it, as `scale` does
        angle: how far it is turned, anticlockwise
        anchor: the point about which it is scaled and turned: its origin, or the middle of its
            bounds

    Example:
        pattern star() { polygon 5; deflect GA=-0.4; fill "gold" }
        for i in 0..4 { overlay star(), at=[2 * i, 0], scale=1 - i / 6, angle=20 * i }
    """
    for kind in (run.canvas.kind, pattern.kind):
        if handler_of(kind).fit is Fit.BOX:
            raise Fault(
                f"a {kind} cannot be overlaid", "`plot` adds a series, and `show` makes a panel"
            )
    fields.tell_if_in_degrees(run)
    if run.canvas.kind == Kind.GRID and isinstance(pattern, Grid):
        placing.tell_if_apart(grid_of(run), pattern)
    ppd = pattern.ppd if isinstance(pattern, Grid) and run.canvas.kind != Kind.GRID else None
    if isinstance(pattern, Grid) and scale == 1 and run.canvas.kind != Kind.GRID:
        _tell_if_a_pixel_is_a_degree(run, pattern)
    if isinstance(scale, list):
        pattern, scale = _stretched(pattern, *scale), 1
    if ppd:
        scale, anchor = scale / ppd, "center"
    if len(at) == 3:
        pattern = _in_space(pattern, np.eye(3), (0, 0, at[2] / scale))
    place = Transform(at[0], at[1], scale, angle)
    if anchor == "center":
        from patternlang.render.flattening import middle

        x, y = place._replace(x=0, y=0).apply(middle(pattern)).tolist()
        # A grid's y points down, but what is laid over it stays upright.
        place = place._replace(x=at[0] - x, y=at[1] + (y if run.canvas.kind == Kind.GRID else -y))
    _lay_over(run, pattern, place)


def _tell_if_a_pixel_is_a_degree(run: Run, grid: Grid) -> None:
    if run.figure.ppd and not grid.ppd and max(grid.shape) > _MOST_DEGREES:
        notes.tell(
            f"each cell of this {grid.size_text} grid is a degree wide, and `at` is its corner",
            f"for a pixel to a cell, about its middle, add `scale=1 / {run.figure.ppd:g}, "
            'anchor="center"`',
        )


def _symmetric(count: int, keep_last: bool) -> Array:
    """Return `count` indices that mirror the first half of an axis, or the last, onto the other."""
    places = np.arange(count)
    kept: Array = (np.maximum if keep_last else np.minimum)(places, places[::-1])
    return kept


@rule(Kind.GRID, Kind.DRAWING, Kind.TREE)
def mirror(
    run: Run, axis: Annotated[str, t.one_of("x", "y", "both")] = "both", part: _Part | None = None
) -> None:
    """Make a pattern symmetric.

    A drawing or a tree gains its mirror image about the origin; `scale [-1, 1]` gives the image
    alone. A grid keeps its size, and one part of it is reflected onto the rest.

    Args:
        axis: "x" makes left and right alike, and "y" top and bottom
        part: the quadrant or half of a grid that is kept; the top left unless given. A `rect` is
            cut out and doubled.

    Example:
        tdpi 3, p=0.8, size=32
        mirror "both"
    """
    if run.canvas.kind == Kind.GRID:
        run.canvas.pattern = _mirrored_grid(run, axis, part or "top_left")
        return
    if part is not None:
        raise Fault("only a grid has a `part` to keep", argument="part")
    for other_axis, factors in (("y", (-1, 1)), ("x", (1, -1))):
        if axis != other_axis:
            _lay_over(run, _stretched(run.canvas.pattern, *factors), Transform())


def _mirrored_grid(run: Run, axis: str, part: Rect | str) -> Grid:
    grid, flips = grid_of(run), (axis != "x", axis != "y")
    if isinstance(part, Rect):
        sides = zip(cells_of(part, grid, "part"), flips, strict=True)
        rows, columns = (np.concatenate([s, s[::-1]]) if flip else s for s, flip in sides)
        run.limits.check("cells", len(rows) * len(columns))
        if grid.marks:
            notes.tell("what was drawn over the grid is dropped", "draw after mirroring it")
        if grid.geo and grid.geo.is_placed:
            notes.tell("a mirrored part of a map has no place on the earth, so that is dropped")
        grid = replace(grid, geo=None, marks=())
    else:
        fields.tell_if_marks_stay(run, "mirrored")
        kept = zip(grid.shape, ("bottom" in part, "right" in part), flips, strict=True)
        rows, columns = (_symmetric(n, last) if flip else np.arange(n) for n, last, flip in kept)
    return grid.picked(rows, columns)
