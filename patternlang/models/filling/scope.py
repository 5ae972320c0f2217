"""Decides which of a grid's gaps are to be filled, and bars the others in a `World`'s state."""

import numpy as np

from patternlang.limits import watch
from patternlang.messages import corrections
from patternlang.messages.corrections import Correction
from patternlang.models.grids.patches import Patches
from patternlang.models.grids.voter import BARRED, FIXED, FREE
from patternlang.numerics import Array, Flags

_WIDE_COLLAR = 250_000
"""The voter model can take minutes to settle in one gap of this many cells."""


def _gaps(state: Array) -> Patches:
    return Patches.of(state, lambda rows: state[rows] == FREE)


def bar_the_outside(state: Array, declared: Flags | None, inlets: int) -> None:
    """Bar the free cells that are joined to the grid's edge.

    The `declared` holes are spared, and so are inlets up to `inlets` cells wide.
    """
    spared = None if declared is None else declared & (state == FREE)
    if spared is not None and spared.any():
        gaps, trial = _gaps(state), np.zeros(state.shape, np.uint8)
        gaps.paint(trial, gaps.at_the_edge(state.shape), 1)
        if trial[spared].any():
            corrections.applied(Correction.CLOUD_AT_EDGE)
    if inlets:
        narrow = _narrow(state == FREE, inlets + 1)
        spared = narrow if spared is None else spared | narrow
    if spared is not None:
        state[spared] = FIXED
    gaps = _gaps(state)
    gaps.paint(state, gaps.at_the_edge(state.shape), BARRED)
    if spared is not None:
        state[spared] = FREE


def _narrow(missing: Flags, side: int) -> Flags:
    """Flag the missing cells that lie in no wholly missing square of this side.

    A square may hang over the grid's edge, so that a thin strip along the edge is not narrow.
    """
    reach = min(side, max(missing.shape)) - 1
    watch.reserve(3 * (missing.shape[0] + 2 * reach) * (missing.shape[1] + 2 * reach))
    wide = np.pad(missing, reach, constant_values=True)
    for join in (np.logical_and, np.logical_or):
        for _ in range(2):
            covered = 0
            while covered < reach:
                watch.poll()
                step = min(covered + 1, reach - covered)
                wide, covered = join(wide[step:], wide[:-step]), covered + step
            wide = wide.T
    return missing & ~wide


def bar_large_gaps(state: Array, largest: int) -> None:
    """Bar the gaps of more than `largest` free cells."""
    gaps = _gaps(state)
    gaps.paint(state, gaps.sizes() > largest, BARRED)


def collar(state: Array) -> int:
    """Return the size of the largest gap at the edge if it is a wide collar, and otherwise 0."""
    border = np.concatenate([state[0], state[-1], state[:, 0], state[:, -1]])
    if state.size < _WIDE_COLLAR or 5 * np.count_nonzero(border == FREE) < len(border):
        return 0
    gaps = _gaps(state)
    size = int(gaps.sizes()[gaps.at_the_edge(state.shape)].max())
    return size if size >= max(_WIDE_COLLAR, 10 * len(border)) else 0
