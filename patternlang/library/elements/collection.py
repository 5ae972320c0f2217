"""All the elements of one pattern, whatever its kind."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any, Generic, Self, TypeVar

import numpy as np

from patternlang.numerics import Flags
from patternlang.patterns.shape import Shape
from patternlang.runtime.elements import Deferred, Elements
from patternlang.runtime.state import Run

E = TypeVar("E", bound=Elements, covariant=True)


class ElementCollection(ABC, Generic[E]):
    """All the elements of one pattern, which may be too many to compute for at once.

    Attributes:
        shape: that of an array with an entry for each element, such as a grid's rows and columns
    """

    shape: tuple[int, ...]

    @classmethod
    @abstractmethod
    def of(cls, run: Run, pattern: Any) -> Self:
        """Return the elements of a pattern of this collection's kind."""

    @classmethod
    def so_far(cls, run: Run) -> Self:
        """Return the elements of the pattern so far."""
        return cls.of(run, run.canvas.pattern)

    @abstractmethod
    def batches(self) -> Iterator[E]:
        """Yield every element once, in order. How they are cut into batches changes no value."""

    def known(self) -> Flags:
        """Flag the elements that take part in rules: those neither missing nor excluded."""
        return np.ones(self.shape, np.bool_)

    def to_stamp(self) -> Flags | None:
        """Flag the elements that can take a stamp, unless all can."""
        return None

    def marked_by(self, shape: Shape) -> Flags | None:
        """Return a shape's own flags for the elements, if it has them ready, as a mask does."""
        return None

    def batches_among(self, flags: Flags | None) -> Iterator[E]:
        """Yield the flagged elements of each batch; with None, all of them."""
        for batch in self.batches():
            if flags is None:
                yield batch
            else:
                yield batch.subset(batch.read(flags))

    def region(self, where: Shape | bool | Deferred) -> Flags:
        """Flag the elements that lie in a shape, or for which a condition holds."""
        if isinstance(where, bool):
            return np.full(self.shape, where)
        if isinstance(where, Shape):
            marked = self.marked_by(where)
            if marked is not None:
                return marked
        flags = np.empty(self.shape, np.bool_)
        for batch in self.batches():
            value = batch.value(where)
            if isinstance(value, Shape):
                value = batch.inside(value)
            batch.write(flags, value)
        return flags
