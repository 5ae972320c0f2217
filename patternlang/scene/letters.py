"""The outlines of letters, for words that are used as a shape.

They are read from the font's own whole numbers, and cut into steps here, so that a digest can rest
on them. Such words are not kerned. In a browser, all words are drawn from these outlines.
"""

import functools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from fontTools.pens.basePen import BasePen
from fontTools.ttLib import TTFont

from patternlang.messages.errors import Fault
from patternlang.numerics import Floats
from patternlang.patterns.marks.label import SHARE_BEFORE_PLACE, Label
from patternlang.patterns.shape import Line
from patternlang.scene import fonts

_STEPS_IN_A_CURVE = 6
_BOX = ".notdef"

_Point = tuple[float, float]


class _RingPen(BasePen):  # type: ignore[misc]
    """Gathers the points of a glyph's rings. fontTools calls these methods by their names."""

    def __init__(self, glyphs: Any) -> None:
        super().__init__(glyphs)
        self.rings: list[list[_Point]] = []

    def _moveTo(self, point: _Point) -> None:
        self.rings.append([point])

    def _lineTo(self, point: _Point) -> None:
        self.rings[-1].append(point)

    def _qCurveToOne(self, control: _Point, end: _Point) -> None:
        t = (np.arange(1, _STEPS_IN_A_CURVE + 1) / _STEPS_IN_A_CURVE)[:, None]
        start = self.rings[-1][-1]
        curve = (1 - t) * (1 - t) * start + 2 * t * (1 - t) * control + t * t * end
        self.rings[-1] += map(tuple, curve.tolist())


@functools.cache
def _font() -> Any:
    return TTFont(fonts.file())


@functools.lru_cache(1024)
def glyph_name(character: str) -> str:
    """Return the font's name for a letter, or that of the box which stands in for one."""
    return str(_font().getBestCmap().get(ord(character), _BOX))


def kerning(before: str, after: str) -> float:
    """Return how much further apart than usual two glyphs are set, in ems."""
    font = _font()
    pairs = font["kern"].kernTables[0].kernTable
    return float(pairs.get((before, after), 0) / font["head"].unitsPerEm)


def _letter(character: str) -> tuple[list[Floats], float]:
    name = glyph_name(character)
    if name == _BOX:
        raise Fault(f'the font has no "{character}", so these words are no shape')
    return glyph(name)


@functools.lru_cache(1024)
def glyph(name: str) -> tuple[list[Floats], float]:
    """Return a glyph's rings and its width, in ems."""
    font = _font()
    glyphs = font.getGlyphSet()
    pen = _RingPen(glyphs)
    glyphs[name].draw(pen)
    em = font["head"].unitsPerEm
    return [np.array(ring) / em for ring in pen.rings if len(ring) > 2], glyphs[name].width / em


def lines_of(label: Label) -> Iterator[Line]:
    """Yield the rings of a label's letters, where it is drawn. Each letter is one area."""
    if label.size is None:
        raise Fault("words are a shape only if they have a size", "give `size=` to `text`")
    in_ems = label.place._replace(scale=label.type_size(0))
    rows = fonts.lines(label.text)
    for number, row in enumerate(rows):
        letters = [_letter(character) for character in row]
        x = -math.fsum(width for _, width in letters) * SHARE_BEFORE_PLACE[label.align]
        y = fonts.baseline(number, len(rows))
        for rings, width in letters:
            for ring_number, ring in enumerate(rings):
                points = in_ems.apply(ring + np.array([x, y]))
                yield Line(points, closed=True, is_hole=ring_number > 0)
            x += width
