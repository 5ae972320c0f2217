"""Sprott's gap filling: the voter model, run in the missing cells alone."""

from typing import NamedTuple

import numpy as np

from patternlang.models.grids import voter
from patternlang.models.grids.neighborhoods import Neighborhood
from patternlang.models.grids.voter import BARRED, FIXED, FREE, StepCheck, World
from patternlang.numerics import Array, Flags
from patternlang.numerics.jit import kernel
from patternlang.numerics.slices import slices
from patternlang.numerics.streams import Stream

_CELLS_PER_FIXED_ONE = 8
"""Where fixed cells are rarer than one in this many, drawing until one is hit takes too long."""


class Voting(NamedTuple):
    """How the voter model is run to fill gaps.

    With `sweeps` None, it runs until every value comes from a known cell. `sync` updates all cells
    at once.
    """

    stream: Stream
    sweeps: int | None
    sync: bool
    check_steps: StepCheck


def without_dead_ends(world: World) -> World:
    """Return the world with those free cells barred from which no lineage can reach a fixed one."""
    state = world.state
    waiting = np.flatnonzero(state == FREE)
    reached = state.ravel() == FIXED
    neighbors = (world.columns, world.rows, world.dx, world.dy, world.starts, world.links)
    count_before = -1
    while len(waiting) != count_before:
        count_before = len(waiting)
        for start, stop in slices(len(waiting), max(len(world.dx), 16)):
            _spread(reached, waiting[start:stop], state.shape[1], *neighbors)
        # Each pass runs against the one before, so that marks travel far in both directions.
        waiting = waiting[~reached[waiting]][::-1].copy()
    if len(waiting):
        state = state.copy()
        state.ravel()[waiting] = BARRED
    return world._replace(state=state)


@kernel
def _spread(
    reached: Flags,
    waiting: Array,
    width: int,
    columns: Array,
    rows: Array,
    dx: Array,
    dy: Array,
    starts: Array,
    links: Array,
) -> None:
    """Mark each cell of `waiting` in `reached`, in turn, if one of its neighbours is marked.

    Cells are flat indices into a grid of this `width`. The remaining arguments are the fields of a
    `World`, which give the neighbours.
    """
    for cell in waiting:
        y, x = divmod(cell, width)
        degree = starts[x + 1] - starts[x] if len(links) else len(dx)
        for n in range(degree):
            if len(links):
                neighbor = links[starts[x] + n]
            else:
                neighbor = rows[y + dy[n]] * width + columns[x + dx[n]]
            if reached[neighbor]:
                reached[cell] = True
                break


def origins(world: World, cells: Array, voting: Voting) -> Array:
    """Return, for each of these free cells, the fixed cell whose value it ends with."""
    stream, sweeps, sync, check_steps = voting
    sources = voter.sources(world, cells, stream, sweeps, sync, check_steps)
    if sweeps is not None:
        _start_from_known_cells(sources, world.state.ravel(), stream)
    return sources


def _start_from_known_cells(sources: Array, state: Array, stream: Stream) -> None:
    """Replace each source that is not fixed by a random fixed cell, in place.

    Such a lineage has met no data, and so began as a copy of a random known cell. The draw is keyed
    by the cell in which it began, so that lineages from one cell agree.
    """
    is_fixed = state == FIXED
    unreached = np.flatnonzero(state[sources] != FIXED)
    if np.count_nonzero(is_fixed) * _CELLS_PER_FIXED_ONE < len(state):
        fixed = np.flatnonzero(is_fixed)
        sources[unreached] = fixed[stream.part(0).below(sources[unreached], len(fixed))]
        return
    # Drawing among all cells until a fixed one is hit saves listing the fixed ones.
    attempt = 0
    while len(unreached):
        drawn = stream.part(attempt).below(sources[unreached], len(state))
        is_hit = is_fixed[drawn]
        sources[unreached[is_hit]] = drawn[is_hit]
        unreached = unreached[~is_hit]
        attempt += 1


def grid_world(state: Array, neighbors: Neighborhood, edges: str) -> World:
    """Build a grid's `World`, barring the free cells that cannot reach a fixed one."""
    world = World.of_grid(state, neighbors, edges)
    dx, dy, _ = neighbors.members
    has_the_nearest_four = np.count_nonzero(abs(dx) + abs(dy) == 1) == 4
    # With those, and with some cell fixed and none barred, every cell can reach every other.
    if has_the_nearest_four and state.max() == FIXED:
        return world
    return without_dead_ends(world)
