"""Marks that show only inside a shape. They stay whole, and each back end cuts them."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Self

import numpy as np

from patternlang.messages import notes
from patternlang.messages.errors import Fault
from patternlang.numerics import Array, Floats
from patternlang.patterns.bounds import corners_of, joined_corners
from patternlang.patterns.digest import Digestible
from patternlang.patterns.marks import shapes
from patternlang.patterns.marks.contours import Contour, Copies
from patternlang.patterns.marks.mark import (
    Mark,
    MarkCounts,
    Painter,
    ShapePlaces,
    TextSize,
    moved_marks,
)
from patternlang.patterns.paint import Paint
from patternlang.patterns.shape import Line
from patternlang.patterns.transform import FLIP_Y, Transform

if TYPE_CHECKING:
    from patternlang.patterns.base import Pattern


@dataclass(frozen=True, eq=False)
class Clipped(Mark):
    """Flat marks that show within any of `areas`, which are polygons under the even-odd rule."""

    marks: tuple[Mark, ...]
    areas: tuple[Floats, ...]

    @property
    def is_laid_on(self) -> bool:
        return all(mark.is_laid_on for mark in self.marks) and len(self.marks) > 0

    @property
    def hides_body(self) -> bool:
        return any(mark.hides_body for mark in self.marks)

    @property
    def is_caption_sized(self) -> bool:
        return any(mark.is_caption_sized for mark in self.marks)

    def data(self) -> tuple[Digestible, ...]:
        return "clipped", [mark.data() for mark in self.marks], self.areas

    def counts(self) -> MarkCounts:
        inner = MarkCounts.of(self.marks)
        vertices = inner.vertices + sum(map(len, self.areas))
        return inner._replace(vertices=vertices, depth=inner.depth + 1)

    def moved(self, by: Transform) -> Clipped:
        if by.is_spatial:
            raise _cannot_leave_the_plane()
        return Clipped(moved_marks(self.marks, by), tuple(map(by.apply, self.areas)))

    def with_y_up(self) -> Clipped:
        marks = tuple(mark.with_y_up() for mark in self.marks)
        return Clipped(marks, tuple(map(FLIP_Y.apply, self.areas)))

    def seen_from(self, view: Floats) -> Clipped:
        flat_view = Transform(matrix=tuple(view[:2, :2].tolist()))
        marks = tuple(mark.seen_from(view) for mark in self.marks)
        return Clipped(marks, tuple(map(flat_view.apply, self.areas)))

    def corners(self, text_size: TextSize) -> Floats:
        return self._cut(joined_corners(mark.corners(text_size) for mark in self.marks))

    def bare_corners(self) -> Floats:
        return self._cut(joined_corners(mark.bare_corners() for mark in self.marks))

    def _cut(self, points: Floats) -> Floats:
        """Return the corners of the points' bounds, as far as they lie in those of the areas."""
        if not len(points):
            return points
        low, high = corners_of(np.concatenate(self.areas), 0)
        return np.asarray(np.clip(corners_of(points, 0), low, high))

    def draw(self, painter: Painter) -> None:
        painter.clipped(self.marks, self.areas)

    def pieces(self) -> Iterator[Clipped]:
        flat = tuple(piece for mark in self.marks for piece in mark.pieces())
        yield Clipped(flat, self.areas)

    def clip_and_contents(self) -> tuple[tuple[Floats, ...], tuple[Mark, ...]]:
        return self.areas, self.marks

    def contours(self) -> Iterator[Contour]:
        for mark in self.marks:
            yield from mark.contours()

    def vertices(self) -> int:
        return sum(mark.vertices() for mark in self.marks)

    def lines(self) -> list[Line]:
        lines = [line for mark in self.marks for line in mark.lines()]
        if lines:
            notes.tell(
                "as a shape, what has been clipped counts whole",
                "test both shapes, as in `inside(a) and inside(b)`, or `clip` what is made of it",
            )
        return lines

    def as_copies(self) -> Copies:
        raise _cannot_leave_the_plane()

    def recolored(self, change: Callable[[Array], Array]) -> Self:
        return replace(self, marks=tuple(mark.recolored(change) for mark in self.marks))

    def shape_count(self) -> int:
        return sum(mark.shape_count() for mark in self.marks)

    def places(self) -> ShapePlaces:
        return shapes.places_of(self.marks)

    def reaches(self) -> Floats:
        return shapes.reaches_of(self.marks)

    def last_shapes(self) -> Array | None:
        return shapes.last_shapes_of(self.marks)

    def taken(self, chosen: Array) -> Clipped:
        return Clipped(shapes.only(self.marks, chosen), self.areas)

    def painted(self, chosen: Array, paint: Paint) -> Clipped:
        return Clipped(shapes.painted(self.marks, chosen, paint), self.areas)

    def patterns(self) -> tuple[Pattern, ...]:
        return tuple(pattern for mark in self.marks for pattern in mark.patterns())

    def with_patterns(self, change: Callable[[Pattern], Pattern]) -> Self:
        return replace(self, marks=tuple(mark.with_patterns(change) for mark in self.marks))


def _cannot_leave_the_plane() -> Fault:
    return Fault(
        "what has been clipped cannot be set in space",
        "`prune when not inside(shape)` removes whole shapes instead",
    )
