"""The one interface of all that is drawn on a pattern.

The types of mark are `Contour`, `Copies` and `Cutouts` in `contours`; `Label`, `FilledArea`,
`Group` and `Clipped` in modules of their names; `Backdrop` in `group`; and `Placed` in
`kinds.placed`. Rules, measures and exporters use this interface and do not ask for a mark's type,
so none of them can miss one.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, NamedTuple, Protocol, Self

import numpy as np

from patternlang.limits import watch
from patternlang.messages.errors import Fault
from patternlang.numerics import Array, Flags, Floats, portable
from patternlang.patterns.bounds import Bounds
from patternlang.patterns.digest import Digestible
from patternlang.patterns.paint import Paint
from patternlang.patterns.transform import Transform

if TYPE_CHECKING:
    from patternlang.patterns.base import Pattern
    from patternlang.patterns.marks.contours import Contour, Copies
    from patternlang.patterns.marks.label import Label
    from patternlang.patterns.shape import Line

TextSize = Callable[["Label"], tuple[float, float]]
"""Gives the width and the height of a label. Only the renderer knows the font."""


class MarkCounts(NamedTuple):
    """How much there is to draw, with a placed pattern counted each time that it appears.

    Attributes:
        marks: the number of contours, labels and placed patterns
        vertices: the number of stored points; a circle has one
        depth: how deeply patterns are placed in one another
        is_solid: whether some of it stands in space
    """

    marks: int = 0
    vertices: int = 0
    depth: int = 0
    is_solid: bool = False

    @classmethod
    def of(cls, marks: Iterable[Mark]) -> MarkCounts:
        count = vertices = depth = 0
        is_solid = False
        for mark in marks:
            own = mark.counts()
            count += own.marks
            vertices += own.vertices
            depth = max(depth, own.depth)
            is_solid |= own.is_solid
        return cls(count, vertices, depth, is_solid)

    def plus(self, other: MarkCounts) -> MarkCounts:
        return MarkCounts(
            self.marks + other.marks,
            self.vertices + other.vertices,
            max(self.depth, other.depth),
            self.is_solid or other.is_solid,
        )


class ShapePlaces(NamedTuple):
    """Where some shapes are: rows of x and y, and their z. `levels` has NaN for one with none."""

    centres: Floats
    z: Floats
    levels: Floats
    are_stamps: Flags

    @classmethod
    def flat(cls, centres: Floats) -> ShapePlaces:
        count = len(centres)
        return cls(centres, np.zeros(count), np.full(count, np.nan), np.zeros(count, np.bool_))


class Painter(Protocol):
    """Draws the five things that all marks come down to."""

    def contour(self, contour: Contour, /) -> None: ...
    def copies(self, copies: Copies, /) -> None: ...
    def label(self, label: Label, /) -> None: ...
    def body(self, pattern: Pattern, place: Transform, /) -> None: ...

    def clipped(self, marks: Sequence[Mark], areas: Sequence[Floats], /) -> None: ...


class Mark(ABC):
    """Something that is drawn. A mark never changes: each method returns a new one."""

    __slots__ = ()

    @property
    def is_laid_on(self) -> bool:
        """Whether it is words, another pattern or a backdrop. A drawing's measures leave it out."""
        return False

    @property
    def is_contours(self) -> bool:
        """Whether its `contours` are all that it shows."""
        return False

    @abstractmethod
    def data(self) -> tuple[Digestible, ...]:
        """Return the values that a digest covers."""

    @abstractmethod
    def counts(self) -> MarkCounts:
        """Return how much it adds to a pattern, for the limits."""

    # Transforming

    @abstractmethod
    def moved(self, by: Transform) -> Mark:
        """Return it under any transform."""

    @abstractmethod
    def with_y_up(self) -> Mark:
        """Return it moved from a grid, where y points down, into the plane.

        Unlike a reflection, this leaves words and placed patterns upright.
        """

    @abstractmethod
    def seen_from(self, view: Floats) -> Mark:
        """Return a flat mark that shows it after the rotation `view` of space."""

    # Bounds

    @abstractmethod
    def corners(self, text_size: TextSize) -> Floats:
        """Return points whose bounds are those of all its ink."""

    @abstractmethod
    def bare_corners(self) -> Floats:
        """Return points whose bounds are its own, if lines had no width and words no size."""

    # Drawing

    @abstractmethod
    def draw(self, painter: Painter) -> None:
        """Draw it, as it is seen from the front."""

    def pieces(self) -> Iterable[Mark]:
        """Return flat marks that look the same, in the order of painting.

        A piece holds no other marks, unless it is a clip. That holds pieces.
        """
        return (self,)

    def clip_and_contents(self) -> tuple[tuple[Floats, ...], tuple[Mark, ...]] | None:
        """Return its areas and the marks that show within them, if it is a clip."""
        return None

    @property
    def hides_body(self) -> bool:
        """Whether it is drawn in place of the cells or dots that it lies on."""
        return False

    @property
    def has_depth(self) -> bool:
        """Whether any of its own contours leaves the plane z = 0."""
        return False

    @property
    def is_caption_sized(self) -> bool:
        """Whether its size follows the figure's captions, and not the pattern's units."""
        return False

    # Outlines

    def contours(self) -> Iterable[Contour]:
        """Return its own contours. Those of a pattern that it holds are not among them."""
        return ()

    def vertices(self) -> int:
        """Return the number of corners in its own contours."""
        return 0

    def with_last_contour_apart(self) -> tuple[Sequence[Mark], Contour] | None:
        """Return the rest of it and its last contour, or None if it has no flat one of its own."""
        return None

    def lines(self) -> Iterable[Line]:
        """Return the lines that count when its pattern is used as a shape."""
        return (contour.line for contour in self.contours())

    def labels(self) -> Iterable[Label]:
        """Return the words that it is, if it is a piece."""
        return ()

    def as_copies(self) -> Copies:
        """Return all that it shows as flat contours, which can then be set in space."""
        raise cannot_stand_in_space()

    def recolored(self, change: Callable[[Array], Array]) -> Self:
        """Return it with `change` applied to the packed colours of its own contours."""
        return self

    # Its shapes, which are a drawing's elements. `chosen` has their numbers, in rising order.

    def shape_count(self) -> int:
        return 1

    def places(self) -> ShapePlaces:
        """Return where its shapes are."""
        return ShapePlaces.flat(np.array([Bounds.around(self.bare_corners()).middle]))

    def reaches(self) -> Floats:
        """Return for each shape a distance from its centre, within which all of its ink lies."""
        return np.array([self.reach_from(self.places().centres[0])])

    def reach_from(self, point: Floats) -> float:
        """Return a distance from a point, within which all of its ink lies."""
        corners = self.corners(room_for_any_words)
        across, up = np.abs(corners - point).max(axis=0, initial=0)
        return float(portable.length(across, up))

    def last_shapes(self) -> Array | None:
        """Return the shapes that `fill` and `stroke` take if it is the last mark, if any."""
        return None

    def taken(self, chosen: Array) -> Mark:
        """Return it with only some of its shapes. Only stamps are ever asked for none."""
        return self

    def painted(self, chosen: Array, paint: Paint) -> Mark:
        """Return it with some of its shapes painted. `paint` has an entry for each of those."""
        return self.painted_whole(paint.taken(0))

    def painted_whole(self, paint: Paint) -> Mark:
        """Return it with one paint on all of it. A mark overrides this, or else `painted`."""
        return self.painted(np.arange(self.shape_count()), paint)

    # Patterns inside it

    def patterns(self) -> tuple[Pattern, ...]:
        """Return the patterns that it holds."""
        return ()

    def with_patterns(self, change: Callable[[Pattern], Pattern]) -> Self:
        """Return it with `change` applied to each pattern that it holds."""
        return self


def room_for_any_words(label: Label) -> tuple[float, float]:
    """Give a size that words cannot exceed, since only the renderer knows the font."""
    room = 2 * len(label.text) * label.type_size(caption=1e9)
    return room, room


def moved_marks(marks: Iterable[Mark], by: Transform) -> tuple[Mark, ...]:
    """Return all the marks under a transform, checking the limits as it goes."""
    moved = []
    for mark in marks:
        watch.poll()
        moved.append(mark.moved(by))
    return tuple(moved)


def cannot_stand_in_space() -> Fault:
    """Make the fault for what is not made of contours, and so cannot be set in space."""
    return Fault("only shapes and trees can be set in space", "add words and grids afterwards")
