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
class GapRead:
    """One reading of a pattern by some elements, in which they met gaps.

    Attributes:
        source: the pattern that was read
        values: what each element read
        gaps: which of those values are gaps
        ids: the elements that read a gap
        in_place: whether each read its own place, and not a neighbour's
        use: what the expression has done with the gaps so far
    """

    source: Pattern
    values: Array
    gaps: Flags
    ids: Array
    in_place: bool
    use: GapUse = GapUse.COMPUTED


@dataclass(eq=False)
class GapLog:
    """The gaps that are read while one expression is computed.

    Attributes:
        own: the pattern for whose elements it is computed
        reads: each reading that met gaps
        guarded: the digests of the other patterns that the spec has tested with `missing`
    """

    own: Pattern
    reads: list[GapRead] = field(default_factory=list)
    guarded: set[str] = field(default_factory=set)

    def used_as(self, *uses: GapUse) -> list[GapRead]:
        """Return the reads with one of these uses, but for those that `missing` has guarded."""
        return [read for read in self.reads if read.use in uses and not self._guards(read)]

    def _guards(self, read: GapRead) -> bool:
        # A digest takes a pass over the whole pattern, so it is asked for last.
        return bool(self.guarded) and read.in_place and read.source.digest in self.guarded


_log: ContextVar[GapLog | None] = ContextVar("gap_reads", default=None)


@contextmanager
def logged(own: Pattern) -> Iterator[GapLog]:
    """Gather the gaps that the elements of a pattern read inside the block."""
    log = GapLog(own)
    token = _log.set(log)
    try:
        yield log
    finally:
        _log.reset(token)


def reads_so_far() -> list[GapRead]:
    """Return the present log's own list of reads, which the caller may add to or cut short."""
    log = _log.get()
    if log is None:
        return []
    return log.reads


def asked_about(source: Pattern) -> None:
    """Record that the spec has asked which of a pattern's cells are missing."""
    log = _log.get()
    if log is not None and source is not log.own:
        log.guarded.add(source.digest)


def _reads_giving(values: object) -> list[GapRead]:
    if type(values) is not np.ndarray:
        return []
    return [read for read in reads_so_far() if np.array_equal(read.values, values)]


def compared(values: object, bounds: list[float], outcome: Flags) -> None:
    """Record that values, which may have just been read, were compared with some single numbers.

    A test for gaps vouches for every read of the same values, as in `v * (v >= 0)`. Any other test
    speaks only for the very read that went into it.
    """
    for read in _reads_giving(values):
        if _is_test_for_gaps(read, bounds, outcome):
            read.use = GapUse.TOLD_APART
        elif read.values is values:
            gaps_pass = outcome[read.gaps][0]
            read.use = max(read.use, GapUse.PASSED if gaps_pass else GapUse.FAILED)


def _is_test_for_gaps(read: GapRead, bounds: list[float], outcome: Flags) -> bool:
    """Whether a test names -1 or, like `>= 0`, parts the gaps from all of the real values."""
    if GAP in bounds:
        return True
    if not bounds or max(bounds) > 0:
        return False
    outcome_at_gaps = outcome[read.gaps][0]
    return bool((outcome[~read.gaps] != outcome_at_gaps).all())


def outdone(values: object, greatest: object) -> None:
    """Record that values, which may have just been read, gave way to `greatest` in a `max`."""
    for read in _reads_giving(values):
        if (np.asarray(greatest)[read.gaps] != GAP).all():
            read.use = max(read.use, GapUse.PASSED)


def tell(reads: list[GapRead]) -> None:
    """Say that gaps have counted as -1, if there are any such reads."""
    if reads:
        notes.tell(
            "some missing cells are read here, and count as -1",
            "to leave them out, test for `not missing(of=...)`, or for a value `>= 0`",
        )


def tell_of_a_condition(log: GapLog) -> None:
    """Say if the gaps of another pattern, or of neighbours, may have decided a condition."""
    reads = log.used_as(GapUse.COMPUTED, GapUse.PASSED)
    tell([read for read in reads if not (read.in_place and read.source is log.own)])
