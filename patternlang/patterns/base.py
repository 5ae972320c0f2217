"""What all patterns share: a kind, a digest, and marks drawn over them."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import DTypeLike

from patternlang.numerics import Array
from patternlang.patterns.digest import Digestible, digest_of
from patternlang.patterns.kind import Kind
from patternlang.patterns.marks.mark import Mark, MarkCounts


@dataclass(frozen=True, eq=False, repr=False)
class Pattern:
    """What a spec makes. A pattern never changes, and `numpy.asarray` gives its numbers.

    Attributes:
        kind: a word such as "tree", "drawing" or "grid"
        marks: the contours, labels and other patterns that are drawn over it
        digest: the SHA-256 of its data, which is the same on every machine

    Example:
        >>> drawing = patternlang.run("polygon 4").pattern
        >>> drawing.kind, len(drawing.marks)
        ('drawing', 1)
    """

    marks: tuple[Mark, ...] = field(default=(), kw_only=True)

    @property
    def kind(self) -> Kind:
        raise NotImplementedError

    def data(self) -> tuple[Digestible, ...]:
        """The values that its digest covers, besides its marks.

        Example:
            >>> drawing = patternlang.run("polygon 4").pattern
            >>> drawing.data()
            ()
        """
        return ()

    def array(self) -> Array:
        """Its numbers, as `numpy.asarray` gives them. Each kind says which they are.

        Example:
            >>> drawing = patternlang.run("polygon 4").pattern
            >>> drawing.array().shape
            (4, 2)
        """
        raise NotImplementedError

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> Array:
        return np.array(self.array(), dtype)

    def __repr__(self) -> str:
        return f"<{self.kind} {self.digest[:12]}>"

    def with_marks(self, marks: tuple[Mark, ...]) -> Self:
        """The same pattern with other marks.

        Args:
            marks: the marks, in the order in which they are painted

        Example:
            >>> drawing = patternlang.run("polygon 4").pattern
            >>> drawing.with_marks(()).kind
            'empty'
        """
        if not marks and not self.marks:
            return self
        return replace(self, marks=marks)

    def all_marks(self) -> tuple[Mark, ...]:
        """Its marks, with any that are painted beneath it, such as a tree's backdrop.

        Example:
            >>> drawing = patternlang.run("polygon 4").pattern
            >>> len(drawing.all_marks())
            1
        """
        return self.marks

    def own_vertices(self) -> int:
        """How many points it has to draw, apart from its marks.

        Example:
            >>> tree = patternlang.run("sprout; fan 2").pattern
            >>> tree.own_vertices()
            4
        """
        return 0

    @cached_property
    def bulk(self) -> MarkCounts:
        is_solid = getattr(self, "z", None) is not None
        total = MarkCounts(vertices=self.own_vertices(), is_solid=is_solid)
        for mark in self.all_marks():
            total = total.plus(mark.counts())
        return total

    @cached_property
    def digest(self) -> str:
        return digest_of(self.kind, self.data(), [mark.data() for mark in self.marks])
