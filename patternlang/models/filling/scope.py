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
    spared = None
    if declared is not None:
        spared = declared & (state == FREE)
        if spared.any() and _joined_to_the_edge(state)[spared].any():
            corrections.applied(Correction.CLOUD_AT_EDGE)
    if inlets:
        narrow = _narrow(state == FREE, inlets + 1)
        spared = narrow if spared is None else spared | narrow
    # The spared cells pass for fixed meanwhile, so that the outside does not reach through them.
    if spared is not None:
        state[spared] = FIXED
    gaps = _gaps(state)
    gaps.paint(state, gaps.at_the_edge(state.shape), BARRED)
    if spared is not None:
        state[spared] = FREE


def _joined_to_the_edge(state: Array) -> Flags:
    gaps = _gaps(state)
    is_joined = np.zeros(state.shape, np.uint8)
    gaps.paint(is_joined, gaps.at_the_edge(state.shape), 1)
    return is_joined.view(np.bool_)


def holes_among(missing: Flags, declared: Flags | None) -> Flags:
    """Flag the missing cells that are not joined to the grid's edge, or are `declared` holes."""
    state = (~missing).view(np.uint8)  # FREE is 0, and FIXED is 1.
    bar_the_outside(state, declared, inlets=0)
    return np.asarray(state == FREE)


def _narrow(missing: Flags, side: int) -> Flags:
    """Flag the missing cells that lie in no wholly missing square of this side.

    A square may hang over the grid's edge, so that a thin strip along the edge is not narrow.
    """
    reach = min(side, max(missing.shape)) - 1
    height, width = missing.shape
    watch.reserve(3 * (height + 2 * reach) * (width + 2 * reach))
    # This is a morphological opening: an erosion and then a dilation, each down and then across.
    # Every pass takes `reach` off a side, which uses up the padding.
    wide = np.pad(missing, reach, constant_values=True)
    for join in (np.logical_and, np.logical_or):
        for _ in range(2):
            # Each entry stands for itself and `covered` more rows, a span that doubles each time.
            covered = 0
            while covered < reach:
                watch.poll()
                step = min(covered + 1, reach - covered)
                wide = join(wide[step:], wide[:-step])
                covered += step
            wide = wide.T
    return missing & ~wide


def bar_large_gaps(state: Array, largest: int) -> None:
    """Bar the gaps of more than `largest` free cells."""
    gaps = _gaps(state)
    gaps.paint(state, gaps.sizes() > largest, BARRED)


def collar(state: Array) -> int:
    """Return the size of the largest gap at the edge if it is a wide collar, and otherwise 0.

    With a wide collar, a fifth of the border is free, and the gap has ten times the border's cells.
    """
    border = np.concatenate([state[0], state[-1], state[:, 0], state[:, -1]])
    if state.size < _WIDE_COLLAR or 5 * np.count_nonzero(border == FREE) < len(border):
        return 0
    gaps = _gaps(state)
    size = int(gaps.sizes()[gaps.at_the_edge(state.shape)].max())
    if size < max(_WIDE_COLLAR, 10 * len(border)):
        return 0
    return size
