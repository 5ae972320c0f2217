"""The local names with which a cell reads its own value and those of its neighbours."""

import operator
from collections.abc import Callable, Iterable
from functools import partial, reduce
from typing import Annotated, NamedTuple, TypeVar, cast

import numpy as np

from patternlang.library import types as t
from patternlang.library.declare import local
from patternlang.library.grids.grid_elements import (
    OFFSET,
    AGrid,
    Cells,
    GridOrPoints,
    Neighbors,
    alongside,
    band_of,
)
from patternlang.library.maps import meanings
from patternlang.library.maps.scatters import Places
from patternlang.library.types import Many
from patternlang.limits import watch
from patternlang.messages import corrections
from patternlang.messages.corrections import Correction
from patternlang.messages.errors import Fault
from patternlang.models.grids.neighborhoods import MOORE, Neighborhood
from patternlang.models.grids.transitions import Offset
from patternlang.numerics import Array, Flags, Reals
from patternlang.patterns import color
from patternlang.patterns.base import Pattern
from patternlang.patterns.color import Color
from patternlang.patterns.grid import Grid, Look, distinct_values
from patternlang.patterns.kind import Kind
from patternlang.patterns.scatter import Scatter
from patternlang.runtime import gap_reads
from patternlang.runtime.elements import Elements

TITLE = "A cell and its neighbours"

V = TypeVar("V", bound=Array | Color)
_Band = Annotated[int, t.number(0, 2**31, whole=True)]


def _values(grid: Grid, band: int | None, read: Callable[[Array], Array]) -> Array | Color:
    """Return cells as a spec reads them: colours, or one band with -1 for missing.

    `read` picks the wanted entries from an array that is shaped like the grid.
    """
    values, gaps = band_of(grid, band or 0)
    gone = False if gaps is None else read(gaps)
    if band is None and grid.look == Look.COLOR and grid.levels == 256:
        if grid.alpha:
            corrections.applied(Correction.OPACITY)
        bands = read(grid.cells).T
        red, green, blue = bands[:3]
        return color.pack(red, green, blue, np.where(gone, 0, bands[-1] if grid.alpha else 255))
    own = read(values)
    if gaps is None:
        return own
    return np.where(gone, -1, own if own.dtype.kind == "f" else own.astype(np.float64))


def _grid(elements: Cells, of: Grid | None, band: int | None) -> Grid:
    grid = cast(Grid, alongside(elements, of))
    meanings.tell_if_scaled(grid, band or 0)
    return grid


def _is_gap(elements: Cells, grid: Grid, band: int | None) -> Flags:
    gaps = band_of(grid, band or 0)[1]
    return np.zeros(len(elements), np.bool_) if gaps is None else elements.read(gaps)


def _logged(
    elements: Elements, source: Pattern, values: V, gaps: Flags, *, in_place: bool = False
) -> V:
    """Return the values that the elements have read, once the gaps among them are in the log."""
    if isinstance(values, np.ndarray) and gaps.any():
        read = gap_reads.Read(source, values, gaps, elements.ids[gaps], in_place)
        gap_reads.so_far().append(read)
    return values


@local(Kind.GRID, Kind.SCATTER, reads_cells=True)
def cell(
    elements: Cells | Places, *, of: GridOrPoints | None = None, band: _Band | None = None
) -> Array | Color:
    """The cell's value: a colour in a colour picture, and the first band of other data.

    It is the number that a map stores, without any scale or offset. Scattered points with names
    are numbered as they first come, from 0.

    A missing one compares as -1. If `become` or `fill_missing` computes with it, the result is
    missing.

    Args:
        of: another pattern of the same size, or a map on any grid, to read in the same place

    Example:
        noise size=32
        let before = this
        vote 1
        become cell != cell(of=before)
    """
    pattern = alongside(elements, of)
    if isinstance(pattern, Scatter):
        if band:
            raise Fault("scattered points have only band 0", argument="band")
        numbers = pattern.numbers()[elements.ids]
        values = np.nan_to_num(numbers, nan=gap_reads.GAP)
        return _logged(elements, pattern, values, np.isnan(numbers), in_place=True)
    cells = cast(Cells, elements)
    meanings.tell_if_scaled(pattern, band or 0)
    if band is None:
        found = _values(pattern, band, cells.read)
    else:
        found = cells.remembered(
            (pattern, band), lambda: np.ascontiguousarray(_values(pattern, band, cells.read))
        )
    if pattern.missing is None:
        return found
    return _logged(cells, pattern, found, _is_gap(cells, pattern, band), in_place=True)


@local(Kind.GRID, reads_cells=True)
def neighbor(
    elements: Cells,
    at: Annotated[Offset, OFFSET],
    *,
    of: AGrid | None = None,
    band: _Band | None = None,
) -> Array | Color:
    """The value of one neighbouring cell.

    Args:
        at: which neighbour
        of: another grid of the same size, or a map on any grid, to read in the same place

    Example:
        noise size=32; vote 20
        become cell != neighbor(left) or cell != neighbor(up)
    """

    def read(values: Array) -> Array:
        (there,) = elements.around(values, np.array([at.dx]), np.array([at.dy]))
        return there.reshape(-1, *values.shape[2:])

    grid = _grid(elements, of, band)
    values, gaps = _values(grid, band, read), band_of(grid, band or 0)[1]
    return values if gaps is None else _logged(elements, grid, values, read(gaps))


class _Field(NamedTuple):
    """One band of a grid, and its cells that are missing or excluded, if there are any."""

    values: Array
    absent: Flags | None

    @classmethod
    def of(cls, grid: Grid, band: int | None) -> "_Field":
        if band is None and grid.cells.ndim == 3:
            hints = (
                "say which, as in `neighbor_mean()[0]`",
                "or make one with `grayscale` or `band`",
            )
            raise Fault("this needs a grid with one band", *hints)
        values, gaps = band_of(grid, band or 0)
        flags = [one for one in (gaps, grid.excluded) if one is not None]
        return cls(values, reduce(np.logical_or, flags) if flags else None)

    def weights(self, cells: Cells, neighbors: Neighborhood) -> Iterable[Reals]:
        """Return each neighbour's weight. A missing or excluded one has weight 0."""
        dx, dy, weights = neighbors.members
        if self.absent is None:
            return cast("list[float]", weights.tolist())
        return (
            w * ~gone for w, gone in zip(weights, cells.around(self.absent, dx, dy), strict=True)
        )

    def is_plain(self, cells: Cells, neighbors: Neighborhood) -> bool:
        """Whether every neighbour of whole rows of cells counts once."""
        return cells.is_whole and self.absent is None and bool((neighbors.members[2] == 1).all())

    def total(self, cells: Cells, neighbors: Neighborhood, terms: Iterable[Array]) -> Array:
        """Add up a term for each neighbour, by its weight, in the neighbours' order."""
        total = np.zeros(cells.shape)
        for term, weight in zip(terms, self.weights(cells, neighbors), strict=True):
            watch.poll()
            total += term if type(weight) is float and weight == 1 else np.float64(weight) * term
        return total.ravel()

    def matching(self, cells: Cells, neighbors: Neighborhood, value: Reals) -> Array:
        """Return the total weight of each cell's neighbours that have a value."""
        dx, dy, weights = neighbors.members
        if (
            self.is_plain(cells, neighbors)
            and len(weights) <= 255
            and not isinstance(value, np.ndarray)
        ):
            return cells.sum_around(
                self.values, neighbors, lambda there: (there == value).view(np.uint8)
            )
        wanted = value.reshape(cells.shape) if isinstance(value, np.ndarray) else value
        matches = (there == wanted for there in cells.around(self.values, dx, dy))
        if self.absent is not None or len(weights) > 255 or (weights != 1).any():
            return self.total(cells, neighbors, matches)
        total = np.zeros(cells.shape, np.uint8)
        for match in matches:
            total += match.view(np.uint8)
        return total.ravel()


@local(Kind.GRID, reads_cells=True)
def count(
    elements: Cells,
    value: Many[t.Number],
    neighbors: Neighbors = MOORE,
    *,
    of: AGrid | None = None,
    band: _Band | None = None,
) -> Array:
    """How many neighbours have a value. In a weighted neighbourhood, their total weight.

    Args:
        value: the value to count
        neighbors: the cells that count as neighbours
        of: another grid of the same size, or a map on any grid, to read in the same place

    Example:
        noise size=32
        become count(1, disk(2)) > 6
    """

    def counted() -> Array:
        return _Field.of(_grid(elements, of, band), band).matching(elements, neighbors, value)

    if isinstance(value, np.ndarray):
        return counted()
    return elements.remembered((value, neighbors, of, band), counted)


@local(Kind.GRID)
def neighbor_mean(
    elements: Cells,
    neighbors: Neighbors = MOORE,
    *,
    of: AGrid | None = None,
    band: _Band | None = None,
) -> Array:
    """The weighted mean of the neighbours' values; the cell's own, if none of them has one.

    Args:
        neighbors: the cells that count as neighbours
        of: another grid of the same size, or a map on any grid, to read in the same place

    Example:
        noise size=64
        repeat 3 { become neighbor_mean(gaussian(1.5)) }
    """
    grid, (dx, dy, _) = _grid(elements, of, band), neighbors.members
    field = _Field.of(grid, band)
    if field.is_plain(elements, neighbors):
        total = elements.sum_around(field.values, neighbors, partial(np.asarray, dtype=np.float64))
    else:
        total = field.total(elements, neighbors, elements.around(field.values, dx, dy))
    weights = np.ravel(reduce(operator.add, field.weights(elements, neighbors)))
    if field.absent is None:
        total /= weights
        return total
    means = np.where(weights > 0, total / weights, np.asarray(_values(grid, band, elements.read)))
    return _logged(elements, grid, means, _is_gap(elements, grid, band) & (weights == 0))


@local(Kind.GRID)
def majority(
    elements: Cells,
    neighbors: Neighbors = MOORE,
    *,
    of: AGrid | None = None,
    band: _Band | None = None,
) -> Array:
    """The commonest value among the neighbours. A tie goes to the cell's own, or else the lowest.

    Args:
        neighbors: the cells that count as neighbours
        of: another grid of the same size, or a map on any grid, to read in the same place

    Example:
        noise size=48, weights=[1, 1, 1]
        repeat 4 { become majority() }
    """
    grid, (dx, dy, _) = _grid(elements, of, band), neighbors.members
    field = _Field.of(grid, band)
    best = elements.read(field.values)
    most, own = field.matching(elements, neighbors, best), np.ones(len(elements), np.bool_)
    few = distinct_values(field.values, len(neighbors))
    for candidate in map(np.ravel, elements.around(field.values, dx, dy)) if few is None else few:
        watch.poll()
        votes = field.matching(elements, neighbors, candidate)
        wins = (votes > most) | ((votes == most) & ~own & (candidate < best))
        best, most, own = np.where(wins, candidate, best), np.maximum(most, votes), own & ~wins
    if grid.missing is None:
        return best
    return _logged(elements, grid, best, _is_gap(elements, grid, band) & (most == 0))
