"""Words, as a mark."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from patternlang.messages import notes
from patternlang.numerics import Floats, portable
from patternlang.patterns.color import INK
from patternlang.patterns.digest import Digestible
from patternlang.patterns.marks.mark import (
    Mark,
    MarkCounts,
    Painter,
    TextSize,
    cannot_stand_in_space,
)
from patternlang.patterns.paint import Paint
from patternlang.patterns.transform import Transform

_OTHER_END = {"left": "right", "center": "center", "right": "left"}
SHARE_BEFORE_PLACE = {"left": 0, "center": 0.5, "right": 1}


@dataclass(frozen=True, slots=True)
class Label(Mark):
    """Text, centred vertically on its place. With no `size` it is as large as a caption."""

    text: str
    place: Transform
    size: float | None = None
    color: int = INK
    align: str = "center"

    is_laid_on = True

    def data(self) -> tuple[Digestible, ...]:
        return "label", self.text, self.place.data(), self.size, self.color, self.align

    def counts(self) -> MarkCounts:
        return MarkCounts(marks=1)

    def moved(self, by: Transform) -> Label:
        if by.is_spatial:
            raise cannot_stand_in_space()
        if by.matrix is None:
            return replace(self, place=by.after(self.place))
        return self._stretched(by)

    def _stretched(self, by: Transform) -> Label:
        """Set the words along the line that a stretch gives them, and keep them readable."""
        notes.tell("words are moved, but their letters are not stretched or reflected")
        line = by.after(self.place._replace(scale=1.0))
        place = Transform(line.x, line.y, self.place.scale * line.scale, line.angle)
        runs_leftwards = line.coefficients()[0] < 0
        if line.reflects and runs_leftwards:
            upright = place._replace(angle=float(portable.wrap(line.angle + 180)))
            return replace(self, place=upright, align=_OTHER_END[self.align])
        return replace(self, place=place)

    def with_y_up(self) -> Label:
        return replace(self, place=self.place._replace(y=-self.place.y))

    def seen_from(self, view: Floats) -> Label:
        """Words only move, so that they still face the viewer."""
        return replace(self, place=self.place.seen_from(view))

    def corners(self, text_size: TextSize) -> Floats:
        width, height = text_size(self)
        left = -width * SHARE_BEFORE_PLACE[self.align]
        corners = [[x, y] for x in (left, left + width) for y in (-height / 2, height / 2)]
        return self.place._replace(scale=1).apply(np.array(corners))

    def bare_corners(self) -> Floats:
        return np.array([[self.place.x, self.place.y]])

    def draw(self, painter: Painter) -> None:
        painter.label(self)

    @property
    def is_caption_sized(self) -> bool:
        return self.size is None

    def labels(self) -> tuple[Label]:
        return (self,)

    def painted_whole(self, paint: Paint) -> Label:
        if paint.has_hatches:
            notes.tell("words are not hatched, and take the hatch's colour")
        if paint.color is None:
            return self
        return replace(self, color=paint.color)

    def type_size(self, caption: float) -> float:
        """Return its type size, or `caption` if it has none. Both are in the pattern's units."""
        if self.size is None:
            return caption
        return self.size * self.place.scale
