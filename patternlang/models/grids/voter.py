"""The voter model, run backwards.

Every cell has a Poisson clock of rate 1, and at each tick it copies a neighbour. The ticks of a
cell in a sweep are a hash of the two, so they can be read in any order. A cell's last value is
found by following its copies back in time. Lineages that meet merge, which leaves about ten steps
for each cell where running forwards takes one in every sweep.

A sweep is what Sprott calls an iteration. Sweeps are numbered backwards from the last. Within one,
time is a 12-bit number, and ticks at the same time see the same earlier state.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from patternlang.limits import watch
from patternlang.models.grids.neighborhoods import Neighborhood, down_and_across, folded
from patternlang.numerics import Array, threads
from patternlang.numerics.jit import bits_at, kernel, signed, unsigned
from patternlang.numerics.streams import AliasTable, Stream

FREE, FIXED, BARRED = 0, 1, 2
"""A fixed cell is copied and never changes. A tick that picks a barred cell does nothing."""


def _chance_of_at_most(ticks: int) -> float:
    return sum(1 / math.factorial(k) for k in range(ticks + 1)) / math.e


POISSON = np.array([round(65536 * _chance_of_at_most(ticks)) for ticks in range(8)], np.uint64)
"""A cell ticks as often in a sweep as 16 random bits reach entries of this."""
_ONE, _TWO, _THREE, _FOUR, _FIVE = (np.uint64(bound) for bound in POISSON[:5])

# A tick is coded as (time + 1) * _TIME_UNIT + its number, so that codes sort by time. 0 is no tick.
_TIME_BITS = 12
_LAST_TIME = (1 << _TIME_BITS) - 1
_TIME_UNIT = 16
_NUMBER_MASK = _TIME_UNIT - 1
_FIRST_TICK = _TIME_UNIT
_AFTER_EVERY_TICK = (_LAST_TIME + 2) * _TIME_UNIT
_MORE_TIMES = 15
"""The index of the hash that holds the times of further ticks. No tick has this number."""

_FOREVER = 2**62
_BATCH = 1 << 20
"""A thread follows this many lineages at once."""
_STEPS_WORTH_A_THREAD = 32_000
_STEPS_IN_A_SLICE = 1 << 24
"""Steps between returns to Python, where a run can be interrupted."""

StepCheck = Callable[[float], None]
"""Told the number of steps so far."""


class World(NamedTuple):
    """The cells that the voter model runs on, and which neighbours each may copy.

    `state` holds FREE, FIXED or BARRED for each cell, by row and column. On a grid, neighbour n of
    the cell (x, y) is in column `columns[x + dx[n]]` and row `rows[y + dy[n]]`, which allows for
    the edges. `cut` and `other` are the alias table that picks n by its weight.

    If `links` has entries, `state` is one row of points instead, and the neighbours of point x are
    `links[starts[x] : starts[x + 1]]`. The fields that are not used keep their types, so that one
    compiled kernel serves both.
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
        dx, dy, weights = neighbors.members
        reach = neighbors.reach
        height, width = state.shape
        down, across = down_and_across(edges)
        cut, other = AliasTable.of(weights)
        unused = np.zeros(0, np.int64)
        return cls(
            state,
            columns=folded(width, reach, across),
            rows=folded(height, reach, down),
            # The folded columns and rows begin at -reach.
            dx=(dx + reach).astype(np.int32),
            dy=(dy + reach).astype(np.int32),
            cut=cut,
            other=other,
            starts=unused,
            links=unused,
        )

    @classmethod
    def of_graph(cls, state: Array, starts: Array, links: Array) -> "World":
        cut, other = AliasTable.of(np.ones(1))
        unused = np.zeros(1, np.int32)
        return cls(state[None], unused, unused, unused, unused, cut, other, starts, links)


class _Lineages:
    """The lineages of some cells, as far back as `_trace` has followed them.

    The first `count` columns of `live` hold the x, y and number of those still being followed.
    `source` holds the cell that each lineage has reached, or -1 - n if it has joined lineage n.
    When tracing ends, it holds only cells.
    """

    def __init__(self, cells: Array, width: int) -> None:
        rows = cells // width
        self.live = np.empty((3, len(cells)), np.int32)
        self.live[0] = cells - rows * width
        self.live[1] = rows
        self.live[2] = np.arange(len(cells))
        self.source = cells.astype(np.int64)
        self.count = len(cells)
        self.sweep = 0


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
    end_sweep = _FOREVER if sweeps is None else sweeps
    width = world.state.shape[1]
    all_free = not world.state.any()

    def advance(part: _Lineages) -> int:
        so_far = (part.live, part.source, part.count, part.sweep)
        part.count, part.sweep, steps = _trace(
            *world, stream.key, sync, all_free, end_sweep, *so_far
        )
        return steps

    workers = threads.count(len(cells) * min(end_sweep, 2) // _STEPS_WORTH_A_THREAD)
    source_cells = np.empty(len(cells), np.int64)
    steps = 0
    for start in range(0, len(cells), workers * _BATCH):
        batch = slice(start, start + workers * _BATCH)
        parts = [_Lineages(share, width) for share in np.array_split(cells[batch], workers)]
        while unfinished := [part for part in parts if part.count]:
            steps += sum(threads.each(advance, unfinished))
            check_steps(steps)
            watch.poll()
        source_cells[batch] = np.concatenate([part.source for part in parts])
    return source_cells


@kernel
def _tick(times: np.uint64, place: int, number: int) -> int:
    """Return the code of tick `number`, whose time is at this place among those in `times`."""
    time = signed(times >> np.uint64(_TIME_BITS * place)) & _LAST_TIME
    return (time + 1) * _TIME_UNIT + number


@kernel
def _latest_tick(bits: np.uint64, before: int) -> int:
    """Return a cell's last tick in a sweep that comes before `before`, or 0 if there is none.

    `bits` is the hash of the cell and the sweep. Its top 16 bits give the number of ticks, and the
    rest the times of the first four. Any others take theirs from a second hash.
    """
    chance = bits >> np.uint64(4 * _TIME_BITS)
    latest = 0
    # Multiplying by the condition saves a branch that the processor could not predict.
    for number, bound in enumerate((_ONE, _TWO, _THREE, _FOUR)):
        tick = _tick(bits, number, number)
        latest = max(latest, tick * signed((chance >= bound) & (tick < before)))
    if chance >= _FIVE:
        more_times = bits_at(bits, _MORE_TIMES)
        for number in range(4, len(POISSON)):
            tick = _tick(more_times, number - 4, number)
            latest = max(latest, tick * signed((chance >= POISSON[number]) & (tick < before)))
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
    all_free: bool,
    end_sweep: int,
    live: Array,
    source: Array,
    count: int,
    sweep: int,
) -> tuple[int, int, int]:
    """Follow lineages back in time, and return the new count and sweep, and the steps taken.

    The first nine arguments are a `World`. The last four are those of `_Lineages`, and `live` and
    `source` are changed in place. `all_free` says that `state` need not be read.

    In each sweep, a lineage moves to the neighbour that its cell copied at its latest tick, and so
    on until no earlier tick is left; with `sync` it moves once. Then lineages in the same cell
    merge, and those in a fixed cell end. The call returns when none is left, at `end_sweep`, or
    after `_STEPS_IN_A_SLICE` steps. A count of 0 means that `source` is final.

    Every choice here is random, so the loops avoid branches. They select between values, and they
    filter a list by writing each entry and then advancing the count only if it is to stay.
    """
    width = state.shape[1]
    xs, ys, numbers = live[0], live[1], live[2]
    # For each lineage that is still moving in this sweep: its column in `live`, the time that it
    # has gone back to, and the random bits that pick its next cell.
    moving = np.empty(count, np.uint32)
    times = np.empty(count, np.int32)
    picks = np.empty(count, np.uint64)
    # A hash table from a cell to a lineage that is in it. A merge that it misses costs time but
    # changes nothing.
    slots = 64
    while slots < 4 * count and sweep + 1 < end_sweep:
        slots *= 2
    occupants = np.zeros(slots, np.uint32)

    steps = 0
    while count and sweep < end_sweep and steps < _STEPS_IN_A_SLICE:
        sweep_key = bits_at(key, sweep)
        for n in range(count):
            moving[n] = n
            times[n] = _AFTER_EVERY_TICK
        moving_count = count
        while moving_count:
            # Keep the lineages whose cell has an earlier tick.
            ticked = unsigned(0)
            for n in range(moving_count):
                at = moving[n]
                bits = bits_at(sweep_key, signed(ys[at]) * width + xs[at])
                tick = _FIRST_TICK if sync else _latest_tick(bits, times[n])
                moving[ticked] = at
                times[ticked] = tick & ~_NUMBER_MASK
                picks[ticked] = bits_at(bits, tick & _NUMBER_MASK)
                ticked += unsigned(tick > 0)

            # Move each to the neighbour that was copied, and keep those that met no fixed cell.
            going_on = unsigned(0)
            for n in range(signed(ticked)):
                at = moving[n]
                high_bits = picks[n] >> unsigned(32)
                if len(links):
                    first = starts[unsigned(xs[at])]
                    degree = unsigned(starts[xs[at] + 1] - first)
                    x = links[unsigned(first) + (high_bits * degree >> unsigned(32))]
                    y = 0
                else:
                    # This is `AliasTable.pick`, for one number.
                    slot = high_bits * unsigned(len(cut)) >> unsigned(32)
                    low_bits = picks[n] & unsigned(0xFFFFFFFF)
                    neighbor = slot if low_bits < cut[slot] else other[slot]
                    x = columns[unsigned(xs[at] + dx[neighbor])]
                    y = rows[unsigned(ys[at] + dy[neighbor])]
                met = FREE if all_free else state[unsigned(y), unsigned(x)]
                if met != BARRED:
                    xs[at] = x
                    ys[at] = y
                moving[going_on] = at
                times[going_on] = times[n]
                going_on += unsigned(met != FIXED)
            moving_count = 0 if sync else signed(going_on)

        # Note where each lineage has got to. Keep one in each free cell, if a sweep is left.
        kept = unsigned(0)
        if sweep + 1 == end_sweep:
            for n in range(count):
                source[unsigned(numbers[n])] = signed(ys[n]) * width + xs[n]
        else:
            for n in range(count):
                x, y, number = xs[n], ys[n], numbers[n]
                cell = signed(y) * width + x
                entry = unsigned(cell & (slots - 1))
                occupant = unsigned(occupants[entry])
                joins = (occupant < kept) & (xs[occupant] == x) & (ys[occupant] == y)
                source[unsigned(number)] = -1 - numbers[occupant] if joins else cell
                occupants[entry] = occupant if joins else kept
                xs[kept], ys[kept], numbers[kept] = x, y, number
                is_free = all_free or state[unsigned(y), unsigned(x)] != FIXED
                kept += unsigned((not joins) & is_free)
        steps += count
        count = signed(kept)
        sweep += 1

    if count == 0 or sweep == end_sweep:
        count = 0
        # A lineage joins only an earlier one, whose source is a cell by the time that it is read.
        for n in range(len(source)):
            source[n] = source[n] if source[n] >= 0 else source[-1 - source[n]]
    return count, sweep, steps
