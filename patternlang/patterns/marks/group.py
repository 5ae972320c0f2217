"""The shapes that one rule has made together, such as cells, lines or stamps."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Self

import numpy as np

from patternlang.limits import watch
from patternlang.numerics import Array, Floats
from patternlang.patterns.bounds import joined_corners
from patternlang.patterns.digest import Digestible
from patternlang.patterns.marks.contours import Contour, Copies, Cutouts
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
from patternlang.patterns.transform import Transform

if TYPE_CHECKING:
    from patternlang.patterns.base import Pattern


@dataclass(frozen=True, eq=False)
class Group(Mark):
    """Marks that are one shape each, and that `fill` and `stroke` take all at once.

    Attributes:
        members: the marks, in the order of painting
        centres: the x and y that a spec reads for each
        levels: the `level` of each, or NaN
        are_stamps: they stand for the elements beneath them; cells and dots are then not drawn
    """

    members: tuple[Mark, ...]
    centres: Floats
    levels: Floats
    are_stamps: bool = False

    @classmethod
    def of(cls, members: Iterable[Mark], centres: Floats, levels: Floats | float = np.nan) -> Group:
        return cls(tuple(members), centres, np.broadcast_to(levels, len(centres)))

    @property
    def is_contours(self) -> bool:
        return all(member.is_contours for member in self.members)

    @property
    def hides_body(self) -> bool:
        return self.are_stamps

    def data(self) -> tuple[Digestible, ...]:
        return "group", [member.data() for member in self.members], self.are_stamps

    def counts(self) -> MarkCounts:
        return self._counts

    @cached_property
    def _counts(self) -> MarkCounts:
        return MarkCounts.of(self.members)

    def moved(self, by: Transform) -> Mark:
        if by.is_spatial:
            return Cutouts.lying_flat(self).moved(by)
        return replace(self, members=moved_marks(self.members, by), centres=by.apply(self.centres))

    def with_y_up(self) -> Group:
        members = tuple(member.with_y_up() for member in self.members)
        return replace(self, members=members, centres=self.centres * (1, -1))

    def seen_from(self, view: Floats) -> Group:
        return replace(self, members=tuple(member.seen_from(view) for member in self.members))

    def corners(self, text_size: TextSize) -> Floats:
        return joined_corners(member.corners(text_size) for member in self.members)

    def bare_corners(self) -> Floats:
        return joined_corners(member.bare_corners() for member in self.members)

    def draw(self, painter: Painter) -> None:
        for piece in self.pieces():
            piece.draw(painter)

    def pieces(self) -> Iterator[Mark]:
        for member in self.members:
            watch.poll()
            yield from member.pieces()

    def contours(self) -> Iterator[Contour]:
        for member in self.members:
            yield from member.contours()

    def vertices(self) -> int:
        return sum(member.vertices() for member in self.members)

    def lines(self) -> Iterator[Line]:
        for member in self.members:
            yield from member.lines()

    def as_copies(self) -> Copies:
        return Copies.of_marks(self.members)

    def recolored(self, change: Callable[[Array], Array]) -> Self:
        return replace(self, members=tuple(member.recolored(change) for member in self.members))

    def shape_count(self) -> int:
        return len(self.members)

    def places(self) -> ShapePlaces:
        are_stamps = np.full(len(self.members), self.are_stamps)
        return ShapePlaces.flat(self.centres)._replace(levels=self.levels, are_stamps=are_stamps)

    def reaches(self) -> Floats:
        reaches = np.empty(len(self.members))
        for number, member in enumerate(self.members):
            watch.poll()
            reaches[number] = member.reach_from(self.centres[number])
        return reaches

    def last_shapes(self) -> Array | None:
        return np.arange(len(self.members))

    def taken(self, chosen: Array) -> Group:
        members = tuple(self.members[number] for number in chosen.tolist())
        return replace(
            self, members=members, centres=self.centres[chosen], levels=self.levels[chosen]
        )

    def painted(self, chosen: Array, paint: Paint) -> Group:
        members = list(self.members)
        for row, number in enumerate(chosen.tolist()):
            watch.poll()
            members[number] = members[number].painted_whole(paint.taken(row))
        return replace(self, members=tuple(members))

    def patterns(self) -> tuple[Pattern, ...]:
        return tuple(pattern for member in self.members for pattern in member.patterns())

    def with_patterns(self, change: Callable[[Pattern], Pattern]) -> Self:
        return replace(self, members=tuple(member.with_patterns(change) for member in self.members))


class Backdrop(Group):
    """What lay on or behind the dots or the grid of which a drawing was made. It is no shape.

    Nor does it count among the drawing's contours, or when the drawing is used as a shape.
    """

    is_laid_on = True

    @property
    def is_contours(self) -> bool:
        return False

    @classmethod
    def if_any(cls, marks: Sequence[Mark]) -> tuple[Mark, ...]:
        """Return a backdrop that shows these marks, or nothing if there are none."""
        if not marks:
            return ()
        return (cls(tuple(marks), np.empty((0, 2)), np.empty(0)),)

    def data(self) -> tuple[Digestible, ...]:
        return "backdrop", [member.data() for member in self.members]

    def contours(self) -> Iterator[Contour]:
        return iter(())

    def vertices(self) -> int:
        return 0

    def lines(self) -> Iterator[Line]:
        return iter(())

    def shape_count(self) -> int:
        return 0

    def places(self) -> ShapePlaces:
        return ShapePlaces.flat(self.centres)

    def reaches(self) -> Floats:
        return np.empty(0)

    def last_shapes(self) -> None:
        return None
