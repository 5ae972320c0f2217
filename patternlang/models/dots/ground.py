"""Where dots may fall, and how readily."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from patternlang.limits import watch
from patternlang.messages.errors import Fault
from patternlang.models.drawings import geometry
from patternlang.numerics import Array, Flags, Floats
from patternlang.patterns.bounds import Bounds
from patternlang.patterns.shape import Shape

Density = Callable[[Floats], Floats]
"""Gives a number, at least 0, for each of some rows of x and y."""

PLACES_AT_ONCE = 1 << 18
_SURVEYS = (1 << 14, 1 << 22)
"""The ground is probed in so many places at first, and then in more if none of those has room."""
_HEADROOM = 1.05


class HigherPeak(Exception):
    """A density has turned out to rise above its known peak, so the dots so far are biased."""


class Ground:
    """A shape, and a density over it.

    Attributes:
        box: the shape's bounds
        peak: no density that has been seen is greater
        area: about that of the shape, with each part counted by its density's share of the peak
    """

    def __init__(self, shape: Shape, density: Density | None) -> None:
        self.shape = shape
        self.box = Bounds(*shape.bounds())
        self._density = density
        self.peak = 1.0
        if not (self.box.width and self.box.height):
            raise Fault("this shape has no area for dots to fall in", argument="within")
        for probes in _SURVEYS:
            side = self.side_for(probes)
            densities = np.concatenate(
                [self._densities(places) for places, _ in self.lattice(side)]
            )
            if densities.any():
                self.peak = float(densities.max())
                self.area = math.fsum((densities / self.peak).tolist()) * side * side
                return
        if density is None:
            raise Fault("this shape has no area for dots to fall in", argument="within")
        raise Fault("the density is 0 all over the shape", argument="density")

    @property
    def is_even(self) -> bool:
        return self._density is None

    def side_for(self, count: float) -> float:
        """Return the side of the squares, of which about so many cover the box."""
        width, height = self.box.width, self.box.height
        return max(math.sqrt(width * height / count), width / count, height / count)

    def lattice(self, side: float) -> Iterator[tuple[Floats, Array]]:
        """Yield places about `side` apart all over the box, with the column and row of each."""
        counts = np.maximum(np.rint(np.array([self.box.width, self.box.height]) / side), 1)
        columns, rows = counts.astype(np.int64).tolist()
        steps = (self.box.width, self.box.height) / counts
        for start in range(0, columns * rows, PLACES_AT_ONCE):
            watch.poll()
            numbers = np.arange(start, min(start + PLACES_AT_ONCE, columns * rows))
            indices = np.column_stack([numbers % columns, numbers // columns])
            yield (indices + 0.5) * steps + self.box[:2], indices

    def holds(self, places: Floats) -> Flags:
        return geometry.contains(self.shape, places[:, 0], places[:, 1])

    def shares(self, places: Floats) -> Floats:
        """Return the density at some places as a share of its peak, and 0 outside the shape."""
        return self._densities(places) / self.peak

    def accepts(self, places: Floats, chances: Floats) -> Flags:
        """Flag the places that take a dot, given a random number from 0 to 1 for each."""
        shares = self.shares(places)
        greatest = float(shares.max(initial=0))
        if greatest > 1:
            rise = _HEADROOM * greatest
            self.peak *= rise
            self.area /= rise
            raise HigherPeak
        return chances < shares

    def _densities(self, places: Floats) -> Floats:
        is_inside = self.holds(places)
        densities = is_inside.astype(np.float64)
        if self._density is not None and is_inside.any():
            densities[is_inside] = self._density(places[is_inside])
        return densities
