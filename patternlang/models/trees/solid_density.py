"""The density field in space: 96 samples on a sphere around a point, summed as in `density`.

Each point has the samples turned its own random way, so that their directions do not show in the
tree. It keeps that turn from one probe to the next, so that its lowest sample can only rise.
"""

from functools import partial

import numpy as np

from patternlang.models.trees.density import (
    BATCH,
    FIXED_POINT,
    LEAST_SQUARE,
    QUERIES_WORTH_A_THREAD,
    SEARCH_MARGIN,
    Reading,
    median,
)
from patternlang.models.trees.spatial_hash import (
    BLOCK,
    FILLED,
    NEXT,
    PLANE_SIDE,
    SOLID_SIDE,
    HashTables,
    SpatialHash,
    cells_near,
)
from patternlang.numerics import Array, Floats, portable, threads, vectors
from patternlang.numerics.jit import bits_at, inlined, kernel, lean_kernel, signed, unsigned
from patternlang.numerics.slices import slices

_SAMPLES = 96
_DIRECTIONS = vectors.spread_evenly(_SAMPLES)
_UNTURNED_X, _UNTURNED_Y, _UNTURNED_Z = np.ascontiguousarray(_DIRECTIONS.T)

_PATCH = 7
_PATCHES = portable.stable_order(-vectors.dot(_DIRECTIONS[:, None], _DIRECTIONS))[:, :_PATCH].copy()
"""Each sample, and its six nearest neighbours."""

_TIMES_THE_WORK = 3
"""About how much more a probe costs than in the plane."""

# The columns of a query.
_X, _Y, _Z, _U, _REACH, _BIAS, _WANTED_X, _WANTED_Y, _WANTED_Z = range(9)


class SolidField(SpatialHash):
    """The points that make the density in space. Those in `walls` run all along z."""

    def __init__(self, cell: float) -> None:
        super().__init__(cell, dimensions=3)
        self.walls = SpatialHash(cell, dimensions=2)

    def probe(self, queries: Floats, ids: Array, key: np.uint64, with_GR: bool = True) -> Reading:
        """Read the field for rows of x, y, z, U, reach, bias, and the wanted direction's 3 parts.

        Stream `key` turns the samples, by the point's entry in `ids`. Unless `with_GR`, GR is 1.
        """
        count = len(queries)
        DMIN, GR, lowest = np.empty((3, count))
        reading = Reading(DMIN, np.empty((count, 3)), GR, lowest, ties=np.zeros(count))
        ids = ids.astype(np.int64, copy=False)
        work = partial(_probe, self.tables, self.walls.tables, queries, ids, key, with_GR, reading)
        steps_each = _TIMES_THE_WORK * (self.capacity + self.walls.capacity)
        for start, stop in slices(count, steps_each, growing=True):
            threads.in_shares(work, start, stop, QUERIES_WORTH_A_THREAD // _TIMES_THE_WORK)
        return reading


@lean_kernel
def turn_samples(key: np.uint64, point: int, turned: Floats) -> None:
    """Write a point's samples into the three rows of `turned`, after a uniform random rotation.

    The rotation is that of a quaternion (w, x, y, z), drawn from the unit ball by rejection.
    """
    w = x = y = z = square = 0.0
    draw = 0
    while not 1e-4 < square <= 1:
        bits = bits_at(bits_at(key, point), draw)
        w = _signed_quarter(bits, 0)
        x = _signed_quarter(bits, 1)
        y = _signed_quarter(bits, 2)
        z = _signed_quarter(bits, 3)
        square = w * w + x * x + y * y + z * z
        draw += 1

    # The rows of the quaternion's matrix.
    s = 2 / square
    to_x = 1 - s * (y * y + z * z), s * (x * y - z * w), s * (x * z + y * w)
    to_y = s * (x * y + z * w), 1 - s * (x * x + z * z), s * (y * z - x * w)
    to_z = s * (x * z - y * w), s * (y * z + x * w), 1 - s * (x * x + y * y)
    for k in range(_SAMPLES):
        a, b, c = _UNTURNED_X[k], _UNTURNED_Y[k], _UNTURNED_Z[k]
        turned[0, k] = to_x[0] * a + to_x[1] * b + to_x[2] * c
        turned[1, k] = to_y[0] * a + to_y[1] * b + to_y[2] * c
        turned[2, k] = to_z[0] * a + to_z[1] * b + to_z[2] * c


@inlined
def _signed_quarter(bits: np.uint64, number: int) -> float:
    """Turn one quarter of 64 bits into a number from -1 to 1."""
    quarter = (bits >> np.uint64(16 * number)) & np.uint64(0xFFFF)
    return (signed(quarter) - 32767.5) / 32768


@kernel
def _probe(
    points: HashTables,
    walls: HashTables,
    queries: Floats,
    ids: Array,
    key: np.uint64,
    with_GR: bool,
    reading: Reading,
    start: int,
    stop: int,
) -> None:
    """Fill in `reading`, but for its `ties`, for queries `start` to `stop`.

    DMIN is the lowest sample, with the bias, and GR is the median sample less DMIN.
    """
    DMIN, GRA, GR, lowest, _ = reading
    turned = np.empty((3, _SAMPLES))
    turned32 = np.empty((3, _SAMPLES), np.float32)
    samples = np.empty(_SAMPLES)
    sums = np.empty(_SAMPLES, np.int64)
    far_sums = np.empty(_SAMPLES, np.int32)
    neighbors = np.empty((4, BATCH + BLOCK), np.float32)
    # Block 1 is the first to be used.
    has_walls = walls.links[1, FILLED] > 0

    for q in range(start, stop):
        turn_samples(key, ids[q], turned)
        for k in range(_SAMPLES):
            turned32[0, k] = turned[0, k]
            turned32[1, k] = turned[1, k]
            turned32[2, k] = turned[2, k]
            sums[k] = 0
        _add_density(points, queries, q, turned32, neighbors, sums, far_sums)
        if has_walls:
            # A wall is as near at any z.
            for k in range(_SAMPLES):
                turned32[2, k] = 0
            _add_density(walls, queries, q, turned32, neighbors, sums, far_sums)

        lowest_sum = sums[0]
        for k in range(_SAMPLES):
            lowest_sum = min(lowest_sum, sums[k])
            facing = (
                turned[0, k] * queries[q, _WANTED_X]
                + turned[1, k] * queries[q, _WANTED_Y]
                + turned[2, k] * queries[q, _WANTED_Z]
            )
            samples[k] = sums[k] / FIXED_POINT + queries[q, _BIAS] * max(1 - facing, 0.0) / 2
        lowest[q] = lowest_sum / FIXED_POINT

        chosen = 0
        for k in range(_SAMPLES):
            if samples[k] < samples[chosen]:
                chosen = k
        DMIN[q] = samples[chosen]
        GRA[q, 0], GRA[q, 1], GRA[q, 2] = _valley_direction(samples, turned, chosen)
        GR[q] = median(samples) - DMIN[q] if with_GR else 1.0


@inlined
def _valley_direction(samples: Floats, turned: Floats, chosen: int) -> tuple[float, float, float]:
    """Return GRA: the mean direction of the lowest sample, `chosen`, and its six neighbours.

    Each is weighted by how far it lies below the highest of them.
    """
    highest = samples[chosen]
    for n in range(_PATCH):
        highest = max(highest, samples[_PATCHES[chosen, n]])

    x = y = z = 0.0
    if highest > samples[chosen]:
        for n in range(_PATCH):
            k = _PATCHES[chosen, n]
            weight = highest - samples[k]
            x += weight * turned[0, k]
            y += weight * turned[1, k]
            z += weight * turned[2, k]
    else:
        # All seven are level, so every weight would be 0.
        x += turned[0, chosen]
        y += turned[1, chosen]
        z += turned[2, chosen]
    length = np.sqrt(x * x + y * y + z * z)
    return x / length, y / length, z / length


@lean_kernel
def _add_density(
    tables: HashTables,
    queries: Floats,
    q: int,
    turned: Array,
    neighbors: Array,
    sums: Array,
    far_sums: Array,
) -> None:
    """Add to `sums` the density at each sample of query `q`. A plane hash ignores z.

    The points within reach are gathered in `neighbors`, a batch at a time, for `_add_terms`.
    """
    first, blocks, links, cell = tables
    dimensions = blocks.shape[1] - 1
    is_solid = dimensions == 3
    side = SOLID_SIDE if is_solid else PLANE_SIDE
    wrap = side - 1

    x, y, z = queries[q, _X], queries[q, _Y], queries[q, _Z]
    per_unit = 1 / queries[q, _U]
    reach = queries[q, _REACH]
    radius = SEARCH_MARGIN * reach * queries[q, _U]
    left, right = cells_near(x, radius, cell, side)
    low, high = cells_near(y, radius, cell, side)
    back, front = cells_near(z, radius, cell, side) if is_solid else (0, 1)

    count = unsigned(0)
    for column in range(left, right):
        for row in range(low, high):
            for layer in range(back, front):
                slot = (column & wrap) * side + (row & wrap)
                if is_solid:
                    slot = slot * side + (layer & wrap)
                block = unsigned(first[slot])
                while block:
                    for at in range(unsigned(links[block, FILLED])):
                        dx = (blocks[block, 0, at] - x) * per_unit
                        dy = (blocks[block, 1, at] - y) * per_unit
                        dz = (blocks[block, 2, at] - z) * per_unit if is_solid else 0.0
                        weight = min(blocks[block, dimensions, at] * per_unit, 1.0)
                        # To save a branch, even a point out of reach is written, but not counted.
                        neighbors[0, count] = dx
                        neighbors[1, count] = dy
                        neighbors[2, count] = dz
                        neighbors[3, count] = weight * FIXED_POINT
                        count += unsigned(dx * dx + dy * dy + dz * dz <= reach * reach)
                    if count >= BATCH:
                        _add_terms(neighbors, count, turned, sums, far_sums)
                        count = unsigned(0)
                    block = unsigned(links[block, NEXT])
    _add_terms(neighbors, count, turned, sums, far_sums)


@lean_kernel
def _add_terms(neighbors: Array, count: int, turned: Array, sums: Array, far_sums: Array) -> None:
    """Add weight / distance² of the first `count` neighbours to each sample, as in the plane."""
    samples = len(far_sums)
    for k in range(samples):
        far_sums[k] = 0
    for n in range(count):
        x, y, z, weight = neighbors[0, n], neighbors[1, n], neighbors[2, n], neighbors[3, n]
        if x * x + y * y + z * z > 4:
            for k in range(samples):
                dx, dy, dz = x - turned[0, k], y - turned[1, k], z - turned[2, k]
                far_sums[k] += np.int32(weight / (dx * dx + dy * dy + dz * dz))
        else:
            for k in range(samples):
                dx, dy, dz = x - turned[0, k], y - turned[1, k], z - turned[2, k]
                square = dx * dx + dy * dy + dz * dz
                square = square if square > LEAST_SQUARE else LEAST_SQUARE
                sums[k] += np.int32(weight / square)
    for k in range(samples):
        sums[k] += far_sums[k]
