"""What every kind of pattern says about itself: how it is bounded, drawn, moved and exported."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from enum import Enum, auto
from itertools import chain
from typing import Generic, NamedTuple, TypeVar
from weakref import WeakKeyDictionary

import numpy as np

from patternlang.formats.maps import arrays
from patternlang.kinds.placed import Placed
from patternlang.limits.amounts import Limits
from patternlang.messages import notes
from patternlang.messages.errors import Fault
from patternlang.numerics import Floats
from patternlang.patterns.base import Pattern
from patternlang.patterns.kind import Kind
from patternlang.patterns.marks.contours import Copies
from patternlang.patterns.marks.mark import Mark, cannot_stand_in_space
from patternlang.patterns.shape import Line, Lines, Shape
from patternlang.patterns.transform import Transform
from patternlang.scene.items import Box, Item
from patternlang.scene.view import DrawingDefaults, View

P = TypeVar("P", bound=Pattern)


class Fit(Enum):
    """How a pattern is fitted into its panel."""

    PLANE = auto()
    """It lies in the plane, and is scaled to fill the panel or to show the figure's extent."""
    CELLS = auto()
    """It is made of cells, which get a whole number of pixels where possible."""
    BOX = auto()
    """It draws itself into a box of any size, and cannot be laid over another pattern."""


class FileOptions(NamedTuple):
    """What an exporter may put into its file: the carried spec's text, and the resolution."""

    carried: str | None
    dpi: float | None


Exporter = Callable[[P, FileOptions], bytes]


class Handler(Generic[P]):
    """The behaviour of one kind. A subclass overrides what differs from these defaults.

    A pattern's *body* is what it has besides its marks: a tree's branches, or a grid's cells.
    """

    how_to_start = ""
    """The hint for a rule that needs this kind and meets another."""
    fit = Fit.PLANE
    is_line_art = False
    """Whether it is made of lines and fills, so that a contact sheet can keep it as vectors."""
    joins: frozenset[Kind] = frozenset()
    """The kinds with which `overlay` tries `joined` first."""

    # Bounds and drawing

    def layers(self, pattern: P, /) -> Sequence[Mark]:
        """Return all that the pattern shows as one list of marks, in the order of painting.

        Its body is among them, as a `Placed` pattern with no marks of its own. y points up.
        """
        return Placed(pattern.with_marks(())), *pattern.marks

    def in_the_plane(self, pattern: P, /) -> Sequence[Mark]:
        """Return the same as `layers`, but with a grid where it lies among other kinds."""
        return self.layers(pattern)

    def is_only_a_body(self, pattern: P, /) -> bool:
        """Whether `items` draws all of the pattern, so that it need not be cut into `layers`."""
        return not pattern.all_marks()

    def corners(self, pattern: P, place: Transform, /) -> Floats:
        """Return points whose bounds are those of the body, once that is moved to `place`."""
        return np.empty((0, 2))

    def bare_corners(self, pattern: P, place: Transform, /) -> Floats:
        """Return the same as `corners`, but as if the body's lines had no width."""
        return self.corners(pattern, place)

    def items(
        self, pattern: P, place: Transform, view: View, defaults: DrawingDefaults, /
    ) -> Iterable[Item]:
        """Return the scene items that draw the body at `place`."""
        return ()

    def items_in_box(self, pattern: P, box: Box, defaults: DrawingDefaults, /) -> list[Item]:
        """Return the scene items that draw the pattern in a box, for a kind whose fit is `BOX`."""
        raise NotImplementedError

    # Transforming and combining

    def moved(self, pattern: P, by: Transform, /) -> Pattern:
        """Return the pattern under a transform, with all that is drawn on it."""
        if by.is_spatial:
            raise Fault(
                f"a {pattern.kind} cannot be moved in space",
                "only drawings and trees can: `contours` and `voronoi` make drawings",
            )
        raise Fault(f"a {pattern.kind} cannot be stretched or reflected")

    def joined(self, pattern: P, place: Transform, below: Pattern, limits: Limits, /) -> P | None:
        """Merge the pattern, moved to `place`, with `below` into one of this kind; or give None."""
        return None

    def as_marks(self, pattern: P, place: Transform, below: Kind, /) -> Iterable[Mark]:
        """Return the marks that show the pattern at `place`, on top of one of kind `below`."""
        return (Placed(pattern, place),)

    def painted_body(self, pattern: P, color: int | None, width: float | None, /) -> P:
        """Return the pattern with its body in one colour or width, where either is not None."""
        notes.tell(f"a {pattern.kind} among these shapes keeps its own colours")
        return pattern

    def as_copies(self, pattern: P, /) -> Copies:
        """Return all that the pattern shows as flat contours, which can then be set in space."""
        raise cannot_stand_in_space()

    # As a shape

    def lines(self, pattern: P, /) -> Iterator[Line]:
        """Yield the lines that count when the pattern is used as a shape."""
        for mark in pattern.marks:
            yield from mark.lines()

    def shape(self, pattern: P, /) -> Shape:
        """Convert the pattern to a shape, for a rule that wants one."""
        if pattern not in _SHAPES:
            lines = tuple(self.lines(pattern)) or tuple(_lines_of_letters(pattern))
            if not lines:
                raise Fault(f"this {pattern.kind} pattern has no lines, so it is no shape")
            _SHAPES[pattern] = Lines(lines, has_y_up=True)
        return _SHAPES[pattern]

    # Exporting

    def exporters(self) -> Mapping[str, Exporter[P]]:
        """Return the functions that write the pattern's data rather than its picture.

        Each is keyed by its format's first file ending, such as ".npy".
        """
        return {".npy": lambda pattern, options: arrays.encode_npy(pattern.array())}

    def is_a_table(self, pattern: P, /) -> bool:
        """Whether a CSV or a TSV holds the pattern even if the spec has records."""
        return False


def _lines_of_letters(pattern: Pattern) -> Iterator[Line]:
    """Yield the outlines of a pattern's words, which count if it has no other lines."""
    for mark in pattern.marks:
        for label in chain.from_iterable(piece.labels() for piece in mark.pieces()):
            # This loads fontTools.
            from patternlang.scene import letters

            yield from letters.lines_of(label)


_SHAPES: WeakKeyDictionary[Pattern, Shape] = WeakKeyDictionary()
"""Each pattern's shape is cached, since a loop asks for the same one in every round."""
