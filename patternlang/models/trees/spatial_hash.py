"""Weighted points, filed by the square or cube that they lie in, so that neighbours are soon
found.
"""

import numpy as np

from patternlang.numerics import Array, Floats
from patternlang.numerics.jit import lean_kernel

BLOCK = 16
SIDES = {2: 1024, 3: 128}
"""How many cells the table has along each axis, by the number of dimensions."""


class SpatialHash:
    """A table of cells that wraps round, so that space has no edge.

    Each cell is a chain of blocks. A block has a row for each coordinate and one for the weights,
    of up to `BLOCK` points.
    """

    def __init__(self, cell: float, dimensions: int) -> None:
        self.cell = cell
        self._side = SIDES[dimensions]
        self._first = np.zeros(self._side**dimensions, np.int32)
        self._blocks = np.zeros((64, dimensions + 1, BLOCK))
        self._links = np.zeros((64, 2), np.int32)  # the next block, and how full this one is
        self._used = 1  # block 0 stands for "none"

    @property
    def capacity(self) -> int:
        """A bound on how many points it holds."""
        return self._used * BLOCK

    def tables(self) -> tuple[Array, Floats, Array, float]:
        """Return each cell's first block, the blocks, their links and the side of a cell."""
        return self._first, self._blocks, self._links, self.cell

    def add(self, *coordinates_and_weights: Floats) -> None:
        points, done = np.array(coordinates_and_weights), 0
        while True:
            done, self._used = _insert(*self.tables(), self._side, self._used, points, done)
            if done == points.shape[1]:
                return
            self._blocks = np.concatenate([self._blocks, np.zeros_like(self._blocks)])
            self._links = np.concatenate([self._links, np.zeros_like(self._links)])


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
    """Add the columns of `points`, from `start` on, to a `SpatialHash`'s tables.

    A point goes into the first block of its cell's chain; if that is full or absent, a new block is
    put in front. Returns how many of the points are now in, and how many blocks are used. It stops
    early if the blocks run out, so that the caller can make more.
    """
    for i in range(start, points.shape[1]):
        slot = 0
        for axis in range(len(points) - 1):
            slot = slot * side + (int(np.floor(points[axis, i] / cell)) & (side - 1))
        block = first[slot]
        if block == 0 or links[block, 1] == BLOCK:
            if used == len(blocks):
                return i, used
            links[used, 0] = block
            first[slot] = block = used
            used += 1
        for row in range(len(points)):
            blocks[block, row, links[block, 1]] = points[row, i]
        links[block, 1] += 1
    return points.shape[1], used
