"""Picks the neighbourhood with which the voter model's filling looks like the known cells."""

import math
from collections.abc import Callable

import numpy as np

from patternlang.limits import watch
from patternlang.models.filling.voter_filling import Voting, grid_world, origins
from patternlang.models.grids import neighborhoods, texture
from patternlang.models.grids.neighborhoods import MOORE, VON_NEUMANN, Neighborhood
from patternlang.models.grids.voter import BARRED, FIXED, FREE
from patternlang.numerics import Array, portable
from patternlang.numerics.slices import places_of, strips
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
_LAGS = 8
"""The grain is judged from pairs of cells up to this far apart."""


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
    inner = cells[(y > 0) & (y < height - 1) & (x > 0) & (x < width - 1)].astype(np.int64)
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


def _agreement(labels: Array) -> float:
    return int(np.count_nonzero(labels[1:] == labels[0])) / labels[1:].size


def _predictability(labels: Array) -> float:
    return -texture.conditional_entropy(labels[0], [labels[1], labels[3]])


MEASURES: dict[str, Callable[[Array], float]] = {
    "cluster_probability": clustering,
    "edge_density": _agreement,
    "entropy": _predictability,
}
"""What can be matched. Each takes labels as `crosses` lays them out, and rises with their order."""


def known_clustering(labels: Array, state: Array) -> float | None:
    """Return the fixed cells' cluster probability, or None if they are too few to measure."""
    same = counted = 0
    for rows in strips(state.shape, "measuring"):
        wider = slice(max(rows.start - 1, 0), rows.stop + 1)
        counts = texture.alike_counts(labels[wider], state[wider] == FIXED, texture.CROSS)
        same, counted = same + counts[0], counted + counts[1]
    return same / counted if counted else None


def _some_fixed(state: Array) -> Array:
    """Return evenly spaced fixed cells, some 50,000 at most."""
    stride = max(state.size // 50_000, 1) | 1
    return stride * np.flatnonzero(state.ravel()[::stride] == FIXED)


def grain_of(labels: Array, state: Array) -> tuple[float, float]:
    """Return how many times as long as wide the fixed cells' patches are, and in which direction.

    The offsets at which cells agree more often than at any farthest one form an ellipse. Its axes
    come from their second moments.
    """
    (height, width), (y, x) = state.shape, np.divmod(_some_fixed(state), state.shape[1])
    dx, dy, _ = neighborhoods.disk(_LAGS).members
    agreement = np.zeros(len(dx))
    for n in range(len(dx)):
        watch.poll()
        v, u = y + dy[n], x + dx[n]
        both = (v >= 0) & (v < height) & (u >= 0) & (u < width)
        both[both] = state[v[both], u[both]] == FIXED
        same = labels[y[both], x[both]] == labels[v[both], u[both]]
        agreement[n] = np.count_nonzero(same) / max(len(same), 1)
    weights = np.maximum(agreement - agreement[dx * dx + dy * dy > (_LAGS - 1) ** 2].max(), 0)
    # The cell itself counts too, as a square, so that one row of offsets still has a width.
    own = (portable.total(weights) + 1e-9) / 12
    xx, yy, xy = (portable.total(weights * a * b) for a, b in ((dx, dx), (dy, dy), (dx, -dy)))
    spread = float(portable.length(xx - yy, 2 * xy))
    ratio = math.sqrt((xx + yy + 2 * own + spread) / (xx + yy + 2 * own - spread))
    return round(ratio, 2), round(float(portable.atan2(2 * xy, xx - yy)) / 2)


def matching(
    labels: Array,
    state: Array,
    clustered: float | None,
    edges: str,
    method: Voting,
    by: str,
    grain: bool,
) -> tuple[Neighborhood, dict[str, float]]:
    """Return the disk, or with `grain` the ellipse, with which filled cells match the fixed ones.

    `by` names one of `MEASURES`, and `clustered` is the fixed cells' cluster probability. Where
    there is nothing to match, as in a photograph or with too few cells to judge by, the result is
    Moore's neighbourhood. The second result describes an ellipse.
    """
    some = _some_fixed(state)
    if clustered is None or (
        clustered < PHOTOGRAPH[1] and len(np.unique(labels.ravel()[some])) > PHOTOGRAPH[0]
    ):
        return MOORE, {}
    # Cells that the narrowest disk cannot fill are left out of every trial.
    reachable = grid_world(state, VON_NEUMANN, edges).state
    groups = crosses(sample(places_of(reachable, FREE), method.stream), reachable)
    goal, measure = clustered, MEASURES[by]
    if measure is not clustering:
        known = crosses(some, state)
        known = known[:, (state.ravel()[known] == FIXED).all(axis=0)]
        if known.shape[1] < FEWEST_MATCHED:
            return MOORE, {}
        goal = measure(labels.ravel()[known])
    if groups.shape[1] < FEWEST_MATCHED:
        return MOORE, {}
    cells, places = np.unique(groups, return_inverse=True)
    free = reachable.ravel()[cells] == FREE
    ratio, angle = grain_of(labels, state) if grain else (1, 0)

    def shaped(width: float) -> Neighborhood:
        if grain:
            return neighborhoods.ellipse(width, width / ratio, angle, True)
        return neighborhoods.disk(width, True)

    def trial(width: float) -> float:
        world, found = grid_world(state, shaped(width), edges), cells.copy()
        found[free] = origins(world, cells[free], method)
        return measure(labels.ravel()[found][places.reshape(groups.shape)])

    # Updated all at once, the black and white squares of a chessboard never meet at radius 1.
    narrowest = 1.2 if method.sync else 1.0
    width = closest(trial, goal, narrowest, WIDEST_MATCH * math.sqrt(ratio))
    return shaped(width), {"radius": width, "aspect": ratio, "angle": angle} if grain else {}
