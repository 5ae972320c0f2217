"""Reads the neighbours of some cells, and counts or averages their values."""

import operator
from collections.abc import Callable, Iterable, Iterator
from functools import reduce
from typing import cast

import numpy as np

from patternlang.library.elements.cells import Cells
from patternlang.library.grids.access import band_of, edges_of
from patternlang.limits import watch
from patternlang.messages.errors import Fault
from patternlang.models.grids.neighborhoods import Neighborhood, down_and_across, folded
from patternlang.numerics import Array, Flags, Reals
from patternlang.patterns.grid import Grid

_MOST_IN_A_BYTE = 255


def at_offsets(cells: Cells, array: Array, dx: Array, dy: Array) -> Iterator[Array]:
    """Yield, for each offset (dx, dy), the entries of `array` at that offset from the cells.

    `array` is shaped like the grid, and each result has the `shape` of the cells.
    """
    reach = int(np.abs([dx, dy]).max())
    padded = _padded(cells, array, reach)
    # The neighbours at one offset are a window on the padded rows, with this top left corner.
    corners = zip((dy + reach).tolist(), (dx + reach).tolist(), strict=True)
    if cells.is_whole:
        height, width = cells.shape
        for top, left in corners:
            yield padded[top : top + height, left : left + width]
        return
    stride = padded.shape[1]
    flat = padded.reshape(-1, *array.shape[2:])
    row, column = np.divmod(cells.ids - cells.span.start, cells.grid.shape[1])
    places = row * stride + column
    for top, left in corners:
        yield flat[top * stride + left :][places]


def _padded(cells: Cells, array: Array, reach: int) -> Array:
    """Return the entries in the cells' rows, with a margin of what lies beyond on every side."""
    height, width = cells.grid.shape
    down, across = down_and_across(edges_of(cells.grid, cells.edges))
    rows = folded(height, reach, down)[cells.rows.start : cells.rows.stop + 2 * reach]
    columns = folded(width, reach, across)
    middle = array[rows]
    left = middle[:, columns[:reach]]
    right = middle[:, columns[reach + width :]]
    return np.concatenate([left, middle, right], axis=1)


class NeighborReader:
    """Reads the neighbours of some cells, in one band of a grid.

    Sums run through the neighbours in their own order, which fixes how they are rounded.

    Attributes:
        values: the whole band
        absent: the cells that count as no one's neighbour, since they are missing or excluded;
            None if there are none
    """

    def __init__(self, cells: Cells, neighbors: Neighborhood, grid: Grid, band: int | None) -> None:
        if band is None and grid.cells.ndim == 3:
            raise Fault(
                "this needs a grid with one band",
                "say which, as in `neighbor_mean()[0]`",
                "or make one with `grayscale` or `band`",
            )
        self.values, gaps = band_of(grid, band or 0)
        self.absent = _either(gaps, grid.excluded)
        self._cells = cells
        self._neighbors = neighbors
        self._dx, self._dy, self._weights = neighbors.members

    def neighbors_values(self) -> Iterator[Array]:
        """Yield each neighbour's values, in the `shape` of the cells."""
        return at_offsets(self._cells, self.values, self._dx, self._dy)

    def total_weight(self) -> Array:
        """Return the weight of all of each cell's neighbours, or one weight if none is absent."""
        return np.ravel(reduce(operator.add, self._weights_present()))

    def weighted_sum(self) -> Array:
        """Add up each cell's neighbours' values, by their weights."""
        if self._cells.is_whole and self._each_counts_once():
            return self._sum_along_rows(lambda values: np.asarray(values, dtype=np.float64))
        return self._sum_by_weight(self.neighbors_values())

    def matching(self, value: Reals) -> Array:
        """Return the total weight of each cell's neighbours that have a value, which may vary."""
        counts_in_bytes = self._each_counts_once() and len(self._weights) <= _MOST_IN_A_BYTE
        if isinstance(value, np.ndarray):
            value = value.reshape(self._cells.shape)
        elif counts_in_bytes and self._cells.is_whole:
            return self._sum_along_rows(lambda values: (values == value).view(np.uint8))

        matches = (values == value for values in self.neighbors_values())
        if not counts_in_bytes:
            return self._sum_by_weight(matches)
        total = np.zeros(self._cells.shape, np.uint8)
        for match in matches:
            total += match.view(np.uint8)
        return total.ravel()

    def _each_counts_once(self) -> bool:
        return self.absent is None and bool((self._weights == 1).all())

    def _weights_present(self) -> Iterable[Reals]:
        """Return each neighbour's weight. Where it is absent, that is 0."""
        if self.absent is None:
            return cast("list[float]", self._weights.tolist())
        absences = at_offsets(self._cells, self.absent, self._dx, self._dy)
        return (weight * ~absent for weight, absent in zip(self._weights, absences, strict=True))

    def _sum_by_weight(self, terms: Iterable[Array]) -> Array:
        """Add up a term for each neighbour, times its weight."""
        total = np.zeros(self._cells.shape)
        for term, weight in zip(terms, self._weights_present(), strict=True):
            watch.poll()
            if type(weight) is float and weight == 1:
                total += term
            else:
                # With a plain float, the product would keep the term's type, which may be 32 bits.
                total += np.float64(weight) * term
        return total.ravel()

    def _sum_along_rows(self, terms_of: Callable[[Array], Array]) -> Array:
        """Add up `terms_of` the neighbours' values, for whole rows in which each counts once.

        The padded rows are added as one long line, which is quicker than row by row. That also
        gives sums for the margins, which are cut off at the end.
        """
        height, width = self._cells.shape
        reach = self._neighbors.reach
        stride = width + 2 * reach
        line = terms_of(_padded(self._cells, self.values, reach)).ravel()
        total = np.zeros(height * stride, line.dtype)
        # The last row's margins would read beyond the end of the line.
        summed = total[: len(total) - 2 * reach]
        starts = (self._dy + reach) * stride + self._dx + reach
        for start in starts.tolist():
            watch.poll()
            summed += line[start : start + len(summed)]
        return total.reshape(height, stride)[:, :width].ravel()


def _either(first: Flags | None, second: Flags | None) -> Flags | None:
    """Flag what is flagged in either. None stands for nothing flagged."""
    if first is None:
        return second
    if second is None:
        return first
    return first | second
