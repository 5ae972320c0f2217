"""The voter model, run backwards.

Every cell has a Poisson clock of rate 1, and at each tick it copies a neighbour. The ticks of a
cell in a sweep are a hash of the two, so they can be read in any order. A cell's last value is
found by following its copies back in time. Lineages that meet merge, which leaves about ten steps
for each cell where running forwards takes one in every sweep.

Sweeps are numbered backwards from the last. Within one, time is a 12-bit number, and ticks at the
same time see the same earlier state.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from patternlang.limits import watch
from patternlang.models.grids.neighborhoods import Neighborhood, down_and_across, folded
from patternlang.numerics import Array, threads
from patternlang.numerics.jit import bits_at, kernel
from patternlang.numerics.streams import Alias, Stream

FREE, FIXED, BARRED = 0, 1, 2
"""A fixed cell is copied and never changes. A tick that picks a barred cell does nothing."""

POISSON = np.array(
    [round(65536 * sum(1 / math.factorial(k) for k in range(n + 1)) / math.e) for n in range(8)],
    np.uint64,
)
"""A cell ticks as often in a sweep as 16 random bits reach entries of this."""
_ONE, _TWO, _THREE, _FOUR, _MANY = (np.uint64(bound) for bound in POISSON[:5])
_END = 4096 << 4
_BATCH = 1 << 20
_SLICE = 1 << 24
"""Steps between returns to Python, where a run can be interrupted."""

StepCheck = Callable[[float], None]
"""Told the number of steps so far."""


class World(NamedTuple):
    """The cells that the voter model runs on, and which neighbours each may copy.

    `state` holds FREE, FIXED or BARRED for each cell, by row and column. On a grid, neighbour n of
    the cell (x, y) is in column `columns[x + dx[n]]` and row `rows[y + dy[n]]`, which allows for
    the edges. `cut` and `other` are the alias table that picks n by its weight.

    If `links` has entries, `state` is one row of points instead, and the neighbours of point x are
    `links[starts[x] : starts[x + 1]]`.
    """

    state: Array
    columns: Array
    rows: Array
    dx: Array
    dy: Array
    cut: Array
    other: Array
    starts: Array
    links: Array

    @classmethod
    def of_grid(cls, state: Array, neighbors: Neighborhood, edges: str) -> "World":
        (dx, dy, weights), reach = neighbors.members, neighbors.reach
        (height, width), (down, across) = state.shape, down_and_across(edges)
        rows, columns = folded(height, reach, down), folded(width, reach, across)
        steps = (dx + reach).astype(np.int32), (dy + reach).astype(np.int32)
        nothing = np.zeros(0, np.int64)
        return cls(state, columns, rows, *steps, *Alias.of(weights), nothing, nothing)

    @classmethod
    def of_graph(cls, state: Array, starts: Array, links: Array) -> "World":
        nothing = np.zeros(1, np.int32)
        steps = (nothing,) * 4
        return cls(state[None], *steps, *Alias.of(np.ones(1)), starts, links)


class _Lineages:
    """The lineages of some cells, as far back as `_trace` has followed them.

    The first `count` columns of `live` hold the x, y and number of those still being followed.
    `source` holds the cell that each lineage has reached, or -1 - n if it has joined lineage n.
    When tracing ends, it holds only cells.
    """

    def __init__(self, cells: Array, width: int) -> None:
        self.live = np.empty((3, len(cells)), np.int32)
        self.live[1] = rows = cells // width
        self.live[0] = cells - rows * width
        self.live[2] = np.arange(len(cells))
        self.source = cells.astype(np.int64)
        self.count, self.sweep = len(cells), 0


def sources(
    world: World,
    cells: Array,
    stream: Stream,
    sweeps: int | None,
    sync: bool,
    check_steps: StepCheck,
) -> Array:
    """Return, for each of `cells`, the cell that held its value `sweeps` sweeps ago.

    With `sweeps` None, each lineage is followed until it meets a fixed cell. Cells are flat
    indices.
    """
    last, width = 2**62 if sweeps is None else sweeps, world.state.shape[1]
    plain = not world.state.any()

    def advance(part: _Lineages) -> int:
        so_far = part.live, part.source, part.count, part.sweep
        part.count, part.sweep, steps = _trace(*world, stream.key, sync, plain, last, *so_far)
        return steps

    found, steps, workers = (
        np.empty(len(cells), np.int64),
        0,
        threads.count(len(cells) * min(last, 2) // 32_000),
    )
    for at in range(0, len(cells), workers * _BATCH):
        batch = slice(at, at + workers * _BATCH)
        parts = [_Lineages(some, width) for some in np.array_split(cells[batch], workers)]
        while unfinished := [part for part in parts if part.count]:
            steps += sum(threads.each(advance, unfinished))
            check_steps(steps)
            watch.poll()
        found[batch] = np.concatenate([part.source for part in parts])
    return found


@kernel
def _latest(bits: np.uint64, before: int) -> Any:
    """Return a cell's last tick in a sweep that comes before `before`, or 0 if there is none.

    `bits` is the hash of the cell and the sweep. Its top 16 bits give the number of ticks, and 12
    bits give the time of each; ticks after the fourth take theirs from a second hash. A tick, like
    `before`, is coded as 16 * (time + 1) + its number.
    """
    chance = bits >> np.uint64(48)
    latest: Any = 0
    for number, bound in enumerate((_ONE, _TWO, _THREE, _FOUR)):
        tick = (np.int64(bits >> np.uint64(12 * number)) & 4095) * 16 + 16 + number
        latest = max(latest, tick * ((chance >= bound) & (tick < before)))
    if chance >= _MANY:
        more = bits_at(bits, 15)
        for number in range(4, len(POISSON)):
            tick = (np.int64(more >> np.uint64(12 * (number - 4))) & 4095) * 16 + 16 + number
            latest = max(latest, tick * ((chance >= POISSON[number]) & (tick < before)))
    return latest


@kernel
def _trace(
    state: Array,
    columns: Array,
    rows: Array,
    dx: Array,
    dy: Array,
    cut: Array,
    other: Array,
    starts: Array,
    links: Array,
    key: np.uint64,
    sync: bool,
    plain: bool,
    last: int,
    live: Array,
    source: Array,
    count: int,
    sweep: int,
) -> tuple[int, int, int]:
    """Follow lineages back in time, and return the new count and sweep, and the steps taken.

    The first nine arguments are a `World`. The last four are those of `_Lineages`, and `live` and
    `source` are changed in place. `plain` says that every cell is free.

    In each sweep, a lineage moves to the neighbour that its cell copied at its latest tick, and so
    on until no earlier tick is left; with `sync` it moves once. Then lineages in the same cell
    merge, and those in a fixed cell end. The call returns when none is left, at sweep `last`, or
    after `_SLICE` steps. A count of 0 means that `source` is final.

    Unsigned indices spare Numba its test for negative ones, and selects stand in for branches.
    """
    u: Any = np.uint64
    signed: Any = np.int64
    width = state.shape[1]
    xs, ys, names = live[0], live[1], live[2]
    moving, times, picks = np.empty(count, np.uint32), np.empty(count, np.int32), np.empty(count, u)
    slots = 64
    while slots < 4 * count and sweep + 1 < last:
        slots *= 2
    # A merge that this table misses costs time but changes nothing.
    seen = np.zeros(slots, np.uint32)
    steps = 0
    while count and sweep < last and steps < _SLICE:
        clock, left = bits_at(key, sweep), count
        for n in range(count):
            moving[n], times[n] = n, _END + 16
        while left:
            ticked = u(0)
            for n in range(left):
                at = moving[n]
                bits = bits_at(clock, signed(ys[at]) * width + xs[at])
                tick = 16 if sync else _latest(bits, times[n])
                moving[ticked], times[ticked] = at, tick & ~15
                picks[ticked] = bits_at(bits, tick & 15)
                ticked += u(tick > 0)
            going = u(0)
            for n in range(signed(ticked)):
                at, high = moving[n], picks[n] >> u(32)
                if len(links):
                    first = starts[u(xs[at])]
                    x, y = links[u(first) + (high * u(starts[xs[at] + 1] - first) >> u(32))], 0
                else:
                    slot = high * u(len(cut)) >> u(32)
                    slot = slot if picks[n] & u(0xFFFFFFFF) < cut[slot] else other[slot]
                    x, y = columns[u(xs[at] + dx[slot])], rows[u(ys[at] + dy[slot])]
                met = FREE if plain else state[u(y), u(x)]
                xs[at], ys[at] = (xs[at] if met == BARRED else x), (ys[at] if met == BARRED else y)
                moving[going], times[going] = at, times[n]
                going += u(met != FIXED)
            left = 0 if sync else signed(going)
        kept = u(0)
        for n in range(count if sweep + 1 == last else 0):
            source[u(names[n])] = signed(ys[n]) * width + xs[n]
        for n in range(count if sweep + 1 < last else 0):
            x, y, name = xs[n], ys[n], names[n]
            cell = signed(y) * width + x
            rival = u(seen[u(cell & (slots - 1))])
            joins = (rival < kept) & (xs[rival] == x) & (ys[rival] == y)
            source[u(name)] = -1 - names[rival] if joins else cell
            seen[u(cell & (slots - 1))] = rival if joins else kept
            xs[kept], ys[kept], names[kept] = x, y, name
            kept += u((not joins) & (plain or state[u(y), u(x)] != FIXED))
        steps, count, sweep = steps + count, signed(kept), sweep + 1
    if count == 0 or sweep == last:
        count = 0
        for n in range(len(source)):
            source[n] = source[n] if source[n] >= 0 else source[-1 - source[n]]
    return count, sweep, steps
