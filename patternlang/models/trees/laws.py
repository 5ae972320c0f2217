"""The paper's equations for UG, GA, PRB and BRA, and the bias that directs them."""

from typing import Any, NamedTuple, TypeVar

import numpy as np

from patternlang.models.drawings import geometry
from patternlang.models.trees.density import Reading
from patternlang.numerics import Array, Flags, Floats, Reals, portable
from patternlang.patterns.shape import Shape

SHORTEST_STEP = 0.1
"""A tip rests while UG is below this share of U."""

Toward = Reals | tuple[Reals, Reals] | Shape
"""An angle, a point or a shape."""

T = TypeVar("T")


def take(value: T, chosen: Array) -> T:
    """Index every array in a value by `chosen`, also inside tuples such as the laws below."""
    if isinstance(value, np.ndarray):
        picked: Any = value[chosen]
    elif isinstance(value, tuple):
        picked = getattr(value, "_make", tuple)(take(part, chosen) for part in value)
    else:
        picked = value
    result: T = picked
    return result


class Steering(NamedTuple):
    """What directs growth: a `bias` to `toward`, and an outline to stay `within`."""

    bias: Reals = 0.0
    toward: Toward = 90.0
    within: Shape | None = None

    def pull(self, x: Floats, y: Floats) -> tuple[Reals, Reals, Reals]:
        """The strength of the bias at each point, and the unit vector that it favours.

        Repulsion is attraction the other way: were the bias to lower the density instead, tips
        would grow through one another.
        """
        if not np.any(self.bias):
            return 0.0, 0.0, 0.0
        sign = np.sign(self.bias)
        if isinstance(self.toward, Shape):
            dx, dy = geometry.to_edge(self.toward, x, y)
            # Inside an area that attracts there is nowhere to go; one that repels pushes out.
            sign = np.where(geometry.contains(self.toward, x, y), 1.0 * (sign < 0), sign)
        elif isinstance(self.toward, tuple):
            dx, dy = self.toward[0] - x, self.toward[1] - y
        else:
            dx, dy = portable.cos_sin(self.toward)
        away = portable.length(dx, dy)
        scale = sign / np.where(away == 0, np.inf, away)
        return np.where(scale == 0, 0.0, np.abs(self.bias)), dx * scale, dy * scale

    def allows(self, x: Floats, y: Floats) -> Flags:
        if self.within is None:
            return np.ones(len(x), np.bool_)
        return geometry.contains(self.within, x, y)


def _blend(kept: Reals, persistence: Reals, reading: Reading) -> Floats:
    """Return the mean of the angle `kept` and GRA, along the shorter arc between them.

    Their weights are `persistence` and GR.
    """
    weights = persistence + reading.GR
    share = reading.GR / np.where(weights == 0, 1, weights)
    return portable.wrap(kept + portable.wrap(reading.GRA - kept) * share)


class GrowthLaw(NamedTuple):
    """The parameters of `grow`, and the equations for a step's length UG and angle GA."""

    DGT: Reals = 6.0
    ST: Reals = 0.0
    U: Reals = 1.0
    reach: Reals = 6.0
    steering: Steering = Steering()

    def share(self, DMIN: Floats) -> Floats:
        """Return UG / U, the length of a step as a share of the unit distance."""
        return (self.DGT - DMIN) / self.DGT

    def GA(self, SA: Floats, reading: Reading) -> Floats:
        return _blend(SA, self.ST, reading)


class BranchLaw(NamedTuple):
    """The parameters of `branch`, and the equations for a branch's chance PRB and angle BRA."""

    DBT: Reals = 5.0
    DBL: Reals = 1.0
    DDL: Reals = 1.0
    BRAS: Reals = 60.0
    STBR: Reals = 0.0
    steering: Steering = Steering()

    def spacing(self, DB: Floats, DD: Floats) -> Floats:
        """Return the product of PRB's second and third factors, those for DB and DD.

        Each is clamped at 0 by itself, so that two negative factors make no branch.
        """
        from_base = np.maximum(DB - self.DBL, 0) / np.where(DB > 0, DB, 1)
        return from_base * (np.maximum(DD - self.DDL, 0) / np.where(DD > 0, DD, 1))

    def room(self, DMIN: Floats) -> Floats:
        """Return PRB's first factor, (DBT - DMIN) / DBT, or 0 if that is negative."""
        return np.maximum(self.DBT - DMIN, 0) / self.DBT

    def BRA(self, stem: Floats, reading: Reading) -> Floats:
        """Return the branch's direction, a blend of the standard angle and GRA.

        BRAS is measured from the stem, on the side where GRA lies.
        """
        side = np.where(portable.wrap(reading.GRA - stem) < 0, -1.0, 1.0)
        return _blend(stem + side * self.BRAS, self.STBR, reading)
