"""Tells the caller of a run how far the spec's loops have come."""

import math
import time

from patternlang.runtime.state import Loop, Progress

_SECONDS_BETWEEN_REPORTS = 0.1


class ProgressReporter:
    """Follows the polls of a run, and passes its progress to `callback` now and then.

    `loops` is the run's own list of the loops that are running, outermost first.
    """

    def __init__(self, callback: Progress | None, loops: list[Loop]) -> None:
        self._callback = callback
        self._loops = loops
        self._next_report = time.monotonic() + _SECONDS_BETWEEN_REPORTS

    def follow(self, stage: str, share: float) -> None:
        if self._callback and time.monotonic() >= self._next_report:
            # The callback may run a spec of its own, whose polls must not call it again.
            self._next_report = math.inf
            self._callback(self._share_done())
            self._next_report = time.monotonic() + _SECONDS_BETWEEN_REPORTS

    def _share_done(self) -> float | None:
        """Return the share of the outermost loop that is done, or None if that is not known."""
        if not self._loops or self._loops[0].share_done is None:
            return None
        total = 0.0
        # Each inner loop fills one round of the loop around it.
        scale = 1.0
        for loop in self._loops:
            if loop.share_done is None:
                break
            total += scale * loop.share_done
            scale *= loop.share_of_a_round
        return total
