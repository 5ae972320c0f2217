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


def _load_quickly(dispatcher: Any) -> None:
    """Spare a cached kernel the half second in which Numba imports its whole compiler.

    Machine code needs only Numba's memory runtime, and a compilation imports the rest by itself.
    That is no public interface, so it is done only in the releases in which it is known to hold.
    """
    if not (0, 61) <= numba.version_info.short <= (0, 68):
        return
    from numba.core.runtime import rtsys

    cache = dispatcher._cache

    def load_overload(signature: Any, context: Any) -> Any:
        rtsys.initialize(context)
        with cache._guard_against_spurious_io_errors():
            return cache._load_overload(signature, context)

    cache.load_overload = load_overload


def kernel(function: F) -> F:
    """Compile without `fastmath`, and keep the machine code where there is a place for it."""
    options = {"nogil": True, "error_model": "numpy"}
    try:
        dispatcher = numba.njit(cache=True, **options)(function)
    except RuntimeError:
        return cast(F, numba.njit(**options)(function))
    if hasattr(dispatcher, "_cache"):
        _load_quickly(dispatcher)
    return cast(F, dispatcher)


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
