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
    waiting, reached = np.flatnonzero(state == FREE), state.ravel() == FIXED
    ways = world.columns, world.rows, world.dx, world.dy, world.starts, world.links
    before = -1
    while len(waiting) != before:
        before = len(waiting)
        for start, stop in slices(before, max(len(world.dx), 16)):
            _spread(reached, waiting[start:stop], state.shape[1], *ways)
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
        for n in range(starts[x], starts[x + 1]) if len(links) else range(len(dx)):
            if reached[links[n] if len(links) else rows[y + dy[n]] * width + columns[x + dx[n]]]:
                reached[cell] = True
                break


def origins(world: World, cells: Array, method: Voting) -> Array:
    """Return, for each of these free cells, the fixed cell whose value it ends with."""
    stream, sweeps, sync, check_steps = method
    found, state = (
        voter.sources(world, cells, stream, sweeps, sync, check_steps),
        world.state.ravel(),
    )
    if sweeps is None:
        return found
    # A lineage that has met no data started as a copy of a random known cell.
    fixed, unreached = state == FIXED, np.flatnonzero(state[found] != FIXED)
    if np.count_nonzero(fixed) * 8 < len(state):
        known = np.flatnonzero(fixed)
        found[unreached] = known[stream.part(0).below(found[unreached], len(known))]
        return found
    attempt = 0
    while len(unreached):
        drawn = stream.part(attempt).below(found[unreached], len(state))
        found[unreached[fixed[drawn]]] = drawn[fixed[drawn]]
        unreached, attempt = unreached[~fixed[drawn]], attempt + 1
    return found


def grid_world(state: Array, neighbors: Neighborhood, edges: str) -> World:
    """Build a grid's `World`, barring the free cells that cannot reach a fixed one."""
    world, (dx, dy, _) = World.of_grid(state, neighbors, edges), neighbors.members
    if np.count_nonzero(abs(dx) + abs(dy) == 1) == 4 and state.max() == FIXED:
        return world
    return without_dead_ends(world)
