"""Numba, set up once. Import this module late: Numba takes a third of a second to load."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event

from patternlang import numerics
from patternlang.numerics import streams

F = TypeVar("F", bound=Callable[..., Any])


class _Announcer(event.Listener):  # type: ignore[misc]
    def on_start(self, started: Any) -> None:
        announce, numerics.announce_compiling = numerics.announce_compiling, None
        if announce:
            announce()

    def on_end(self, ended: Any) -> None:
        pass


event.register("numba:compile", _Announcer())


def kernel(function: F) -> F:
    """Compile without `fastmath`, and keep the machine code where there is a place for it."""
    options = {"nogil": True, "error_model": "numpy"}
    try:
        return cast(F, numba.njit(cache=True, **options)(function))
    except RuntimeError:
        return cast(F, numba.njit(**options)(function))


_hashed = kernel(streams.hashed)
_UNIT = streams.UNIT


@kernel
def bits_at(key: np.uint64, index: Any) -> Any:
    """`Stream.bits`, for use inside a kernel."""
    return _hashed(key, np.uint64(index))


@kernel
def uniform_at(key: np.uint64, index: Any) -> float:
    """`Stream.uniform`, for use inside a kernel."""
    return float(np.int64(bits_at(key, index) >> np.uint64(11))) * _UNIT
