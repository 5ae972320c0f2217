"""Paints many shapes in one compiled pass, each with the exact area that it covers in a pixel.

The canvas holds premultiplied colours as floats, so that shapes far smaller than a pixel add up.
`rasterize` can put these pixels into a digest, so only `+ - * /` and `sqrt` are used.
"""

from collections.abc import Iterable

import numpy as np

from patternlang.limits import watch
from patternlang.models.drawings.coverage import Window
from patternlang.numerics import Array, Floats, portable, threads
from patternlang.numerics.jit import lean_kernel
from patternlang.patterns.marks.contours import Copies

_CORNERS = 1024
_COS, _SIN = portable.cos_sin(np.arange(_CORNERS) * (360 / _CORNERS))
_SPECK = 0.35
"""A circle with a smaller radius, in pixels, is painted as a square of the same area."""
_WORK_IN_A_SLICE = 1 << 24
_ROWS_FOR_A_THREAD = 64
_OPEN, _CLOSED, _ROUND = 0, 1, 2
_Canvas = tuple[Array, Array]
"""The pixels, and the number that stands for each byte of a colour."""


class Painter:
    """Paints shapes and lines onto a canvas that shows one window of a picture."""

    def __init__(self, canvas: Array, window: Window, values: Floats | None = None) -> None:
        """`values` has the number to paint for each byte of a colour, if not the byte."""
        self._canvas = canvas, np.asarray(np.arange(256) if values is None else values, np.float32)
        self._window = window
        self._scratch = np.zeros((window.shape[0], window.shape[1] + 2))

    def paint(self, parts: Iterable[Copies]) -> None:
        """Paint copies that share their outlines, and whose matrices and widths are in pixels."""
        outlines = None
        for part in parts:
            outlines = outlines or (
                np.concatenate([outline.points for outline in part.outlines]),
                np.cumsum([0, *(len(outline.points) for outline in part.outlines)]),
                np.array([_ROUND if o.is_round else _CLOSED * o.closed for o in part.outlines]),
            )
            self._in_strips(outlines, *map(np.ascontiguousarray, part.columns))

    def stroke(
        self, points: Floats, starts: Array, widths: Floats, colors: Array, closed: bool
    ) -> None:
        """Paint lines through points, each of which has a start, a width and a colour."""
        count = len(starts)
        outlines = points, np.append(starts, len(points)), np.full(count, _CLOSED * closed)
        unmoved = np.tile([1.0, 0, 0, 1, 0, 0], (count, 1))
        self._in_strips(
            outlines,
            np.arange(count, dtype=np.int32),
            unmoved,
            np.zeros(count, np.int64),
            colors,
            widths,
        )

    def _in_strips(self, outlines: tuple[Floats, Array, Array], *columns: Array) -> None:
        """Paint rows of `Copies`. Threads take a strip of the canvas each."""
        which, matrices, fill, stroke, width = columns
        most_corners = max(_CORNERS, int(np.diff(outlines[1]).max()))
        height = self._window.shape[0]
        count = threads.count(height // _ROWS_FOR_A_THREAD)
        # Each thread adds up a row of pixels from its left end, so the strips change no result.
        strips = [slice(height * n // count, height * (n + 1) // count) for n in range(count)]
        done = [0] * count

        def work(n: int) -> int:
            corners = np.empty((most_corners + 1, 2))
            left, top, rows = *self._window[:2], strips[n]
            place = self._canvas, self._scratch, left, top, rows.start, rows.stop
            return _paint(*place, *outlines, corners, which, matrices, fill, stroke, width, done[n])

        while min(done) < len(which):
            done = threads.each(work, range(count))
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
    work, columns = 0, canvas[0].shape[1]
    for n in range(start, len(which)):
        if work > _WORK_IN_A_SLICE:
            return n
        a, b, c, d = matrices[n, 0], matrices[n, 1], matrices[n, 2], matrices[n, 3]
        x, y, form = matrices[n, 4] - left, matrices[n, 5] - top, forms[which[n]]
        half = width[n] / 2 if stroke[n] & 255 else 0.0
        if form == _ROUND:
            across, down = np.sqrt(a * a + c * c), np.sqrt(b * b + d * d)
            if y + down + half < first_row - 1 or y - down - half > end_row + 1:
                continue
            if max(across, down) < _SPECK and half == 0:
                _speck(canvas, first_row, end_row, x, y, np.pi * abs(a * d - b * c), fill[n])
                continue
            count = _round_corners(a, b, c, d, x, y, max(across, down), corners)
        else:
            count = starts[which[n] + 1] - starts[which[n]]
            for k in range(count):
                u, v = points[starts[which[n]] + k, 0], points[starts[which[n]] + k, 1]
                corners[k, 0], corners[k, 1] = a * u + c * v + x, b * u + d * v + y
        corners[count, 0], corners[count, 1] = corners[0, 0], corners[0, 1]
        low_x = high_x = corners[0, 0]
        low_y = high_y = corners[0, 1]
        for k in range(count):
            low_x, high_x = min(low_x, corners[k, 0]), max(high_x, corners[k, 0])
            low_y, high_y = min(low_y, corners[k, 1]), max(high_y, corners[k, 1])
        margin = half + 0.5 if half else 0.0
        x0, x1 = _span(low_x - margin, high_x + margin, 0, columns)
        y0, y1 = _span(low_y - margin, high_y + margin, first_row, end_row)
        work += count
        if x0 >= x1 or y0 >= y1:
            continue
        if fill[n] & 255:
            work += (x1 - x0 + count) * (y1 - y0)
            for k in range(count):
                _add_edge(scratch, corners, k, x0, x1, y0, y1)
            _blend(canvas, scratch, x0, x1, y0, y1, fill[n])
        for color in (stroke[n] * 0, stroke[n]):
            for k in range(max(count - (form == _OPEN), 1) if half else 0):
                work += _line(canvas, scratch, corners, k, half, x0, x1, y0, y1, color)
    return len(which)


@lean_kernel
def _span(low: float, high: float, first: int, end: int) -> tuple[int, int]:
    """Return the first and the end of the pixels, among `first` to `end`, that an interval
    touches.
    """
    return int(min(max(np.floor(low), first), end)), int(min(max(np.ceil(high), first), end))


@lean_kernel
def _round_corners(
    a: float, b: float, c: float, d: float, x: float, y: float, radius: float, corners: Floats
) -> int:
    """Write the corners of a polygon that has an ellipse's area, and return how many they are.

    There are enough to stay within a fiftieth of a pixel of the curve.
    """
    count = 8
    while count < _CORNERS and count * count < 165 * radius:
        count *= 2
    step = _CORNERS // count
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
    ax, ay, bx, by, sign = corners[k, 0], corners[k, 1], corners[k + 1, 0], corners[k + 1, 1], 1.0
    if ay == by:
        return
    if ay > by:
        ax, ay, bx, by, sign = bx, by, ax, ay, -1.0
    slope = (bx - ax) / (by - ay)
    first, end = _span(ay, by, y0, y1)
    for row in range(first, end):
        upper, lower = max(ay, row), min(by, row + 1)
        one, other = ax + (upper - ay) * slope, ax + (lower - ay) * slope
        low, high, height = min(one, other), max(one, other), sign * (lower - upper)
        if high - low < 1e-9:
            at = min(max(low, x0), x1)
            changes[row, int(at)] += height * (1 - (at - int(at)))
            changes[row, int(at) + 1] += height * (at - int(at))
            continue
        rate = height / (high - low)
        if low < x0:
            changes[row, x0] += rate * (min(high, x0) - low)
        first_column, end_column = _span(low, high, x0, x1)
        for column in range(first_column, end_column):
            enter, leave = max(low, column), min(high, column + 1)
            part, middle = rate * (leave - enter), (enter + leave) / 2 - column
            changes[row, column] += part * (1 - middle)
            changes[row, column + 1] += part * middle


@lean_kernel
def _line(
    canvas: _Canvas,
    covered: Floats,
    corners: Floats,
    k: int,
    half: float,
    x0: int,
    x1: int,
    y0: int,
    y1: int,
    color: int,
) -> int:
    """Raise `covered` to the coverage of a round-ended line from corner `k` to the next.

    `half` is half its width. With a `color`, it lays that where the line has been covered instead,
    and clears `covered`; so a pixel that several edges touch is painted once. Returns how many
    pixels it looked at.
    """
    ax, ay = corners[k, 0], corners[k, 1]
    ux, uy, reach, work = corners[k + 1, 0] - ax, corners[k + 1, 1] - ay, half + 0.5, 0
    per_square = 1 / max(ux * ux + uy * uy, 1e-24)
    first, end = _span(ay + min(uy, 0) - reach, ay + max(uy, 0) + reach, y0, y1)
    for row in range(first, end):
        dy, one, other = row + 0.5 - ay, 0.0, ux
        if abs(uy) > 1:
            one = ux * min(max((dy - reach) / uy, 0), 1)
            other = ux * min(max((dy + reach) / uy, 0), 1)
        low, high = _span(ax + min(one, other) - reach, ax + max(one, other) + reach, x0, x1)
        work += high - low
        for column in range(low, high):
            if color:
                if covered[row, column]:
                    _lay(canvas, row, column, color, covered[row, column])
                    covered[row, column] = 0
                continue
            dx = column + 0.5 - ax
            along = min(max((dx * ux + dy * uy) * per_square, 0), 1)
            away = np.sqrt((dx - along * ux) ** 2 + (dy - along * uy) ** 2)
            share = min(away + half, 0.5) - min(max(away - half, -0.5), 0.5)
            covered[row, column] = max(covered[row, column], share)
    return work


@lean_kernel
def _blend(
    canvas: _Canvas, scratch: Floats, x0: int, x1: int, y0: int, y1: int, color: int
) -> None:
    """Lay a colour over some columns and rows, as far as `scratch` covers them, and clear that.

    The coverage is the running sum along a row, folded by the even-odd rule.
    """
    for row in range(y0, y1):
        total = 0.0
        for column in range(x0, x1):
            total, scratch[row, column] = total + scratch[row, column], 0
            share = abs(total - 2 * np.rint(total / 2))
            if share > 1e-9:
                _lay(canvas, row, column, color, share)
        scratch[row, x1] = scratch[row, x1 + 1] = 0


@lean_kernel
def _lay(canvas: _Canvas, row: int, column: int, color: int, share: float) -> None:
    """Lay a colour over one pixel, of which it covers this share."""
    pixels, values = canvas
    opacity = np.float32(share * (color & 255) / 255)
    for band in range(4):
        level = values[(color | 255) >> (24 - 8 * band) & 255]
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
            across = min(x + half, column + 1) - max(x - half, column)
            _lay(canvas, row, column, color, across * height)
