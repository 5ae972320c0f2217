"""Shapes and directions in space."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from patternlang.numerics import Floats, Reals
from patternlang.patterns.shape import Circle, Line, Rect, Shape


class Direction(NamedTuple):
    """A direction in space, as a vector. Each part is a number, or has one for each element."""

    x: Reals
    y: Reals
    z: Reals

    def __str__(self) -> str:
        return "a direction"


@dataclass(eq=False)
class Sphere(Shape):
    """A ball of radius `r` about (x, y, z). Its lines are its outline, seen along z."""

    x: float
    y: float
    z: float
    r: float
    solid: bool = True

    def lines(self) -> tuple[Line, ...]:
        return Circle(self.x, self.y, self.r).lines()

    def __str__(self) -> str:
        return f"sphere({self.x:g}, {self.y:g}, {self.z:g}, {self.r:g})"


@dataclass(eq=False)
class Cuboid(Shape):
    """An upright box from the corner `low` to `high`. Its lines are its outline, seen along z."""

    low: Floats
    high: Floats
    solid: bool = True

    def lines(self) -> tuple[Line, ...]:
        x, y, _ = self.low.tolist()
        width, height, _ = (self.high - self.low).tolist()
        return Rect(x, y, width, height).lines()

    def __str__(self) -> str:
        return "cuboid"


@dataclass(eq=False)
class Wires(Shape):
    """Straight lines in space, from each row of `starts` to that of `ends`."""

    starts: Floats
    ends: Floats

    def lines(self) -> tuple[Line, ...]:
        pairs = np.stack([self.starts, self.ends], axis=1)
        return tuple(Line(pair[:, :2], closed=False) for pair in pairs)
