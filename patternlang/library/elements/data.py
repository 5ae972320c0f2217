"""Elements that hold a value, which may be missing: a grid's cells, and scattered points."""

from abc import ABC, abstractmethod
from contextlib import AbstractContextManager
from typing import TypeVar

import numpy as np

from patternlang.library.maps import placing
from patternlang.messages import notes
from patternlang.messages.errors import Fault
from patternlang.numerics import Array, Flags
from patternlang.patterns.color import Color
from patternlang.patterns.grid import Grid
from patternlang.patterns.scatter import Scatter
from patternlang.runtime import gap_reads
from patternlang.runtime.elements import Deferred, Elements

T = TypeVar("T")


class DataElements(Elements, ABC):
    """Elements with values. What is computed for them is watched, in case it reads a gap."""

    @property
    @abstractmethod
    def pattern(self) -> Grid | Scatter:
        """The pattern that they belong to."""

    @abstractmethod
    def values_in(self, other: Grid | Scatter | None, band: int | None) -> Array | Color:
        """Return their values as a spec reads them, or those of `other` in the same places."""

    def watched(self) -> AbstractContextManager[gap_reads.GapLog]:
        """Gather the gaps that these elements read inside the block."""
        return gap_reads.logged(self.pattern)

    def value(self, argument: T | Deferred) -> T | Array:
        if not isinstance(argument, Deferred):
            return argument
        with self.watched() as log:
            values: T | Array = super().value(argument)
        gap_reads.tell_of_a_condition(log)
        return values

    def log_gaps(
        self, source: Grid | Scatter, values: Array | Color, gaps: Flags, *, in_place: bool = False
    ) -> None:
        """Record that they have read these values of `source`, of which some may be gaps.

        A gap among colours is no -1 but a clear colour, and is not recorded.
        """
        if isinstance(values, np.ndarray) and gaps.any():
            read = gap_reads.GapRead(source, values, gaps, self.ids[gaps], in_place)
            gap_reads.reads_so_far().append(read)


def alongside(elements: DataElements, other: Grid | Scatter | None) -> Grid | Scatter:
    """Return the pattern to read at these elements: `other` if given, or else their own.

    `other` must have the same kind and size as their own, unless both are maps with a place on the
    earth.
    """
    own = elements.pattern
    if other is None:
        return own
    other = laid_on(own, other)
    if _size_text(own) != _size_text(other):
        message = f"the pattern so far is {_size_text(own)}, but this is {_size_text(other)}"
        raise Fault(message, argument="of")
    return other


def _size_text(pattern: Grid | Scatter) -> str:
    if isinstance(pattern, Grid):
        return pattern.size_text
    return f"{len(pattern)} points"


def laid_on(own: Grid | Scatter, other: Grid | Scatter) -> Grid | Scatter:
    """Return `other` with an entry for each of `own`'s places, as far as it can be given one."""
    if isinstance(own, Grid) and isinstance(other, Grid):
        return placing.on_grid_of(own, other)
    if isinstance(own, Scatter) and isinstance(other, Scatter) and len(own) == len(other):
        has_same_places = np.array_equal([own.x, own.y], [other.x, other.y])
        if not has_same_places:
            notes.tell("the two tables' points lie in other places, but are paired row by row")
    return other
