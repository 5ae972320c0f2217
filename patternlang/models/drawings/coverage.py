"""How much of each pixel a polygon or a line covers.

Measures such as `area` can decide which picture `require` keeps, so they may not depend on a
drawing library's version. The sums here are of integers, and the same everywhere.

This is all NumPy, so a picture of a few shapes need not wait for Numba. `compositing` paints many
shapes sooner, with edges that differ by a few levels.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from patternlang.limits import watch
from patternlang.numerics import Array, Floats, portable

_SCANS = 8
"""Scan lines in a row of pixels. Along each, crossings are placed to 1/256 of a pixel."""
_BATCH = 1 << 20
"""About how many crossings, or pieces of lines, are held at once."""
_TAG_BITS = 24
_SHORT_PIECE = 6
"""The length, in pixels, of the pieces that a thin line is cut into."""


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


def polygon(points: Floats, window: Window) -> Array:
    """Return how much of each pixel a polygon covers, from 0 to 255, by the even-odd rule."""
    height, width = window.shape
    changes = _changes_in_coverage(points, window)
    # Most pixels are like the one before, so the running sum is taken over runs of equal pixels.
    starts = np.concatenate([[0], np.flatnonzero(changes[1:] != 0) + 1])
    covered = np.cumsum(changes[starts], dtype=np.int16)
    # A whole pixel is 8 scan lines of 256, which this takes to 255.
    levels = ((covered - (covered >> 8)) >> 3).astype(np.uint8)
    pixels = np.repeat(levels, np.diff(starts, append=len(changes)))
    return np.ascontiguousarray(pixels.reshape(height, -1)[:, :width])


def polygons(areas: Iterable[Floats], window: Window) -> Array:
    """Return how much of each pixel any of some polygons covers.

    Their shares of a pixel are added, so that no seam shows where two of them abut.
    """
    covered = np.zeros(window.shape, np.int32)
    for points in areas:
        watch.poll()
        own = window.around(points)
        if own:
            rows = slice(own.top - window.top, own.bottom - window.top)
            columns = slice(own.left - window.left, own.right - window.left)
            covered[rows, columns] += polygon(points, own)
    return np.minimum(covered, 255).astype(np.uint8)


def _changes_in_coverage(points: Floats, window: Window) -> Array:
    """Return how much more of each pixel a polygon covers than of the pixel before it.

    The rows come one after another, each with two spare pixels for crossings at its right end.
    The unit is 1/256 of a pixel along one scan line.
    """
    height, width = window.shape
    scan_count = height * _SCANS
    x = points[:, 0] - window.left
    # Scan line n lies at y = n.
    y = (points[:, 1] - window.top) * _SCANS - 0.5
    scan = np.clip(np.ceil(y), 0, scan_count).astype(np.intp)
    next_x, next_y, next_scan = (np.concatenate([a[1:], a[:1]]) for a in (x, y, scan))
    # An edge crosses the scan lines from `first` up to `end`.
    first, end = np.minimum(scan, next_scan), np.maximum(scan, next_scan)
    slope = (next_x - x) / np.where(first == end, 1, next_y - y)

    changes = np.zeros(height * (width + 2), np.int16)
    crossing_count = int((end - first).sum(dtype=np.int64))
    band = max(1, scan_count * _BATCH // max(crossing_count, 1))
    for top in range(0, scan_count, band):
        watch.poll()
        low, high = np.clip(first, top, top + band), np.clip(end, top, top + band)
        edge = np.repeat(np.arange(len(x)), high - low)
        scans = (low[edge] + portable.ranks_in_runs(high - low)).astype(np.int64)
        across = np.clip(x[edge] + (scans - y[edge]) * slope[edge], 0, width)
        # One number holds the scan line (32 bits), the column (24) and the place within it (8),
        # so that one sort puts the crossings in order.
        crossings = np.sort(scans << 32 | (across * 256 + 0.5).astype(np.int64))
        pixel = (crossings >> 32) // _SCANS * (width + 2) + (crossings >> 8 & 0xFFFFFF)
        # A crossing changes the rest of its own pixel, and all of each pixel after it.
        for_next = (crossings & 255).astype(np.int16)
        for_own = 256 - for_next
        # Every scan line crosses an even number of edges, so crossings open and close in turn.
        for_own[1::2] *= -1
        for_next[1::2] *= -1
        np.add.at(changes, pixel, for_own)
        np.add.at(changes, pixel + 1, for_next)
    return changes


def lines(
    start: Floats, end: Floats, radius: Floats, tag: Array, window: Window
) -> tuple[Array, Array]:
    """Return each pixel's coverage, from 0 to 255, by straight lines with round ends.

    A line runs from a row of `start` to that row of `end`, and `radius` is half its width. A pixel
    takes the coverage of the line that covers most of it, and the second array has that line's
    `tag`.
    """
    height, width = window.shape
    # A key has the coverage above the tag, so the greatest key of a pixel gives both.
    tag_bits = _TAG_BITS if tag.any() else 0
    key_type: type[np.unsignedinteger] = np.uint32 if tag_bits else np.uint8
    best: Array = np.zeros(height * width, key_type)
    corner = np.array([window.left, window.top])
    for a, b, r, line in _short_pieces(start - corner, end - corner, radius, (width, height)):
        low = np.clip(np.floor(np.minimum(a, b) - r[:, None]), 0, (width - 1, height - 1))
        high = np.clip(np.ceil(np.maximum(a, b) + r[:, None]), 1, (width, height))
        # Every piece of the group gets a box of the same size: an array of row, column and piece.
        across, down = (high - low).max(axis=0).astype(np.int64).tolist()
        step = max(1, _BATCH // 8 // max(across * down, 1))
        for at in range(0, len(a), step):
            watch.poll()
            part = slice(at, at + step)
            columns = np.minimum(low[part, 0] + np.arange(across)[None, :, None], width - 1)
            rows = np.minimum(low[part, 1] + np.arange(down)[:, None, None], height - 1)
            covered = _capsule(columns + 0.5, rows + 0.5, a[part], b[part], r[part])
            keys = covered.astype(key_type) << tag_bits | tag[line[part]].astype(key_type)
            pixels = rows.astype(np.int64) * width + columns.astype(np.int64)
            np.maximum.at(best, pixels.ravel(), keys.ravel())
    best = best.reshape(height, width)
    return (best >> tag_bits).astype(np.uint8), best & ((1 << tag_bits) - 1)


def _capsule(x: Floats, y: Floats, a: Floats, b: Floats, radius: Floats) -> Array:
    """Return the coverage, 0 to 255, of pixels centred at x, y by round-ended lines from a to b.

    Across the line, a pixel is taken to reach 0.5 each way from its centre.
    """
    single = np.float32
    dx, dy = (x - a[:, 0]).astype(single), (y - a[:, 1]).astype(single)
    ux, uy = (b - a).T.astype(single)
    along = np.clip((dx * ux + dy * uy) / np.maximum(ux * ux + uy * uy, single(1e-12)), 0, 1)
    dx, dy = dx - along * ux, dy - along * uy
    away = np.sqrt(dx * dx + dy * dy)
    r = radius.astype(single)
    share = np.clip(away + r, -0.5, 0.5) - np.clip(away - r, -0.5, 0.5)
    covered: Array = share * 255 + 0.5
    return covered


def _short_pieces(
    start: Floats, end: Floats, radius: Floats, size: tuple[int, int]
) -> Iterator[tuple[Floats, Floats, Floats, Array]]:
    """Cut the visible parts of the lines into short pieces, and yield groups of like size.

    The box around a short piece has few pixels that the line does not touch. A group is its pieces'
    starts, ends and radii, and the index of the line that each is from.
    """
    start, way, visible = _visible_parts(start, end, radius, size)
    radius = radius[visible]
    length = portable.length(*way.T)
    counts = np.maximum(np.ceil(length / np.maximum(2 * radius, _SHORT_PIECE)), 1).astype(np.intp)
    # The areas of the boxes in one group are within a factor of two.
    _, group = np.frexp((length / counts + 2 * radius + 2) ** 2)
    for number in np.unique(group):
        members = np.flatnonzero(group == number)
        batch_of_member = np.cumsum(counts[members]) // _BATCH
        for batch in np.split(members, np.flatnonzero(np.diff(batch_of_member)) + 1):
            line = np.repeat(batch, counts[batch])
            piece = way[line] / counts[line, None]
            piece_start = start[line] + piece * portable.ranks_in_runs(counts[batch])[:, None]
            yield piece_start, piece_start + piece, radius[line], visible[line]


def _visible_parts(
    start: Floats, end: Floats, radius: Floats, size: tuple[int, int]
) -> tuple[Floats, Floats, Array]:
    """Clip lines to where they can touch a window of this size, by Liang and Barsky's method.

    Returns the start of each part that is left, the vector to its end, and the index of its line.
    """
    way = end - start
    margin = radius[:, None] + 1
    rate = np.where(way == 0, 1e-30, way)
    # The shares of its way at which a line passes the window's low sides, and its high ones.
    at_low, at_high = (-margin - start) / rate, (size + margin - start) / rate
    enter = np.maximum(np.minimum(at_low, at_high).max(axis=1), 0)
    leave = np.minimum(np.maximum(at_low, at_high).min(axis=1), 1)
    visible = np.flatnonzero(enter <= leave)
    start = (start + way * enter[:, None])[visible]
    way = (way * (leave - enter)[:, None])[visible]
    return start, way, visible
