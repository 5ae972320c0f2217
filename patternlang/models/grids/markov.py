"""Makes an image cell by cell, row by row, from transition tables."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from patternlang.models.grids.transitions import Table
from patternlang.numerics import Array
from patternlang.numerics.jit import bits_at, kernel
from patternlang.numerics.slices import slices
from patternlang.numerics.streams import Stream, thresholds
from patternlang.patterns.grid import narrowest


def generate(tables: Sequence[Table], width: int, height: int, stream: Stream) -> Array:
    """Make an image of random levels, row by row, from transition tables.

    Each cell uses the first table whose neighbours all exist, or else equal odds.
    """
    levels = tables[0].levels
    tables = [*tables, Table((), np.ones(levels))]
    cells = np.empty((height, width), narrowest(levels))
    prepared = [_prepared(table, width) for table in tables]
    tops = sorted({min(-dy, height) for table in tables for _, dy in table.neighbors} | {0, height})
    for top, bottom in pairwise(tops):
        choice = np.empty(width, np.int64)
        for number, table in reversed(list(enumerate(tables))):
            across = [0, *(dx for dx, _ in table.neighbors)]
            if all(top + dy >= 0 for _, dy in table.neighbors):
                choice[-min(across) : max(width - max(across), 0)] = number
        firsts = np.flatnonzero(np.diff(choice, prepend=-1))
        used = [prepared[number] for number in choice[firsts]]
        runs = np.zeros((len(used) + 1, 3), np.int64)
        runs[:, 0] = [*firsts, width]
        runs[1:, 1:] = np.cumsum([(len(looks), len(cuts)) for looks, cuts in used], axis=0)
        looks, cuts = (np.concatenate(parts) for parts in zip(*used, strict=True))
        for start, stop in slices(bottom - top, width * (levels + len(looks))):
            rows = top + start, top + stop
            _rows(cells.reshape(-1), width, *rows, runs, looks, cuts, levels, stream.key)
    return cells


def _prepared(table: Table, width: int) -> tuple[Array, Array]:
    """Turn a table into the `looks` and `cuts` that `_rows` reads.

    `looks` has a row for each neighbour: how many cells back it lies in the flat image, and its
    stride in the table. `cuts` holds the table's cumulative chances, flattened, as 53-bit integers.
    """
    count = len(table.neighbors)
    looks = [
        (-dy * width - dx, table.levels ** (count - n))
        for n, (dx, dy) in enumerate(table.neighbors)
    ]
    cuts = np.ceil(thresholds(table.chances) * 2.0**53).astype(np.int64)
    return np.array(looks, np.int64).reshape(count, 2), cuts.ravel()


@kernel
def _rows(
    cells: Array,
    width: int,
    top: int,
    bottom: int,
    runs: Array,
    looks: Array,
    cuts: Array,
    levels: int,
    key: np.uint64,
) -> None:
    """Draw the levels of rows `top` to `bottom` of the flat image `cells`, in place.

    A run is a stretch of columns that use one table. Its row in `runs` gives its first column and
    where its entries begin in `looks` and `cuts` (see `_prepared`); a last row marks the ends. The
    neighbours' levels select a case in `cuts`. The cell's level is the number of that case's
    thresholds that its random number, from stream `key`, reaches.
    """
    u, cases = np.uint64, np.empty(width, np.int64)
    for y in range(top, bottom):
        for run in range(len(runs) - 1):
            first, count = y * width + runs[run, 0], runs[run + 1, 0] - runs[run, 0]
            cases[:count] = runs[run, 2]
            beside, farther = 0, False
            # Rows above are finished, so their part in the case is found for the whole run at once.
            for look in range(runs[run, 1], runs[run + 1, 1]):
                back, stride = looks[look, 0], looks[look, 1]
                if back >= count:
                    for n in range(count):
                        cases[n] += stride * cells[u(first + n - back)]
                elif back == 1:
                    beside = stride
                else:
                    farther = True
            level = np.int64(cells[first - 1]) if beside else 0
            for n in range(count):
                case = cases[n] + beside * level
                if farther:
                    for look in range(runs[run, 1], runs[run + 1, 1]):
                        if 1 < looks[look, 0] < count:
                            case += looks[look, 1] * cells[first + n - looks[look, 0]]
                chance = np.int64(bits_at(key, first + n) >> u(11))
                level = np.int64(chance >= cuts[u(case)])
                for higher in range(1, levels - 1):
                    level += chance >= cuts[u(case + higher)]
                cells[u(first + n)] = level
