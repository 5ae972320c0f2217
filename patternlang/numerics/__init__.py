"""Random streams and maths that give the same bits on every machine."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Reals = float | Array

announce_compiling: Callable[[], None] | None = None
"""Called once, when a kernel is found in no cache: compiling takes some seconds.

It is kept here, and not in `jit`, so that it can be set without loading Numba.
"""
