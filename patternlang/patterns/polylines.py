"""Many lines in two arrays, and their centroids."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from patternlang.numerics import Array, Flags, Floats, portable

_LEAST_AREA = 1e-9
"""A closed line with less area than this, times the square of its length, has no inside."""


class Polylines(NamedTuple):
    """Line n runs through `points[starts[n] : starts[n + 1]]`. The last start is the end."""

    points: Floats
    starts: Array

    @classmethod
    def of(cls, lines: Sequence[Floats]) -> Polylines:
        points = np.concatenate([np.empty((0, 2)), *lines])
        return cls.with_sizes(points, np.array([len(line) for line in lines], np.int64))

    @classmethod
    def with_sizes(cls, points: Floats, sizes: Array) -> Polylines:
        return cls(points, np.concatenate([[0], np.cumsum(sizes)]).astype(np.int64))

    @classmethod
    def with_firsts(cls, points: Floats, firsts: Array) -> Polylines:
        return cls(points, np.append(firsts, len(points)))

    @property
    def firsts(self) -> Array:
        """The index of each line's first point."""
        return self.starts[:-1]

    @property
    def lasts(self) -> Array:
        """The index of each line's last point."""
        return np.asarray(self.starts[1:] - 1)

    @property
    def sizes(self) -> Array:
        return np.diff(self.starts)

    @property
    def line_of_point(self) -> Array:
        return np.repeat(np.arange(len(self.sizes)), self.sizes)

    def spans(self) -> Floats:
        """Return the longer side of the box around each line. Every line must have a point."""
        # `reduceat` takes only the platform's own type of index.
        firsts = self.firsts.astype(np.intp, copy=False)
        highs = np.maximum.reduceat(self.points, firsts)
        lows = np.minimum.reduceat(self.points, firsts)
        return np.asarray((highs - lows).max(axis=1))

    def split(self) -> list[Floats]:
        """Return the points of each line."""
        return [self.points[start:stop] for start, stop in pairwise(self.starts.tolist())]

    def with_points(self, kept: Flags) -> Polylines:
        """Return the same number of lines, with only the flagged points."""
        kept_before = np.concatenate([[0], np.cumsum(kept)])
        return Polylines(self.points.compress(kept, axis=0), kept_before[self.starts])

    def with_lines(self, kept: Flags) -> Polylines:
        """Return only the flagged lines."""
        points = self.points.compress(np.repeat(kept, self.sizes), axis=0)
        return Polylines.with_sizes(points, self.sizes[kept])

    def centroids(self, closed: bool | Flags) -> Floats:
        """Return the centroid of the area in each closed line, and of the length of any other.

        Every line must have a point.
        """
        line = self.line_of_point
        count = len(self.sizes)

        def totals(values: Floats) -> Floats:
            # This adds them in order, and so gives the same bits everywhere.
            return np.asarray(np.bincount(line, values, count), np.float64)

        # Far from the origin, the products below would lose their digits.
        first = self.points[self.firsts]
        x0, y0 = (self.points - first[line]).T
        following = np.arange(len(line)) + 1
        following[self.lasts] = np.where(closed, self.firsts, self.lasts)
        x1 = x0[following]
        y1 = y0[following]

        lengths = portable.length(x1 - x0, y1 - y0)
        twice_areas = x0 * y1 - x1 * y0
        length = totals(lengths)
        has_inside = closed & (np.abs(totals(twice_areas)) > _LEAST_AREA * length * length)
        # An edge's own middle is half of the sum of its ends. That of its triangle is a third.
        weights = np.where(has_inside[line], twice_areas, lengths)
        divisor = totals(weights) * np.where(has_inside, 3, 2)
        divisor[divisor == 0] = 1
        sums = np.column_stack([totals(weights * (x0 + x1)), totals(weights * (y0 + y1))])
        return np.asarray(first + sums / divisor[:, None])


def centroid(points: Floats, closed: bool) -> Floats:
    """Return the centroid of one line, as an array of one row."""
    return Polylines(points, np.array([0, len(points)])).centroids(closed)


def with_holes(rings: Sequence[Floats]) -> Floats:
    """Join closed lines into one that fills the same area by the even-odd rule."""
    # The way from the first ring to each other one is walked there and back, so it adds no area.
    home = rings[0][:1]
    parts: list[Floats] = []
    for ring in rings:
        parts += [ring, ring[:1], home]
    return np.concatenate(parts)
