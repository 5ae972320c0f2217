"""Sprott's gap filling: the voter model, run in the missing cells alone."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from patternlang.errors import Fault
from patternlang.models.grids import neighborhoods, texture, voter
from patternlang.models.grids.neighborhoods import MOORE, VON_NEUMANN, Neighborhood
from patternlang.models.grids.voter import BARRED, FIXED, FREE, Pulse, World
from patternlang.numerics import Array, Flags
from patternlang.numerics.jit import kernel
from patternlang.numerics.slices import slices
from patternlang.numerics.streams import Stream

WIDEST_MATCH = 8.0
PHOTOGRAPH = (64, 0.2)
"""With more values than the first and a cluster probability below the second, there are no patches
to match: any radius that scattered values that finely would only make noise."""
FEWEST_MATCHED = 50
"""With fewer filled cells to judge by, matching would pick a lucky draw, and not a radius."""
_TRIALS = 6
_CLOSE = 0.005
_SAMPLE = 30_000


class Method(NamedTuple):
    """How the voter model is run to fill gaps.

    With `sweeps` None, it runs until every value comes from a known cell. `sync` updates all cells
    at once.
    """

    stream: Stream
    sweeps: int | None
    sync: bool
    pulse: Pulse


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


def inner_holes(missing: Flags) -> Flags:
    """Flag the missing cells that no path of missing cells joins to the grid's edge."""
    state = np.pad(np.where(missing, np.uint8(FREE), np.uint8(BARRED)), 1, constant_values=FIXED)
    left = without_dead_ends(World.of_grid(state, VON_NEUMANN, "reflect")).state
    holes: Flags = missing & (left[1:-1, 1:-1] == BARRED)
    return holes


def origins(world: World, cells: Array, method: Method) -> Array:
    """Return, for each of these free cells, the fixed cell whose value it ends with."""
    stream, sweeps, sync, pulse = method
    found, state = voter.sources(world, cells, stream, sweeps, sync, pulse), world.state.ravel()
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


def closest(trial: Callable[[float], float], goal: float, low: float, high: float) -> float:
    """Search from `low` to `high` for the width at which `trial(width)` is nearest the goal.

    The search is a bisection, and assumes that the result falls, roughly, as the width grows.
    """
    misses = {low: trial(low) - goal}
    for _ in range(_TRIALS if misses[low] > _CLOSE else 0):
        # Halving 1 / width halves the change in clustering, near enough.
        middle = round(2 / (1 / low + 1 / high), 2)
        misses[middle] = trial(middle) - goal
        if abs(misses[middle]) <= _CLOSE:
            break
        low, high = (middle, high) if misses[middle] > 0 else (low, middle)
    return min(misses, key=lambda width: abs(misses[width]))


def crosses(cells: Array, state: Array) -> Array:
    """Return five rows of flat indices: cells, and their left, right, upper and lower neighbours.

    A cell is left out if it lies at the grid's edge, or if any of the five is barred.
    """
    height, width = state.shape
    y, x = np.divmod(cells, width)
    inner = cells[(y > 0) & (y < height - 1) & (x > 0) & (x < width - 1)]
    groups = inner + np.array([0, -1, 1, -width, width])[:, None]
    complete: Array = groups[:, (state.ravel()[groups] != BARRED).all(axis=0)]
    return complete


def clustering(labels: Array) -> float:
    """Return the share of columns whose labels are all equal, laid out as `crosses` gives them."""
    return int(np.count_nonzero((labels == labels[0]).all(axis=0))) / len(labels[0])


def sample(free: Array, stream: Stream) -> Array:
    """Return all the free cells or, if they are many, runs of them from random places.

    Runs are cheaper to trace than scattered cells, as neighbours share most of their lineage.
    """
    if len(free) <= _SAMPLE:
        return free
    starts = stream.part(1000).below(np.arange(_SAMPLE // 50), len(free) - 50)
    flags = np.zeros(len(free), np.bool_)
    flags[starts[:, None] + np.arange(50)] = True
    chosen: Array = free[flags]
    return chosen


def known_clustering(labels: Array, known: Flags) -> float | None:
    """Return the known cells' cluster probability, or None if they are too few to measure."""
    try:
        return texture.alike(labels, known, texture.CROSS)
    except Fault:
        return None


def matching(
    labels: Array, state: Array, goal: float | None, edges: str, method: Method
) -> Neighborhood:
    """Return the disk with which filled cells reach the cluster probability `goal`.

    Where there is nothing to match, as in a photograph or with too few cells to judge by, the
    result is Moore's neighbourhood.
    """
    stride = max(labels.size // 50_000, 1) | 1
    some = labels.ravel()[::stride][state.ravel()[::stride] == FIXED]
    if goal is None or (goal < PHOTOGRAPH[1] and len(np.unique(some)) > PHOTOGRAPH[0]):
        return MOORE
    # Cells that the narrowest disk cannot fill are left out of every trial.
    reachable = grid_world(state, VON_NEUMANN, edges).state
    groups = crosses(sample(np.flatnonzero(reachable == FREE), method.stream), reachable)
    if groups.shape[1] < FEWEST_MATCHED:
        return MOORE
    cells, places = np.unique(groups, return_inverse=True)
    free = reachable.ravel()[cells] == FREE

    def trial(radius: float) -> float:
        world, found = grid_world(state, neighborhoods.disk(radius, True), edges), cells.copy()
        found[free] = origins(world, cells[free], method)
        return clustering(labels.ravel()[found][places.reshape(groups.shape)])

    # Updated all at once, the black and white squares of a chessboard never meet at radius 1.
    narrowest = 1.2 if method.sync else 1.0
    return neighborhoods.disk(closest(trial, goal, narrowest, WIDEST_MATCH), True)
