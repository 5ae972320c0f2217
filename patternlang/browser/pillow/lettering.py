"""Measures and draws words from the font's outlines. They are kerned, but not hinted."""

import math
from collections.abc import Iterator

import numpy as np

from patternlang.browser.pillow.images import ArrayImage
from patternlang.models.drawings import coverage
from patternlang.models.drawings.coverage import Window
from patternlang.numerics import Array, Floats
from patternlang.patterns.polylines import with_holes

_SHARE_BEFORE_ANCHOR = {"ls": 0.0, "ms": 0.5, "rs": 1.0}


def _set(text: str) -> tuple[list[tuple[float, list[Floats]]], float]:
    """Return where each letter starts, with its rings, and the width of them all, in ems."""
    # This loads fontTools, which a picture without words can do without.
    from patternlang.scene import letters

    placed = []
    x = 0.0
    before = ""
    for name in map(letters.glyph_name, text):
        x += letters.kerning(before, name)
        rings, width = letters.glyph(name)
        placed.append((x, rings))
        x += width
        before = name
    return placed, x


class OutlineFont:
    """The package's one typeface, at a size in pixels."""

    def __init__(self, file: str, size: float) -> None:
        self._size = size

    def getlength(self, text: str) -> float:
        return _set(text)[1] * self._size

    def _areas(self, text: str, anchor: str) -> Iterator[Floats]:
        """Yield each letter as one polygon, in pixels from the anchor."""
        placed, width = _set(text)
        for x, rings in placed:
            if not rings:
                continue
            shift = np.array([x - width * _SHARE_BEFORE_ANCHOR[anchor], 0])
            yield (with_holes(rings) + shift) * (self._size, -self._size)

    def getbbox(self, text: str, anchor: str = "ls") -> Window:
        points = np.vstack([(0, 0), *self._areas(text, anchor)])
        return Window(*map(math.floor, points.min(axis=0)), *map(math.ceil, points.max(axis=0)))

    def coverage(self, text: str, anchor: str, window: Window) -> Array:
        """Return how much of each pixel of a window about the anchor the letters cover."""
        return coverage.polygons(self._areas(text, anchor), window)

    def getmask(self, text: str) -> bytes:
        return self.coverage(text, "ls", self.getbbox(text)).tobytes()


class Letterer:
    """Writes on an empty grey image."""

    def __init__(self, image: ArrayImage) -> None:
        self._image = image

    def text(
        self, origin: tuple[int, int], text: str, level: int, font: OutlineFont, anchor: str
    ) -> None:
        x, y = origin
        window = Window(-x, -y, self._image.width - x, self._image.height - y)
        self._image.pixels[..., 0] = font.coverage(text, anchor, window) * (level / 255)
