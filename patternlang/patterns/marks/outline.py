"""The bare lines that contours follow, without colours."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from patternlang.limits import watch
from patternlang.numerics import Floats, portable
from patternlang.patterns.transform import Transform

CIRCLE_VERTICES = 180

_POINTS_AT_ONCE = 1 << 16


@cache
def unit_circle() -> Floats:
    """Return the corners of the polygon that stands for a circle of radius 1."""
    angles = np.arange(CIRCLE_VERTICES) * (360 / CIRCLE_VERTICES)
    return np.column_stack(portable.cos_sin(angles))


class CirclePath:
    """The corners of a circle, computed when they are wanted: stored, they would take 3 kB.

    Its `moves` are kept apart, because applying them as one would round the corners otherwise, and
    so change the digest.
    """

    __slots__ = ("circle", "moves")

    def __init__(self, circle: tuple[float, float, float], moves: tuple[Transform, ...] = ()):
        self.circle = circle
        self.moves = moves

    def __len__(self) -> int:
        return CIRCLE_VERTICES

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> Floats:
        x, y, radius = self.circle
        points = unit_circle() * radius + (x, y)
        for move in self.moves:
            points = move.apply(points)
        return points

    def centre_and_radius(self) -> tuple[float, float, float]:
        x, y, radius = self.circle
        for move in self.moves:
            x, y = move.apply_to_point(x, y)
            radius *= move.scale
        return x, y, radius


class Outline(NamedTuple):
    """The line of a shape that is copied. A round one is the circle of radius 1."""

    points: Floats
    closed: bool = True
    is_round: bool = False

    @classmethod
    def circle(cls) -> Outline:
        return cls(unit_circle(), closed=True, is_round=True)

    def corners_of_copies(self, matrices: Floats, margins: Floats) -> Iterator[Floats]:
        """Yield the two corners of the bounds of its copies, for some of them at a time.

        Each copy has a row of `matrices`, as in `Copies`, and a margin around it.
        """
        points_each = 1 if self.is_round else len(self.points)
        at_once = max(_POINTS_AT_ONCE // points_each, 1)
        for start in range(0, len(matrices), at_once):
            watch.poll()
            rows = slice(start, start + at_once)
            a, b, c, d, x, y = matrices[rows].T
            left, right = self._ends_along_axis(a, c, x, margins[rows])
            low, high = self._ends_along_axis(b, d, y, margins[rows])
            yield np.array([[left, low], [right, high]])

    def _ends_along_axis(
        self, from_u: Floats, from_v: Floats, centre: Floats, margin: Floats
    ) -> tuple[float, float]:
        """Return the least and greatest of `from_u * u + from_v * v + centre`, over all copies."""
        if self.is_round:
            high = portable.length(from_u, from_v)
            low = -high
        else:
            offsets = self.points[:, :1] * from_u + self.points[:, 1:] * from_v
            low = offsets.min(axis=0)
            high = offsets.max(axis=0)
        return (centre + low - margin).min(), (centre + high + margin).max()
