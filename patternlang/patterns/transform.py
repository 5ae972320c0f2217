"""The ways in which a pattern can be moved, turned, stretched and reflected."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from patternlang.numerics import Flags, Floats, Reals, portable


class Transform(NamedTuple):
    """Scale and turn about the origin, then move to (x, y)."""

    x: float = 0.0
    y: float = 0.0
    scale: float = 1.0
    angle: float = 0.0

    def apply(self, points: Floats) -> Floats:
        """Transform an array whose last axis holds x and y."""
        if self.angle == 0:
            return points * self.scale + (self.x, self.y)
        cos, sin = portable.cos_sin(self.angle)
        x, y = points[..., 0] * self.scale, points[..., 1] * self.scale
        return np.stack([x * cos - y * sin + self.x, x * sin + y * cos + self.y], axis=-1)

    def after(self, inner: Transform) -> Transform:
        x, y = self.apply(np.array([inner.x, inner.y], np.float64)).tolist()
        return Transform(x, y, self.scale * inner.scale, self.angle + inner.angle)


class Linear(NamedTuple):
    """A linear map, which can also stretch and reflect: (x, y) goes to (ax + cy, bx + dy)."""

    a: float = 1.0
    b: float = 0.0
    c: float = 0.0
    d: float = 1.0

    @classmethod
    def stretch(cls, across: float, up: float) -> Linear:
        """Return the map that multiplies x by `across` and y by `up`."""
        return cls(across, 0.0, 0.0, up)

    @classmethod
    def turn(cls, angle: float) -> Linear:
        cos, sin = map(float, portable.cos_sin(angle))
        return cls(cos, sin, -sin, cos)

    def apply(self, points: Floats) -> Floats:
        """Map an array whose last axis holds x and y."""
        x, y = points[..., 0], points[..., 1]
        return np.stack([self.a * x + self.c * y, self.b * x + self.d * y], axis=-1)

    def after(self, inner: Linear) -> Linear:
        return Linear(*self.apply(np.array(inner).reshape(2, 2)).ravel().tolist())

    @property
    def reflects(self) -> bool:
        return self.a * self.d < self.b * self.c

    @property
    def scale(self) -> float:
        """The mean enlargement, by which line widths and type grow."""
        return math.sqrt(abs(self.a * self.d - self.b * self.c))

    @property
    def angle(self) -> float:
        """The direction in which the x axis ends up."""
        return float(portable.atan2(self.b, self.a))

    @property
    def keeps_shapes(self) -> bool:
        return bool(keep_shapes(*self))


FLIP_Y = Linear.stretch(1.0, -1.0)


def keep_shapes(a: Reals, b: Reals, c: Reals, d: Reals) -> Flags:
    """Whether linear maps, given as in `Linear`, enlarge all directions alike."""
    across, up = a * a + b * b, c * c + d * d
    return np.asarray(np.abs(across - up) + np.abs(a * c + b * d) <= 1e-9 * across)
