"""Neighbourhoods: the cells around a cell, each with a weight. None holds its own centre."""

import functools
import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from patternlang.messages.errors import Fault
from patternlang.numerics import Array, Floats, portable

WIDEST = 300
"""The farthest that a neighbour can be, in cells."""


class Neighborhood:
    """The weighted cells around a cell, as offsets dx and dy, with y pointing down.

    `weigh` gives the weights at arrays of dx and dy, out to `reach`. Only a disk has a `radius`.
    """

    def __init__(
        self,
        name: str,
        reach: float,
        weigh: Callable[[Array, Array], Array],
        radius: float | None = None,
    ) -> None:
        self._name = name
        self._reach = math.ceil(reach)
        self._weigh = weigh
        self.radius = radius

    @cached_property
    def members(self) -> tuple[Array, Array, Floats]:
        """The dx, dy and weight of every neighbour, as three arrays, in row order."""
        if self._reach > WIDEST:
            raise Fault(f"{self} reaches farther than {WIDEST} cells")
        dy, dx = np.mgrid[-self._reach : self._reach + 1, -self._reach : self._reach + 1]
        weights = self._weigh(dx, dy) * 1.0
        weights[self._reach, self._reach] = 0
        if not weights.any():
            raise Fault(f"{self} holds no cell", "the nearest neighbours are 1 away")
        kept = weights > 1e-9 * weights.max()
        return dx[kept], dy[kept], weights[kept]

    @property
    def reach(self) -> int:
        return int(np.abs(self.members[:2]).max())

    def __len__(self) -> int:
        return len(self.members[0])

    def __str__(self) -> str:
        return self._name


def disk(r: float, partial: bool = False) -> Neighborhood:
    """Make the neighbourhood of the cells within radius `r`.

    With `partial`, the first ring beyond r counts in proportion as r comes near it.
    """

    def weigh(dx: Array, dy: Array) -> Array:
        away = portable.length(dx, dy)
        inside = away <= r + 1e-9
        if not partial:
            return inside
        last, ring = away[inside].max(), away[~inside].min()
        return np.where(away == ring, max(r - last, 0) / (ring - last), inside)

    return Neighborhood(f"disk({r:g}{', partial=true' * partial})", r + partial, weigh, r)


def box(width: int, height: int) -> Neighborhood:
    """Make the neighbourhood of the cells in a centred rectangle, whose sides are odd."""

    def weigh(dx: Array, dy: Array) -> Array:
        inside: Array = (2 * abs(dx) < width) & (2 * abs(dy) < height)
        return inside

    return Neighborhood(f"box({width}, {height})", max(width, height) // 2, weigh)


def ellipse(a: float, b: float, angle: float, partial: bool = False) -> Neighborhood:
    """Make the neighbourhood of the cells in an ellipse with semi-axes `a` and `b`.

    `angle` is the direction of `a`, anticlockwise as the picture is seen. With `partial`, a cell
    less than 1 beyond the rim counts in part.
    """

    def weigh(dx: Array, dy: Array) -> Array:
        cos, sin = portable.cos_sin(angle)
        along, across = (dx * cos - dy * sin) / a, (dx * sin + dy * cos) / b
        square = along * along + across * across
        if not partial:
            return np.asarray(square <= 1 + 1e-9)
        beyond = portable.length(dx, dy) * (1 - 1 / np.sqrt(np.maximum(square, 1)))
        return np.maximum(1 - beyond, 0)

    name = f"ellipse({a:g}, {b:g}, {angle:g}{', partial=true' * partial})"
    return Neighborhood(name, max(a, b) + partial, weigh)


def gaussian(sigma: float) -> Neighborhood:
    """Make a neighbourhood with Gaussian weights, cut off at three standard deviations."""
    reach = max(3 * sigma, 1)

    def weigh(dx: Array, dy: Array) -> Array:
        square = np.maximum(dx * dx + dy * dy, 1)
        return np.where(
            square <= reach * reach, portable.exp((1 - square) / (2 * sigma * sigma)), 0
        )

    return Neighborhood(f"gaussian({sigma:g})", reach, weigh)


def kernel(weights: Floats) -> Neighborhood:
    """Make a neighbourhood from an array of weights, with odd sides and the cell in the middle."""
    reach = max(weights.shape) // 2
    margins = [(reach - side // 2,) * 2 for side in weights.shape]
    return Neighborhood("kernel", reach, lambda dx, dy: np.pad(weights, margins))


MOORE = Neighborhood("moore", 1, lambda dx, dy: np.ones(dx.shape))
VON_NEUMANN = Neighborhood("von_neumann", 1, lambda dx, dy: abs(dx) + abs(dy) == 1)


GLOBE = "globe"
"""The edges of a map of the whole earth, whose east meets its west. Specs do not name them."""


def down_and_across(edges: str) -> tuple[str, str]:
    """Return what lies beyond the top and the bottom of a grid, and what beyond its sides."""
    return ("reflect", "periodic") if edges == GLOBE else (edges, edges)


@functools.lru_cache(16)
def folded(length: int, reach: int, edges: str) -> Array:
    """Which cell stands at each place from -reach to length + reach - 1.

    A reflecting edge is a mirror between cells, so the first cell beyond it is the last one within.
    """
    places = np.arange(-reach, length + reach, dtype=np.int32)
    if edges == "periodic":
        return places % length
    places %= 2 * length
    return np.minimum(places, 2 * length - 1 - places)
