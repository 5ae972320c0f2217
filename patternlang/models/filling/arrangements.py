"""Fills gaps by copying arrangements of cells, so that streaks, edges and neighbours carry on.

Cells are filled from the rim inwards. Each tries some known cells as its source, and takes the one
whose surroundings are most like its own. The first to be tried carry on what its neighbours copied.
"""

from typing import NamedTuple

import numpy as np

from patternlang.limits import watch
from patternlang.models.grids.neighborhoods import disk, folded
from patternlang.models.grids.voter import FIXED, FREE
from patternlang.numerics import Array, Floats, portable
from patternlang.numerics.jit import bits_at, inlined, lean_kernel, signed
from patternlang.numerics.slices import slices
from patternlang.numerics.streams import Stream

_SURROUNDINGS = 16
_SIGHT = 12
"""A cell's surroundings are the nearest `_SURROUNDINGS` with a value, within this distance."""
_CANDIDATES = 40
"""So many known cells are tried as the source."""
_CARRIED_ON = 8
"""So many of the surroundings each propose to carry on what they copied."""
_DRAWS = 160
_SEARCH = 60
"""Then up to `_DRAWS` cells are drawn at random, within this distance. Not all are known."""
_INDICES_PER_CELL = 256
"""Each cell has so many numbers of the random stream to itself, which is enough for its draws."""
_UNKNOWN_COST = 0.6
"""What a place with no known value costs, as a share of a mismatch."""
_SHUFFLE = 3
"""The order of filling strays from the distance to the rim by up to this many cells."""
_SAMPLED_FOR_SCALE = 100_000
_NO_SOURCE = -1


class _Sight(NamedTuple):
    """How a cell of a grid sees those around it.

    `columns` and `rows` are folded at the edges, out to `_SIGHT`. `dx` and `dy` are the offsets
    within that distance, nearest first, and `weights` says how much each counts.
    """

    width: int
    height: int
    is_periodic: bool
    columns: Array
    rows: Array
    dx: Array
    dy: Array
    weights: Floats

    @classmethod
    def on_grid(cls, height: int, width: int, edges: str) -> "_Sight":
        columns = folded(width, _SIGHT, edges)
        rows = folded(height, _SIGHT, edges)
        dx, dy, _ = disk(_SIGHT).members
        nearest_first = portable.stable_order(dx * dx + dy * dy)
        dx = dx[nearest_first]
        dy = dy[nearest_first]
        weights = 1 / portable.length(dx, dy)
        return cls(width, height, edges == "periodic", columns, rows, dx, dy, weights)


def sources(
    state: Array, values: Array, are_classes: bool, edges: str, stream: Stream
) -> tuple[Array, Array]:
    """Return the free cells that a fixed one can reach, and the fixed cell that each copies.

    `values` has a row for each cell: its label, or its quantities.
    """
    watch.reserve(8 * state.size)
    height, width = state.shape
    sight = _Sight.on_grid(height, width, edges)
    state = state.ravel()
    cells = _from_the_rim_inwards(state, sight, stream.part(0))
    index_type = np.int32 if state.size < 2**31 else np.int64
    source = np.where(state == FIXED, np.arange(state.size, dtype=index_type), _NO_SOURCE)
    scale = 0.0 if are_classes else _usual_difference(values, state, width)
    surroundings = np.empty((2, _SURROUNDINGS), np.int64)
    for start, stop in slices(len(cells), _CANDIDATES * _SURROUNDINGS * values.shape[1]):
        _copy(state, sight, values, scale, stream.key, cells[start:stop], source, surroundings)
        watch.poll("filling", stop / len(cells))
    cells = cells[source[cells] != _NO_SOURCE]
    return cells, source[cells]


def _from_the_rim_inwards(state: Array, sight: _Sight, stream: Stream) -> Array:
    """Return the free cells that a fixed one can reach, in the order of their filling."""
    free = np.flatnonzero(state == FREE)
    depths = np.zeros(state.size, np.int32)
    queue = np.empty(len(free), np.int64)
    reached = _find_depths(state, sight, free, depths, queue)
    cells = queue[:reached]
    return cells[portable.stable_order(depths[cells] + _SHUFFLE * stream.uniform(cells))]


def _usual_difference(values: Array, state: Array, width: int) -> float:
    """Return the difference between quantities that counts as half a mismatch.

    It is four times the mean difference between known neighbours, or 1 if that is 0.
    """
    stride = max(len(state) // _SAMPLED_FOR_SCALE, 1) | 1
    sampled = np.arange(0, len(state), stride)
    differences = []
    for step in (1, width):
        cells = sampled[sampled + step < len(state)]
        cells = cells[(state[cells] == FIXED) & (state[cells + step] == FIXED)]
        differences.append(np.abs(values[cells] - values[cells + step].astype(np.float64)))
    both_ways = np.concatenate(differences)
    usual = 4 * portable.total(both_ways) / max(len(both_ways), 1)
    return usual if usual else 1.0


@inlined
def _cell_at(sight: _Sight, x: int, y: int) -> int:
    """Return the flat index of the cell at a place that may be a little beyond the grid's edge."""
    return signed(sight.rows[y + _SIGHT] * sight.width + sight.columns[x + _SIGHT])


@lean_kernel
def _find_depths(state: Array, sight: _Sight, free: Array, depths: Array, queue: Array) -> int:
    """Give the free cells their `depths`, in steps from a fixed cell, and list them in `queue`.

    This is a breadth-first search over eight neighbours. It returns how many cells it reached.
    """
    count = 0
    # First the cells that touch a fixed one.
    for cell in free:
        y, x = divmod(cell, sight.width)
        for dy in range(-1, 2):
            for dx in range(-1, 2):
                if state[_cell_at(sight, x + dx, y + dy)] == FIXED and not depths[cell]:
                    depths[cell] = 1
                    queue[count] = cell
                    count += 1
    turn = 0
    while turn < count:
        cell = queue[turn]
        y, x = divmod(cell, sight.width)
        for dy in range(-1, 2):
            for dx in range(-1, 2):
                other = _cell_at(sight, x + dx, y + dy)
                if state[other] == FREE and not depths[other]:
                    depths[other] = depths[cell] + 1
                    queue[count] = other
                    count += 1
        turn += 1
    return count


@lean_kernel
def _copy(
    state: Array,
    sight: _Sight,
    values: Array,
    scale: float,
    key: np.uint64,
    cells: Array,
    source: Array,
    surroundings: Array,
) -> None:
    """Choose the `source` of each of `cells` in turn. A fixed cell is its own source.

    `surroundings` is room for the `offsets` and `origins` of `_look_around`. `values` and `scale`
    are as for `_mismatch`.
    """
    width, height = sight.width, sight.height
    offsets, origins = surroundings[0], surroundings[1]
    for cell in cells:
        y, x = divmod(cell, width)
        count = _look_around(sight, source, x, y, offsets, origins)
        if not count:
            continue
        best = origins[0]
        lowest_cost = np.inf
        tried = 0
        carried_on = min(count, _CARRIED_ON)
        middle_y, middle_x = y, x
        for attempt in range(carried_on + _DRAWS):
            # Propose the cell in column u and row v.
            if attempt < carried_on:
                v, u = divmod(origins[attempt], width)
                v -= sight.dy[offsets[attempt]]
                u -= sight.dx[offsets[attempt]]
            else:
                if attempt == carried_on + _DRAWS // 2:
                    # Deep in a large gap, few known cells are near, but many are near its sources.
                    middle_y, middle_x = divmod(origins[0], width)
                bits = bits_at(key, cell * _INDICES_PER_CELL + attempt)
                v = _near(middle_y, height, sight.is_periodic, signed(bits >> np.uint64(40)))
                u = _near(middle_x, width, sight.is_periodic, signed(bits & np.uint64(0xFFFFFF)))
            if sight.is_periodic:
                v %= height
                u %= width
            if not (0 <= v < height and 0 <= u < width) or state[v * width + u] != FIXED:
                continue

            # Compare its surroundings with the cell's, for as long as it can still be the best.
            cost = 0.0
            for k in range(count):
                n = offsets[k]
                there = _cell_at(sight, u + sight.dx[n], v + sight.dy[n])
                if state[there] == FIXED:
                    cost += _mismatch(values, there, origins[k], scale, sight.weights[n])
                else:
                    cost += sight.weights[n] * _UNKNOWN_COST
                if cost >= lowest_cost:
                    break
            if cost < lowest_cost:
                best = v * width + u
                lowest_cost = cost
            tried += 1
            if tried == _CANDIDATES or lowest_cost == 0:
                break
        source[cell] = best


@inlined
def _look_around(
    sight: _Sight, source: Array, x: int, y: int, offsets: Array, origins: Array
) -> int:
    """Find the surroundings of the cell (x, y), and return how many they are.

    For each, `offsets` gets its number among those of `sight`, and `origins` its source.
    """
    count = 0
    for n in range(len(sight.dx)):
        origin = source[_cell_at(sight, x + sight.dx[n], y + sight.dy[n])]
        if origin != _NO_SOURCE:
            offsets[count] = n
            origins[count] = origin
            count += 1
            if count == _SURROUNDINGS:
                break
    return count


@inlined
def _mismatch(values: Array, one: int, other: int, scale: float, weight: float) -> float:
    """Return what the difference between two cells costs, from 0 up to `weight`.

    With a `scale`, a difference d between their values costs d / (d + scale) of the weight. With 0
    they are classes, and any difference costs all of it.
    """
    if not scale:
        # Multiplying saves a branch that the processor could not predict.
        return weight * bool(values[one, 0] != values[other, 0])
    difference = 0.0
    for band in range(values.shape[1]):
        difference += abs(np.float64(values[one, band]) - values[other, band])
    return weight * difference / (difference + scale)


@inlined
def _near(middle: int, length: int, is_periodic: bool, bits: int) -> int:
    """Turn 24 random bits into a row or a column within `_SEARCH` of `middle`."""
    low = middle - _SEARCH
    high = middle + _SEARCH
    if not is_periodic:
        low = max(low, 0)
        high = min(high, length - 1)
    return low + (bits * (high - low + 1) >> 24)
