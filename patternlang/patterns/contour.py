"""A contour: one line of a drawing, with its colours."""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from patternlang.numerics import Floats, portable
from patternlang.patterns.color import CLEAR, INK
from patternlang.patterns.digest import Digestible
from patternlang.patterns.transform import Linear, Transform

CIRCLE_VERTICES = 180
_MOST_MOVES = 4


@cache
def unit_circle() -> Floats:
    """Return the corners of the polygon that stands for a circle of radius 1."""
    return np.column_stack(portable.cos_sin(np.arange(CIRCLE_VERTICES) * (360 / CIRCLE_VERTICES)))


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
            (x, y), radius = move.apply(np.array([x, y], np.float64)).tolist(), radius * move.scale
        return x, y, radius


class Contour(NamedTuple):
    """A line through `points`, filled by the even-odd rule. With no `width` it is a fine line."""

    path: Floats | CirclePath
    closed: bool = True
    fill: int = CLEAR
    stroke: int = INK
    width: float | None = None

    @property
    def points(self) -> Floats:
        return np.asarray(self.path)

    def moved(self, by: Transform) -> Contour:
        path, width = self.path, None if self.width is None else self.width * by.scale
        if isinstance(path, CirclePath) and len(path.moves) < _MOST_MOVES:
            return self._replace(path=CirclePath(path.circle, (*path.moves, by)), width=width)
        return self._replace(path=by.apply(self.points), width=width)

    def stretched(self, by: Linear) -> Contour:
        """Return the contour stretched.

        A reflected one is reversed, to keep its sense of turning.
        """
        points, width = by.apply(self.points), None if self.width is None else self.width * by.scale
        if by.reflects and self.closed:
            points = np.roll(points[::-1], 1, axis=0)
        return self._replace(path=points, width=width)

    def data(self) -> tuple[Digestible, ...]:
        return "contour", self.points, self.closed, self.fill, self.stroke, self.width
