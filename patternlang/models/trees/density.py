"""The density field: 36 samples around a point, summed over its neighbours in a spatial hash.

A sample lies one U from the point. Its density is the sum of weight / distance² over the points
within reach, in units of U. A point's weight is the length of its step, up to 1.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from patternlang.models.trees.spatial_hash import (
    BLOCK,
    FILLED,
    NEXT,
    PLANE_SIDE,
    HashTables,
    SpatialHash,
    cells_near,
)
from patternlang.numerics import Array, Flags, Floats, portable, threads
from patternlang.numerics.jit import inlined, kernel, uniform_at, unsigned
from patternlang.numerics.slices import slices

SAMPLES = 36
_DEGREES_APART = 10
LEAST_SQUARE = np.float32(0.01)
"""Squared distances count as at least this, so a sample on top of a point stays finite."""
DIP = 0.99
"""DMIN is at least this share of the lowest sample: beside a spike a parabola dips far too low."""

FIXED_POINT = 1 << 22
"""Terms are computed in single precision and cut to whole multiples of 1 / `FIXED_POINT`.

Their sums are then exact, so they do not depend on the order in which the hash yields neighbours.
"""
BATCH = 256
"""About how many neighbours are gathered before their terms are added."""
SEARCH_MARGIN = 1.000001
"""Cells are searched this much beyond the reach, so that rounding loses no neighbour."""
QUERIES_WORTH_A_THREAD = 150

_LANES = 40
"""The samples and four spare ones, which make a whole number of vector registers."""
_COS, _SIN = portable.cos_sin(np.arange(_LANES) * float(_DEGREES_APART))
_COS32 = _COS.astype(np.float32)
_SIN32 = _SIN.astype(np.float32)

# The columns of a query.
_X, _Y, _U, _REACH, _BIAS, _WANTED_X, _WANTED_Y = range(7)


class Reading(NamedTuple):
    """What a probe of the density field finds: DMIN, GRA and GR for each point.

    GRA is an angle in the plane, and a unit vector in space. `lowest` is the lowest sample before
    any bias. It can only rise as a tree grows. `ties` is how many other samples were as low,
    so that chance had to choose.
    """

    DMIN: Floats
    GRA: Floats
    GR: Floats
    lowest: Floats
    ties: Floats

    def is_certain(self) -> Flags:
        """Flag the points that chance had no part in: another probe would find the same there."""
        return np.asarray(self.ties == 0)


class DensityField(SpatialHash):
    """The points that make the density in the plane."""

    def __init__(self, cell: float) -> None:
        super().__init__(cell, dimensions=2)

    def probe(self, queries: Floats, ids: Array, key: np.uint64, with_GR: bool = True) -> Reading:
        """Read the field for rows of x, y, U, reach, bias, and the wanted direction's x and y.

        Where samples tie for lowest, stream `key` chooses by the point's entry in `ids`. Unless
        `with_GR`, GR tells only whether it is 0.
        """
        reading = Reading(*np.empty((len(Reading._fields), len(queries))))
        ids = ids.astype(np.int64, copy=False)
        work = partial(_probe, self.tables, queries, ids, key, with_GR, reading)
        for start, stop in slices(len(ids), self.capacity, growing=True):
            threads.in_shares(work, start, stop, QUERIES_WORTH_A_THREAD)
        return reading


@kernel
def _probe(
    tables: HashTables,
    queries: Floats,
    ids: Array,
    key: np.uint64,
    with_GR: bool,
    reading: Reading,
    start: int,
    stop: int,
) -> None:
    """Fill in `reading` for queries `start` to `stop`, as `DensityField.probe` describes.

    The density is summed at each sample, and the bias raises the samples that face away from the
    wanted direction. `_valley` then gives DMIN and GRA, and GR is the median sample less DMIN.
    """
    DMIN, GRA, GR, lowest, ties = reading
    samples = np.empty(SAMPLES)
    sums = np.empty(_LANES, np.int64)
    far_sums = np.empty(_LANES, np.int32)
    neighbors = np.empty((3, BATCH + BLOCK), np.float32)
    for q in range(start, stop):
        _sum_density(tables, queries, q, neighbors, sums, far_sums)

        lowest_sum = sums[0]
        for k in range(SAMPLES):
            lowest_sum = min(lowest_sum, sums[k])
            facing = _COS[k] * queries[q, _WANTED_X] + _SIN[k] * queries[q, _WANTED_Y]
            samples[k] = sums[k] / FIXED_POINT + queries[q, _BIAS] * max(1 - facing, 0.0) / 2
        lowest[q] = lowest_sum / FIXED_POINT

        DMIN[q], GRA[q], ties[q] = _valley(samples, uniform_at(key, ids[q]))
        if not with_GR and DMIN[q] < lowest[q]:
            # No sample is as low as DMIN, so the median is not either.
            GR[q] = 1.0
        else:
            GR[q] = median(samples) - DMIN[q]


@inlined
def _sum_density(
    tables: HashTables, queries: Floats, q: int, neighbors: Array, sums: Array, far_sums: Array
) -> None:
    """Set `sums` to the density at each sample of query `q`, in fixed point.

    The points within reach are gathered in `neighbors`, a batch at a time, for `_add_terms`.
    """
    first, blocks, links, cell = tables
    x, y = queries[q, _X], queries[q, _Y]
    per_unit = 1 / queries[q, _U]
    reach = queries[q, _REACH]
    radius = SEARCH_MARGIN * reach * queries[q, _U]
    left, right = cells_near(x, radius, cell, PLANE_SIDE)
    low, high = cells_near(y, radius, cell, PLANE_SIDE)
    wrap = PLANE_SIDE - 1

    for k in range(_LANES):
        sums[k] = 0
    count = unsigned(0)
    for column in range(left, right):
        for row in range(low, high):
            block = unsigned(first[(column & wrap) * PLANE_SIDE + (row & wrap)])
            while block:
                for at in range(links[block, FILLED]):
                    dx = (blocks[block, 0, at] - x) * per_unit
                    dy = (blocks[block, 1, at] - y) * per_unit
                    # To save a branch, even a point out of reach is written, but not counted.
                    neighbors[0, count] = dx
                    neighbors[1, count] = dy
                    neighbors[2, count] = min(blocks[block, 2, at] * per_unit, 1.0) * FIXED_POINT
                    count += unsigned(dx * dx + dy * dy <= reach * reach)
                if count >= BATCH:
                    _add_terms(neighbors, count, sums, far_sums)
                    count = unsigned(0)
                block = unsigned(links[block, NEXT])
    _add_terms(neighbors, count, sums, far_sums)


@kernel
def _add_terms(neighbors: Array, count: int, sums: Array, far_sums: Array) -> None:
    """Add weight / distance² of the first `count` neighbours to each sample in `sums`.

    The rows of `neighbors` are x and y, in units of U from the probed point, and the weight in
    fixed point. Beyond two units no term exceeds 1, so a batch of those adds up in 32 bits, which
    is quicker. `far_sums` is room for that.
    """
    for k in range(_LANES):
        far_sums[k] = 0
    for n in range(count):
        x, y, weight = neighbors[0, n], neighbors[1, n], neighbors[2, n]
        if x * x + y * y > 4:
            for k in range(_LANES):
                dx, dy = x - _COS32[k], y - _SIN32[k]
                far_sums[k] += np.int32(weight / (dx * dx + dy * dy))
        else:
            for k in range(_LANES):
                dx, dy = x - _COS32[k], y - _SIN32[k]
                square = dx * dx + dy * dy
                square = square if square > LEAST_SQUARE else LEAST_SQUARE
                sums[k] += np.int32(weight / square)
    for k in range(_LANES):
        sums[k] += far_sums[k]


@kernel
def _valley(samples: Floats, chance: float) -> tuple[float, float, int]:
    """Return DMIN, GRA and `ties`, from a parabola through the lowest sample and its neighbours.

    If several samples are lowest, `chance`, from 0 to 1, picks one.
    """
    lowest = np.inf
    for k in range(SAMPLES):
        lowest = min(lowest, samples[k])
    equally_low = 0
    for k in range(SAMPLES):
        equally_low += samples[k] == lowest

    chosen = 0
    to_skip = int(chance * equally_low)
    for k in range(SAMPLES):
        if samples[k] == lowest:
            if to_skip == 0:
                chosen = k
            to_skip -= 1

    # The parabola's vertex lies `shift` samples beyond the chosen one.
    before = samples[(chosen + SAMPLES - 1) % SAMPLES]
    after = samples[(chosen + 1) % SAMPLES]
    bend = (before - lowest) + (after - lowest)
    shift = (before - after) / (2 * bend) if bend > 0 else 0.0
    DMIN = max(lowest - (before - after) * shift / 4, DIP * lowest)
    GRA = _DEGREES_APART * (chosen + shift)
    return DMIN, GRA, equally_low - 1


@kernel
def median(samples: Floats) -> float:
    """Return the median of an even number of samples, by counting how many lie below each."""
    # Counting vectorises, whereas a sort's branches would cost more than the sums did.
    lower = upper = -np.inf
    half = len(samples) // 2
    for k in range(len(samples)):
        below = 0
        for other in range(len(samples)):
            below += samples[other] < samples[k]
        lower = max(lower, samples[k] if below < half else -np.inf)
        upper = max(upper, samples[k] if below <= half else -np.inf)
    return (lower + upper) / 2
