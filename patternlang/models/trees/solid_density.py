"""The density field in space: 96 samples on a sphere around a point.

Each point has the samples turned its own random way, so that their directions do not show in the
tree. It keeps that turn from one probe to the next, so that its lowest sample can only rise.
"""

from functools import partial

import numpy as np

from patternlang.models.trees.density import BATCH, NEAREST, WHOLE, WORTH_A_THREAD, Reading, median
from patternlang.models.trees.spatial_hash import BLOCK, SIDES, SpatialHash
from patternlang.numerics import Array, Floats, portable, threads, vectors
from patternlang.numerics.jit import bits_at, inlined, kernel, lean_kernel, signed, unsigned
from patternlang.numerics.slices import slices

SAMPLES = vectors.spread_evenly(96)

_COUNT = len(SAMPLES)
_AROUND = portable.stable_order(-vectors.dot(SAMPLES[:, None], SAMPLES))[:, :7].copy()
"""Each sample, and its six nearest neighbours."""
_X, _Y, _Z = (np.ascontiguousarray(column) for column in SAMPLES.T)
_NEAREST32 = np.float32(NEAREST)
_SOLID_SIDE, _PLANE_SIDE = SIDES[3], SIDES[2]
_Tables = tuple[Array, Floats, Array, float]


class SolidField(SpatialHash):
    """The points that make the density in space. Those in `walls` run all along z."""

    def __init__(self, cell: float) -> None:
        super().__init__(cell, 3)
        self.walls = SpatialHash(cell, 2)

    def probe(self, queries: Floats, ids: Array, key: np.uint64, with_GR: bool = True) -> Reading:
        """Read the field for rows of x, y, z, U, reach, bias, and the wanted direction's x, y and
        z.

        Stream `key` turns the samples, by the point's entry in `ids`. Unless `with_GR`, GR is 1.
        """
        out, GRA = np.empty((3, len(queries))), np.empty((len(queries), 3))
        tables, names = (self.tables(), self.walls.tables()), ids.astype(np.int64, copy=False)
        work = partial(_probe, *tables, queries, names, key, with_GR, out, GRA)
        for start, stop in slices(
            len(ids), 3 * (self.capacity + self.walls.capacity), growing=True
        ):
            threads.in_shares(work, start, stop, WORTH_A_THREAD // 3)
        return Reading(out[0], GRA, out[1], out[2], np.zeros(len(ids)))


@lean_kernel
def turn_samples(key: np.uint64, point: int, turned: Floats) -> None:
    """Write a point's samples into the three rows of `turned`, after a uniform random rotation.

    The rotation is that of a quaternion, drawn from the unit ball by rejection.
    """
    w = x = y = z = square = 0.0
    draw = 0
    while not 1e-4 < square <= 1:
        bits = bits_at(bits_at(key, point), draw)
        w, x = _signed_part(bits, 0), _signed_part(bits, 1)
        y, z = _signed_part(bits, 2), _signed_part(bits, 3)
        square, draw = w * w + x * x + y * y + z * z, draw + 1
    s = 2 / square
    for k in range(_COUNT):
        a, b, c = _X[k], _Y[k], _Z[k]
        turned[0, k] = (
            (1 - s * (y * y + z * z)) * a + s * (x * y - z * w) * b + s * (x * z + y * w) * c
        )
        turned[1, k] = (
            s * (x * y + z * w) * a + (1 - s * (x * x + z * z)) * b + s * (y * z - x * w) * c
        )
        turned[2, k] = (
            s * (x * z - y * w) * a + s * (y * z + x * w) * b + (1 - s * (x * x + y * y)) * c
        )


@inlined
def _signed_part(bits: np.uint64, number: int) -> float:
    """Turn one quarter of 64 bits into a number from -1 to 1."""
    return (signed(bits >> np.uint64(16 * number) & np.uint64(0xFFFF)) - 32767.5) / 32768


@kernel
def _probe(
    points: _Tables, walls: _Tables, queries: Floats, ids: Array, key: np.uint64, with_GR: bool,
    out: Floats, GRA: Floats, start: int, stop: int,
) -> None:  # fmt: skip
    """Write DMIN, GR and `lowest` into the rows of `out`, and GRA, for queries `start` to `stop`.

    DMIN is the lowest sample, with the bias. GRA is the mean direction of that sample and its six
    neighbours, each weighted by how far it lies below the highest of them.
    """
    turned, single = np.empty((3, _COUNT)), np.empty((3, _COUNT), np.float32)
    sums, small, samples = np.empty(_COUNT, np.int64), np.empty(_COUNT, np.int32), np.empty(_COUNT)
    near = np.empty((4, BATCH + BLOCK), np.float32)
    for q in range(start, stop):
        turn_samples(key, ids[q], turned)
        for k in range(_COUNT):
            single[0, k], single[1, k], single[2, k], sums[k] = (
                turned[0, k],
                turned[1, k],
                turned[2, k],
                0,
            )
        _add_neighbors(points, queries, q, single, near, sums, small)
        if walls[2][1, 1]:
            for k in range(_COUNT):
                single[2, k] = 0
            _add_neighbors(walls, queries, q, single, near, sums, small)
        lowest, at = sums[0], 0
        for k in range(_COUNT):
            facing = (
                turned[0, k] * queries[q, 6]
                + turned[1, k] * queries[q, 7]
                + turned[2, k] * queries[q, 8]
            )
            samples[k] = sums[k] / WHOLE + queries[q, 5] * max(1 - facing, 0.0) / 2
            lowest = min(lowest, sums[k])
        for k in range(_COUNT):
            at = k if samples[k] < samples[at] else at
        highest = samples[at]
        for n in range(7):
            highest = max(highest, samples[_AROUND[at, n]])
        x = y = z = 0.0
        for n in range(7 if highest > samples[at] else 1):
            k = _AROUND[at, n]
            weight = highest - samples[k] if highest > samples[at] else 1.0
            x, y, z = (
                x + weight * turned[0, k],
                y + weight * turned[1, k],
                z + weight * turned[2, k],
            )
        length = np.sqrt(x * x + y * y + z * z)
        GRA[q, 0], GRA[q, 1], GRA[q, 2] = x / length, y / length, z / length
        out[0, q], out[2, q] = samples[at], lowest / WHOLE
        out[1, q] = median(samples) - samples[at] if with_GR else 1.0


@lean_kernel
def _add_neighbors(
    tables: _Tables, queries: Floats, q: int, turned: Array, near: Array, sums: Array, small: Array
) -> None:
    """Add to `sums` the density from a hash's points within reach. A plane hash ignores z."""
    first, blocks, links, cell = tables
    is_solid = blocks.shape[1] == 4
    side, weights = _SOLID_SIDE if is_solid else _PLANE_SIDE, blocks.shape[1] - 1
    x, y, z, per_unit, reach = (
        queries[q, 0],
        queries[q, 1],
        queries[q, 2],
        1 / queries[q, 3],
        queries[q, 4],
    )
    radius, count = 1.000001 * reach * queries[q, 3], unsigned(0)
    left, right = _cells_near(x, radius, cell, side)
    low, high = _cells_near(y, radius, cell, side)
    back, front = _cells_near(z, radius, cell, side) if is_solid else (0, 1)
    for column in range(left, right):
        for row in range(low, high):
            for layer in range(back, front):
                slot = (column & (side - 1)) * side + (row & (side - 1))
                block = unsigned(first[slot * side + (layer & (side - 1)) if is_solid else slot])
                while block:
                    for at in range(unsigned(links[block, 1])):
                        dx, dy = (
                            (blocks[block, 0, at] - x) * per_unit,
                            (blocks[block, 1, at] - y) * per_unit,
                        )
                        dz = (blocks[block, 2, at] - z) * per_unit if is_solid else 0.0
                        near[0, count], near[1, count], near[2, count] = dx, dy, dz
                        near[3, count] = min(blocks[block, weights, at] * per_unit, 1.0) * WHOLE
                        count += unsigned(dx * dx + dy * dy + dz * dz <= reach * reach)
                    if count >= BATCH:
                        _add_terms(near, count, turned, sums, small)
                        count = unsigned(0)
                    block = unsigned(links[block, 0])
    _add_terms(near, count, turned, sums, small)


@inlined
def _cells_near(middle: float, radius: float, cell: float, side: int) -> tuple[int, int]:
    first = int(np.floor((middle - radius) / cell))
    return first, min(int(np.floor((middle + radius) / cell)) + 1, first + side)


@lean_kernel
def _add_terms(near: Array, count: int, turned: Array, sums: Array, small: Array) -> None:
    """Add weight / distance² of the first `count` points of `near` to each sample, as in the
    plane.
    """
    for k in range(len(small)):
        small[k] = 0
    for n in range(count):
        x, y, z, weight = near[0, n], near[1, n], near[2, n], near[3, n]
        if x * x + y * y + z * z > 4:
            for k in range(len(small)):
                dx, dy, dz = x - turned[0, k], y - turned[1, k], z - turned[2, k]
                small[k] += np.int32(weight / (dx * dx + dy * dy + dz * dz))
        else:
            for k in range(len(small)):
                dx, dy, dz = x - turned[0, k], y - turned[1, k], z - turned[2, k]
                square = dx * dx + dy * dy + dz * dz
                sums[k] += np.int32(weight / (square if square > _NEAREST32 else _NEAREST32))
    for k in range(len(small)):
        sums[k] += small[k]
