"""The paper's equations for UG, GA, PRB and BRA, and the bias that directs them."""

from typing import Any, NamedTuple, TypeVar

import numpy as np

from patternlang.models.drawings import geometry
from patternlang.models.trees.density import Reading
from patternlang.models.trees.spaces import Plane, Position
from patternlang.numerics import Array, Floats, Reals
from patternlang.numerics.elementary import cos_sin_of
from patternlang.patterns.shape import Shape
from patternlang.patterns.solids import Direction

SHORTEST_STEP = 0.1
"""A tip rests while UG is below this share of U."""

Toward = Reals | tuple[Reals, ...] | Shape
"""An angle, a `Direction`, a point or a shape."""

T = TypeVar("T")


def take(value: T, chosen: Array) -> T:
    """Index every array in a value by `chosen`, also inside tuples such as the laws below."""
    if isinstance(value, np.ndarray):
        picked: Any = value[chosen]
    elif isinstance(value, tuple):
        parts = [part if type(part) in (int, float) else take(part, chosen) for part in value]
        picked = tuple.__new__(type(value), parts)
    else:
        picked = value
    result: T = picked
    return result


class Steering(NamedTuple):
    """What directs growth: a `bias` to `toward`, and an outline to stay `within`."""

    bias: Reals = 0.0
    toward: Toward = 90.0
    within: Shape | None = None

    def pull(self, place: Position) -> tuple[Reals, ...]:
        """The strength of the bias at each point, and the parts of the unit vector that it favours.

        Repulsion is attraction the other way: were the bias to lower the density instead, tips
        would grow through one another.
        """
        if not is_ever_set(self.bias):
            return (0.0,) * (len(place) + 1)
        sign, toward = np.sign(self.bias), self.toward
        x, y = place[:2]
        z: Reals = place[-1] if len(place) == 3 else 0.0
        if isinstance(toward, Shape):
            way = geometry.to_surface(toward, place[0], place[1], z)
            # Inside an area that attracts there is nowhere to go; one that repels pushes out.
            sign = np.where(
                geometry.contains(toward, place[0], place[1], z), 1.0 * (sign < 0), sign
            )
        elif isinstance(toward, Direction):
            way = toward
        elif isinstance(toward, tuple):
            way = toward[0] - x, toward[1] - y, (*toward, 0.0)[2] - z
        else:
            way = *cos_sin_of(toward), 0.0
        way = way[: len(place)]
        away = np.sqrt(sum(part * part for part in way))
        scale = sign / np.where(away == 0, np.inf, away)
        return np.where(scale == 0, 0.0, np.abs(self.bias)), *(part * scale for part in way)


def is_ever_set(values: Reals) -> bool:
    """Whether a number, or some entry of an array, is not 0."""
    return bool(values.any() if isinstance(values, np.ndarray) else values)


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

    def GA(self, SA: Floats, reading: Reading, space: Plane) -> Floats:
        return space.blend(SA, self.ST, reading)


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

    def BRA(self, stem: Floats, reading: Reading, space: Plane) -> Floats:
        """Return the branch's direction, a blend of the standard angle and GRA.

        BRAS is measured from the stem, on the side where GRA lies.
        """
        return space.blend(space.turned(stem, self.BRAS, reading.GRA), self.STBR, reading)
