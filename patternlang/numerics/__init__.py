"""Random streams and maths that give the same bits on every machine."""

import sys
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Reals = float | Array

announce_compiling: Callable[[], None] | None = None
"""Called once, when a kernel is found in no cache: compiling takes some seconds."""


_LOADING_NANOSECONDS = 3e8
_spent = 0.0


def is_worth_a_kernel(nanoseconds: float) -> bool:
    """Whether to do in a kernel what NumPy could do in this time, with the same result.

    It is once Numba is loaded, or once such work has taken as long as loading it would.
    """
    global _spent
    _spent += nanoseconds
    return _spent > _LOADING_NANOSECONDS or "patternlang.numerics.jit" in sys.modules
