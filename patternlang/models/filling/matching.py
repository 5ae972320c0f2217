"""Picks the neighbourhood with which the voter model's filling looks like the known cells.

As Sprott proposes, a disk's radius r is chosen so that the filled cells have the cluster
probability of the known ones: the chance that a cell equals its four nearest neighbours. A cell
with those four is called a cross here.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from patternlang.limits import watch
from patternlang.models.filling.voter_filling import Voting, grid_world, origins
from patternlang.models.grids import neighborhoods, texture
from patternlang.models.grids.neighborhoods import MOORE, VON_NEUMANN, Neighborhood
from patternlang.models.grids.voter import BARRED, FIXED, FREE
from patternlang.numerics import Array, Floats, portable
from patternlang.numerics.slices import places_of, strips
from patternlang.numerics.streams import Stream

FEWEST_MATCHED = 50
"""With fewer filled cells to judge by, matching would pick a lucky draw, and not a radius."""
_WIDEST_MATCH = 8.0
_PHOTOGRAPH_VALUES = 64
_PHOTOGRAPH_CLUSTERING = 0.2
_TRIALS = 6
_CLOSE_ENOUGH = 0.005
_FREE_SAMPLE = 30_000
_SAMPLE_RUN = 50
_SAMPLE_STREAM = 1000
"""The part of the stream that places the sample. `origins` uses the parts from 0 up."""
_FIXED_SAMPLE = 50_000
_LAGS = 8
"""The grain is judged from pairs of cells up to this far apart."""


class Grain(NamedTuple):
    """How many times as long as wide a grid's patches are, and their direction in degrees."""

    aspect: float
    angle: float


def closest_width(trial: Callable[[float], float], goal: float, low: float, high: float) -> float:
    """Search from `low` to `high` for the width at which `trial(width)` is nearest the goal.

    The search is a bisection, and assumes that the result falls, roughly, as the width grows.
    """
    misses = {low: trial(low) - goal}
    if misses[low] <= _CLOSE_ENOUGH:
        return low
    for _ in range(_TRIALS):
        # Halving 1 / width halves the change in clustering, near enough.
        middle = round(2 / (1 / low + 1 / high), 2)
        misses[middle] = trial(middle) - goal
        if abs(misses[middle]) <= _CLOSE_ENOUGH:
            break
        if misses[middle] > 0:
            low = middle
        else:
            high = middle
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


def sample(free: Array, stream: Stream) -> Array:
    """Return all the free cells or, if they are many, runs of them from random places.

    Runs are cheaper to trace than scattered cells, as neighbours share most of their lineage.
    """
    if len(free) <= _FREE_SAMPLE:
        return free
    runs = np.arange(_FREE_SAMPLE // _SAMPLE_RUN)
    starts = stream.part(_SAMPLE_STREAM).below(runs, len(free) - _SAMPLE_RUN)
    is_chosen = np.zeros(len(free), np.bool_)
    is_chosen[starts[:, None] + np.arange(_SAMPLE_RUN)] = True
    chosen: Array = free[is_chosen]
    return chosen


def _some_fixed(state: Array) -> Array:
    """Return the fixed cells among about `_FIXED_SAMPLE` that are evenly spaced."""
    stride = max(state.size // _FIXED_SAMPLE, 1) | 1
    return stride * np.flatnonzero(state.ravel()[::stride] == FIXED)


def clustering(labels: Array) -> float:
    """Return the share of columns whose labels are all equal, laid out as `crosses` gives them."""
    return int(np.count_nonzero((labels == labels[0]).all(axis=0))) / len(labels[0])


def _agreement(labels: Array) -> float:
    return int(np.count_nonzero(labels[1:] == labels[0])) / labels[1:].size


def _predictability(labels: Array) -> float:
    own, left, _, above, _ = labels
    return -texture.conditional_entropy(own, [left, above])


_MEASURES: dict[str, Callable[[Array], float]] = {
    "cluster_probability": clustering,
    "edge_density": _agreement,
    "entropy": _predictability,
}
"""What can be matched. Each takes labels as `crosses` lays them out, and rises with their order."""


def known_clustering(labels: Array, state: Array) -> float | None:
    """Return the fixed cells' cluster probability, or None if they are too few to measure."""
    all_same = 0
    all_counted = 0
    for rows in strips(state.shape, "measuring"):
        wider = slice(max(rows.start - 1, 0), rows.stop + 1)
        same, counted = texture.alike_counts(labels[wider], state[wider] == FIXED, texture.CROSS)
        all_same += same
        all_counted += counted
    if not all_counted:
        return None
    return all_same / all_counted


def _grain_of(labels: Array, state: Array) -> Grain:
    """Measure the grain of the fixed cells' patches.

    The offsets at which cells agree more often than at any farthest one form an ellipse. Its axes
    come from their second moments.
    """
    dx, dy, _ = neighborhoods.disk(_LAGS).members
    agreement = _agreement_at(dx, dy, labels, state)
    is_farthest = dx * dx + dy * dy > (_LAGS - 1) ** 2
    weights = np.maximum(agreement - agreement[is_farthest].max(), 0)
    xx = portable.total(weights * dx * dx)
    yy = portable.total(weights * dy * dy)
    xy = portable.total(weights * dx * -dy)  # Angles are as the picture is seen, with y up.
    # Each offset counts as a whole square cell, so that one row of them still has a width.
    of_a_square = (portable.total(weights) + 1e-9) / 12
    # These are the sum and the difference of the moments along the two axes.
    both = xx + yy + 2 * of_a_square
    difference = float(portable.length(xx - yy, 2 * xy))
    aspect = math.sqrt((both + difference) / (both - difference))
    angle = float(portable.atan2(2 * xy, xx - yy)) / 2
    return Grain(round(aspect, 2), round(angle))


def _agreement_at(dx: Array, dy: Array, labels: Array, state: Array) -> Floats:
    """Return, for each offset, the share of the pairs of fixed cells so far apart that agree."""
    height, width = state.shape
    y, x = np.divmod(_some_fixed(state), width)
    agreement = np.zeros(len(dx))
    for n in range(len(dx)):
        watch.poll()
        other_y = y + dy[n]
        other_x = x + dx[n]
        paired = (other_y >= 0) & (other_y < height) & (other_x >= 0) & (other_x < width)
        paired[paired] = state[other_y[paired], other_x[paired]] == FIXED
        same = labels[y[paired], x[paired]] == labels[other_y[paired], other_x[paired]]
        agreement[n] = np.count_nonzero(same) / max(len(same), 1)
    return agreement


def _is_a_photograph(labels: Array, state: Array, cluster_probability: float) -> bool:
    """Whether there are many values, and no patches to match.

    Any radius that scattered the values as finely would only make noise.
    """
    if cluster_probability >= _PHOTOGRAPH_CLUSTERING:
        return False
    return len(np.unique(labels.ravel()[_some_fixed(state)])) > _PHOTOGRAPH_VALUES


def _goal(labels: Array, state: Array, cluster_probability: float | None, by: str) -> float | None:
    """Return the measure `by` of the fixed cells, or None if they give nothing to match."""
    if cluster_probability is None or _is_a_photograph(labels, state, cluster_probability):
        return None
    if by == "cluster_probability":
        return cluster_probability
    known = crosses(_some_fixed(state), state)
    known = known[:, (state.ravel()[known] == FIXED).all(axis=0)]
    if known.shape[1] < FEWEST_MATCHED:
        return None
    return _MEASURES[by](labels.ravel()[known])


def best_neighborhood(
    labels: Array,
    state: Array,
    cluster_probability: float | None,
    edges: str,
    voting: Voting,
    by: str,
    with_grain: bool,
) -> tuple[Neighborhood, dict[str, float]]:
    """Return the disk, or `with_grain` the ellipse, with which filled cells match the fixed ones.

    `by` names one of `_MEASURES`, and `cluster_probability` is that of the fixed cells. Where there
    is nothing to match, as in a photograph or with too few cells to judge by, the result is Moore's
    neighbourhood. The second result describes an ellipse, for the report.
    """
    goal = _goal(labels, state, cluster_probability, by)
    if goal is None:
        return MOORE, {}
    # Cells that the narrowest disk cannot fill are left out of every trial.
    reachable = grid_world(state, VON_NEUMANN, edges).state
    judged = crosses(sample(places_of(reachable, FREE), voting.stream), reachable)
    if judged.shape[1] < FEWEST_MATCHED:
        return MOORE, {}
    # Crosses overlap, and each of their cells is traced only once.
    cells, places = np.unique(judged, return_inverse=True)
    is_free = reachable.ravel()[cells] == FREE
    grain = _grain_of(labels, state) if with_grain else Grain(aspect=1, angle=0)

    def neighborhood(r: float) -> Neighborhood:
        if with_grain:
            return neighborhoods.ellipse(r, r / grain.aspect, grain.angle, partial=True)
        return neighborhoods.disk(r, partial=True)

    def trial(r: float) -> float:
        world = grid_world(state, neighborhood(r), edges)
        sources = cells.copy()
        sources[is_free] = origins(world, cells[is_free], voting)
        return _MEASURES[by](labels.ravel()[sources][places.reshape(judged.shape)])

    # Updated all at once, the black and white squares of a chessboard never meet at radius 1.
    narrowest = 1.2 if voting.sync else 1.0
    r = closest_width(trial, goal, narrowest, _WIDEST_MATCH * math.sqrt(grain.aspect))
    if with_grain:
        return neighborhood(r), {"radius": r, "aspect": grain.aspect, "angle": grain.angle}
    return neighborhood(r), {}
