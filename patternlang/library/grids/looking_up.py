"""Finds the cells of a grid that lie at some places."""

import math

import numpy as np

from patternlang.library.grids.access import edges_of
from patternlang.messages import notes
from patternlang.models.grids.neighborhoods import Index, brought_within, down_and_across
from patternlang.numerics import Array, Floats, Reals
from patternlang.patterns import placement
from patternlang.patterns.grid import Grid
from patternlang.patterns.transform import Transform
from patternlang.runtime.elements import Elements

_SLACK = 1e-9
"""A place that rounding has left so far short of a cell still lies in it."""
_FARTHEST = 2.0**60


def _whole(places: Reals) -> Array:
    return np.clip(np.floor(places + _SLACK), -_FARTHEST, _FARTHEST).astype(np.int64)


def cells_at(grid: Grid, x: Reals, y: Reals) -> tuple[Array, Array]:
    """Return the rows and columns that a spec's `at` means. They may lie beyond the grid."""
    x, y = np.broadcast_arrays(np.atleast_1d(x), y)
    if grid.place is None:
        return _whole(y), _whole(x)
    return cells_in_the_plane(grid, x, y)


def cell_at(grid: Grid, x: float, y: float) -> tuple[int, int]:
    """Do as `cells_at` does for a single place, and sooner."""
    if grid.place is not None:
        rows, columns = cells_at(grid, x, y)
        return int(rows[0]), int(columns[0])
    return math.floor(y + _SLACK), math.floor(x + _SLACK)


def cells_in_the_plane(grid: Grid, x: Array, y: Array) -> tuple[Array, Array]:
    """Return the rows and columns under some points of the plane. They may lie beyond the grid."""
    across, down = placement.from_the_plane(grid, x, y)
    return _whole(down), _whole(across)


def where_on(grid: Grid, elements: Elements) -> tuple[Floats, Floats]:
    """Return where some elements lie for a grid. A table's points meet a map on the earth."""
    x, y = elements.in_the_plane()
    if not (elements.are_from_a_table and grid.place is None and grid.geo and grid.geo.is_placed):
        return x, y
    notes.tell("the points' coordinates are taken to be in the map's CRS")
    a, b, c, d, e, f = grid.geo.transform
    across, down = Transform.linear(a, d, b, e)._replace(x=c, y=f).undone(x, y)
    height, _ = grid.shape
    return across, height - down


def are_beyond(grid: Grid, rows: Array, columns: Array) -> Array:
    height, width = grid.shape
    return np.asarray((rows < 0) | (rows >= height) | (columns < 0) | (columns >= width))


def nearest_within(grid: Grid, rows: Array, columns: Array) -> tuple[Array, Array]:
    height, width = grid.shape
    return np.clip(rows, 0, height - 1), np.clip(columns, 0, width - 1)


def folded(grid: Grid, rows: Index, columns: Index, edges: str | None) -> tuple[Index, Index]:
    """Bring rows and columns back into a grid, as neighbours are: wrapped round, or mirrored."""
    down, across = down_and_across(edges_of(grid, edges))
    height, width = grid.shape
    return brought_within(rows, height, down), brought_within(columns, width, across)
