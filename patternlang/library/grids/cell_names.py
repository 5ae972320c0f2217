"""The local names with which a cell reads its own value and those of its neighbours."""

from collections.abc import Iterable
from typing import Annotated

import numpy as np

from patternlang.library import types as t
from patternlang.library.declare import local
from patternlang.library.elements.cells import Cells
from patternlang.library.elements.data import DataElements
from patternlang.library.grids.access import band_of, read_values
from patternlang.library.grids.grid_types import OFFSET, AGrid, GridOrPoints, Neighbors
from patternlang.library.grids.neighbor_reading import NeighborReader, at_offsets
from patternlang.library.types import Many
from patternlang.limits import watch
from patternlang.models.grids.neighborhoods import MOORE
from patternlang.models.grids.transitions import Offset
from patternlang.numerics import Array, Reals
from patternlang.patterns.color import Color
from patternlang.patterns.grid import distinct_values
from patternlang.patterns.kind import Kind

TITLE = "A cell and its neighbours"

_Band = Annotated[int, t.number(0, 2**31, whole=True)]


@local(Kind.GRID, Kind.SCATTER, reads_cells=True)
def cell(
    elements: DataElements, *, of: GridOrPoints | None = None, band: _Band | None = None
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
    return elements.values_in(of, band)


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

    def read(array: Array) -> Array:
        (there,) = at_offsets(elements, array, np.array([at.dx]), np.array([at.dy]))
        return there.reshape(-1, *array.shape[2:])

    grid = elements.grid_alongside(of, band)
    values = read_values(grid, band, read)
    gaps = band_of(grid, band or 0).gaps
    if gaps is not None:
        elements.log_gaps(grid, values, read(gaps))
    return values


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

    def compute() -> Array:
        grid = elements.grid_alongside(of, band)
        return NeighborReader(elements, neighbors, grid, band).matching(value)

    if isinstance(value, np.ndarray):
        return compute()
    return elements.remembered((value, neighbors, of, band), compute)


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
    grid = elements.grid_alongside(of, band)
    reader = NeighborReader(elements, neighbors, grid, band)
    total = reader.weighted_sum()
    weight = reader.total_weight()
    if reader.absent is None:
        total /= weight
        return total
    own_values = np.asarray(read_values(grid, band, elements.read))
    means = np.where(weight > 0, total / weight, own_values)
    elements.log_gaps(grid, means, elements.gaps_in(grid, band) & (weight == 0))
    return means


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
    grid = elements.grid_alongside(of, band)
    reader = NeighborReader(elements, neighbors, grid, band)
    best = elements.read(reader.values)
    most_votes = reader.matching(best)
    is_own = np.ones(len(elements), np.bool_)

    # Try each value in the grid or each neighbour's value, whichever are fewer.
    candidates: Iterable[Reals] | None = distinct_values(reader.values, len(neighbors))
    if candidates is None:
        candidates = map(np.ravel, reader.neighbors_values())
    for candidate in candidates:
        watch.poll()
        votes = reader.matching(candidate)
        wins_a_tie = (votes == most_votes) & ~is_own & (candidate < best)
        wins = (votes > most_votes) | wins_a_tie
        best = np.where(wins, candidate, best)
        most_votes = np.maximum(most_votes, votes)
        is_own &= ~wins

    if grid.missing is not None:
        elements.log_gaps(grid, best, elements.gaps_in(grid, band) & (most_votes == 0))
    return best
