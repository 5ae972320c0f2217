"""Perlin's gradient noise: a random slope at each whole point of space, blended in between."""

import math

import numpy as np

from patternlang.numerics import Floats
from patternlang.numerics.jit import bits_at, lean_kernel, unsigned
from patternlang.numerics.slices import slices
from patternlang.numerics.streams import Stream

_GAIN = 1.7
"""With this, nine values in ten lie from about 0.2 to 0.8."""
_STEPS_FOR_AN_OCTAVE = 40
_SLOPES = np.array(
    [np.roll([one, other, 0.0], axis) for axis in range(3) for one in (1, -1) for other in (1, -1)]
)
"""The twelve ways from the middle of a cube to the middles of its edges."""


def noise(stream: Stream, x: Floats, y: Floats, z: Floats, octaves: int) -> Floats:
    """Return values from 0 to 1. Each octave has twice the detail of the last, at half the size."""
    total = np.zeros(len(x))
    power = 0.0
    for octave in range(octaves):
        own = stream.part(octave)
        # The noise is 0 at its whole points, so those are moved away from the user's own.
        shift = own.part(0).uniform(np.arange(3))
        detail = float(1 << octave)
        for start, stop in slices(len(x), _STEPS_FOR_AN_OCTAVE):
            part = slice(start, stop)
            _add_octave(own.key, shift, detail, x[part], y[part], z[part], total[part])
        power += 1 / (detail * detail)
    # Any number of octaves then has one spread. The last step bends the tails into range.
    total *= _GAIN / math.sqrt(power)
    return 0.5 + 0.5 * total / np.sqrt(1 + total * total)


@lean_kernel
def _add_octave(
    key: np.uint64, shift: Floats, detail: float, x: Floats, y: Floats, z: Floats, total: Floats
) -> None:
    """Add one octave to `total`.

    A place lies at (u, v, w) in the cube whose lowest corner is (i, j, k).
    """
    for n in range(len(x)):
        u, v, w = x[n] * detail + shift[0], y[n] * detail + shift[1], z[n] * detail + shift[2]
        i, j, k = int(np.floor(u)), int(np.floor(v)), int(np.floor(w))
        u, v, w = u - i, v - j, w - k
        value = 0.0
        for dk in range(2):
            layer = bits_at(key, k + dk)
            for dj in range(2):
                row = bits_at(layer, j + dj)
                for di in range(2):
                    slope = (bits_at(row, i + di) >> unsigned(32)) * unsigned(12) >> unsigned(32)
                    dx, dy, dz = u - di, v - dj, w - dk
                    rise = _SLOPES[slope, 0] * dx + _SLOPES[slope, 1] * dy + _SLOPES[slope, 2] * dz
                    value += rise * _weight(dx) * _weight(dy) * _weight(dz)
        total[n] += value / detail


@lean_kernel
def _weight(away: float) -> float:
    """Fall from 1 to 0 over one unit, with no slope and no bend at either end."""
    t = 1 - abs(away)
    return t * t * t * (10 + t * (6 * t - 15))
