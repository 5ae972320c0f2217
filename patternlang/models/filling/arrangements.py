"""Fills gaps by copying arrangements of cells, so that streaks, edges and neighbours carry on.

Cells are filled from the rim inwards. Each tries some known cells as its source, and takes the one
whose surroundings are most like its own. The first to be tried carry on what its neighbours copied.
"""

import numpy as np

from patternlang.limits import watch
from patternlang.models.grids.neighborhoods import disk, folded
from patternlang.models.grids.voter import FIXED, FREE
from patternlang.numerics import Array, Floats, portable
from patternlang.numerics.jit import bits_at, inlined, kernel, lean_kernel, signed
from patternlang.numerics.slices import slices
from patternlang.numerics.streams import Stream

_SURROUNDINGS, _SIGHT = 16, 12
"""So many cells that have a value, within this distance, make a cell's surroundings."""
_CANDIDATES, _SEARCH = 40, 60
"""So many sources are tried, within this distance."""
_DRAWS = 160
_UNKNOWN_COST = 0.6
"""What a place with no known value costs, as a share of a mismatch."""
_SHUFFLE = 3
"""The order of filling strays from the distance to the rim by up to this many cells."""


def sources(
    state: Array, values: Array, are_classes: bool, edges: str, stream: Stream
) -> tuple[Array, Array]:
    """Return the free cells that a fixed one can reach, and the fixed cell that each copies.

    `values` has a row for each cell: its label, or its quantities.
    """
    watch.reserve(8 * state.size)
    width, flat, periodic = state.shape[1], state.ravel(), edges == "periodic"
    columns, rows = (folded(side, _SIGHT, edges) for side in state.shape[::-1])
    free = np.flatnonzero(flat == FREE)
    depths, queue = np.zeros(state.size, np.int32), np.empty(len(free), np.int64)
    cells = queue[: _spread_inwards(flat, columns, rows, free, depths, queue)]
    cells = cells[portable.stable_order(depths[cells] + _SHUFFLE * stream.part(0).uniform(cells))]
    del depths
    source = np.where(
        flat == FIXED, np.arange(state.size, dtype=np.int32 if state.size < 2**31 else np.int64), -1
    )
    dx, dy, _ = disk(_SIGHT).members
    order = portable.stable_order(dx * dx + dy * dy)
    offsets = dx[order], dy[order], 1 / portable.length(dx, dy)[order]
    scale = 0.0 if are_classes else _usual_difference(values, flat, width)
    place = flat, columns, rows, periodic
    for start, stop in slices(len(cells), _CANDIDATES * _SURROUNDINGS * values.shape[1]):
        _copy(*place, values, scale, *offsets, stream.key, cells[start:stop], source)
        watch.poll("filling", stop / len(cells))
    cells = cells[source[cells] >= 0]
    return cells, source[cells]


def _usual_difference(values: Array, state: Array, width: int) -> float:
    """Return the difference between quantities that counts as half a mismatch.

    It is four times the mean difference between known neighbours.
    """
    cells, differences = np.arange(0, len(state), max(len(state) // 100_000, 1) | 1), []
    for step in (1, width):
        some = cells[cells + step < len(state)]
        some = some[(state[some] == FIXED) & (state[some + step] == FIXED)]
        differences.append(np.abs(values[some] - values[some + step].astype(np.float64)))
    both = np.concatenate(differences)
    return 4 * portable.total(both) / max(len(both), 1) or 1.0


@lean_kernel
def _spread_inwards(
    state: Array, columns: Array, rows: Array, free: Array, depths: Array, queue: Array
) -> int:
    """Give the free cells their `depths`, in steps from a fixed cell, and list them in `queue`.

    Returns how many could be reached.
    """
    width, count, turn = len(columns) - 2 * _SIGHT, 0, -len(free)
    while turn < count:
        cell = free[turn] if turn < 0 else queue[turn]
        y, x = divmod(cell, width)
        for dy in range(-1, 2):
            for dx in range(-1, 2):
                other = rows[y + dy + _SIGHT] * width + columns[x + dx + _SIGHT]
                if turn < 0 and state[other] == FIXED and not depths[cell]:
                    depths[cell], queue[count], count = 1, cell, count + 1
                elif turn >= 0 and state[other] == FREE and not depths[other]:
                    depths[other], queue[count], count = depths[cell] + 1, other, count + 1
        turn += 1
    return count


@kernel
def _copy(
    state: Array, columns: Array, rows: Array, periodic: bool, values: Array, scale: float,
    dx: Array, dy: Array, weights: Floats, key: np.uint64, cells: Array, source: Array,
) -> None:  # fmt: skip
    """Choose the `source` of each of `cells` in turn. A fixed cell is its own, and others have -1.

    `dx`, `dy` and `weights` are the offsets within sight, nearest first. With a `scale`, a
    difference d between values counts as d / (d + scale) of a mismatch; with 0, any difference is
    one.
    """
    width, height = len(columns) - 2 * _SIGHT, len(rows) - 2 * _SIGHT
    seen, origins = np.empty(_SURROUNDINGS, np.int64), np.empty(_SURROUNDINGS, np.int64)
    for cell in cells:
        (y, x), count = divmod(cell, width), 0
        for n in range(len(dx)):
            origin = source[rows[y + dy[n] + _SIGHT] * width + columns[x + dx[n] + _SIGHT]]
            if origin >= 0:
                seen[count], origins[count], count = n, origin, count + 1
                if count == _SURROUNDINGS:
                    break
        if not count:
            continue
        best, lowest, tried, near = origins[0], np.inf, 0, min(count, 8)
        middle_y, middle_x = y, x
        for attempt in range(near + _DRAWS):
            if attempt < near:
                v, u = divmod(origins[attempt], width)
                v, u = v - dy[seen[attempt]], u - dx[seen[attempt]]
            else:
                if attempt == near + _DRAWS // 2:
                    # Deep in a large gap, few known cells are near, but many are near its sources.
                    middle_y, middle_x = divmod(origins[0], width)
                bits = bits_at(key, cell * 256 + attempt)
                v = _within(middle_y, height, periodic, signed(bits >> np.uint64(40)))
                u = _within(middle_x, width, periodic, signed(bits & np.uint64(0xFFFFFF)))
            if periodic:
                v, u = v % height, u % width
            if not (0 <= v < height and 0 <= u < width) or state[v * width + u] != FIXED:
                continue
            cost = 0.0
            for k in range(count):
                n = seen[k]
                there = rows[v + dy[n] + _SIGHT] * width + columns[u + dx[n] + _SIGHT]
                if state[there] != FIXED:
                    cost += weights[n] * _UNKNOWN_COST
                elif not scale:
                    cost += weights[n] * (values[there, 0] != values[origins[k], 0])
                else:
                    apart = 0.0
                    for band in range(values.shape[1]):
                        apart += abs(np.float64(values[there, band]) - values[origins[k], band])
                    cost += weights[n] * apart / (apart + scale)
                if cost >= lowest:
                    break
            if cost < lowest:
                best, lowest = v * width + u, cost
            tried += 1
            if tried == _CANDIDATES or lowest == 0:
                break
        source[cell] = best


@inlined
def _within(middle: int, length: int, periodic: bool, bits: int) -> int:
    """Turn 24 random bits into a row or a column within `_SEARCH` of `middle`."""
    low, high = middle - _SEARCH, middle + _SEARCH
    if not periodic:
        low, high = max(low, 0), min(high, length - 1)
    return low + (bits * (high - low + 1) >> 24)
