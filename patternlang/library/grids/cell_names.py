"""The local names with which a cell reads its own value and those of its neighbours."""

from collections.abc import Iterable
from typing import Annotated

import numpy as np

from patternlang.library import types as t
from patternlang.library.declare import local
from patternlang.library.elements.cells import Cells
from patternlang.library.elements.data import DataElements
from patternlang.library.grids import looking_up
from patternlang.library.grids.access import band_of, read_values
from patternlang.library.grids.grid_types import OFFSET, AGrid, GridOrPoints, Neighbors
from patternlang.library.grids.neighbor_reading import NeighborReader, at_offsets
from patternlang.library.grids.pasting import grid_to_read
from patternlang.library.maps import meanings
from patternlang.library.types import Many
from patternlang.limits import watch
from patternlang.messages import notes
from patternlang.messages.errors import Fault
from patternlang.models.grids.neighborhoods import MOORE
from patternlang.models.grids.transitions import Offset
from patternlang.numerics import Array, Reals
from patternlang.patterns.color import Color
from patternlang.patterns.grid import Grid, distinct_values
from patternlang.patterns.kind import Kind
from patternlang.patterns.scatter import Scatter
from patternlang.runtime.elements import Elements
from patternlang.runtime.state import Run
from patternlang.runtime.values import Value, value_at, varies

TITLE = "A cell and its neighbours"

_Band = Annotated[int, t.number(0, 2**31, whole=True)]


@local(reads_cells=True, single_with="at", follows_the_cells=True)
def cell(
    run: Run,
    *,
    of: GridOrPoints | None = None,
    at: Many[t.Point] | None = None,
    band: _Band | None = None,
) -> Value:
    """The cell's value: a colour in a colour picture, and the first band of other data.

    It is the number that a map stores, without any scale or offset. Scattered points with names
    are numbered as they first come, from 0.

    A missing one compares as -1. If `become` or `fill_missing` computes with it, the result is
    missing.

    Args:
        of: another pattern of the same size, a map on any grid or a grid with a place, to read in
            the same place; any other kind of element reads the cell that it lies in
        at: another cell to read: its column and row or, on a grid with a place, a point in it.
            Beyond the edge it is found as a neighbour is. A single one needs no element.

    Example:
        noise size=32
        let before = this
        vote 1
        become cell != cell(of=before)
    """
    elements = run.elements
    is_own_place = isinstance(elements, Cells) or not isinstance(of, Grid)
    if at is None and is_own_place and isinstance(elements, DataElements):
        return elements.values_in(of, band)

    grid = _grid_to_look_in(run, of, has_a_place=at is not None)
    if at is None:
        assert elements is not None
        return _read_at(run, grid, band, *_cells_under(grid, elements))

    edges = elements.edges if isinstance(elements, Cells) else None
    if varies(list(at)):
        rows, columns = looking_up.folded(grid, *looking_up.cells_at(grid, *at), edges)
        return _read_at(run, grid, band, rows, columns)
    row, column = looking_up.folded(grid, *looking_up.cell_at(grid, *at), edges)
    meanings.tell_if_scaled(grid, band or 0)
    return value_at(read_values(grid, band, lambda array: array[row, column : column + 1]), 0)


def _cells_under(grid: Grid, elements: Elements) -> tuple[Array, Array]:
    """Return the row and column of the cell that each element lies in, or else is nearest to."""
    rows, columns = looking_up.cells_in_the_plane(grid, *looking_up.where_on(grid, elements))
    own_rows, own_columns = looking_up.nearest_within(grid, rows, columns)
    # One on the very edge may fall just outside.
    if (np.abs(rows - own_rows) > 1).any() or (np.abs(columns - own_columns) > 1).any():
        notes.tell(
            f"some {elements.noun} lie beyond the grid, and read its edge",
            "`fit rect(...)` gives a grid its place, and `bounds(of=...)` says where that is",
        )
    return own_rows, own_columns


def _grid_to_look_in(run: Run, of: Grid | Scatter | None, has_a_place: bool) -> Grid:
    if isinstance(of, Grid):
        return of
    if of is None and isinstance(run.elements, Cells):
        return run.elements.grid
    if of is None and has_a_place and run.canvas.kind == Kind.GRID:
        return grid_to_read(run)
    raise Fault(
        "`cell` has no grid to read here",
        "name one, as in `cell(of=picture)`; the cells of `voronoi` have their value as `level`",
    )


def _read_at(run: Run, grid: Grid, band: int | None, rows: Array, columns: Array) -> Array | Color:
    """Read a cell for each of the elements in hand, and make any gaps among them known."""

    def read(array: Array) -> Array:
        return np.asarray(array[rows, columns])

    meanings.tell_if_scaled(grid, band or 0)
    values = read_values(grid, band, read)
    gaps = band_of(grid, band or 0).gaps
    if gaps is None or isinstance(values, Color):
        return values
    if isinstance(run.elements, DataElements):
        run.elements.log_gaps(grid, values, read(gaps))
    elif read(gaps).any():
        notes.tell("some missing cells are read here, and count as -1")
    return values


@local(Kind.GRID, reads_cells=True, follows_the_cells=True)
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


@local(Kind.GRID, reads_cells=True, follows_the_cells=True)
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


@local(Kind.GRID, follows_the_cells=True)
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


@local(Kind.GRID, follows_the_cells=True)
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
