"""Chooses between a kernel and its twin, which is the same computation in NumPy.

A twin spares a short run the loading of Numba. It is a second thing to keep right, so a kernel
has one only where a benchmark justifies it, and a test holds the two to the same bits.
"""

import sys

_NANOSECONDS_TO_LOAD_NUMBA = 3e8
_nanoseconds_in_twins = 0.0


def is_worth_a_kernel(nanoseconds: float) -> bool:
    """Whether to do in a kernel what its twin could do in this time.

    It is once Numba is loaded, or once twins have taken as long as loading it would.
    """
    global _nanoseconds_in_twins
    if "patternlang.numerics.jit" in sys.modules:
        return True
    _nanoseconds_in_twins += nanoseconds
    return _nanoseconds_in_twins > _NANOSECONDS_TO_LOAD_NUMBA
