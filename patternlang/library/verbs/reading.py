"""What a spec can read of the elements of any pattern: one by one, and all together."""

from functools import partial
from typing import Annotated

import numpy as np

from patternlang.kinds import marks_in_the_plane
from patternlang.library import types as t
from patternlang.library.declare import local, measure
from patternlang.library.elements.picking import KINDS_WITH_ELEMENTS, WithElements, elements_of
from patternlang.library.grids.grid_types import AGrid
from patternlang.library.trees.tones import tell_of_scale, tone_at
from patternlang.library.types import Each
from patternlang.limits import watch
from patternlang.messages import notes
from patternlang.messages.errors import Fault
from patternlang.numerics import Array, Floats, Reals, portable
from patternlang.patterns import placement
from patternlang.patterns.base import Pattern
from patternlang.patterns.drawing import Drawing
from patternlang.patterns.grid import Grid
from patternlang.patterns.kind import Kind
from patternlang.patterns.scatter import Scatter, places_of
from patternlang.patterns.shape import Rect
from patternlang.render import flattening
from patternlang.runtime.elements import Deferred, Elements
from patternlang.runtime.state import Run
from patternlang.runtime.values import BYTES_IN_A_LIST, Value
from patternlang.scene import fonts

TITLE = "Reading elements"

_Over = Annotated[Rect, t.instance("a `rect`", Rect)]
_ENTRY = t.either("", t.TRUTH, t.NUMBER)


def _entries(value: Value) -> list[object] | None:
    """Convert a list of numbers or truths, any of which may vary."""
    if type(value) is not list or not value:
        return None
    entries = [_ENTRY.convert(entry) for entry in value]
    return None if any(entry is None for entry in entries) else entries


_Listed = Annotated[
    float | list[Reals],
    t.either("a number, a truth or a list of those", _ENTRY, t.Type("", _entries)),
]


@local()
def index(elements: Elements) -> Array:
    """The element's number, from 0, in the order of making. A grid counts row by row.

    In `fill` and `stroke`, only the shapes that they take are counted; but straight after `stamp`,
    each has the number of its element.

    Example:
        scatter 40, spacing=10
        fill "tomato" when index < 10
    """
    return elements.ids


@local(*KINDS_WITH_ELEMENTS)
def nearest(elements: Elements) -> Array:
    """How far the element is from the nearest other one, whether or not `when` picks that.

    Example:
        scatter 150
        stamp circle(0, 0, 1), scale=nearest / 2
    """
    return elements.nearest()


@local(Kind.DRAWING)
def level(elements: Elements) -> Array:
    """The level of a shape that `contours` made.

    A cell or a line that was made from a table's point has that point's value.

    Example:
        blank size=60; become smooth_noise(x / 20, y / 20)
        contours linspace(0.2, 0.8, 7)
        stroke color=mix("navy", "tomato", level)
    """
    levels = elements.levels()
    if np.isnan(levels).any():
        raise Fault(
            f"not all of these {elements.noun} have a level",
            "`contours` gives them one, and so do `voronoi` and `trace` on a table of points",
        )
    return levels


@local()
def field(elements: Elements, picture: AGrid, over: _Over | None = None) -> Array:
    """A picture's brightness at the element, from 0 for black to 1 for white.

    Beyond the picture, its edge carries on. A missing cell is 0. Values that leave the picture's
    range are stretched or clipped, whatever `figure range=` says. `cell(of=picture)` gives a cell's
    own value or colour instead.

    Args:
        picture: a grid, such as one from a `pattern` that has `load` in it
        over: where the picture lies; unless given, at its place, or if it has none with a unit to
            a cell, up and right from the origin

    Example:
        pattern ramp() { blank size=20; become x / 19 }
        let food = ramp()
        sprout; repeat 30 { grow; branch DBT=2 + 9 * field(food, rect(-20, 0, 40, 40)) }
    """
    tell_of_scale(picture)
    return tone_at(elements, picture, over)


@local()
def uphill(elements: Elements, picture: AGrid, over: _Over | None = None) -> Array:
    """The direction in which a picture's brightness rises; straight up where it is even.

    Beyond the picture its edge carries on, so keep `trace` and `grow` on it with their `within`.

    Args:
        picture: a grid, as for `field`
        over: where the picture lies, as for `field`

    Example:
        pattern ramp() { blank size=20; become x / 19 }
        let food = ramp()
        sprout; repeat 20 { grow bias=1, toward=uphill(food, rect(-30, 0, 60, 60)); branch }
    """
    tone = partial(tone_at, elements, picture, over)
    across = tone(right=1) - tone(right=-1)
    up = tone(up=1) - tone(up=-1)
    if over is not None:
        # Stretched over a rectangle, the cells need not be square.
        height, width = picture.shape
        across = across * width / over.width
        up = up * height / over.height
    elif picture.place is not None:
        # A slope is mapped by the transpose of the inverse of what maps the points.
        a, b, c, d = picture.place.coefficients()
        area = a * d - b * c
        across, up = (d * across - b * up) / area, (a * up - c * across) / area
    is_even = (across == 0) & (up == 0)
    return np.where(is_even, 90.0, portable.atan2(up, across))


@measure(*KINDS_WITH_ELEMENTS)
def values(
    run: Run,
    value: Each[_Listed],
    where: Each[t.Truth] = True,
    *,
    of: WithElements,
) -> list[float | list[float]]:
    """A local expression's value at every element, as a list. Missing and excluded ones have none.

    Args:
        value: the expression; `[x, y]` gives points, as `path` and `sprout at=` take them
        where: the elements to keep

    Example:
        sprout; repeat 30 { grow; branch }
        record deepest=max(values(depth)), mean_order=mean(values(order, tip))
    """
    listed: list[float | list[float]] = []
    every = elements_of(run, of)
    for elements in every.batches_among(every.known()):
        # `Elements.where` picks only by a local condition, and keeps all for a plain `false`.
        picked = elements.where(where)
        if where is not False and len(picked):
            run.limits.check("list", len(listed) + len(picked))
            listed += _one_for_each(picked.value(value), len(picked))
    return listed


def _one_for_each(value: Reals | list[Reals], count: int) -> list[float] | list[list[float]]:
    if not isinstance(value, list):
        numbers: list[float] = np.broadcast_to(value, count).tolist()
        return numbers
    watch.reserve(BYTES_IN_A_LIST * count * len(value))
    columns = [np.broadcast_to(column, count).tolist() for column in value]
    return [list(row) for row in zip(*columns, strict=True)]


@measure(*KINDS_WITH_ELEMENTS)
def points(run: Run, where: Each[t.Truth] = True, *, of: WithElements) -> int:
    """The number of elements for which a condition holds. Missing and excluded ones do not count.

    Args:
        where: the condition, which may mention local names

    Example:
        sprout; fan 3
        expect points(order == 1) == 2 and points() == NT
    """
    if of.kind == Kind.TREE and not isinstance(where, Deferred):
        # This spares a large tree the copy in which its points are read.
        return of.own_vertices() if where else 0
    every = elements_of(run, of)
    picked = every.region(where)
    count = int(np.count_nonzero(picked & every.known()))
    if not count and picked.any() and isinstance(where, Deferred):
        notes.tell(
            "this holds only for missing or excluded elements, which are not counted",
            "on a grid, `share(missing)` counts them",
        )
    return count


@measure(*KINDS_WITH_ELEMENTS)
def bounds(*, whole: t.Truth = False, of: WithElements) -> list[float]:
    """The least x and y of a pattern, then the greatest: [left, bottom, right, top].

    They are those of a tree's points, a scatter's dots, a grid's corners, or the corners of a
    drawing's contours, cut to the bounds of any clip. For a tree in space, the least and the
    greatest z follow.

    Args:
        whole: whether all that is seen counts instead, from the front: also stamps, overlays, the
            widths of lines, and the lines of text that has a `size`

    Example:
        sprout
        expect bounds() == [0, 0, 0, 1]
    """
    if whole and of.kind != Kind.EMPTY:
        pieces = [piece for mark in marks_in_the_plane(of) for piece in mark.pieces()]
        with fonts.feeding_a_digest():
            return [float(side) for side in flattening.bounds(pieces, caption=0)]
    corners = _own_corners(of)
    if not len(corners):
        hints = ["`whole=true` counts its words and overlays"] if of.marks else []
        raise Fault("this pattern has no points", *hints)
    left, bottom, *back = corners.min(axis=0).tolist()
    right, top, *front = corners.max(axis=0).tolist()
    return [left, bottom, right, top, *back, *front]


def _own_corners(pattern: Pattern) -> Floats:
    """Return points with the bounds of a pattern, apart from what is laid on it."""
    if isinstance(pattern, Drawing):
        return pattern.corners()
    if isinstance(pattern, Grid):
        return placement.frame_of(pattern)
    if isinstance(pattern, Scatter):
        return places_of(pattern)
    return pattern.array()
