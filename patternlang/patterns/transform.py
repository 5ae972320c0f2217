"""The one type of transform: how a pattern is moved, turned, stretched or set in space."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from patternlang.numerics import Flags, Floats, Reals, portable, vectors


class Transform(NamedTuple):
    """Scale and turn about the origin, or map by a matrix; and then move by (x, y, z).

    Most transforms only scale, turn and move. They have no matrix, and are applied by their angle,
    which keeps a circle a circle and a heading exact. Digests depend on those bits.

    Attributes:
        x, y, z: where the origin ends up
        scale: the enlargement, by which line widths and type grow; with a matrix, its mean
        angle: the direction in which the x axis ends up
        matrix: its rows; two of them stretch or reflect the plane, and three act in space
    """

    x: float = 0.0
    y: float = 0.0
    scale: float = 1.0
    angle: float = 0.0
    matrix: tuple[tuple[float, ...], ...] | None = None
    z: float = 0.0

    @classmethod
    def linear(cls, a: float, b: float, c: float, d: float) -> Transform:
        """Return the transform that takes (x, y) to (ax + cy, bx + dy)."""
        scale = math.sqrt(abs(a * d - b * c))
        angle = float(portable.atan2(b, a))
        return cls(scale=scale, angle=angle, matrix=((a, c), (b, d)))

    @classmethod
    def stretch(cls, across: float, up: float) -> Transform:
        """Return the transform that multiplies x by `across` and y by `up`."""
        return cls.linear(across, 0.0, 0.0, up)

    @classmethod
    def spatial(cls, matrix: Floats, shift: Sequence[float] | Floats = (0, 0, 0)) -> Transform:
        """Return the transform that maps space by a 3×3 matrix, and then shifts it."""
        volume = abs(vectors.dot(matrix[0], np.cross(matrix[1], matrix[2])))
        scale = float(portable.power(volume, 1 / 3))
        # A rotation's rounding errors must not change the widths of lines.
        if abs(scale - 1) < 1e-12:
            scale = 1.0
        angle = float(portable.atan2(matrix[1, 0], matrix[0, 0]))
        rows = tuple(tuple(row) for row in matrix.tolist())
        x, y, z = (float(part) for part in shift)
        return cls(x, y, scale, angle, rows, z)

    @property
    def is_spatial(self) -> bool:
        """Whether it sets what it moves in space, even if that stays in the plane z = 0."""
        return self.matrix is not None and len(self.matrix) == 3

    @property
    def reflects(self) -> bool:
        a, b, c, d = self.coefficients()
        return a * d < b * c

    @property
    def keeps_shapes(self) -> bool:
        """Whether it enlarges all directions of the plane alike."""
        return bool(keep_shapes(*self.coefficients()))

    def coefficients(self) -> tuple[float, float, float, float]:
        """Return a, b, c and d, which take (x, y) to (ax + cy, bx + dy) before the move."""
        if self.matrix is None:
            cos, sin = (float(part) * self.scale for part in portable.cos_sin(self.angle))
            return cos, sin, -sin, cos
        for_x, for_y = self.matrix[:2]
        return for_x[0], for_y[0], for_x[1], for_y[1]

    def in_three_dimensions(self) -> tuple[Floats, Floats]:
        """Return its 3×3 matrix and its shift. One of the plane enlarges z by its `scale`."""
        shift = np.array([self.x, self.y, self.z], np.float64)
        if self.matrix is None:
            return vectors.rotation("z", self.angle) * self.scale, shift
        if self.is_spatial:
            return np.array(self.matrix), shift
        a, b, c, d = self.coefficients()
        return np.array([[a, c, 0], [b, d, 0], [0, 0, self.scale]]), shift

    def apply(self, points: Floats) -> Floats:
        """Transform points of the plane: an array whose last axis holds x and y."""
        if self.matrix is not None:
            points = mapped(points, *self.coefficients())
            # Adding 0 would turn -0.0 into 0.0, and so the direction -180° into 180°.
            if self.x or self.y:
                points += (self.x, self.y)
            return points
        if self.angle == 0:
            return points * self.scale + (self.x, self.y)
        cos, sin = portable.cos_sin(self.angle)
        x = points[..., 0] * self.scale
        y = points[..., 1] * self.scale
        return np.stack([x * cos - y * sin + self.x, x * sin + y * cos + self.y], axis=-1)

    def apply_to_point(self, x: float, y: float) -> tuple[float, float]:
        x, y = self.apply(np.array([x, y], np.float64)).tolist()
        return x, y

    def after(self, inner: Transform) -> Transform:
        """Return the transform of the plane that applies `inner`, and then this one."""
        x, y = self.apply_to_point(inner.x, inner.y)
        if self.matrix is None and inner.matrix is None:
            return Transform(x, y, self.scale * inner.scale, self.angle + inner.angle)
        a, b, c, d = self.coefficients()
        p, q, r, s = inner.coefficients()
        both = Transform.linear(a * p + c * q, b * p + d * q, a * r + c * s, b * r + d * s)
        return both._replace(x=x, y=y)

    def undone(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """Return the points of the plane that it takes to these."""
        a, b, c, d = self.coefficients()
        dx = x - self.x
        dy = y - self.y
        area = a * d - b * c
        return (d * dx - c * dy) / area, (a * dy - b * dx) / area

    def seen_from(self, view: Floats) -> Transform:
        """Return this place, moved to where the rotation `view` of space shows it."""
        x, y = Transform(matrix=tuple(view[:2, :2].tolist())).apply_to_point(self.x, self.y)
        return self._replace(x=x, y=y)

    def data(self) -> tuple[float, float, float, float]:
        """Return what a digest covers of a mark's place, which never has a matrix."""
        return self.x, self.y, self.scale, self.angle


IDENTITY = Transform()
FLIP_Y = Transform(matrix=((1.0, 0.0), (0.0, -1.0)))


def mapped(points: Floats, a: float, b: float, c: float, d: float) -> Floats:
    """Take each point (u, v) to (au + cv, bu + dv)."""
    u = points[..., 0]
    v = points[..., 1]
    return np.stack([a * u + c * v, b * u + d * v], axis=-1)


def composed(outer: Floats, inner: Floats) -> Floats:
    """Return the maps that apply `inner` and then `outer`.

    The last axis of each array holds a, b, c and d, as `mapped` takes them, and a shift x and y.
    """
    a, b, c, d, x, y = np.moveaxis(outer, -1, 0)
    p, q, r, s, u, v = np.moveaxis(inner, -1, 0)
    coefficients = [a * p + c * q, b * p + d * q, a * r + c * s, b * r + d * s]
    shift = [a * u + c * v + x, b * u + d * v + y]
    return np.stack(coefficients + shift, axis=-1)


def keep_shapes(a: Reals, b: Reals, c: Reals, d: Reals) -> Flags:
    """Whether maps with these coefficients enlarge all directions alike."""
    across = a * a + b * b
    up = c * c + d * d
    return np.asarray(np.abs(across - up) + np.abs(a * c + b * d) <= 1e-9 * across)
