"""Lloyd's rounds: each dot moves to the centroid of the ground that is nearest to it.

The ground is taken as a fine lattice of samples, so any shape and any density will do. Rounds that
are weighted by w lead to dots whose density is the root of w. So the weight is the square of the
density that is wanted. Where that is low, fewer samples are kept, and each weighs more.
"""

import math

import numpy as np

from patternlang.limits import watch
from patternlang.models.dots import search_tree
from patternlang.models.dots.ground import Ground
from patternlang.numerics import Floats

_SAMPLES_FOR_A_DOT = 48
_FEWEST_SAMPLES = 1 << 15
_MANY_PLACES = 1 << 20
_COARSEST = 3
"""To keep to `_MANY_PLACES`, the lattice may be so many times as coarse as the peak wants."""
_MOST_PLACES = 1 << 25
"""However little of its box the ground takes up, the lattice has no more places than this."""
_BYTES_FOR_A_SAMPLE = 100
_DITHER = (0.7548776662466927, 0.5698402909980532)
"""Multiples of these, without their whole parts, spread evenly over any patch of a lattice."""


def relaxed(dots: Floats, ground: Ground, rounds: int, spacing: float) -> Floats:
    """Return the dots after some rounds. None leaves the shape, or comes within `spacing`."""
    if not len(dots):
        return dots
    samples, weights = _samples(ground, max(_SAMPLES_FOR_A_DOT * len(dots), _FEWEST_SAMPLES))
    for _ in range(rounds):
        watch.poll()
        owner = search_tree.nearest_of(search_tree.tree_of(dots), samples)
        # `bincount` adds in order, and so gives the same bits everywhere.
        totals = np.bincount(owner, weights, len(dots))
        sums = np.column_stack(
            [np.bincount(owner, weights * axis, len(dots)) for axis in samples.T]
        )
        moving = np.flatnonzero(totals > 0)
        centroids = sums[moving] / totals[moving, None]
        # The centroid of a cell that goes round a bend may lie off the ground.
        is_on_the_ground = ground.shares(centroids) > 0
        moved = dots.copy()
        moved[moving[is_on_the_ground]] = centroids[is_on_the_ground]
        dots = _still_apart(dots, moved, spacing)
    return dots


def _samples(ground: Ground, count: int) -> tuple[Floats, Floats]:
    """Return about so many places that follow the density, and the weight of each."""
    watch.reserve(_BYTES_FOR_A_SAMPLE * count)
    wanted_side = math.sqrt(ground.area / count)
    side = max(wanted_side, ground.side_for(max(_MANY_PLACES, 2 * count)))
    side = max(min(side, _COARSEST * wanted_side), ground.side_for(max(_MOST_PLACES, 2 * count)))
    coarseness = (side / wanted_side) * (side / wanted_side)

    samples = []
    weights = []
    for places, indices in ground.lattice(side):
        shares = ground.shares(places)
        chances = np.minimum(shares * coarseness, 1)
        is_kept = (indices[:, 0] * _DITHER[0] + indices[:, 1] * _DITHER[1]) % 1 < chances
        samples.append(places[is_kept])
        weights.append(shares[is_kept] * shares[is_kept] / chances[is_kept])
    return np.concatenate(samples), np.concatenate(weights)


def _still_apart(before: Floats, after: Floats, spacing: float) -> Floats:
    """Put back each dot that has come too near to another, until none has."""
    while spacing and len(after) > 1:
        is_too_near = search_tree.distances_to_nearest(after) < spacing
        if np.array_equal(after[is_too_near], before[is_too_near]):
            break
        after[is_too_near] = before[is_too_near]
    return after
