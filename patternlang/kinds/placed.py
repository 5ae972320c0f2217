"""The mark that shows another pattern. It leaves that pattern's body to the handler of its kind."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Self
from weakref import WeakKeyDictionary

from patternlang.kinds import handler_of
from patternlang.limits import watch
from patternlang.messages import notes
from patternlang.numerics import Floats
from patternlang.patterns.base import Pattern
from patternlang.patterns.bounds import joined_corners
from patternlang.patterns.digest import Digestible
from patternlang.patterns.drawing import Drawing
from patternlang.patterns.marks.contours import Copies, Cutouts
from patternlang.patterns.marks.mark import Mark, MarkCounts, Painter, TextSize
from patternlang.patterns.paint import Paint
from patternlang.patterns.shape import Line
from patternlang.patterns.transform import FLIP_Y, IDENTITY, Transform

# These are kept for each pattern, so that a thousand stamps of it can share them.
_MIRROR_IMAGES: WeakKeyDictionary[Pattern, Pattern] = WeakKeyDictionary()
_LAYERS: WeakKeyDictionary[Pattern, Sequence[Mark]] = WeakKeyDictionary()


@dataclass(frozen=True, slots=True)
class Placed(Mark):
    """Another pattern, whole and upright, with its origin at `place`, which has no matrix."""

    pattern: Pattern
    place: Transform = IDENTITY

    is_laid_on = True

    @classmethod
    def stretched(cls, pattern: Pattern, by: Transform, scale: float = 1.0) -> Placed:
        """Place a pattern under a transform that has a matrix, and `scale` times as large."""
        handler = handler_of(pattern.kind)
        if not by.keeps_shapes:
            about_origin = by._replace(x=0.0, y=0.0)
            return cls(handler.moved(pattern, about_origin), Transform(by.x, by.y, scale))
        if by.reflects:
            if pattern not in _MIRROR_IMAGES:
                _MIRROR_IMAGES[pattern] = handler.moved(pattern, FLIP_Y)
            pattern = _MIRROR_IMAGES[pattern]
        return cls(pattern, Transform(by.x, by.y, scale * by.scale, by.angle))

    def data(self) -> tuple[Digestible, ...]:
        return "placed", self.pattern.digest, self.place.data()

    def counts(self) -> MarkCounts:
        inner = self.pattern.bulk
        return MarkCounts(inner.marks + 1, inner.vertices, inner.depth + 1, inner.is_solid)

    def moved(self, by: Transform) -> Mark:
        if by.matrix is None:
            return Placed(self.pattern, by.after(self.place))
        if by.is_spatial:
            return Cutouts.lying_flat(self).moved(by)
        at_own_size = by.after(self.place._replace(scale=1.0))
        return Placed.stretched(self.pattern, at_own_size, self.place.scale)

    def with_y_up(self) -> Placed:
        return Placed(self.pattern, self.place._replace(y=-self.place.y))

    def seen_from(self, view: Floats) -> Mark:
        """What is not made of lines only moves, and still faces the viewer."""
        if handler_of(self.pattern.kind).is_line_art:
            return Cutouts.lying_flat(self).seen_from(view)
        return Placed(self.pattern, self.place.seen_from(view))

    def corners(self, text_size: TextSize) -> Floats:
        if self._is_only_a_body():
            return handler_of(self.pattern.kind).corners(self.pattern, self.place)
        return joined_corners(piece.corners(text_size) for piece in self.pieces())

    def bare_corners(self) -> Floats:
        if self._is_only_a_body():
            return handler_of(self.pattern.kind).bare_corners(self.pattern, self.place)
        return joined_corners(piece.bare_corners() for piece in self.pieces())

    def draw(self, painter: Painter) -> None:
        if self._is_only_a_body():
            painter.body(self.pattern, self.place)
            return
        for piece in self.pieces():
            piece.draw(painter)

    def pieces(self) -> Iterator[Mark]:
        if self._is_only_a_body():
            yield self
            return
        if self.pattern not in _LAYERS:
            _LAYERS[self.pattern] = handler_of(self.pattern.kind).layers(self.pattern)
        for layer in _LAYERS[self.pattern]:
            watch.poll()
            yield from layer.moved(self.place).pieces()

    def _is_only_a_body(self) -> bool:
        return handler_of(self.pattern.kind).is_only_a_body(self.pattern)

    def lines(self) -> Iterator[Line]:
        for line in handler_of(self.pattern.kind).lines(self.pattern):
            yield line._replace(points=self.place.apply(line.points))

    def as_copies(self) -> Copies:
        return handler_of(self.pattern.kind).as_copies(self.pattern).moved_in_plane(self.place)

    def painted_whole(self, paint: Paint) -> Placed:
        """Widths and hatches are in the units of the plane, and not in those of the pattern."""
        if self._is_only_a_body():
            if paint.has_hatches:
                notes.tell(f"a {self.pattern.kind} is not hatched")
            width = None if paint.width is None else paint.width / self.place.scale
            handler = handler_of(self.pattern.kind)
            return replace(self, pattern=handler.painted_body(self.pattern, paint.color, width))
        # The origin stays, since on a grid it alone is turned over.
        origin = Transform(self.place.x, self.place.y)
        back = Transform(-origin.x, -origin.y)
        layers = handler_of(self.pattern.kind).layers(self.pattern)
        marks = (layer.moved(self.place).painted_whole(paint).moved(back) for layer in layers)
        return Placed(Drawing(marks=tuple(marks)), origin)

    def patterns(self) -> tuple[Pattern, ...]:
        return (self.pattern,)

    def with_patterns(self, change: Callable[[Pattern], Pattern]) -> Self:
        return replace(self, pattern=change(self.pattern))
