"""Numba, set up once. Import this module late: Numba takes a third of a second to load."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event

from patternlang import numerics
from patternlang.errors import SpecError
from patternlang.numerics import Floats, Reals, portable, streams

F = TypeVar("F", bound=Callable[..., object])


class _Announcer(event.Listener):  # type: ignore[misc]
    def on_start(self, started: object) -> None:
        announce, numerics.announce_compiling = numerics.announce_compiling, None
        if announce:
            announce()

    def on_end(self, ended: object) -> None:
        pass


event.register("numba:compile", _Announcer())


def _guard_cache(dispatcher: Any) -> None:
    """Make a kernel's cache harmless when it fails, and quick when it works.

    A cache that is damaged or cannot be written only costs a compilation.

    Numba takes half a second to import its whole compiler before it loads a cached kernel, though
    machine code needs only its memory runtime. Skipping that is no public interface, so it is done
    only in the releases in which it is known to be safe.
    """
    cache = dispatcher._cache
    usual_load, usual_save = cache.load_overload, cache.save_overload

    def load_overload(signature: object, context: object) -> object:
        try:
            if not (0, 61) <= numba.version_info.short <= (0, 68):
                return usual_load(signature, context)
            from numba.core.runtime import rtsys

            rtsys.initialize(context)
            return cache._load_overload(signature, context)
        except SpecError:
            raise
        except Exception:
            # Unpickling a damaged file can raise anything. An empty index lets the next save work.
            with suppress(OSError):
                cache.flush()
            return None

    def save_overload(signature: object, compiled: object) -> None:
        try:
            usual_save(signature, compiled)
        except SpecError:
            raise
        except Exception:
            pass

    cache.load_overload, cache.save_overload = load_overload, save_overload


def kernel(function: F) -> F:
    """Compile a function with Numba, without `fastmath`, and cache it on disk where possible."""
    return _compiled(function, _nrt=True)


def lean_kernel(function: F) -> F:
    """Compile a kernel that neither makes nor returns an array.

    It then need not count the references to its arrays, which can take most of a short call's time.
    """
    return _compiled(function, _nrt=False)


def inlined(function: F) -> F:
    """Compile a lean kernel whose code is copied into its callers, to save passing many arrays."""
    return _compiled(function, _nrt=False, forceinline=True)


def _compiled(function: F, **more: bool) -> F:
    options = {"nogil": True, "error_model": "numpy", **more}
    try:
        dispatcher = numba.njit(cache=True, **options)(function)
    except (RuntimeError, OSError):
        return cast(F, numba.njit(**options)(function))
    if hasattr(dispatcher, "_cache"):
        _guard_cache(dispatcher)
    return cast(F, dispatcher)


signed = cast("Callable[[Any], int]", np.int64)
unsigned = cast("Callable[[Any], int]", np.uint64)
"""Casts for kernels. An unsigned index saves the test for a negative one."""

_hashed = kernel(streams.hashed)
_UNIT = streams.UNIT


_SIN, _COS, _RADIAN = np.array(portable.SIN), np.array(portable.COS), portable.RADIAN


@kernel
def cos_sin(degrees: float) -> tuple[float, float]:
    """Return the cosine and the sine of an angle: `portable.cos_sin` for a kernel, bit for bit."""
    angle = degrees if abs(degrees) < 360 else np.fmod(degrees, 360.0)
    quarters = np.rint(angle / 90)
    rest = (angle - 90 * quarters) * _RADIAN
    square, cos, sin = rest * rest, _COS[-1], _SIN[-1]
    for k in range(len(_COS) - 2, -1, -1):
        cos = cos * square + _COS[k]
    for k in range(len(_SIN) - 2, -1, -1):
        sin = sin * square + _SIN[k]
    sin, quadrant = rest * sin, int(quarters) & 3
    if quadrant & 1:
        cos, sin = -sin, cos
    sign = -1.0 if quadrant >= 2 else 1.0
    return cos * sign + 0.0, sin * sign + 0.0


@kernel
def bits_at(key: np.uint64, index: Any) -> Any:
    """Return the 64 random bits at one index of a stream: `Stream.bits` for use in a kernel."""
    return _hashed(key, np.uint64(index))


@kernel
def uniform_at(key: np.uint64, index: Any) -> float:
    """Return the number in [0, 1) at one index of a stream: `Stream.uniform` for a kernel."""
    return float(np.int64(bits_at(key, index) >> np.uint64(11))) * _UNIT


def cos_sin_of(degrees: Reals) -> tuple[Reals, Reals]:
    """Return `portable.cos_sin` of a number or of a row of them, in a tenth of its time."""
    if not isinstance(degrees, np.ndarray):
        return cos_sin(float(degrees))
    both = np.empty((2, len(degrees)))
    _cos_sin_of(np.ascontiguousarray(degrees, np.float64), both)
    return both[0], both[1]


@lean_kernel
def _cos_sin_of(degrees: Floats, both: Floats) -> None:
    for n in range(len(degrees)):
        both[0, n], both[1, n] = cos_sin(degrees[n])
