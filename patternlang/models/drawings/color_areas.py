"""How much of each colour a drawing shows. It leaves out words, whose shapes depend on a font."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from patternlang.messages.errors import Fault
from patternlang.models.drawings import coverage
from patternlang.models.drawings.coverage import Window
from patternlang.numerics import Array, Floats
from patternlang.patterns.base import Pattern
from patternlang.patterns.bounds import Bounds, corners_of, joined_corners
from patternlang.patterns.color import CLEAR, opaque
from patternlang.patterns.marks.contours import Contour
from patternlang.patterns.marks.mark import Mark

_SIDE = 256
_WHOLE_PIXEL = 255 << 8
"""Shares of a pixel are whole numbers, so that their sums are the same on every machine."""


class ColorAreas(NamedTuple):
    """The area that each colour shows, in the pattern's units, and the colour of each pixel."""

    areas: dict[int, float]
    colors: Array


_KNOWN: WeakKeyDictionary[Pattern, dict[Bounds | None, ColorAreas]] = WeakKeyDictionary()


def color_areas(pattern: Pattern, extent: Bounds | None = None) -> ColorAreas:
    """Measure the area of each colour in a drawing, or in the part of it within `extent`.

    It is drawn with `_SIDE` pixels along its longer side. The result is cached for each pattern.
    """
    known = _KNOWN.setdefault(pattern, {})
    if extent not in known:
        known[extent] = _measured(pattern, extent)
    return known[extent]


_Clips = tuple[tuple[Floats, ...], ...]
"""The areas of each clip that a contour lies under."""


def _contours_of(marks: Iterable[Mark], clips: _Clips = ()) -> Iterator[tuple[Contour, _Clips]]:
    for mark in marks:
        for piece in mark.pieces():
            # Drawings have been opened up, so a piece can hold only a pattern of another kind.
            if piece.patterns():
                raise Fault(
                    "this drawing holds a tree or a grid", "`rasterize` it, and measure that"
                )
            if clip := piece.clip_and_contents():
                areas, contents = clip
                yield from _contours_of(contents, (*clips, areas))
            else:
                yield from ((contour, clips) for contour in piece.contours())


def _corners(contour: Contour, clips: _Clips) -> Floats:
    corners = corners_of(contour.points, (contour.width or 0) / 2)
    for areas in clips:
        corners = np.clip(corners, *corners_of(np.concatenate(areas), 0))
    return corners


def _measured(pattern: Pattern, extent: Bounds | None) -> ColorAreas:
    contours = list(_contours_of(pattern.marks))
    bounds = extent or Bounds.around(joined_corners(_corners(*each) for each in contours))
    scale = _SIDE / max(bounds.width, bounds.height, 1e-9)
    origin = -bounds.left * scale, bounds.high * scale
    whole = Window(0, 0, max(round(bounds.width * scale), 1), max(round(bounds.height * scale), 1))

    # Going from the top down, each colour takes its share of what those above have left uncovered.
    uncovered = np.full(whole.shape, _WHOLE_PIXEL, np.int32)
    colors = np.full(whole.shape, CLEAR, np.int64)
    totals: Counter[int] = Counter()

    def cover(mask: Array, window: Window, color: int, clips: _Clips) -> None:
        for areas in clips:
            inside = coverage.polygons((area * (scale, -scale) + origin for area in areas), window)
            mask = mask.astype(np.int32) * inside // 255
        part = np.s_[window.top : window.bottom, window.left : window.right]
        taken = (uncovered[part] * mask // 255) * (color & 255) // 255
        colors[part][taken > _WHOLE_PIXEL // 2] = color
        uncovered[part] -= taken
        # The opacity is in `taken`, so the area is that of the opaque colour. `INK` stays itself.
        totals[opaque(color)] += int(taken.sum(dtype=np.int64))

    for contour, clips in reversed(contours):
        points = contour.points * (scale, -scale) + origin
        radius = (contour.width or 0) * scale / 2
        window = whole.around(points, radius + 1)
        if not window:
            continue
        if radius and contour.stroke & 255:
            line = _line_mask(points, contour.closed, radius, window)
            cover(line, window, contour.stroke, clips)
        if contour.fill & 255:
            cover(coverage.polygon(points, window), window, contour.fill, clips)
    areas = {
        color: total / _WHOLE_PIXEL / (scale * scale) for color, total in totals.items() if total
    }
    return ColorAreas(areas, colors)


def _line_mask(points: Floats, closed: bool, radius: float, window: Window) -> Array:
    """Return how much of each pixel a line through the points covers, from 0 to 255."""
    starts, ends = points, np.roll(points, -1, axis=0)
    if not closed:
        starts, ends = starts[:-1], ends[:-1]
    radii = np.full(len(ends), radius)
    no_tags = np.zeros(len(ends), np.int64)
    mask, _ = coverage.lines(starts, ends, radii, no_tags, window)
    return mask
