"""Cuts a kernel's work into slices, between which a run can be stopped."""

import time
from collections.abc import Iterator

from patternlang import watch

_STEPS_IN_A_SLICE = 1 << 25
"""A compiled loop takes about a tenth of a second for this many steps."""
_QUICK_SECONDS = 0.02


def slices(total: int, steps_each: int, *, growing: bool = False) -> Iterator[tuple[int, int]]:
    """Yield the start and stop of slices of `total` elements, checking the limits between them.

    `steps_each` is the most that one element can cost. Where elements usually cost far less, and
    about the same, `growing` makes the next slice larger after a quick one.
    """
    start, size = 0, max(_STEPS_IN_A_SLICE // max(steps_each, 1), 1)
    while start < total:
        began = time.monotonic()
        yield start, min(start + size, total)
        start += size
        watch.pulse()
        if growing and time.monotonic() - began < _QUICK_SECONDS:
            size *= 8
