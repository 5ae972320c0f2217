"""Numba, set up once.

Numba's disk cache notices a change only in the file that defines a kernel. After changing a kernel
or a constant that another file's kernels use, delete their `.nbi` and `.nbc` files.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from patternlang import numerics
from patternlang.messages.errors import SpecError

F = TypeVar("F", bound=Callable[..., object])


class _Announcer(event.Listener):  # type: ignore[misc]
    """Calls `numerics.announce_compiling` when the first compilation starts."""

    def on_start(self, started: object) -> None:
        announce = numerics.announce_compiling
        numerics.announce_compiling = None
        if announce:
            announce()

    def on_end(self, ended: object) -> None:
        pass


event.register("numba:compile", _Announcer())


_TRIED_RELEASES = ((0, 61), (0, 68))
"""The first and the last release of Numba in which the two short cuts here have been tested.

Neither has a public interface: loading a cached kernel without importing the compiler, and
compiling one that counts no references. Any other release does without them, and is only slower.
"""


def _takes_short_cuts() -> bool:
    first, last = _TRIED_RELEASES
    return bool(first <= numba.version_info.short <= last)


def _load_quickly(cache: Any, signature: object, context: object) -> object:
    """Load a cached kernel without the half second that Numba takes to import its compiler.

    Machine code needs only the memory runtime.
    """
    # This is private to Numba, so it is imported only in a release that is known to have it.
    from numba.core.runtime import rtsys

    rtsys.initialize(context)
    return cache._load_overload(signature, context)


def _guard_cache(dispatcher: object) -> None:
    """Make a cache that is damaged, or cannot be written, cost only a compilation.

    Numba has no public way to do that. If its cache is not as expected here, it is left alone.
    """
    cache: Any = getattr(dispatcher, "_cache", None)
    if not all(hasattr(cache, name) for name in ("load_overload", "save_overload", "flush")):
        return
    load = cache.load_overload
    save = cache.save_overload
    if _takes_short_cuts():
        load = partial(_load_quickly, cache)

    def load_overload(*arguments: Any, **options: Any) -> object:
        try:
            return load(*arguments, **options)
        except SpecError:
            # The alarm of the time limit can go off in any code.
            raise
        except Exception:
            # Unpickling a damaged file can raise anything. An empty index lets the next save work.
            with suppress(OSError):
                cache.flush()
            return None

    def save_overload(*arguments: Any, **options: Any) -> None:
        try:
            save(*arguments, **options)
        except SpecError:
            raise
        except Exception:
            pass

    cache.load_overload = load_overload
    cache.save_overload = save_overload


def compiled(function: F, **short_cuts: bool) -> F:
    """Compile a function without `fastmath`, and cache it on disk where possible."""
    # Under NumPy's error model a division by 0 gives inf or NaN, and needs no test.
    options: dict[str, object] = {"nogil": True, "error_model": "numpy"}
    if _takes_short_cuts():
        options |= short_cuts
    try:
        dispatcher = numba.njit(cache=True, **options)(function)
    except (RuntimeError, OSError):
        # There is no folder that a cache could be written to.
        return cast(F, numba.njit(**options)(function))
    _guard_cache(dispatcher)
    return cast(F, dispatcher)
