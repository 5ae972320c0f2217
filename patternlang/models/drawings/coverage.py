"""How much of each pixel a polygon or a line covers.

Measures such as `area` can decide which picture `require` keeps, so they may not depend on a
drawing library's version. The sums here are of integers, and the same everywhere.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from patternlang.limits import watch
from patternlang.numerics import Array, Floats, portable

_SCANS = 8
"""Scan lines in a row of pixels. Along each, crossings are placed to 1/256 of a pixel."""
_BATCH = 1 << 20


class Window(NamedTuple):
    """Pixels from `left` and `top` up to but not including `right` and `bottom`."""

    left: int
    top: int
    right: int
    bottom: int

    @property
    def shape(self) -> tuple[int, int]:
        return self.bottom - self.top, self.right - self.left

    def around(self, points: Floats, margin: float = 0) -> "Window | None":
        """Return the part of this window that the points, with a margin, can touch, if any."""
        low = np.maximum(np.floor(points.min(axis=0) - margin), self[:2])
        high = np.minimum(np.ceil(points.max(axis=0) + margin), self[2:])
        return Window(*map(int, low), *map(int, high)) if (low < high).all() else None


def _ranks(counts: Array) -> Array:
    """Return 0 to n - 1 for each n in `counts`, one run after another."""
    ranks: Array = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
    return ranks


def polygon(points: Floats, window: Window) -> Array:
    """Return how much of each pixel a polygon covers, from 0 to 255, by the even-odd rule."""
    height, width = window.shape
    x, y = points[:, 0] - window.left, (points[:, 1] - window.top) * _SCANS - 0.5
    scan = np.clip(np.ceil(y), 0, height * _SCANS).astype(np.intp)
    next_x, next_y, next_scan = (np.concatenate([a[1:], a[:1]]) for a in (x, y, scan))
    first, last = np.minimum(scan, next_scan), np.maximum(scan, next_scan)
    slope = (next_x - x) / np.where(first == last, 1, next_y - y)
    changes = np.zeros(height * (width + 2), np.int16)
    band = max(1, height * _SCANS * _BATCH // max(int((last - first).sum(dtype=np.int64)), 1))
    for top in range(0, height * _SCANS, band):
        watch.poll()
        low, high = np.clip(first, top, top + band), np.clip(last, top, top + band)
        edge = np.repeat(np.arange(len(x)), high - low)
        scans = (low[edge] + _ranks(high - low)).astype(np.int64)
        across = np.clip(x[edge] + (scans - y[edge]) * slope[edge], 0, width)
        crossings = np.sort(scans << 32 | (across * 256 + 0.5).astype(np.int64))
        pixel = (crossings >> 32) // _SCANS * (width + 2) + (crossings >> 8 & 0xFFFFFF)
        after = (crossings & 255).astype(np.int16)
        before = 256 - after
        # Every scan line crosses an even number of edges, so crossings open and close in turn.
        before[1::2] *= -1
        after[1::2] *= -1
        np.add.at(changes, pixel, before)
        np.add.at(changes, pixel + 1, after)
    starts = np.concatenate([[0], np.flatnonzero(changes[1:] != 0) + 1])
    covered = np.cumsum(changes[starts], dtype=np.int16)
    levels = ((covered - (covered >> 8)) >> 3).astype(np.uint8)
    runs = np.repeat(levels, np.diff(starts, append=len(changes)))
    return np.ascontiguousarray(runs.reshape(height, -1)[:, :width])


def lines(
    start: Floats, end: Floats, radius: Floats, tag: Array, window: Window
) -> tuple[Array, Array]:
    """Return each pixel's coverage, from 0 to 255, by straight lines with round ends.

    A line runs from a row of `start` to that row of `end`, and `radius` is half its width. A pixel
    takes the coverage of the line that covers most of it, and the second array has that line's
    `tag`.
    """
    height, width = window.shape
    dtype: type[np.unsignedinteger] = np.uint32 if tag.any() else np.uint8
    shift = 24 if tag.any() else 0
    best: Array = np.zeros(height * width, dtype)
    corner = np.array(window[:2])
    for a, b, r, which in _short_pieces(start - corner, end - corner, radius, (width, height)):
        low = np.clip(np.floor(np.minimum(a, b) - r[:, None]), 0, (width - 1, height - 1))
        high = np.clip(np.ceil(np.maximum(a, b) + r[:, None]), 1, (width, height))
        across, down = (high - low).max(axis=0).astype(np.int64).tolist()
        step = max(1, _BATCH // 8 // max(across * down, 1))
        for at in range(0, len(a), step):
            watch.poll()
            part = slice(at, at + step)
            columns = np.minimum(low[part, 0] + np.arange(across)[None, :, None], width - 1)
            rows = np.minimum(low[part, 1] + np.arange(down)[:, None, None], height - 1)
            covered = _capsule(columns + 0.5, rows + 0.5, a[part], b[part], r[part])
            keys = covered.astype(dtype) << shift | tag[which[part]].astype(dtype)
            pixels = rows.astype(np.int64) * width + columns.astype(np.int64)
            np.maximum.at(best, pixels.ravel(), keys.ravel())
    best = best.reshape(height, width)
    return (best >> shift).astype(np.uint8), best & ((1 << shift) - 1)


def _capsule(x: Floats, y: Floats, a: Floats, b: Floats, radius: Floats) -> Array:
    """Return the coverage, 0 to 255, of pixels centred at x, y by round-ended lines from a to b."""
    single = np.float32
    dx, dy = (x - a[:, 0]).astype(single), (y - a[:, 1]).astype(single)
    ux, uy = (b - a).T.astype(single)
    along = np.clip((dx * ux + dy * uy) / np.maximum(ux * ux + uy * uy, single(1e-12)), 0, 1)
    dx, dy, r = dx - along * ux, dy - along * uy, radius.astype(single)
    away = np.sqrt(dx * dx + dy * dy)
    share = np.clip(away + r, -0.5, 0.5) - np.clip(away - r, -0.5, 0.5)
    covered: Array = share * 255 + 0.5
    return covered


def _short_pieces(
    start: Floats, end: Floats, radius: Floats, size: tuple[int, int]
) -> Iterator[tuple[Floats, Floats, Floats, Array]]:
    """Cut the visible parts of the lines into short pieces, and yield groups of like size.

    A group is its pieces' starts, ends and radii, and the index of the line that each is from.
    """
    way, margin = end - start, radius[:, None] + 1
    rate = np.where(way == 0, 1e-30, way)
    near, far = (-margin - start) / rate, (size + margin - start) / rate
    enter = np.maximum(np.minimum(near, far).max(axis=1), 0)
    leave = np.minimum(np.maximum(near, far).min(axis=1), 1)
    seen = np.flatnonzero(enter <= leave)
    start, way = (start + way * enter[:, None])[seen], (way * (leave - enter)[:, None])[seen]
    length = portable.length(*way.T)
    counts = np.maximum(np.ceil(length / np.maximum(2 * radius[seen], 6)), 1).astype(np.intp)
    group = np.frexp((length / counts + 2 * radius[seen] + 2) ** 2)[1]
    for number in np.unique(group):
        members = np.flatnonzero(group == number)
        batches = np.cumsum(counts[members]) // _BATCH
        for batch in np.split(members, np.flatnonzero(np.diff(batches)) + 1):
            line = np.repeat(batch, counts[batch])
            piece = way[line] / counts[line, None]
            a = start[line] + piece * _ranks(counts[batch])[:, None]
            yield a, a + piece, radius[seen[line]], seen[line]
