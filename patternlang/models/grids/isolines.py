"""Marching squares: the lines along which a grid's values cross a level.

The values lie at the cells' centres, which are the corners of the squares. A border of unknown
values is put around them, and an unknown value counts as low. Every line then closes into a ring,
with the high values on its left. Where it passes an unknown value it keeps to the last known
centres: that part bounds an area, but is no part of a line.

A square's corners are numbered clockwise from the top left, and side k runs from corner k to the
next. A ring enters by a side that runs from low to high, and leaves by one from high to low.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from patternlang.limits import watch
from patternlang.numerics import Array, Flags, Floats, portable
from patternlang.numerics.jit import lean_kernel
from patternlang.patterns.polylines import Polylines

_CORNER_ROWS = np.array([0, 0, 1, 1, 0])
_CORNER_COLUMNS = np.array([0, 1, 1, 0, 0])
"""Where each corner lies in its square. The first comes again, as the end of the last side."""
_ROWS_BEYOND = np.array([-1, 0, 1, 0])
_COLUMNS_BEYOND = np.array([0, 1, 0, -1])
"""The way to the square beyond each side."""
_TOP = 0
_BOTTOM = 2
_BYTES_FOR_A_CELL = 16
_BYTES_FOR_A_POINT = 200


class Rings(NamedTuple):
    """The rings around all that lies above a level.

    Attributes:
        rings: their points, as columns and rows
        is_known: for each point, whether the step from it has known values all round
        outer: for each ring, the one around the area that it bounds, which may be itself
    """

    rings: Polylines
    is_known: Flags
    outer: Array


def rings_above(values: Array, known: Flags, levels: Iterable[float]) -> Iterator[Rings]:
    """Yield the rings of a grid's known values at each level in turn."""
    watch.reserve(_BYTES_FOR_A_CELL * values.size)
    height, width = values.shape
    bordered = np.full((height + 2, width + 2), np.nan)
    np.copyto(bordered[1:-1, 1:-1], values, where=known)
    is_high = np.empty(bordered.shape, np.bool_)
    ring_at = np.zeros(bordered.shape, np.int32)

    for level in map(float, levels):
        watch.poll()
        np.greater(bordered, level, out=is_high)
        count = _count_crossings(is_high)
        watch.reserve(_BYTES_FOR_A_POINT * count)
        points = np.empty((count, 2))
        is_known = np.empty(count, np.bool_)
        # A ring has at least four points.
        starts = np.zeros(count // 4 + 1, np.int64)
        outer = np.empty(count // 4, np.int64)
        found = _find_rings(bordered, is_high, level, ring_at, points, is_known, starts, outer)
        yield Rings(Polylines(points, starts[: found + 1]), is_known, outer[:found])


def lines_of(found: Rings) -> tuple[Polylines, Flags]:
    """Return the parts of some rings that lie among known values, and which of them are closed."""
    rings = found.rings
    is_whole = np.ones(len(rings.sizes), np.bool_)
    is_whole[rings.line_of_point[~found.is_known]] = False
    parts: list[Floats] = []
    for ring in np.flatnonzero(~is_whole).tolist():
        watch.poll()
        own = slice(rings.starts[ring], rings.starts[ring + 1])
        parts += _known_parts(rings.points[own], found.is_known[own])

    whole = rings.with_lines(is_whole)
    broken = Polylines.of(parts)
    points = np.concatenate([whole.points, broken.points])
    lines = Polylines.with_sizes(points, np.concatenate([whole.sizes, broken.sizes]))
    closed = np.arange(len(lines.sizes)) < len(whole.sizes)
    lines = _without_repeats(lines, closed)
    has_length = lines.sizes > 1
    return lines.with_lines(has_length), closed[has_length]


def _known_parts(points: Floats, is_known: Flags) -> Iterator[Floats]:
    # Starting after an unknown step, no part runs over the end of the ring.
    start = int(np.argmin(is_known)) + 1
    points = np.roll(points, -start, axis=0)
    changes = np.diff(np.roll(is_known, -start), prepend=False)
    for first, last in np.flatnonzero(changes).reshape(-1, 2).tolist():
        yield points[first : last + 1]


def areas_of(found: Rings) -> tuple[Polylines, Array]:
    """Return the rings that hold an area, each outer one before its holes; and each one's outer."""
    rings = _without_repeats(found.rings, np.ones(len(found.outer), np.bool_))
    has_area = rings.sizes > 2
    order = portable.stable_order(found.outer)
    order = order[has_area[order] & has_area[found.outer[order]]]
    points = rings.split()
    return Polylines.of([points[ring] for ring in order.tolist()]), found.outer[order]


def _without_repeats(lines: Polylines, closed: Flags) -> Polylines:
    """Drop each point that lies on the next, as two do where a value is just the level."""
    following = np.arange(len(lines.points)) + 1
    lasts = lines.starts[1:] - 1
    following[lasts] = lines.starts[:-1]
    x, y = lines.points.T
    is_kept = (x != x[following]) | (y != y[following])
    is_kept[lasts[~closed]] = True
    return lines.with_points(is_kept)


@lean_kernel
def _count_crossings(is_high: Flags) -> int:
    """Count the pairs of neighbours, of which just one is high. The border is low."""
    count = 0
    for row in range(len(is_high) - 1):
        for column in range(is_high.shape[1] - 1):
            count += is_high[row, column] != is_high[row, column + 1]
            count += is_high[row, column] != is_high[row + 1, column]
    return count


@lean_kernel
def _find_rings(
    values: Floats, is_high: Flags, level: float, ring_at: Array,
    points: Floats, is_known: Flags, starts: Array, outer: Array,
) -> int:  # fmt: skip
    """Fill in the last four arrays, as `Rings` has them, and return the number of rings.

    The rows are scanned for crossings. `ring_at` holds 1 more than the number of the ring that
    passes to the right of each value, once that has been followed. A ring that is first met on
    the way from high to low is a hole, in the same area as the ring that was crossed before it.
    """
    found = 0
    last_crossed = 0
    for row in range(1, len(values) - 1):
        for column in range(values.shape[1] - 1):
            if is_high[row, column] == is_high[row, column + 1]:
                continue
            if not ring_at[row, column]:
                is_hole = is_high[row, column]
                outer[found] = outer[last_crossed] if is_hole else found
                top, side = (row - 1, _BOTTOM) if is_hole else (row, _TOP)
                starts[found + 1] = _follow(
                    values, is_high, level, top, column, side,
                    found + 1, ring_at, points, is_known, starts[found],
                )  # fmt: skip
                found += 1
            last_crossed = ring_at[row, column] - 1
            # It is left clear for the next level.
            ring_at[row, column] = 0
    return found


@lean_kernel
def _follow(
    values: Floats, is_high: Flags, level: float, row: int, column: int, side: int,
    mark: int, ring_at: Array, points: Floats, is_known: Flags, count: int,
) -> int:  # fmt: skip
    """Add the points of the ring that enters a square by a side, and return their new count."""
    start = row, column, side
    while True:
        low_row, low_column = row + _CORNER_ROWS[side], column + _CORNER_COLUMNS[side]
        high_row, high_column = row + _CORNER_ROWS[side + 1], column + _CORNER_COLUMNS[side + 1]
        if low_row == high_row:
            ring_at[low_row, min(low_column, high_column)] = mark
        low, high = values[low_row, low_column], values[high_row, high_column]
        share = 0.0 if np.isnan(low) else (high - level) / (high - low)
        # The border is no part of the grid.
        points[count, 0] = high_column - 1 + share * (low_column - high_column)
        points[count, 1] = high_row - 1 + share * (low_row - high_row)

        upper = values[row, column] / 4 + values[row, column + 1] / 4
        mean = upper + (values[row + 1, column] / 4 + values[row + 1, column + 1] / 4)
        is_known[count] = not np.isnan(mean)
        count += 1

        # At a saddle there are two ways out. A high middle joins the high corners, so the ring
        # looks backwards for its way and goes round the low corner.
        turn = 3 if mean > level else 1
        side = (side + turn) % 4
        while not (
            is_high[row + _CORNER_ROWS[side], column + _CORNER_COLUMNS[side]]
            and not is_high[row + _CORNER_ROWS[side + 1], column + _CORNER_COLUMNS[side + 1]]
        ):
            side = (side + turn) % 4
        row += _ROWS_BEYOND[side]
        column += _COLUMNS_BEYOND[side]
        side = (side + 2) % 4
        if (row, column, side) == start:
            return count
