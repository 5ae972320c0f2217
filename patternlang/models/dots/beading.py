"""Spreads dots evenly along lines."""

import math
from collections.abc import Sequence

import numpy as np

from patternlang.limits import watch
from patternlang.numerics import Array, Floats, portable
from patternlang.patterns.shape import Line

_SLACK = 1e-9
"""A line that rounding has left so much short of a whole number of spacings still has them."""


class Thread:
    """Some lines, laid end to end. `lengths` has that of each."""

    def __init__(self, lines: Sequence[Line]) -> None:
        steps = []
        self._closed = []
        for points, closed, _ in lines:
            watch.poll()
            own = np.hstack([points, np.roll(points, -1, axis=0)])
            if not closed:
                own = own[:-1]
            own = own[(own[:, :2] != own[:, 2:]).any(axis=1)]
            if len(own):
                steps.append(own)
                self._closed.append(closed)
        self._steps = np.concatenate([np.empty((0, 4)), *steps])
        self._ways = self._steps[:, 2:] - self._steps[:, :2]
        self._step_lengths = portable.length(*self._ways.T)
        self._step_starts = np.concatenate([[0], np.cumsum(self._step_lengths)])
        self._first_steps = np.cumsum([0, *map(len, steps)])
        self.lengths = np.diff(self._step_starts[self._first_steps])

    def by_count(self, count: int) -> tuple[Floats, Floats]:
        """Return so many dots evenly apart, and their headings. One open line has both ends."""
        total = self._step_starts[-1]
        if self._closed == [False] and count > 1:
            distances = total * np.arange(count) / (count - 1)
        elif self._closed == [True]:
            distances = total * np.arange(count) / max(count, 1)
        else:
            distances = total * (np.arange(count) + 0.5) / max(count, 1)
        return self._at(distances, len(self._steps) - 1)

    def by_spacing(self, spacing: float) -> tuple[Floats, Floats]:
        """Return dots from the start of each line on, and their headings.

        On a closed line they are as much farther apart as makes them come out even.
        """
        distances = []
        last_steps = []
        for line, (length, closed) in enumerate(zip(self.lengths, self._closed, strict=True)):
            gaps = math.floor(length / spacing + _SLACK)
            if closed:
                along = length * np.arange(max(gaps, 1)) / max(gaps, 1)
            else:
                along = spacing * np.arange(gaps + 1)
            distances.append(self._step_starts[self._first_steps[line]] + along)
            last_steps.append(np.full(len(along), self._first_steps[line + 1] - 1))
        return self._at(np.concatenate(distances), np.concatenate(last_steps))

    def _at(self, distances: Floats, last_steps: int | Array) -> tuple[Floats, Floats]:
        step = np.searchsorted(self._step_starts, distances, side="right") - 1
        step = np.minimum(step, last_steps)
        share = (distances - self._step_starts[step]) / self._step_lengths[step]
        ways = self._ways[step]
        return self._steps[step, :2] + share[:, None] * ways, portable.atan2(ways[:, 1], ways[:, 0])
