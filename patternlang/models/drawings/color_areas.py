"""How much of each colour a drawing shows. It leaves out words, whose shapes depend on a font."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from patternlang.messages.errors import Fault
from patternlang.models.drawings import coverage
from patternlang.models.drawings.coverage import Window
from patternlang.numerics import Array
from patternlang.patterns.base import Pattern
from patternlang.patterns.bounds import Bounds, corners_of
from patternlang.patterns.color import CLEAR, INK
from patternlang.patterns.marks.contours import Contour
from patternlang.patterns.marks.mark import Mark

SIDE = 256


class ColorAreas(NamedTuple):
    """The area that each colour shows, in the pattern's units, and the colour of each pixel."""

    areas: dict[int, float]
    colors: Array


_KNOWN: WeakKeyDictionary[Pattern, dict[Bounds | None, ColorAreas]] = WeakKeyDictionary()


def color_areas(pattern: Pattern, extent: Bounds | None = None) -> ColorAreas:
    """Measure the area of each colour in a drawing, or in the part of it within `extent`.

    It is drawn with `SIDE` pixels along its longer side. The result is cached for each pattern.
    """
    known = _KNOWN.setdefault(pattern, {})
    if extent not in known:
        known[extent] = _measured(pattern, extent)
    return known[extent]


def _contours_of(marks: Iterable[Mark]) -> Iterator[Contour]:
    for mark in marks:
        for piece in mark.pieces():
            # Drawings have been opened up, so a piece can hold only a pattern of another kind.
            if piece.patterns():
                raise Fault(
                    "this drawing holds a tree or a grid", "`rasterize` it, and measure that"
                )
            yield from piece.contours()


def _measured(pattern: Pattern, extent: Bounds | None) -> ColorAreas:
    contours = list(_contours_of(pattern.marks))
    corners = (corners_of(contour.points, (contour.width or 0) / 2) for contour in contours)
    bounds = extent or Bounds.around(np.concatenate([np.empty((0, 2)), *corners]))
    scale = SIDE / max(bounds.width, bounds.height, 1e-9)
    origin = -bounds.left * scale, bounds.high * scale
    whole = Window(0, 0, *(max(round(side * scale), 1) for side in (bounds.width, bounds.height)))
    clear, colors = np.full(whole.shape, 255 << 8, np.int32), np.full(whole.shape, CLEAR, np.int64)
    shown: Counter[int] = Counter()

    def cover(mask: Array, window: Window, color: int) -> None:
        part = np.s_[window.top : window.bottom, window.left : window.right]
        taken = (clear[part] * mask // 255) * (color & 255) // 255
        colors[part][(taken > 255 << 7)] = color
        clear[part] -= taken
        shown[color if color == INK else color | 255] += int(taken.sum(dtype=np.int64))

    for contour in reversed(contours):
        points, radius = contour.points * (scale, -scale) + origin, (contour.width or 0) * scale / 2
        if window := whole.around(points, radius + 1):
            if radius and contour.stroke & 255:
                ends = np.roll(points, -1, axis=0)[: None if contour.closed else -1]
                each = np.full(len(ends), radius), np.zeros(len(ends), np.int64)
                cover(
                    coverage.lines(points[: len(ends)], ends, *each, window)[0],
                    window,
                    contour.stroke,
                )
            if contour.fill & 255:
                cover(coverage.polygon(points, window), window, contour.fill)
    areas = {color: total / (255 << 8) / (scale * scale) for color, total in shown.items() if total}
    return ColorAreas(areas, colors)
