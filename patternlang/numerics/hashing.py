"""The hash behind every random number, written so that NumPy and Numba can both run it."""

from typing import Any

import numpy as np

_STRIDE = np.uint64(0x9E3779B97F4A7C15)
_FIRST_MULTIPLIER = np.uint64(0xBF58476D1CE4E5B9)
_SECOND_MULTIPLIER = np.uint64(0x94D049BB133111EB)

# A float holds 53 bits. A hash without its spare bits, times `UNIT`, lies from 0 up to 1.
SPARE_BITS = np.uint64(64 - 53)
UNIT = 1 / (1 << 53)

# An alias table reads a hash as two numbers of 32 bits.
HALF_BITS = np.uint64(32)
LOW_HALF = np.uint64(0xFFFFFFFF)


def hashed(key: Any, index: Any) -> Any:
    """Return the `index`-th output of SplitMix64 seeded with `key`. Both are uint64, or arrays."""
    z = key + (index + np.uint64(1)) * _STRIDE
    z = (z ^ (z >> np.uint64(30))) * _FIRST_MULTIPLIER
    z = (z ^ (z >> np.uint64(27))) * _SECOND_MULTIPLIER
    return z ^ (z >> np.uint64(31))
