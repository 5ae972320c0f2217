"""Keeps track of the missing cells that an expression reads, each of which it sees as -1.

A spec may test for that -1, and then it knows what it does. If the -1 goes into a sum instead, the
result means nothing. The rule that asked for the value decides what to do about it.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from enum import IntEnum

import numpy as np

from patternlang.messages import notes
from patternlang.numerics import Array, Flags
from patternlang.patterns.base import Pattern

GAP = -1


class GapUse(IntEnum):
    """What an expression has done with the gaps in some values, from the worst to the best."""

    COMPUTED = 0
    """They may have gone into any result."""
    PASSED = 1
    """They have passed a test that was meant for real values, or have been replaced by `max`."""
    FAILED = 2
    """They have failed such a test."""
    TOLD_APART = 3
    """The spec has tested for gaps."""


@dataclass(eq=False)
class Read:
    """The `values` that some elements have read of `source`, of which those at `gaps` are gaps.

    `ids` are the elements that have read a gap. `in_place` says that each has read its own place.
    """

    source: Pattern
    values: Array
    gaps: Flags
    ids: Array
    in_place: bool
    use: GapUse = GapUse.COMPUTED


@dataclass(eq=False)
class Log:
    """The reads of gaps by the elements of `own`, and the patterns that `missing` was asked of."""

    own: Pattern
    reads: list[Read] = field(default_factory=list)
    asked: set[str] = field(default_factory=set)

    def used_as(self, *uses: GapUse) -> list[Read]:
        """Return the reads with one of these uses, but for those that `missing` has guarded."""
        found = [read for read in self.reads if read.use in uses]
        if not self.asked:
            return found
        return [read for read in found if not (read.in_place and read.source.digest in self.asked)]


_log: ContextVar[Log | None] = ContextVar("gap_reads", default=None)


@contextmanager
def logged(own: Pattern) -> Iterator[Log]:
    """Gather the gaps that the elements of a pattern read inside the block."""
    log = Log(own)
    token = _log.set(log)
    try:
        yield log
    finally:
        _log.reset(token)


def so_far() -> list[Read]:
    """Return the present log's own list of reads, from which some may be taken back."""
    log = _log.get()
    return log.reads if log else []


def asked_about(source: Pattern) -> None:
    """Record that the spec has asked which of a pattern's cells are missing."""
    if (log := _log.get()) and source is not log.own:
        log.asked.add(source.digest)


def _reads_giving(values: object) -> list[Read]:
    if type(values) is not np.ndarray:
        return []
    return [read for read in so_far() if np.array_equal(read.values, values)]


def compared(values: object, bounds: list[float], outcome: Flags) -> None:
    """Record that values, which may have just been read, were compared with some single numbers.

    A test for gaps vouches for every read of the same values, as in `v * (v >= 0)`.
    """
    for read in _reads_giving(values):
        at_gaps = outcome[read.gaps][0]
        tells_apart = max(bounds, default=1) <= 0 and (outcome[~read.gaps] != at_gaps).all()
        if GAP in bounds or tells_apart:
            read.use = GapUse.TOLD_APART
        elif read.values is values:
            read.use = max(read.use, GapUse.PASSED if at_gaps else GapUse.FAILED)


def outdone(values: object, greatest: object) -> None:
    """Record that values, which may have just been read, gave way to `greatest` in a `max`."""
    for read in _reads_giving(values):
        if (np.asarray(greatest)[read.gaps] != GAP).all():
            read.use = max(read.use, GapUse.PASSED)


def tell(reads: list[Read]) -> None:
    """Say that gaps have counted as -1, if there are any such reads."""
    if reads:
        notes.tell(
            "some missing cells are read here, and count as -1",
            "to leave them out, test for `not missing(of=...)`, or for a value `>= 0`",
        )


def tell_of_a_condition(log: Log) -> None:
    """Say if the gaps of another pattern, or of neighbours, may have decided a condition."""
    reads = log.used_as(GapUse.COMPUTED, GapUse.PASSED)
    tell([read for read in reads if not (read.in_place and read.source is log.own)])
