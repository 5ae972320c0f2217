"""A drawing's elements: its shapes. Each contour, label, stamp and overlaid pattern is one."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Self

import numpy as np

from patternlang.library.elements.collection import ElementCollection
from patternlang.numerics import Array, Flags, Floats
from patternlang.patterns.base import Pattern
from patternlang.patterns.kind import Kind
from patternlang.patterns.marks import shapes
from patternlang.patterns.marks.mark import Mark, ShapePlaces
from patternlang.runtime.elements import Elements
from patternlang.runtime.state import Run


class AllShapes(ElementCollection["DrawnShapes"]):
    """The shapes of some marks, in one batch: all of them, or those that `numbers` lists.

    As elements they count from 0 either way, so a cell has the `index` of its dot. `grid_height`
    is given for marks on a grid with no place, whose y points down.
    """

    def __init__(
        self, marks: Sequence[Mark], numbers: Array | None = None, grid_height: int | None = None
    ) -> None:
        if numbers is None:
            numbers = np.arange(shapes.first_shapes(marks)[-1])
        self.shape = (len(numbers),)
        self.numbers = numbers
        self.grid_height = grid_height
        self._marks = marks

    @classmethod
    def of(cls, run: Run, pattern: Pattern) -> Self:
        return cls(pattern.marks)

    @cached_property
    def places(self) -> ShapePlaces:
        return shapes.places_of(shapes.only(self._marks, self.numbers))

    def to_stamp(self) -> Flags:
        return ~self.places.are_stamps

    def batches(self) -> Iterator["DrawnShapes"]:
        yield DrawnShapes(self)


class DrawnShapes(Elements):
    """Some shapes. Their position is their centroid."""

    kind = Kind.DRAWING
    noun = "shapes"

    def __init__(self, every: AllShapes) -> None:
        super().__init__(np.arange(len(every.numbers)))
        self._every = every

    @property
    def numbers(self) -> Array:
        """Their numbers among all the shapes of their marks."""
        return self.read(self._every.numbers)

    def position(self) -> tuple[Floats, Floats]:
        x, y = self.read(self._every.places.centres).T
        return x, y

    def in_the_plane(self) -> tuple[Floats, Floats]:
        x, y = self.position()
        if self._every.grid_height is None:
            return x, y
        return x, self._every.grid_height - y

    def z(self) -> Floats:
        return self.read(self._every.places.z)

    def levels(self) -> Floats:
        return self.read(self._every.places.levels)

    def places_of_all(self) -> Floats:
        return np.column_stack([self._every.places.centres, self._every.places.z])
