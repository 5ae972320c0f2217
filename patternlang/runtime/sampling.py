"""Notices a wave that is too fine for the pixels of a stimulus, and would show as another."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

import numpy as np

from patternlang.messages import notes
from patternlang.numerics import Array, Reals

_PROBES = 32
"""At how many places the phase is looked at, along each axis."""
_STRIDE = 13
"""It shares no factor with `_PROBES`, so its multiples shuffle the probes along the lines."""
_HALF_A_CYCLE = 180.001
"""In degrees, with room for rounding: a wave of exactly half a cycle to a cell does show."""


class StimulusRows(NamedTuple):
    """The number and the length of the rows of cells in hand, and their cells to a degree."""

    height: int
    width: int
    ppd: float


_rows: ContextVar[StimulusRows | None] = ContextVar("rows", default=None)


@contextmanager
def computing_for(rows: StimulusRows | None) -> Iterator[None]:
    """Say that the values in the block are computed for these rows, or for no stimulus."""
    token = _rows.set(rows)
    try:
        yield
    finally:
        _rows.reset(token)


def check_phases(angles: Reals) -> None:
    """Tell the user if a phase advances steadily by over half a cycle from a cell to the next."""
    rows = _rows.get()
    if rows is None or np.shape(angles) != (rows.height * rows.width,):
        return
    phases = np.reshape(angles, (rows.height, rows.width))
    for lines in (phases, phases.T):
        steps = _steps_too_large(lines)
        if len(steps) > _PROBES // 4:
            frequency = steps.max() / 360 * rows.ppd
            notes.tell(
                f"this wave has up to {frequency:.3g} cycles a degree, "
                f"but {rows.ppd:g} pixels hold only {rows.ppd / 2:g}, so another wave will show",
                "lower its frequency, or raise `ppd`",
            )
            return


def _steps_too_large(lines: Array) -> Array:
    """Probe some lines of phases, and return the steady steps of over half a cycle.

    A probe is three cells in a row. Its two steps must be alike, since a random phase jumps far
    too, but is no wave.
    """
    line_count, length = lines.shape
    if length < 3:
        return np.zeros(0)
    probes = np.arange(_PROBES)
    line = probes * line_count // _PROBES
    shuffled = probes * _STRIDE % _PROBES
    start = shuffled * (length - 2) // _PROBES

    first = lines[line, start]
    second = lines[line, start + 1]
    third = lines[line, start + 2]
    steps = np.abs(second - first)
    is_steady = np.abs(third - 2 * second + first) < steps / 10
    too_large: Array = steps[is_steady & (steps > _HALF_A_CYCLE)]
    return too_large
