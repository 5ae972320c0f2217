"""Paints many shapes in one compiled pass, each with the exact area that it covers in a pixel.

The canvas holds premultiplied colours as floats, so that shapes far smaller than a pixel add up.
`rasterize` can put these pixels into a digest, so only `+ - * /` and `sqrt` are used.

In the kernels, columns `x0` to `x1` and rows `y0` to `y1` are the pixels that a shape can touch,
without the ends `x1` and `y1`. A shape's matrix takes (u, v) to (au + cv + x, bu + dv + y).
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from patternlang.limits import watch
from patternlang.models.drawings.coverage import Window
from patternlang.numerics import Array, Floats, portable, threads
from patternlang.numerics.jit import lean_kernel, signed
from patternlang.patterns.marks.contours import Copies
from patternlang.patterns.marks.outline import Outline

_MOST_CORNERS = 1024
"""Of the polygon that stands for a circle."""
_COS, _SIN = portable.cos_sin(np.arange(_MOST_CORNERS) * (360 / _MOST_CORNERS))
_SPECK = 0.35
"""A circle with a smaller radius, in pixels, is painted as a square of the same area."""
_WORK_IN_A_SLICE = 1 << 24
"""The kernel returns after about so many pixels and corners, so that the run can be stopped."""
_ROWS_FOR_A_THREAD = 64
_OPEN, _CLOSED, _ROUND = range(3)
_Canvas = tuple[Array, Array]
"""The pixels, and the number that stands for each byte of a colour."""


class _OutlineTable(NamedTuple):
    """Outlines as arrays. Outline n is `points[starts[n] : starts[n + 1]]`, in `forms[n]`."""

    points: Floats
    starts: Array
    forms: Array


def _form_of(outline: Outline) -> int:
    if outline.is_round:
        return _ROUND
    return _CLOSED if outline.closed else _OPEN


def _table_of(outlines: tuple[Outline, ...]) -> _OutlineTable:
    sizes = [len(outline.points) for outline in outlines]
    return _OutlineTable(
        points=np.concatenate([outline.points for outline in outlines]),
        starts=np.cumsum([0, *sizes]),
        forms=np.array([_form_of(outline) for outline in outlines]),
    )


class Compositor:
    """Paints shapes and lines onto a canvas that shows one window of a picture."""

    def __init__(self, canvas: Array, window: Window, values: Floats | None = None) -> None:
        """`values` has the number to paint for each byte of a colour, if not the byte."""
        if values is None:
            values = np.arange(256.0)
        self._canvas = canvas, np.asarray(values, np.float32)
        self._window = window
        height, width = window.shape
        # An edge on the window's right side adds to the two columns beyond it.
        self._scratch = np.zeros((height, width + 2))

    def paint(self, parts: Iterable[Copies]) -> None:
        """Paint copies that share their outlines, and whose matrices and widths are in pixels."""
        outlines = None
        for part in parts:
            if outlines is None:
                outlines = _table_of(part.outlines)
            self._in_strips(outlines, *map(np.ascontiguousarray, part.columns))

    def stroke(
        self, points: Floats, starts: Array, widths: Floats, colors: Array, closed: bool
    ) -> None:
        """Paint lines through points, each of which has a start, a width and a colour."""
        count = len(starts)
        forms = np.full(count, _CLOSED if closed else _OPEN)
        outlines = _OutlineTable(points, np.append(starts, len(points)), forms)
        which = np.arange(count, dtype=np.int32)
        unmoved = np.tile([1.0, 0, 0, 1, 0, 0], (count, 1))
        unfilled = np.zeros(count, np.int64)
        self._in_strips(outlines, which, unmoved, unfilled, colors, widths)

    def _in_strips(self, outlines: _OutlineTable, *columns: Array) -> None:
        """Paint rows of `Copies`, given as its `columns`. Threads take a strip of the canvas each.

        Each thread adds up a row of pixels from its left end, so the strips change no result.
        """
        which, matrices, fill, stroke, width = columns
        most_corners = max(_MOST_CORNERS, int(np.diff(outlines.starts).max()))
        height = self._window.shape[0]
        strips = threads.count(height // _ROWS_FOR_A_THREAD)
        painted = [0] * strips

        def paint_further(strip: int) -> int:
            first_row = height * strip // strips
            end_row = height * (strip + 1) // strips
            corners = np.empty((most_corners + 1, 2))
            return _paint(
                self._canvas, self._scratch, self._window.left, self._window.top,
                first_row, end_row, *outlines, corners,
                which, matrices, fill, stroke, width, painted[strip],
            )  # fmt: skip

        while min(painted) < len(which):
            painted = threads.each(paint_further, range(strips))
            watch.poll()


@lean_kernel
def _paint(
    canvas: _Canvas, scratch: Floats, left: int, top: int, first_row: int, end_row: int,
    points: Floats, starts: Array, forms: Array, corners: Floats,
    which: Array, matrices: Floats, fill: Array, stroke: Array, width: Floats, start: int,
) -> int:  # fmt: skip
    """Paint the copies from `start` on, in some rows of the canvas, and return where it stopped.

    `points`, `starts` and `forms` describe the outlines, and `which` to `width` are the columns of
    `Copies`. `corners` is room for one shape, and `scratch` for its coverage, which is left at 0.
    """
    work = 0
    columns = canvas[0].shape[1]
    for n in range(start, len(which)):
        if work > _WORK_IN_A_SLICE:
            return n
        a, b, c, d = matrices[n, 0], matrices[n, 1], matrices[n, 2], matrices[n, 3]
        x, y = matrices[n, 4] - left, matrices[n, 5] - top
        form = forms[which[n]]
        half_width = width[n] / 2 if stroke[n] & 255 else 0.0

        # Put the shape's corners on the canvas, with the first one again at the end.
        if form == _ROUND:
            across, down = np.sqrt(a * a + c * c), np.sqrt(b * b + d * d)
            if y + down + half_width < first_row - 1 or y - down - half_width > end_row + 1:
                continue
            if max(across, down) < _SPECK and half_width == 0:
                _speck(canvas, first_row, end_row, x, y, np.pi * abs(a * d - b * c), fill[n])
                continue
            count = _round_corners(a, b, c, d, x, y, max(across, down), corners)
        else:
            first = starts[which[n]]
            count = starts[which[n] + 1] - first
            for k in range(count):
                u, v = points[first + k, 0], points[first + k, 1]
                corners[k, 0], corners[k, 1] = a * u + c * v + x, b * u + d * v + y
        corners[count, 0], corners[count, 1] = corners[0, 0], corners[0, 1]
        work += count

        low_x, low_y, high_x, high_y = _extremes(corners, count)
        margin = half_width + 0.5 if half_width else 0.0
        x0, x1 = _span(low_x - margin, high_x + margin, 0, columns)
        y0, y1 = _span(low_y - margin, high_y + margin, first_row, end_row)
        if x0 >= x1 or y0 >= y1:
            continue

        if fill[n] & 255:
            work += (x1 - x0 + count) * (y1 - y0)
            for k in range(count):
                _add_edge(scratch, corners, k, x0, x1, y0, y1)
            _blend(canvas, scratch, x0, x1, y0, y1, fill[n])

        if half_width:
            # A line of one point is a dot: an edge from that point to itself.
            edges = max(count - 1, 1) if form == _OPEN else count
            # The first pass only finds the coverage, and the second lays the colour.
            for color in (signed(0), signed(stroke[n])):
                for k in range(edges):
                    work += _line(canvas, scratch, corners, k, half_width, x0, x1, y0, y1, color)
    return len(which)


@lean_kernel
def _extremes(corners: Floats, count: int) -> tuple[float, float, float, float]:
    """Return the least x and y of the first `count` corners, then the greatest."""
    low_x = high_x = corners[0, 0]
    low_y = high_y = corners[0, 1]
    for k in range(count):
        low_x, high_x = min(low_x, corners[k, 0]), max(high_x, corners[k, 0])
        low_y, high_y = min(low_y, corners[k, 1]), max(high_y, corners[k, 1])
    return low_x, low_y, high_x, high_y


@lean_kernel
def _span(low: float, high: float, first: int, end: int) -> tuple[int, int]:
    """Return the range of pixels that an interval touches, within `first` to `end`."""
    return int(min(max(np.floor(low), first), end)), int(min(max(np.ceil(high), first), end))


@lean_kernel
def _round_corners(
    a: float, b: float, c: float, d: float, x: float, y: float, radius: float, corners: Floats
) -> int:
    """Write the corners of a polygon that has an ellipse's area, and return how many they are.

    There are enough to stay within a fiftieth of a pixel of the curve: such a polygon strays by
    π² radius / (3 count²), and 50 π² / 3 is 165.
    """
    count = 8
    while count < _MOST_CORNERS and count * count < 165 * radius:
        count *= 2
    step = _MOST_CORNERS // count
    # With its corners on the curve, the polygon would have too little area.
    grown = np.sqrt(2 * np.pi / (count * _SIN[step]))
    for k in range(count):
        u, v = grown * _COS[k * step], grown * _SIN[k * step]
        corners[k, 0], corners[k, 1] = a * u + c * v + x, b * u + d * v + y
    return count


@lean_kernel
def _add_edge(changes: Floats, corners: Floats, k: int, x0: int, x1: int, y0: int, y1: int) -> None:
    """Add the edge from corner `k` to the next to `changes`, within columns and rows.

    In each row that it crosses, the edge adds its signed height. Each pixel takes the part that
    lies to the edge's right within it, and passes the rest on, so a running sum gives the covered
    area.
    """
    ax, ay = corners[k, 0], corners[k, 1]
    bx, by = corners[k + 1, 0], corners[k + 1, 1]
    if ay == by:
        return
    sign = 1.0
    if ay > by:
        ax, ay, bx, by = bx, by, ax, ay
        sign = -1.0
    slope = (bx - ax) / (by - ay)
    first_row, end_row = _span(ay, by, y0, y1)
    for row in range(first_row, end_row):
        # Within this row, the edge runs from y = upper to lower, between x = left and right.
        upper, lower = max(ay, row), min(by, row + 1)
        upper_x, lower_x = ax + (upper - ay) * slope, ax + (lower - ay) * slope
        left, right = min(upper_x, lower_x), max(upper_x, lower_x)
        height = sign * (lower - upper)
        if right - left < 1e-9:
            # An upright edge has no width to spread its height over.
            x = min(max(left, x0), x1)
            changes[row, int(x)] += height * (1 - (x - int(x)))
            changes[row, int(x) + 1] += height * (x - int(x))
            continue
        height_per_column = height / (right - left)
        if left < x0:
            # What lies left of the canvas has every pixel of the row to its right.
            changes[row, x0] += height_per_column * (min(right, x0) - left)
        first_column, end_column = _span(left, right, x0, x1)
        for column in range(first_column, end_column):
            enter, leave = max(left, column), min(right, column + 1)
            part = height_per_column * (leave - enter)
            middle = (enter + leave) / 2 - column
            changes[row, column] += part * (1 - middle)
            changes[row, column + 1] += part * middle


@lean_kernel
def _line(
    canvas: _Canvas, covered: Floats, corners: Floats, k: int, half_width: float,
    x0: int, x1: int, y0: int, y1: int, color: int,
) -> int:  # fmt: skip
    """Raise `covered` to the coverage of a round-ended line from corner `k` to the next.

    With a `color`, it lays that where the line has been covered instead, and clears `covered`; so
    a pixel that several edges touch is painted once. Returns how many pixels it looked at.

    The line runs from (ax, ay) by (ux, uy). The formula is that of `coverage.lines`.
    """
    ax, ay = corners[k, 0], corners[k, 1]
    ux, uy = corners[k + 1, 0] - ax, corners[k + 1, 1] - ay
    per_square = 1 / max(ux * ux + uy * uy, 1e-24)
    reach = half_width + 0.5
    work = 0
    first_row, end_row = _span(ay + min(uy, 0) - reach, ay + max(uy, 0) + reach, y0, y1)
    for row in range(first_row, end_row):
        dy = row + 0.5 - ay
        # Only the stretch of the line that is within reach of this row can cover its pixels.
        from_x, to_x = 0.0, ux
        if abs(uy) > 1:
            from_x = ux * min(max((dy - reach) / uy, 0), 1)
            to_x = ux * min(max((dy + reach) / uy, 0), 1)
        left, right = ax + min(from_x, to_x) - reach, ax + max(from_x, to_x) + reach
        first_column, end_column = _span(left, right, x0, x1)
        work += end_column - first_column
        for column in range(first_column, end_column):
            if color:
                if covered[row, column]:
                    _lay(canvas, row, column, color, covered[row, column])
                    covered[row, column] = 0
                continue
            dx = column + 0.5 - ax
            along = min(max((dx * ux + dy * uy) * per_square, 0), 1)
            away = np.sqrt((dx - along * ux) ** 2 + (dy - along * uy) ** 2)
            share = min(away + half_width, 0.5) - min(max(away - half_width, -0.5), 0.5)
            covered[row, column] = max(covered[row, column], share)
    return work


@lean_kernel
def _blend(
    canvas: _Canvas, changes: Floats, x0: int, x1: int, y0: int, y1: int, color: int
) -> None:
    """Lay a colour over some columns and rows, as far as `changes` covers them, and clear that.

    The coverage is the running sum along a row, folded by the even-odd rule.
    """
    for row in range(y0, y1):
        total = 0.0
        for column in range(x0, x1):
            total += changes[row, column]
            changes[row, column] = 0
            share = abs(total - 2 * np.rint(total / 2))
            if share > 1e-9:
                _lay(canvas, row, column, color, share)
        changes[row, x1] = changes[row, x1 + 1] = 0


@lean_kernel
def _lay(canvas: _Canvas, row: int, column: int, color: int, share: float) -> None:
    """Lay a colour over one pixel, of which it covers this share."""
    pixels, values = canvas
    opacity = np.float32(share * (color & 255) / 255)
    opaque_color = color | 255
    for band in range(4):
        level = values[opaque_color >> (24 - 8 * band) & 255]
        pixels[row, column, band] += (level - pixels[row, column, band]) * opacity


@lean_kernel
def _speck(
    canvas: _Canvas, first_row: int, end_row: int, x: float, y: float, area: float, color: int
) -> None:
    """Paint a square of this area, smaller than a pixel, about (x, y)."""
    half = np.sqrt(area) / 2
    x0, x1 = _span(x - half, x + half, 0, canvas[0].shape[1])
    y0, y1 = _span(y - half, y + half, first_row, end_row)
    for row in range(y0, y1):
        height = min(y + half, row + 1) - max(y - half, row)
        for column in range(x0, x1):
            width = min(x + half, column + 1) - max(x - half, column)
            _lay(canvas, row, column, color, width * height)
