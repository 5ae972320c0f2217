"""A scatter's elements: its points."""

from collections.abc import Iterator
from typing import Self, cast

import numpy as np

from patternlang.library.elements.collection import ElementCollection
from patternlang.library.elements.data import DataElements, alongside
from patternlang.library.maps import placing
from patternlang.messages.errors import Fault
from patternlang.numerics import Array, Flags, Floats
from patternlang.patterns.grid import Grid
from patternlang.patterns.kind import Kind
from patternlang.patterns.scatter import Scatter, places_of
from patternlang.patterns.shape import Shape
from patternlang.runtime.gap_reads import GAP
from patternlang.runtime.state import Run


class Places(DataElements):
    """Scattered points, numbered as the rows of their table."""

    kind = Kind.SCATTER
    noun = "dots"

    def __init__(self, scatter: Scatter) -> None:
        super().__init__(np.arange(len(scatter)))
        self._scatter = scatter
        self.are_from_a_table = scatter.sheet is not None

    @property
    def pattern(self) -> Scatter:
        return self._scatter

    def position(self) -> tuple[Floats, Floats]:
        return self.read(self._scatter.x), self.read(self._scatter.y)

    def places_of_all(self) -> Floats:
        return places_of(self._scatter)

    def inside(self, shape: Shape) -> Flags:
        marked = placing.marks_at(shape, self._scatter.x, self._scatter.y)
        if marked is None:
            return super().inside(shape)
        return self.read(marked)

    def values_in(self, other: Grid | Scatter | None, band: int | None) -> Array:
        scatter = cast(Scatter, alongside(self, other))
        if band:
            raise Fault("scattered points have only band 0", argument="band")
        numbers = self.read(scatter.numbers())
        values = np.nan_to_num(numbers, nan=GAP)
        self.log_gaps(scatter, values, np.isnan(numbers), in_place=True)
        return values


class AllPlaces(ElementCollection[Places]):
    """All the points of a scatter, in one batch."""

    def __init__(self, scatter: Scatter) -> None:
        self.shape = (len(scatter),)
        self._scatter = scatter

    @classmethod
    def of(cls, run: Run, pattern: Scatter) -> Self:
        return cls(pattern)

    def batches(self) -> Iterator[Places]:
        yield Places(self._scatter)

    def known(self) -> Flags:
        return self._scatter.known()
