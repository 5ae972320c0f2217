"""Cuts a kernel's work into slices, between which a run can be stopped."""

import math
import time
from collections.abc import Iterator

import numpy as np

from patternlang.limits import watch
from patternlang.numerics import Array

_STEPS_IN_A_SLICE = 1 << 25
"""A compiled loop takes about a tenth of a second for this many steps."""
_ENTRIES_IN_A_STRIP = 1 << 22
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
        watch.poll()
        if growing and time.monotonic() - began < _QUICK_SECONDS:
            size *= 8


def strips(shape: tuple[int, ...], stage: str = "", multiple: int = 1) -> Iterator[slice]:
    """Yield the rows of an array in strips of some million entries, to keep temporary arrays small.

    With a `stage`, the progress is reported under that name. A strip's height is a `multiple`.
    """
    height = max(_ENTRIES_IN_A_STRIP // max(math.prod(shape[1:]), 1) // multiple, 1) * multiple
    for top in range(0, shape[0], height):
        watch.poll()
        yield slice(top, min(top + height, shape[0]))
        if stage:
            watch.poll(stage, min((top + height) / shape[0], 1))


def places_of(values: Array, wanted: int) -> Array:
    """Return the flat indices at which a grid holds a value, in 32 bits if they fit."""
    counts = [int(np.count_nonzero(values[rows] == wanted)) for rows in strips(values.shape)]
    places, done = np.empty(sum(counts), np.uint32 if values.size <= 1 << 32 else np.int64), 0
    for rows, count in zip(strips(values.shape), counts, strict=True):
        places[done : done + count] = (
            np.flatnonzero(values[rows] == wanted) + rows.start * values.shape[1]
        )
        done += count
    return places
