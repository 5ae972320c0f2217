"""Notices a wave that is too fine for the pixels of a stimulus, and would show as another."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

import numpy as np

from patternlang.messages import notes
from patternlang.numerics import Reals

_PLACES = 32
"""About how many cells are looked at."""


class Rows(NamedTuple):
    """The number and the length of the rows of cells in hand, and their cells to a degree."""

    height: int
    width: int
    ppd: float


_rows: ContextVar[Rows | None] = ContextVar("rows", default=None)


@contextmanager
def on(rows: Rows | None) -> Iterator[None]:
    """Say that the values in the block are computed for these rows, or for no stimulus."""
    token = _rows.set(rows)
    try:
        yield
    finally:
        _rows.reset(token)


def check_phases(angles: Reals) -> None:
    """Tell the user if a phase advances steadily by over half a cycle from a cell to the next."""
    rows = _rows.get()
    if not rows or np.shape(angles) != (rows.height * rows.width,):
        return
    phases = np.reshape(angles, (rows.height, rows.width))
    for lines in (phases, phases.T):
        if lines.shape[1] < 3:
            continue
        at = np.arange(_PLACES)
        line, start = (
            at * len(lines) // _PLACES,
            at * 13 % _PLACES * (lines.shape[1] - 2) // _PLACES,
        )
        first, second, third = (lines[line, start + n] for n in range(3))
        step = np.abs(second - first)
        is_steady = np.abs(third - 2 * second + first) < step / 10
        if np.count_nonzero(too_fine := is_steady & (step > 180.001)) > _PLACES // 4:
            notes.tell(
                f"this wave has up to {step[too_fine].max() / 360 * rows.ppd:.3g} cycles a degree, "
                f"but {rows.ppd:g} pixels hold only {rows.ppd / 2:g}, so another wave will show",
                "lower its frequency, or raise `ppd`",
            )
            return
