"""Makes an image cell by cell, row by row, from transition tables."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from patternlang.models.grids.transitions import Table
from patternlang.numerics import Array
from patternlang.numerics.jit import bits_at, kernel, signed, unsigned
from patternlang.numerics.slices import slices
from patternlang.numerics.streams import Stream, thresholds
from patternlang.patterns.grid import narrowest

_CHANCE_BITS = 53
"""`Stream.uniform` has this many bits. Comparing them as whole numbers gives the same levels."""
# The columns of the array of spans.
_FIRST_COLUMN, _FIRST_LOOK, _FIRST_CUT = range(3)


class _FlatTable(NamedTuple):
    """A table as the kernel reads it.

    `looks` has a row for each neighbour: how many cells back it lies in the flat image, and its
    stride in the table. `cuts` holds the table's cumulative chances, flattened, as whole numbers.
    """

    looks: Array
    cuts: Array


def generate(tables: Sequence[Table], width: int, height: int, stream: Stream) -> Array:
    """Make an image of random levels, row by row, from transition tables.

    Each cell uses the first table whose neighbours all exist, or else equal odds.
    """
    levels = tables[0].levels
    equal_odds = Table((), np.ones(levels))
    tables = [*tables, equal_odds]
    flat_tables = [_flattened(table, width) for table in tables]
    image = np.empty((height, width), narrowest(levels))
    cells = image.reshape(-1)
    for top, bottom in _row_ranges(tables, height):
        spans, looks, cuts = _spans(_table_by_column(tables, top, width), flat_tables)
        for start, stop in slices(bottom - top, width * (levels + len(looks))):
            rows = (top + start, top + stop)
            _draw_rows(cells, width, *rows, spans, looks, cuts, levels, stream.key)
    return image


def _flattened(table: Table, width: int) -> _FlatTable:
    count = len(table.neighbors)
    looks = np.empty((count, 2), np.int64)
    for n, (dx, dy) in enumerate(table.neighbors):
        cells_back = -dy * width - dx
        stride = table.levels ** (count - n)
        looks[n] = (cells_back, stride)
    cuts = np.ceil(thresholds(table.chances) * 2.0**_CHANCE_BITS).astype(np.int64)
    return _FlatTable(looks, cuts.ravel())


def _row_ranges(tables: Sequence[Table], height: int) -> list[tuple[int, int]]:
    """Cut the rows at each one in which another neighbour comes to lie on the image.

    All the rows of a range then use the same table in each column.
    """
    limits = {0, height}
    for table in tables:
        limits.update(min(-neighbor.dy, height) for neighbor in table.neighbors)
    return list(pairwise(sorted(limits)))


def _table_by_column(tables: Sequence[Table], y: int, width: int) -> Array:
    """Return, for each cell of row `y`, the number of the first table whose neighbours exist."""
    chosen = np.empty(width, np.int64)
    # Backwards, so that an earlier table overwrites a later one.
    for number in reversed(range(len(tables))):
        neighbors = tables[number].neighbors
        if all(y + neighbor.dy >= 0 for neighbor in neighbors):
            across = [0, *(neighbor.dx for neighbor in neighbors)]
            first = -min(across)
            end = max(width - max(across), 0)
            chosen[first:end] = number
    return chosen


def _spans(table_by_column: Array, tables: Sequence[_FlatTable]) -> tuple[Array, Array, Array]:
    """Cut a row into spans of columns that use one table. Return them, their looks and their cuts.

    Each span has a row with its first column, and with the places at which its table begins in the
    joined looks and cuts. A last row marks the ends.
    """
    first_columns = np.flatnonzero(np.diff(table_by_column, prepend=-1))
    used = [tables[number] for number in table_by_column[first_columns]]
    spans = np.zeros((len(used) + 1, 3), np.int64)
    spans[:, _FIRST_COLUMN] = [*first_columns, len(table_by_column)]
    spans[1:, _FIRST_LOOK] = np.cumsum([len(table.looks) for table in used])
    spans[1:, _FIRST_CUT] = np.cumsum([len(table.cuts) for table in used])
    looks = np.concatenate([table.looks for table in used])
    cuts = np.concatenate([table.cuts for table in used])
    return spans, looks, cuts


@kernel
def _draw_rows(
    cells: Array,
    width: int,
    top: int,
    bottom: int,
    spans: Array,
    looks: Array,
    cuts: Array,
    levels: int,
    key: np.uint64,
) -> None:
    """Draw the levels of rows `top` to `bottom` of the flat image `cells`, in place.

    `spans`, `looks` and `cuts` come from `_spans`. The neighbours' levels select a case, which is a
    place in `cuts`. The cell's level is the number of that case's thresholds that its random
    number, from stream `key`, reaches.
    """
    cases = np.empty(width, np.int64)
    for y in range(top, bottom):
        for span in range(len(spans) - 1):
            first = y * width + spans[span, _FIRST_COLUMN]
            count = spans[span + 1, _FIRST_COLUMN] - spans[span, _FIRST_COLUMN]
            first_look = spans[span, _FIRST_LOOK]
            end_look = spans[span + 1, _FIRST_LOOK]

            # Neighbours that lie before the span are finished, so their part in the case is found
            # for the whole span at once. Those inside it must wait for their turn.
            cases[:count] = spans[span, _FIRST_CUT]
            left_stride = 0
            looks_farther_left = False
            for look in range(first_look, end_look):
                back = looks[look, 0]
                stride = looks[look, 1]
                if back >= count:
                    for n in range(count):
                        cases[n] += stride * cells[unsigned(first + n - back)]
                elif back == 1:
                    left_stride = stride
                else:
                    looks_farther_left = True

            # The level of the cell to the left is carried along, to save reading it back.
            level = signed(cells[first - 1]) if left_stride else 0
            for n in range(count):
                case = cases[n] + left_stride * level
                if looks_farther_left:
                    for look in range(first_look, end_look):
                        back = looks[look, 0]
                        if 1 < back < count:
                            case += looks[look, 1] * cells[first + n - back]
                chance = signed(bits_at(key, first + n) >> unsigned(64 - _CHANCE_BITS))
                level = signed(chance >= cuts[unsigned(case)])
                for higher in range(1, levels - 1):
                    level += chance >= cuts[unsigned(case + higher)]
                cells[unsigned(first + n)] = level
