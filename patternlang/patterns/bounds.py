"""Upright rectangles around points."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from patternlang.numerics import Floats


class Bounds(NamedTuple):
    """An upright rectangle, given by its least x and y and then its greatest."""

    left: float
    low: float
    right: float
    high: float

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.high - self.low

    @property
    def middle(self) -> tuple[float, float]:
        return (self.left + self.right) / 2, (self.low + self.high) / 2

    def ring(self) -> Floats:
        """Return its four corners, anticlockwise."""
        left, low, right, high = self
        return np.array([[left, low], [right, low], [right, high], [left, high]], np.float64)

    @classmethod
    def around(cls, points: Floats) -> Bounds:
        """Return the smallest bounds that hold the points; if none, a square about the origin."""
        if not len(points):
            return cls(-1, -1, 1, 1)
        return cls(*points.min(axis=0).tolist(), *points.max(axis=0).tolist())


def corners_of(points: Floats, margin: float | Floats) -> Floats:
    """Return the lower left and upper right corners of the points' bounds, widened by a margin."""
    return np.array([(points - margin).min(axis=0), (points + margin).max(axis=0)])


def joined_corners(parts: Iterable[Floats]) -> Floats:
    """Return the rows of x and y of all the parts in one array, even if there are no parts."""
    return np.concatenate([np.empty((0, 2)), *parts])
