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
    size = max(_STEPS_IN_A_SLICE // max(steps_each, 1), 1)
    start = 0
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
    rows = shape[0]
    entries_in_a_row = max(math.prod(shape[1:]), 1)
    rows_that_fit = _ENTRIES_IN_A_STRIP // entries_in_a_row
    height = max(rows_that_fit // multiple, 1) * multiple
    for top in range(0, rows, height):
        watch.poll()
        bottom = min(top + height, rows)
        yield slice(top, bottom)
        if stage:
            watch.poll(stage, bottom / rows)


def places_of(values: Array, wanted: int) -> Array:
    """Return the flat indices at which a grid holds a value, in 32 bits if they fit."""
    # Counting first lets the result be made once, with no 64-bit copy of the whole.
    counts = [int(np.count_nonzero(values[rows] == wanted)) for rows in strips(values.shape)]
    dtype = np.uint32 if values.size <= 1 << 32 else np.int64
    places = np.empty(sum(counts), dtype)
    filled = 0
    for rows, count in zip(strips(values.shape), counts, strict=True):
        first_cell = rows.start * values.shape[1]
        places[filled : filled + count] = np.flatnonzero(values[rows] == wanted) + first_cell
        filled += count
    return places
