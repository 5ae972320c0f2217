"""A grid's elements: its cells."""

import math
import time
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from functools import cache, cached_property
from typing import Self, cast
from weakref import WeakKeyDictionary

import numpy as np

from patternlang.library.elements.collection import ElementCollection
from patternlang.library.elements.data import DataElements, alongside
from patternlang.library.grids.access import band_of, read_values
from patternlang.library.maps import meanings, placing
from patternlang.limits import watch
from patternlang.models.drawings import geometry
from patternlang.numerics import Array, Flags, Floats, Reals
from patternlang.patterns import placement
from patternlang.patterns.color import Color
from patternlang.patterns.grid import Grid
from patternlang.patterns.kind import Kind
from patternlang.patterns.scatter import Scatter
from patternlang.patterns.shape import Rect, Shape
from patternlang.runtime import gap_reads, sampling
from patternlang.runtime.elements import distances_to_nearest
from patternlang.runtime.state import Run

_BATCH = 1 << 16
"""The arrays for so many cells fit in the processor's cache."""
_LARGE_BATCH = 1 << 20
_SLOW_SECONDS = 0.004
"""A slower batch may be measuring the whole grid, and larger batches then do that less often."""
_SMALL_GRID = 4096
"""Up to so many cells, the arrays are too small for `_use_a_large_block` to matter."""
_NEAREST: WeakKeyDictionary[Grid, Floats] = WeakKeyDictionary()
"""Each cell's distance from the nearest other, which every batch of a grid asks for."""


class Cells(DataElements):
    """The cells in some whole rows of a grid, or a `subset` of those. They are numbered row by row.

    Attributes:
        grid: the whole grid
        rows: the rows that they lie in
        edges: what the rule says lies beyond the grid, or None
    """

    kind = Kind.GRID
    noun = "cells"

    def __init__(
        self, grid: Grid, rows: slice, edges: str | None, masks: dict[Shape, Flags | None]
    ) -> None:
        """`masks` keeps the cells that each shape marks, and is shared between the batches."""
        self.grid = grid
        self.rows = rows
        self.edges = edges
        self._masks = masks
        self._remembered: dict[Hashable, Array] = {}

    @property
    def pattern(self) -> Grid:
        return self.grid

    @property
    def span(self) -> slice:
        """The numbers of all the cells in `rows`."""
        width = self.grid.shape[1]
        return slice(self.rows.start * width, self.rows.stop * width)

    @cached_property
    def ids(self) -> Array:  # type: ignore[override]
        # Most rules read whole rows, and never ask for these.
        return np.arange(self.span.start, self.span.stop)

    @property
    def is_whole(self) -> bool:
        """Whether these are all the cells in `rows`, which can be read without picking them out."""
        return self._selection is None

    @property
    def is_dense(self) -> bool:
        return self.is_whole

    @property
    def shape(self) -> tuple[int, ...]:
        """Their rows and columns if they are whole rows, and otherwise just their number."""
        if self.is_whole:
            return self.rows.stop - self.rows.start, self.grid.shape[1]
        return (len(self.ids),)

    def __len__(self) -> int:
        return math.prod(self.shape)

    def subset(self, mask: Flags) -> Self:
        if mask.all():
            return self
        return super().subset(mask)

    def position(self) -> tuple[Floats, Floats]:
        if self.grid.place is None:
            return self._columns_and_rows()
        return self.in_the_plane()

    def _columns_and_rows(self) -> tuple[Floats, Floats]:
        return self.by_column(lambda x: x), self.by_row(lambda y: y)

    def in_the_plane(self) -> tuple[Floats, Floats]:
        x, y = placement.to_the_plane(self.grid, *self._columns_and_rows()).T
        return x, y

    def among_marks(self) -> tuple[Floats, Floats]:
        x, y = self.position()
        if self.grid.place is None:
            return x + 0.5, y + 0.5
        return x, y

    def nearest(self) -> Floats:
        """Only known cells count. Any other has 0."""
        if self.grid not in _NEAREST:
            known = self.grid.known()
            rows, columns = np.nonzero(known)
            distances = np.zeros(self.grid.shape)
            distances[known] = distances_to_nearest(
                placement.to_the_plane(self.grid, columns, rows)
            )
            _NEAREST[self.grid] = distances
        return self.read(_NEAREST[self.grid])

    def by_column(self, function: Callable[[Floats], Floats]) -> Floats:
        """Return a function of each cell's x. In whole rows it is computed once for each column."""
        width = self.grid.shape[1]
        if not self.is_whole:
            return function((self.ids % width).astype(np.float64))
        return np.tile(function(np.arange(width, dtype=np.float64)), self.shape[0])

    def by_row(self, function: Callable[[Floats], Floats]) -> Floats:
        """Return a function of each cell's y. In whole rows it is computed once for each row."""
        width = self.grid.shape[1]
        if not self.is_whole:
            return function((self.ids // width).astype(np.float64))
        rows = np.arange(self.rows.start, self.rows.stop, dtype=np.float64)
        return function(rows).repeat(width)

    def inside(self, shape: Shape) -> Flags:
        if shape not in self._masks:
            self._masks[shape] = _marked_cells(self.grid, shape)
        marked = self._masks[shape]
        if marked is not None:
            return self.read(marked)
        if isinstance(shape, Rect) and self.is_whole and self.grid.place is None:
            # A rectangle tests x and y apart, so one row and one column of them are enough.
            y, x = np.ogrid[self.rows, : self.grid.shape[1]]
            return geometry.contains(shape, x, y).ravel()
        return super().inside(shape)

    def distance(self, shape: Shape) -> Floats:
        return geometry.distance(placing.among_marks_of(self.grid, shape), *self.position())

    def read(self, array: Array) -> Array:
        """Return their entries of an array that is shaped like the grid, with any bands."""
        if self.is_whole:
            return array[self.rows].reshape(-1, *array.shape[2:])
        return super().read(array.reshape(-1, *array.shape[2:]))

    def write(self, array: Array, values: Reals) -> None:
        array.reshape(-1)[self.numbers] = values

    @property
    def numbers(self) -> Array | slice:
        """Their `ids`, but as a slice if they are whole rows, which indexes more quickly."""
        return self.span if self.is_whole else self.ids

    def remembered(self, key: Hashable, compute: Callable[[], Array]) -> Array:
        """Compute something only once for all cells in `rows`, however often it is mentioned."""
        if not self.is_whole:
            return compute()
        if key not in self._remembered:
            self._remembered[key] = compute()
        return self._remembered[key]

    def grid_alongside(self, other: Grid | Scatter | None, band: int | None) -> Grid:
        """Return the grid of which a band is to be read: `other` if given, or else their own."""
        grid = cast(Grid, alongside(self, other))
        meanings.tell_if_scaled(grid, band or 0)
        return grid

    def values_in(self, other: Grid | Scatter | None, band: int | None) -> Array | Color:
        grid = self.grid_alongside(other, band)

        def copy_of_band() -> Array:
            return np.ascontiguousarray(read_values(grid, band, self.read))

        if band is None:
            values = read_values(grid, band, self.read)
        else:
            # A band's entries lie apart in memory, so one copy serves every mention.
            values = self.remembered((grid, band), copy_of_band)
        if grid.missing is not None:
            self.log_gaps(grid, values, self.gaps_in(grid, band), in_place=True)
        return values

    def gaps_in(self, grid: Grid, band: int | None) -> Flags:
        """Flag those that are missing in one band of a grid."""
        gaps = band_of(grid, band or 0).gaps
        if gaps is None:
            return np.zeros(len(self), np.bool_)
        return self.read(gaps)

    @contextmanager
    def watched(self) -> Iterator[gap_reads.GapLog]:
        """Watch for gaps and, in the rows of a stimulus, for waves too fine for its pixels."""
        stimulus = None
        if self.is_whole and self.grid.ppd:
            height, width = self.shape
            stimulus = sampling.StimulusRows(height, width, self.grid.ppd)
        with super().watched() as log, sampling.computing_for(stimulus):
            yield log


class AllCells(ElementCollection[Cells]):
    """All the cells of a grid. `edges` is what the rule says lies beyond it, or None."""

    def __init__(self, run: Run, grid: Grid, edges: str | None = None) -> None:
        self.shape = grid.shape
        self._run = run
        self._grid = grid
        self._edges = edges

    @classmethod
    def of(cls, run: Run, pattern: Grid) -> Self:
        return cls(run, pattern)

    def batches(self) -> Iterator[Cells]:
        """Yield the cells some rows at a time. Each batch draws on the same random streams."""
        height, width = self.shape
        if height * width > _SMALL_GRID:
            _use_a_large_block()
        streams_before = self._run.streams.saved_state()
        masks: dict[Shape, Flags | None] = {}
        batch_size = _BATCH
        last_was_slow = False
        top = 0
        while top < height:
            self._run.streams.rewind(streams_before)
            watch.poll()
            bottom = min(top + max(batch_size // width, 1), height)
            began = time.monotonic()
            yield Cells(self._grid, slice(top, bottom), self._edges, masks)
            was_slow = time.monotonic() - began > _SLOW_SECONDS
            if was_slow and last_was_slow:
                batch_size = _LARGE_BATCH
            last_was_slow = was_slow
            top = bottom

    def known(self) -> Flags:
        return self._grid.known()

    def to_stamp(self) -> Flags:
        return self.known()

    def marked_by(self, shape: Shape) -> Flags | None:
        return _marked_cells(self._grid, shape)


def _marked_cells(grid: Grid, shape: Shape) -> Flags | None:
    """Flag the cells that a shape marks, if it is made of cells and not of lines."""
    return placing.on_map(shape, grid).cells(*grid.shape)


@cache
def _use_a_large_block() -> None:
    """Take 24 MB and free it, untouched.

    Until glibc has seen that, it returns each freed array to the system and pays for every page of
    the next one, which takes longer than the arithmetic.
    """
    np.empty(24 << 20, np.uint8)
