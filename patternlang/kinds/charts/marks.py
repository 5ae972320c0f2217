"""The lines, markers and bars of one series. Points are in pixels."""

from collections.abc import Iterator, Sequence

import numpy as np

from patternlang.kinds.charts import looks
from patternlang.numerics import Array, Floats, portable, vectors
from patternlang.patterns.polylines import Polylines
from patternlang.scene.items import Fill, Item, Strokes

_MARKER_SIZE = 6.5
_CIRCLE_RADIUS = 4.7
_CAP = 2.75
_DASHES = {"dashed": (4.0, 8.0), "dotted": (0.1, 4.0)}
"""The length of a dash, and of its period. Like the sizes above, they are in widths of an axis."""
_MOST_DASHES = 20_000
_RING = np.column_stack(portable.cos_sin(np.arange(0.0, 361, 20)))


def lines(each: Sequence[Floats] | Floats, width: float, color: int) -> Strokes:
    """Return lines of one width and colour, each through its own points."""
    packed = Polylines.of(list(each))
    return Strokes(packed.points, packed.firsts, *_alike(len(each), width, color))


def _alike(count: int, width: float, color: int) -> tuple[Floats, Array]:
    return np.full(count, width), np.full(count, color, np.int64)


def of_points(points: Floats, style: str, color: int, unit: float) -> Iterator[Item]:
    """Yield the line through some points, or their markers, or both."""
    if style in _DASHES:
        dash, period = _DASHES[style]
        yield lines(_dashed(points, dash * unit, period * unit), looks.LINE_WIDTH * unit, color)
    if style in ("line", "both"):
        yield lines([points], looks.LINE_WIDTH * unit, color)
    if style in ("points", "both"):
        yield Strokes.dots(points, *_alike(len(points), _MARKER_SIZE * unit, color))
    if style == "circles":
        yield lines(points[:, None] + _CIRCLE_RADIUS * unit * _RING, looks.EDGE_WIDTH * unit, color)


def _dashed(points: Floats, dash: float, period: float) -> Floats:
    """Return the two ends of each dash along a line."""
    if len(points) < 2:
        return points[None]
    steps = np.diff(points, axis=0)
    lengths = vectors.norm(steps)
    reached = np.cumsum(lengths)
    starts = np.arange(0, reached[-1] + 1e-9, max(period, reached[-1] / _MOST_DASHES))
    ends = np.minimum(starts[:, None] + (0, dash), reached[-1])
    step = np.searchsorted(reached, ends)
    share_left = (reached[step] - ends) / np.maximum(lengths[step], 1e-9)
    return np.asarray(points[step + 1] - steps[step] * share_left[..., None])


def bar(corner: Floats, opposite: Floats, color: int) -> Fill:
    (left, top), (right, bottom) = corner, opposite
    return Fill(np.array([[left, top], [right, top], [right, bottom], [left, bottom]]), color)


def error_bars(low: Floats, high: Floats, color: int, unit: float) -> Strokes:
    """Return an upright line with two caps between each pair of points."""
    cap = np.array([_CAP * unit, 0])
    pairs = (low, high), (low - cap, low + cap), (high - cap, high + cap)
    return lines(
        np.concatenate([np.stack(pair, axis=1) for pair in pairs]), looks.EDGE_WIDTH * unit, color
    )
