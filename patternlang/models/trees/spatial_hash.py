"""Weighted points, filed by the square or cube that they lie in, to find neighbours quickly."""

from typing import NamedTuple

import numpy as np

from patternlang.numerics import Array, Floats
from patternlang.numerics.jit import inlined, lean_kernel

BLOCK = 16
"""How many points a block holds."""

# How many cells the table has along each axis. With a power of two, `&` wraps an index round.
PLANE_SIDE = 1024
SOLID_SIDE = 128

NEXT, FILLED = range(2)
"""The columns of `links`."""

_BLOCKS_AT_FIRST = 64


class HashTables(NamedTuple):
    """A `SpatialHash` as kernels take it. Each cell is a chain of blocks; block 0 means none.

    Attributes:
        first: each cell's first block
        blocks: in each, a row for each coordinate and a last one for the weights
        links: for each block, the next in its chain, and how many points it holds
        cell: the length of a cell's side
    """

    first: Array
    blocks: Floats
    links: Array
    cell: float


class SpatialHash:
    """A table of cells that wraps round, so that space has no edge."""

    def __init__(self, cell: float, dimensions: int) -> None:
        self.cell = cell
        self._side = PLANE_SIDE if dimensions == 2 else SOLID_SIDE
        self.tables = HashTables(
            first=np.zeros(self._side**dimensions, np.int32),
            blocks=np.zeros((_BLOCKS_AT_FIRST, dimensions + 1, BLOCK)),
            links=np.zeros((_BLOCKS_AT_FIRST, 2), np.int32),
            cell=cell,
        )
        self._blocks_used = 1

    @property
    def capacity(self) -> int:
        """A bound on how many points it holds."""
        return self._blocks_used * BLOCK

    def add(self, *coordinates_and_weights: Floats) -> None:
        points = np.array(coordinates_and_weights)
        added = 0
        while True:
            added, self._blocks_used = _insert(
                *self.tables, self._side, self._blocks_used, points, added
            )
            if added == points.shape[1]:
                return
            self._double_the_blocks()

    def _double_the_blocks(self) -> None:
        first, blocks, links, cell = self.tables
        blocks = np.concatenate([blocks, np.zeros_like(blocks)])
        links = np.concatenate([links, np.zeros_like(links)])
        self.tables = HashTables(first, blocks, links, cell)


@lean_kernel
def _insert(
    first: Array,
    blocks: Floats,
    links: Array,
    cell: float,
    side: int,
    used: int,
    points: Floats,
    start: int,
) -> tuple[int, int]:
    """Add the columns of `points`, from `start` on, to the parts of some `HashTables`.

    A point goes into the first block of its cell's chain; if that is full or absent, a new block is
    put in front. Returns how many of the points are now in, and how many blocks are used. It stops
    early if the blocks run out, so that the caller can make more.
    """
    rows, count = points.shape
    for point in range(start, count):
        slot = 0
        for axis in range(rows - 1):
            slot = slot * side + (int(np.floor(points[axis, point] / cell)) & (side - 1))
        block = first[slot]
        if block == 0 or links[block, FILLED] == BLOCK:
            if used == len(blocks):
                return point, used
            links[used, NEXT] = block
            first[slot] = block = used
            used += 1
        for row in range(rows):
            blocks[block, row, links[block, FILLED]] = points[row, point]
        links[block, FILLED] += 1
    return count, used


@inlined
def cells_near(middle: float, radius: float, cell: float, side: int) -> tuple[int, int]:
    """Return the start and stop of the cells along one axis that lie within `radius` of `middle`.

    They are never more than the table's `side`, so that no cell comes up twice.
    """
    start = int(np.floor((middle - radius) / cell))
    stop = int(np.floor((middle + radius) / cell)) + 1
    return start, min(stop, start + side)
