"""The density field: 36 samples around a point, summed over its neighbours in a spatial hash."""

from functools import partial
from typing import NamedTuple

import numpy as np

from patternlang.models.trees.spatial_hash import BLOCK, SIDES, SpatialHash
from patternlang.numerics import Array, Floats, portable, threads
from patternlang.numerics.jit import kernel, uniform_at
from patternlang.numerics.slices import slices

SAMPLES = 36
NEAREST = 0.01
"""Squared distances count as at least this, so a sample on top of a point stays finite."""
DIP = 0.99
"""DMIN is at least this share of the lowest sample: beside a spike a parabola dips far too low."""

# Terms are computed in single precision and cut to whole multiples of 1 / WHOLE. Their sums are
# then exact, so they do not depend on the order in which the hash yields the neighbours.
WHOLE = 1 << 22
# Four spare lanes make the row a whole number of vector registers.
_LANES = 40
_COS, _SIN = portable.cos_sin(np.arange(_LANES) * 10.0)
_COS32, _SIN32, _NEAREST32 = _COS.astype(np.float32), _SIN.astype(np.float32), np.float32(NEAREST)
BATCH = 256
_SIDE = SIDES[2]
WORTH_A_THREAD = 150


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


class DensityField(SpatialHash):
    """The points that make the density in the plane."""

    def __init__(self, cell: float) -> None:
        super().__init__(cell, 2)

    def probe(self, queries: Floats, ids: Array, key: np.uint64, with_GR: bool = True) -> Reading:
        """Read the field for rows of x, y, U, reach, bias, and the wanted direction's x and y.

        Where samples tie for lowest, stream `key` chooses by the point's entry in `ids`. Unless
        `with_GR`, GR tells only whether it is 0.
        """
        out = np.empty((5, len(queries)))
        table = self.tables()
        work = partial(_probe, *table, queries, ids.astype(np.int64, copy=False), key, with_GR, out)
        for start, stop in slices(len(ids), self.capacity, growing=True):
            threads.in_shares(work, start, stop, WORTH_A_THREAD)
        return Reading(*out)


@kernel
def _probe(
    first: Array,
    blocks: Floats,
    links: Array,
    cell: float,
    queries: Floats,
    ids: Array,
    key: np.uint64,
    with_GR: bool,
    out: Floats,
    start: int,
    stop: int,
) -> None:
    """Write the parts of a `Reading` into the rows of `out`, for queries `start` to `stop`.

    The arguments are a `DensityField`'s tables, and those of its `probe`. For each query, the
    points within reach are gathered in units of U, each weighted by its length, up to 1. Their
    density is summed at 36 samples on the unit circle, and the bias raises the samples that face
    away from the wanted direction. `_valley` then gives DMIN and GRA, and GR is the median sample
    less DMIN.
    """
    sums, samples = np.empty(_LANES, np.int64), np.empty(SAMPLES)
    small = np.empty(_LANES, np.int32)
    near = np.empty((3, BATCH + BLOCK), np.float32)
    for q in range(start, stop):
        x, y, per_unit, reach = queries[q, 0], queries[q, 1], 1 / queries[q, 2], queries[q, 3]
        radius = 1.000001 * reach * queries[q, 2]
        left, low = int(np.floor((x - radius) / cell)), int(np.floor((y - radius) / cell))
        columns = min(int(np.floor((x + radius) / cell)) - left + 1, _SIDE)
        rows = min(int(np.floor((y + radius) / cell)) - low + 1, _SIDE)
        for k in range(_LANES):
            sums[k] = 0
        count = np.uint64(0)
        for column in range(left, left + columns):
            for row in range(low, low + rows):
                block = np.uint64(first[(column & (_SIDE - 1)) * _SIDE + (row & (_SIDE - 1))])
                while block:
                    for at in range(links[block, 1]):
                        dx = (blocks[block, 0, at] - x) * per_unit
                        dy = (blocks[block, 1, at] - y) * per_unit
                        near[0, count], near[1, count] = dx, dy
                        near[2, count] = min(blocks[block, 2, at] * per_unit, 1.0) * WHOLE
                        count += np.uint64(dx * dx + dy * dy <= reach * reach)
                    if count >= BATCH:
                        _add_terms(near, count, sums, small)
                        count = np.uint64(0)
                    block = np.uint64(links[block, 0])
        _add_terms(near, count, sums, small)
        lowest = sums[0]
        for k in range(SAMPLES):
            lowest = min(lowest, sums[k])
            facing = _COS[k] * queries[q, 5] + _SIN[k] * queries[q, 6]
            samples[k] = sums[k] / WHOLE + queries[q, 4] * max(1 - facing, 0.0) / 2
        out[0, q], out[1, q], out[4, q] = _valley(samples, uniform_at(key, ids[q]))
        surely_above_0 = not with_GR and out[0, q] < lowest / WHOLE
        out[2, q] = 1.0 if surely_above_0 else median(samples) - out[0, q]
        out[3, q] = lowest / WHOLE


@kernel
def _add_terms(near: Array, count: np.uint64, sums: Array, small: Array) -> None:
    """Add weight / distance² of the first `count` points of `near` to each sample in `sums`.

    The rows of `near` are x and y, in units of U from the probed point, and the weight times
    `WHOLE`. Beyond two units no term exceeds `WHOLE`, so a batch of those adds up in 32 bits, in
    the scratch array `small`.
    """
    for k in range(_LANES):
        small[k] = 0
    for n in range(count):
        x, y, weight = near[0, n], near[1, n], near[2, n]
        if x * x + y * y > 4:
            for k in range(_LANES):
                dx, dy = x - _COS32[k], y - _SIN32[k]
                small[k] += np.int32(weight / (dx * dx + dy * dy))
        else:
            for k in range(_LANES):
                dx, dy = x - _COS32[k], y - _SIN32[k]
                square = dx * dx + dy * dy
                sums[k] += np.int32(weight / (square if square > _NEAREST32 else _NEAREST32))
    for k in range(_LANES):
        sums[k] += small[k]


@kernel
def _valley(samples: Floats, chance: float) -> tuple[float, float, int]:
    """Return DMIN and GRA, from a parabola through the lowest sample and its neighbours; and
    `ties`.

    The samples are 10 degrees apart. If several are lowest, `chance`, from 0 to 1, picks one.
    """
    lowest, ties = np.inf, 0
    for k in range(SAMPLES):
        lowest = min(lowest, samples[k])
    for k in range(SAMPLES):
        ties += samples[k] == lowest
    at, skip = 0, int(chance * ties)
    for k in range(SAMPLES):
        if samples[k] == lowest:
            at = k if skip == 0 else at
            skip -= 1
    before, after = samples[(at + SAMPLES - 1) % SAMPLES], samples[(at + 1) % SAMPLES]
    bend = (before - lowest) + (after - lowest)
    shift = (before - after) / (2 * bend) if bend > 0 else 0.0
    return max(lowest - (before - after) * shift / 4, DIP * lowest), 10 * (at + shift), ties - 1


@kernel
def median(samples: Floats) -> float:
    """Return the median of the samples, found by counting how many lie below each."""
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
