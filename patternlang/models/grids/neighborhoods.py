"""Neighbourhoods: the cells around a cell, each with a weight. None holds its own centre."""

import functools
import math
from collections.abc import Callable
from typing import NamedTuple, TypeVar, cast

import numpy as np

from patternlang.messages.errors import Fault
from patternlang.numerics import Array, Floats, portable

_FARTHEST = 300
"""The farthest that a neighbour can be, in cells."""
_NEGLIGIBLE_WEIGHT = 1e-9
"""A cell with no more than this share of the greatest weight is no neighbour."""
_ROUNDING = 1e-9
"""A cell on the very rim is inside, however its distance was rounded."""


class WeightedOffsets(NamedTuple):
    """The dx, dy and weight of every neighbour, in row order."""

    dx: Array
    dy: Array
    weights: Floats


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

    @functools.cached_property
    def members(self) -> WeightedOffsets:
        reach = self._reach
        if reach > _FARTHEST:
            raise Fault(f"{self} reaches farther than {_FARTHEST} cells")
        dy, dx = np.mgrid[-reach : reach + 1, -reach : reach + 1]
        weights = self._weigh(dx, dy) * 1.0
        weights[reach, reach] = 0
        if not weights.any():
            raise Fault(f"{self} holds no cell", "the nearest neighbours are 1 away")
        kept = weights > _NEGLIGIBLE_WEIGHT * weights.max()
        return WeightedOffsets(dx[kept], dy[kept], weights[kept])

    @property
    def reach(self) -> int:
        """How many columns or rows away the farthest neighbour is."""
        dx, dy, _ = self.members
        return int(np.abs([dx, dy]).max())

    def __len__(self) -> int:
        return len(self.members.dx)

    def __str__(self) -> str:
        return self._name


def disk(r: float, partial: bool = False) -> Neighborhood:
    """Make the neighbourhood of the cells within radius `r`.

    With `partial`, the first ring beyond r counts in proportion as r comes near it.
    """

    def weigh(dx: Array, dy: Array) -> Array:
        distance = portable.length(dx, dy)
        inside = distance <= r + _ROUNDING
        if not partial:
            return inside
        last_ring = distance[inside].max()
        next_ring = distance[~inside].min()
        share = max(r - last_ring, 0) / (next_ring - last_ring)
        return np.where(distance == next_ring, share, inside)

    if partial:
        return Neighborhood(f"disk({r:g}, partial=true)", r + 1, weigh, radius=r)
    return Neighborhood(f"disk({r:g})", r, weigh, radius=r)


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
        along = (dx * cos - dy * sin) / a
        across = (dx * sin + dy * cos) / b
        square = along * along + across * across
        if not partial:
            return np.asarray(square <= 1 + _ROUNDING)
        # The line from the centre to a cell meets the rim 1 / sqrt(square) of the way along.
        beyond = portable.length(dx, dy) * (1 - 1 / np.sqrt(np.maximum(square, 1)))
        return np.maximum(1 - beyond, 0)

    arguments = f"{a:g}, {b:g}, {angle:g}"
    if partial:
        return Neighborhood(f"ellipse({arguments}, partial=true)", max(a, b) + 1, weigh)
    return Neighborhood(f"ellipse({arguments})", max(a, b), weigh)


def gaussian(sigma: float) -> Neighborhood:
    """Make a neighbourhood with Gaussian weights, cut off at three standard deviations."""
    reach = max(3 * sigma, 1)

    def weigh(dx: Array, dy: Array) -> Array:
        # The nearest cells weigh 1, so that they do not vanish however small sigma is.
        square = np.maximum(dx * dx + dy * dy, 1)
        weights = portable.exp((1 - square) / (2 * sigma * sigma))
        return np.where(square <= reach * reach, weights, 0)

    return Neighborhood(f"gaussian({sigma:g})", reach, weigh)


def kernel(weights: Floats) -> Neighborhood:
    """Make a neighbourhood from an array of weights, with odd sides and the cell in the middle."""
    reach = max(weights.shape) // 2

    def weigh(dx: Array, dy: Array) -> Array:
        above, beside = (reach - side // 2 for side in weights.shape)
        return np.pad(weights, [(above, above), (beside, beside)])

    return Neighborhood("kernel", reach, weigh)


MOORE = Neighborhood("moore", 1, lambda dx, dy: np.ones(dx.shape))
VON_NEUMANN = Neighborhood("von_neumann", 1, lambda dx, dy: abs(dx) + abs(dy) == 1)


GLOBE = "globe"
"""The edges of a map of the whole earth, whose east meets its west. Specs do not name them."""


def down_and_across(edges: str) -> tuple[str, str]:
    """Return what lies beyond the top and the bottom of a grid, and what beyond its sides."""
    if edges == GLOBE:
        return "reflect", "periodic"
    return edges, edges


Index = TypeVar("Index", int, Array)


@functools.lru_cache(16)
def folded(length: int, reach: int, edges: str) -> Array:
    """Return which cell stands at each place from -reach to length + reach - 1.

    The result is cached, and must not be changed.
    """
    return brought_within(np.arange(-reach, length + reach, dtype=np.int32), length, edges)


def brought_within(places: Index, length: int, edges: str) -> Index:
    """Return which cell stands at a place that may lie beyond the edges, or at each of some.

    A reflecting edge is a mirror between cells, so the first cell beyond it is the last one within.
    """
    if edges == "periodic":
        return places % length
    places = places % (2 * length)
    return cast(Index, np.minimum(places, 2 * length - 1 - places))
