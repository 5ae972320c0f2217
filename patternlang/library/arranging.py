"""Rules that move, stretch, reflect and combine whole patterns."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Annotated, cast

import numpy as np

from patternlang.kinds import handler_of
from patternlang.kinds.handler import Fit
from patternlang.kinds.scatter import shape_of_both
from patternlang.library import types as t
from patternlang.library.declare import ANY, rule
from patternlang.library.drawings.outlines import draws_with_y_down, last_contour
from patternlang.library.elements.picking import KINDS_WITH_ELEMENTS
from patternlang.library.elements.places import Places
from patternlang.library.grids import fields
from patternlang.library.grids.access import grid_of
from patternlang.library.grids.making import cells_of
from patternlang.library.maps import placing
from patternlang.library.types import Each
from patternlang.messages import notes
from patternlang.messages.errors import Fault
from patternlang.models.drawings import contours
from patternlang.numerics import Array, vectors
from patternlang.patterns import placement
from patternlang.patterns.base import Pattern
from patternlang.patterns.bounds import Bounds
from patternlang.patterns.grid import Grid
from patternlang.patterns.kind import Kind
from patternlang.patterns.scatter import Scatter, at_places, places_of, some_dots
from patternlang.patterns.shape import Rect
from patternlang.patterns.transform import IDENTITY, Transform
from patternlang.patterns.tree import Tree
from patternlang.render.flattening import bare_bounds, middle
from patternlang.runtime.elements import Deferred
from patternlang.runtime.state import Run

TITLE = "Moving and combining"

_MOST_DEGREES = 30
"""A grid with more cells than this along a side is hardly meant to have a degree to a cell."""
_QUADRANTS = ("top_left", "top_right", "bottom_left", "bottom_right")
_Part = Annotated[
    Rect | str,
    t.either("a quadrant's name or a `rect`", t.instance("", Rect), t.one_of(*_QUADRANTS)),
]

_Room = Annotated[
    float | Rect, t.either("a number above 0, or a `rect`", t.instance("", Rect), t.LENGTH)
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


def _moved(pattern: Pattern, by: Transform) -> Pattern:
    return handler_of(pattern.kind).moved(pattern, by)


def _in_the_plane(pattern: Pattern) -> Pattern:
    """Give a grid the place that it starts from, when it is first moved."""
    if isinstance(pattern, Grid):
        return placement.placed(placement.in_degrees(pattern))
    return pattern


def _transform(run: Run, by: Transform) -> None:
    run.canvas.pattern = _moved(_in_the_plane(run.canvas.pattern), by)


def _stretch_by(factors: list[float]) -> Transform:
    if len(factors) == 3:
        return Transform.spatial(np.diag(np.array(factors, np.float64)))
    return Transform.stretch(*factors)


def _lay_over(run: Run, pattern: Pattern, place: Transform) -> None:
    """Join a pattern to the pattern so far if their kinds allow it, and else draw it on top."""
    canvas = run.canvas
    handler = handler_of(pattern.kind)
    if canvas.kind in handler.joins:
        joined = handler.joined(pattern, place, canvas.pattern, run.limits)
        if joined is not None:
            canvas.pattern = joined
            return
    canvas.expect_marks(pattern.bulk.marks)
    for mark in handler.as_marks(pattern, place, canvas.kind):
        canvas.add(mark)


@rule(*KINDS_WITH_ELEMENTS)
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
        _transform(run, Transform.spatial(vectors.rotation(axis, angle)))


@rule(*KINDS_WITH_ELEMENTS)
def scale(run: Run, factor: _Factors) -> None:
    """Enlarge the whole pattern about the origin, with its line widths and type.

    Args:
        factor: how much; [across, up] stretches x and y apart, and a negative one of those reflects

    Example:
        repeat 5 { polygon 4; scale 1.4 }
        scale [2, -1]
    """
    if isinstance(factor, list):
        _transform(run, _stretch_by(factor))
    else:
        _transform(run, Transform(scale=factor))


@rule(*KINDS_WITH_ELEMENTS)
def move(run: Run, by: Each[t.Position], *, when: Each[t.Truth] = True) -> None:
    """Shift the whole pattern or, with local names, each of a scatter's dots.

    A grid starts from the origin with a unit to a cell, or if made in degrees from its middle.

    Args:
        by: how far, along x, y and, in space, z

    Example:
        repeat 3 { polygon 6; move [1.5, 0] }
    """
    if isinstance(by, Deferred) or isinstance(when, Deferred):
        _move_dots(run, by, when)
    elif len(by) == 2:
        _transform(run, Transform(x=by[0], y=by[1]))
    else:
        _transform(run, Transform.spatial(np.eye(3), by))


def _move_dots(run: Run, by: Each[tuple[float, ...]], when: Each[bool]) -> None:
    scatter = run.canvas.pattern
    if not isinstance(scatter, Scatter):
        raise Fault(
            f"a {scatter.kind} moves as a whole, and only dots move one by one",
            "`scatter at=this` makes dots of its elements; `become cell(at=...)` warps a grid",
        )
    dots = Places(scatter).where(when)
    steps = dots.value(by)
    if len(steps) == 3:
        raise Fault("dots cannot be moved in space", "give [x, y]", argument="by")
    places = places_of(scatter)
    for axis, step in enumerate(steps):
        places[dots.ids, axis] += step
    if scatter.marks:
        notes.tell("what was stamped or drawn over the scatter stays where it is", "move first")
    run.canvas.pattern = at_places(scatter, places)


@rule(*KINDS_WITH_ELEMENTS)
def fit(run: Run, radius: _Room = 1) -> None:
    """Fit the whole pattern into a `rect`, or scale the last contour about the origin.

    In a `rect` it is centred, and keeps its proportions. The widths of lines do not count.

    Args:
        radius: the `rect`, or else the distance that the contour's farthest corner gets

    Example:
        polygon 3; deflect GA=2; fit 1
        fit rect(0, 0, 100, 100)
    """
    if isinstance(radius, Rect):
        _transform(run, _fitting(_in_the_plane(run.canvas.pattern), radius))
        return
    if not any(mark.last_shapes() is not None for mark in run.canvas.marks):
        raise Fault(
            "there is no contour to work on",
            "add one with `polygon` or `draw`; `fit rect(-1, -1, 2, 2)` fits the whole pattern",
        )
    index, contour = last_contour(run)
    run.canvas.replace(index, contour._replace(path=contours.fit(contour.points, radius)))


def _fitting(pattern: Pattern, room: Rect) -> Transform:
    """Return the transform that fits a pattern into a rectangle."""
    if isinstance(pattern, Grid):
        box = Bounds.around(placement.frame_of(pattern))
    elif isinstance(pattern, Scatter) and not pattern.all_marks():
        box = Bounds.around(places_of(pattern))
    else:
        box = bare_bounds(pattern)
    share_taken = max(box.width / room.width, box.height / room.height)
    factor = 1 / share_taken if share_taken else 1.0
    x, y = box.middle
    to_x, to_y = Bounds(*room.bounds()).middle
    return Transform(to_x - factor * x, to_y - factor * y, factor)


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

    A tree on a tree joins it and can go on growing, and bare dots that `scatter` made join others.
    A grid's cells stay as they are, beneath it; `paste` writes them.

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
    is_on_a_grid = draws_with_y_down(run)
    ppd = None
    if isinstance(pattern, Grid) and pattern.place is None:
        if is_on_a_grid:
            placing.tell_if_apart(grid_of(run), pattern)
        else:
            ppd = pattern.ppd
            if scale == 1:
                _tell_if_a_pixel_is_a_degree(run, pattern)

    # A place can only enlarge and turn in the plane, so the rest is done to the pattern first.
    if isinstance(scale, list):
        pattern = _moved(pattern, _stretch_by(scale))
        scale = 1
    if ppd:
        # A grid that was made in degrees keeps its size in degrees, about its middle.
        scale = scale / ppd
        anchor = "center"
    if len(at) == 3:
        pattern = _moved(pattern, Transform.spatial(np.eye(3), (0, 0, at[2] / scale)))
    place = Transform(at[0], at[1], scale, angle)
    if anchor == "center":
        place = _centred(pattern, place, is_on_a_grid)
    if is_on_a_grid and place == IDENTITY and bare_bounds(pattern).low > 0:
        notes.tell(
            "on a grid with no place the origin is the top left corner, so this lies above it",
            "`move [0, 0]` first stands the grid on the origin, where its contours and dots lie",
        )
    _lay_over(run, pattern, place)


def _centred(pattern: Pattern, place: Transform, is_on_a_grid: bool) -> Transform:
    """Shift a place so that the pattern's middle falls where its origin would have."""
    x, y = place._replace(x=0, y=0).apply(middle(pattern)).tolist()
    if is_on_a_grid:
        # A grid's y points down, but what is laid over it stays upright.
        y = -y
    return place._replace(x=place.x - x, y=place.y - y)


def _tell_if_a_pixel_is_a_degree(run: Run, grid: Grid) -> None:
    if run.figure.ppd and not grid.ppd and max(grid.shape) > _MOST_DEGREES:
        notes.tell(
            f"each cell of this {grid.size_text} grid is a degree wide, and `at` is its corner",
            f"for a pixel to a cell, about its middle, add `scale=1 / {run.figure.ppd:g}, "
            'anchor="center"`',
        )


@rule(*KINDS_WITH_ELEMENTS)
def mirror(
    run: Run, axis: Annotated[str, t.one_of("x", "y", "both")] = "both", part: _Part | None = None
) -> None:
    """Make a pattern symmetric.

    A drawing, a tree or a scatter gains its mirror image about the origin; `scale [-1, 1]` gives
    the image alone. A grid keeps its size, and one part of it is reflected onto the rest.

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
    if axis != "y":
        _add_mirror_image(run, Transform.stretch(-1, 1))
    if axis != "x":
        _add_mirror_image(run, Transform.stretch(1, -1))


def _add_mirror_image(run: Run, reflection: Transform) -> None:
    original = run.canvas.pattern
    if isinstance(original, Scatter):
        run.canvas.pattern = _with_mirrored_dots(run, original, reflection)
        return
    _lay_over(run, _moved(original, reflection), IDENTITY)
    both = run.canvas.pattern
    if isinstance(original, Tree) and isinstance(both, Tree) and not original.coats:
        # The two halves are painted as one, or the image's backdrop would hide the original.
        run.canvas.pattern = replace(both, coats=())


def _with_mirrored_dots(run: Run, dots: Scatter, reflection: Transform) -> Scatter:
    """Add the mirror image of each dot, unless it lies on the mirror."""
    image = cast(Scatter, _moved(dots, reflection))
    is_new = (places_of(image) != places_of(dots)).any(axis=1)
    run.limits.check("points", 2 * len(dots))
    both = some_dots(dots, np.concatenate([np.arange(len(dots)), np.flatnonzero(is_new)]))
    heading = None
    if dots.heading is not None and image.heading is not None:
        heading = np.concatenate([dots.heading, image.heading[is_new]])
    return replace(
        at_places(both, np.concatenate([places_of(dots), places_of(image)[is_new]])),
        heading=heading,
        within=shape_of_both(dots, image),
        backdrop=dots.backdrop + image.backdrop,
        marks=dots.marks + image.marks,
    )


def _mirrored_grid(run: Run, axis: str, part: Rect | str) -> Grid:
    if isinstance(part, Rect):
        return _doubled_part(run, axis, part)
    fields.tell_if_marks_stay(run, "mirrored")
    grid = grid_of(run)
    rows = np.arange(grid.shape[0])
    columns = np.arange(grid.shape[1])
    if axis != "x":
        rows = _symmetric(rows, keep_last="bottom" in part)
    if axis != "y":
        columns = _symmetric(columns, keep_last="right" in part)
    return grid.picked(rows, columns)


def _symmetric(indices: Array, keep_last: bool) -> Array:
    """Mirror the first half of some rising indices onto the last, or the last onto the first."""
    if keep_last:
        return np.asarray(np.maximum(indices, indices[::-1]))
    return np.asarray(np.minimum(indices, indices[::-1]))


def _doubled_part(run: Run, axis: str, part: Rect) -> Grid:
    """Cut a part out of the grid so far, and set its mirror images beside it."""
    grid = grid_of(run)
    rows, columns = cells_of(part, grid, "part")
    if axis != "x":
        rows = np.concatenate([rows, rows[::-1]])
    if axis != "y":
        columns = np.concatenate([columns, columns[::-1]])
    run.limits.check("cells", len(rows) * len(columns))
    if grid.marks:
        notes.tell("what was drawn over the grid is dropped", "draw after mirroring it")
    if grid.geo and grid.geo.is_placed:
        notes.tell("a mirrored part of a map has no place on the earth, so that is dropped")
    place = grid.place and grid.place.after(Transform(int(columns[0]), -int(rows[0])))
    return replace(grid, geo=None, marks=(), place=place).picked(rows, columns)
