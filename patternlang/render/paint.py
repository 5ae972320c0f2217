"""Turns a panel's marks into the scene's items, once the layout has chosen their place."""

from collections.abc import Iterable, Sequence

import numpy as np

from patternlang.kinds import handler_of
from patternlang.limits import watch
from patternlang.numerics import Floats
from patternlang.patterns.base import Pattern
from patternlang.patterns.color import INK
from patternlang.patterns.marks.contours import Contour, Copies
from patternlang.patterns.marks.label import Label
from patternlang.patterns.marks.mark import Mark
from patternlang.patterns.transform import Transform
from patternlang.scene import fonts
from patternlang.scene.items import Clip, Fill, Item, Shapes, Strokes, Words
from patternlang.scene.view import DrawingDefaults, View


def items(marks: Iterable[Mark], view: View, defaults: DrawingDefaults) -> list[Item]:
    """Return the scene items that draw the marks, in the order of painting."""
    painter = _ScenePainter(view, defaults)
    for mark in marks:
        watch.poll()
        mark.draw(painter)
    return painter.items


class _ScenePainter:
    """The `Painter` that gathers scene items."""

    def __init__(self, view: View, defaults: DrawingDefaults) -> None:
        self.items: list[Item] = []
        self._view = view
        self._defaults = defaults

    def contour(self, contour: Contour) -> None:
        points = self._view.pixels(contour.points)
        if _is_visible(contour.fill):
            self.items.append(Fill(points, self._real(contour.fill)))
        if contour.width is None:
            width = self._defaults.hairline
        else:
            width = contour.width * self._view.scale
        if _is_visible(contour.stroke) and width > 0:
            line = Strokes(
                points,
                starts=np.array([0]),
                widths=np.array([width]),
                colors=np.array([self._real(contour.stroke)]),
                closed=contour.closed,
            )
            self.items.append(line)

    def copies(self, copies: Copies) -> None:
        self.items.append(Shapes(copies, self._view, self._defaults))

    def label(self, label: Label) -> None:
        view = self._view
        size = label.type_size(self._defaults.caption / view.scale)
        in_ems = label.place._replace(scale=size)
        color = self._real(label.color)
        lines = fonts.lines(label.text)
        for number, line in enumerate(lines):
            baseline = fonts.baseline(number, len(lines))
            x, y = view.pixels(in_ems.apply(np.array([0, baseline]))).tolist()
            words = Words(line, x, y, size * view.scale, color, label.place.angle, label.align)
            self.items.append(words)

    def body(self, pattern: Pattern, place: Transform) -> None:
        self.items.extend(
            handler_of(pattern.kind).items(pattern, place, self._view, self._defaults)
        )

    def clipped(self, marks: Sequence[Mark], areas: Sequence[Floats]) -> None:
        inner = items(marks, self._view, self._defaults)
        self.items.append(Clip(inner, [self._view.pixels(area) for area in areas]))

    def _real(self, color: int) -> int:
        return self._defaults.ink if color == INK else color


def _is_visible(color: int) -> bool:
    """Whether a packed colour has any opacity."""
    return color & 255 > 0
