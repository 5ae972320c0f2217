"""What makes a function a kernel, and the random streams as kernels.

Import this module late: Numba takes a third of a second to load.
"""

from collections.abc import Callable
from types import FunctionType
from typing import Any, TypeVar, cast

import numpy as np

from patternlang.host import IN_A_BROWSER
from patternlang.numerics import Array
from patternlang.numerics.hashing import HALF_BITS, LOW_HALF, SPARE_BITS, UNIT, hashed

F = TypeVar("F", bound=Callable[..., object])


def _compiled(function: F, **short_cuts: bool) -> F:
    if IN_A_BROWSER:
        from patternlang.numerics.wasm.kernels import WasmKernel

        return cast(F, WasmKernel(cast(FunctionType, function)))
    from patternlang.numerics import numba_kernels

    return numba_kernels.compiled(function, **short_cuts)


def kernel(function: F) -> F:
    """Compile a function: with Numba, or in a browser to WebAssembly."""
    return _compiled(function, _nrt=True)


def lean_kernel(function: F) -> F:
    """Compile a kernel that neither makes nor returns an array.

    It then need not count the references to its arrays, which can take most of a short call's time.
    """
    return _compiled(function, _nrt=False)


def inlined(function: F) -> F:
    """Compile a lean kernel whose code is copied into its callers, to save passing many arrays."""
    return _compiled(function, _nrt=False, forceinline=True)


signed = cast("Callable[[Any], int]", np.int64)
unsigned = cast("Callable[[Any], int]", np.uint64)
"""Casts for kernels. An unsigned index saves the test for a negative one."""

_hashed = kernel(hashed)


@kernel
def bits_at(key: np.uint64, index: Any) -> Any:
    """Return the 64 random bits at one index of a stream: `Stream.bits` for use in a kernel."""
    return _hashed(key, np.uint64(index))


@kernel
def uniform_at(key: np.uint64, index: Any) -> float:
    """Return the number in [0, 1) at one index of a stream: `Stream.uniform` for a kernel."""
    return float(np.int64(bits_at(key, index) >> SPARE_BITS)) * UNIT


@lean_kernel
def pick_each(cut: Array, other: Array, key: np.uint64, first: int, picks: Array) -> None:
    """Fill in `picks` as `AliasTable.pick` would, from a stream's bits from index `first` on."""
    for n in range(len(picks)):
        bits = bits_at(key, first + n)
        slot = ((bits >> HALF_BITS) * np.uint64(len(cut))) >> HALF_BITS
        # Arithmetic makes the choice, since a branch on a random number cannot be predicted.
        stands = np.uint64((bits & LOW_HALF) < cut[slot])
        picks[n] = other[slot] + (slot - other[slot]) * stands
