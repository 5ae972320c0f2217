"""The paper's equations for UG, GA, PRB and BRA, and the bias that directs them.

Each parameter of a law is one number, or an array with an entry for each point in hand.
"""

from typing import Any, NamedTuple, TypeVar

import numpy as np

from patternlang.models.drawings import geometry
from patternlang.models.trees.density import Reading
from patternlang.models.trees.spaces import Position, Space
from patternlang.numerics import Array, Floats, Reals
from patternlang.numerics.elementary import cos_sin_of
from patternlang.patterns.shape import Shape
from patternlang.patterns.solids import Direction

SHORTEST_STEP = 0.1
"""A tip rests while UG is below this share of U, or it would take ever shorter steps for ever."""

Toward = Reals | tuple[Reals, ...] | Shape
"""An angle, a `Direction`, a point or a shape."""

T = TypeVar("T")


def take(value: T, chosen: Array) -> T:
    """Index every array in a value by `chosen`, also inside tuples such as the laws below."""
    taken: Any = value
    if isinstance(value, np.ndarray):
        taken = value[chosen]
    elif isinstance(value, tuple):
        # Most parts are plain numbers, and this runs several times a round: they are spared a call.
        parts = [part if type(part) in (int, float) else take(part, chosen) for part in value]
        # This makes plain and named tuples alike.
        taken = tuple.__new__(type(value), parts)
    result: T = taken
    return result


def is_any_nonzero(values: Reals) -> bool:
    """Whether a number, or some entry of an array, is not 0. `np.any` is slow for a number."""
    if isinstance(values, np.ndarray):
        return bool(values.any())
    return bool(values)


class Steering(NamedTuple):
    """What directs growth: a `bias` to `toward`, and an outline to stay `within`."""

    bias: Reals
    toward: Toward
    within: Shape | None

    def pull(self, place: Position) -> tuple[Reals, ...]:
        """The strength of the bias at each point, and the parts of the unit vector that it favours.

        Repulsion is attraction the other way: were the bias to lower the density instead, tips
        would grow through one another.
        """
        dimensions = len(place)
        if not is_any_nonzero(self.bias):
            return (0.0,) * (1 + dimensions)
        x, y = place[:2]
        z: Reals = place[2] if dimensions == 3 else 0.0

        sign = np.sign(self.bias)
        if isinstance(self.toward, Shape):
            # Inside an area that attracts there is nowhere to go. One that repels pushes out,
            # which is towards its edge.
            sign_inside = np.where(sign < 0, 1.0, 0.0)
            sign = np.where(geometry.contains(self.toward, x, y, z), sign_inside, sign)

        way = _way_to(self.toward, x, y, z)[:dimensions]
        distance = np.sqrt(sum(part * part for part in way))
        scale = sign / np.where(distance == 0, np.inf, distance)
        strength = np.where(scale == 0, 0.0, np.abs(self.bias))
        return strength, *(part * scale for part in way)


def _way_to(toward: Toward, x: Floats, y: Floats, z: Reals) -> tuple[Reals, ...]:
    """Return the x, y and z of a vector, of any length, that leads from each point to its goal."""
    if isinstance(toward, Shape):
        return geometry.to_surface(toward, x, y, z)
    if isinstance(toward, Direction):
        return toward
    if isinstance(toward, tuple):
        goal_z = toward[2] if len(toward) == 3 else 0.0
        return toward[0] - x, toward[1] - y, goal_z - z
    cos, sin = cos_sin_of(toward)
    return cos, sin, 0.0


def step_share(DGT: Reals, DMIN: Floats) -> Floats:
    """Return UG / U, the length of a step as a share of the unit distance."""
    return (DGT - DMIN) / DGT


class GrowthLaw(NamedTuple):
    """The parameters of `grow`, and the equations for a step's length UG and angle GA.

    `reach` is how far a point senses its neighbours, in units of U.
    """

    DGT: Reals
    ST: Reals
    U: Reals
    reach: Reals
    steering: Steering

    def UG(self, DMIN: Floats) -> Floats:
        """Return U · (DGT - DMIN) / DGT."""
        return self.U * step_share(self.DGT, DMIN)

    def GA(self, SA: Floats, reading: Reading, space: Space) -> Floats:
        """Return (SA · ST + GRA · GR) / (ST + GR)."""
        return space.blend(SA, self.ST, reading.GRA, reading.GR)


class BranchLaw(NamedTuple):
    """The parameters of `branch`, and the equations for a branch's chance PRB and angle BRA.

    PRB is `room` times `spacing`. They are kept apart since only `room` needs a probe.
    """

    DBT: Reals
    DBL: Reals
    DDL: Reals
    BRAS: Reals
    STBR: Reals
    steering: Steering

    def room(self, DMIN: Floats) -> Floats:
        """Return (DBT - DMIN) / DBT, or 0 if that is negative."""
        return np.maximum(self.DBT - DMIN, 0) / self.DBT

    def spacing(self, DB: Floats, DD: Floats) -> Floats:
        """Return (DB - DBL) / DB · (DD - DDL) / DD.

        Each factor is clamped at 0 by itself, so that two negative ones make no branch.
        """
        from_base = np.maximum(DB - self.DBL, 0) / np.where(DB > 0, DB, 1)
        from_apex = np.maximum(DD - self.DDL, 0) / np.where(DD > 0, DD, 1)
        return from_base * from_apex

    def BRA(self, stem: Floats, reading: Reading, space: Space) -> Floats:
        """Return (BRAS · STBR + GRA · GR) / (STBR + GR).

        BRAS is measured from the stem's heading, on the side where GRA lies.
        """
        standard = space.turned(stem, self.BRAS, reading.GRA)
        return space.blend(standard, self.STBR, reading.GRA, reading.GR)
