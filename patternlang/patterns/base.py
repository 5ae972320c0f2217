"""What all patterns share: a kind, a digest, and marks drawn over them."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import DTypeLike

from patternlang.numerics import Array
from patternlang.patterns.color import INK
from patternlang.patterns.contour import CirclePath, Contour
from patternlang.patterns.copies import Copies
from patternlang.patterns.cutouts import Cutouts
from patternlang.patterns.digest import Digestible, digest_of
from patternlang.patterns.kind import Kind
from patternlang.patterns.transform import Transform


class Label(NamedTuple):
    """Text, centred vertically on its place. With no `size` it is as large as a caption."""

    text: str
    place: Transform
    size: float | None = None
    color: int = INK
    align: str = "center"

    def moved(self, by: Transform) -> Label:
        return self._replace(place=by.after(self.place))

    def data(self) -> tuple[Digestible, ...]:
        return ("label", *self)


class Placed(NamedTuple):
    """Another pattern, whole and upright, with its origin at `place`."""

    pattern: Pattern
    place: Transform

    def moved(self, by: Transform) -> Placed:
        return self._replace(place=by.after(self.place))

    def data(self) -> tuple[Digestible, ...]:
        return ("placed", self.pattern.digest, self.place)


Mark = Contour | Copies | Cutouts | Label | Placed


def contours_in(mark: Mark) -> Iterable[Contour]:
    """Return the contours that a mark stands for. Those of a placed pattern are not among them."""
    if isinstance(mark, Cutouts):
        mark = mark.seen(np.eye(3))[0]
    if isinstance(mark, Copies):
        return mark.contours()
    return [mark] if isinstance(mark, Contour) else []


class Bulk(NamedTuple):
    """How much there is to draw, with placed patterns counted each time that they appear.

    `is_solid` says that some of it stands in space.
    """

    marks: int = 0
    vertices: int = 0
    depth: int = 0
    is_solid: bool = False

    def plus(self, other: Bulk) -> Bulk:
        depth = max(self.depth, other.depth)
        return Bulk(
            self.marks + other.marks,
            self.vertices + other.vertices,
            depth,
            self.is_solid or other.is_solid,
        )


def bulk_of(mark: Mark) -> Bulk:
    """Count the marks, vertices and levels of nesting that one mark adds to a pattern."""
    if isinstance(mark, Placed):
        inner = mark.pattern.bulk
        return Bulk(inner.marks + 1, inner.vertices, inner.depth + 1, inner.is_solid)
    if isinstance(mark, Cutouts):
        return bulk_of(mark.copies)._replace(is_solid=True)
    if isinstance(mark, Copies):
        return Bulk(len(mark), mark.vertices(of_a_circle=1))
    if isinstance(mark, Contour):
        return Bulk(1, 1 if isinstance(mark.path, CirclePath) else len(mark.path))
    return Bulk(1)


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
        return replace(self, marks=marks) if marks or self.marks else self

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
    def bulk(self) -> Bulk:
        total = Bulk(0, self.own_vertices(), 0, getattr(self, "z", None) is not None)
        for mark in self.all_marks():
            total = total.plus(bulk_of(mark))
        return total

    @cached_property
    def digest(self) -> str:
        return digest_of(self.kind, self.data(), [mark.data() for mark in self.marks])
