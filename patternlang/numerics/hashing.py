"""The hash behind every random number, written so that NumPy and Numba can both run it."""

from typing import Any

import numpy as np

_STRIDE = np.uint64(0x9E3779B97F4A7C15)
_FIRST = np.uint64(0xBF58476D1CE4E5B9)
_SECOND = np.uint64(0x94D049BB133111EB)
UNIT = 1 / (1 << 53)


def hashed(key: Any, index: Any) -> Any:
    """Return the `index`-th output of SplitMix64 seeded with `key`. Both are uint64, or arrays."""
    z = key + (index + np.uint64(1)) * _STRIDE
    z = (z ^ (z >> np.uint64(30))) * _FIRST
    z = (z ^ (z >> np.uint64(27))) * _SECOND
    return z ^ (z >> np.uint64(31))
