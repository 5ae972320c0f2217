"""Turns a panel's pieces into the scene's items, once the layout has chosen their place."""

from collections.abc import Iterator

import numpy as np

from patternlang.kinds.handler import handler_of
from patternlang.limits import watch
from patternlang.patterns.base import Label
from patternlang.patterns.color import INK
from patternlang.patterns.contour import Contour
from patternlang.patterns.copies import Copies
from patternlang.render.flattening import Piece, type_size
from patternlang.scene import fonts
from patternlang.scene.items import Fill, Item, Shapes, Strokes, Words
from patternlang.scene.pen import Pen, View


def items(pieces: list[Piece], view: View, pen: Pen) -> Iterator[Item]:
    """Yield the scene items that draw the pieces, in the order of painting."""
    for piece in pieces:
        watch.poll()
        if isinstance(piece, Contour):
            yield from _contour(piece, view, pen)
        elif isinstance(piece, Copies):
            yield Shapes(piece, view, pen)
        elif isinstance(piece, Label):
            yield from _label(piece, view, pen)
        else:
            yield from handler_of(piece.pattern.kind).items(piece.pattern, piece.place, view, pen)


def _contour(contour: Contour, view: View, pen: Pen) -> Iterator[Item]:
    points = view.pixels(contour.points)
    if contour.fill & 255:
        yield Fill(points, pen.ink if contour.fill == INK else contour.fill)
    width = pen.hairline if contour.width is None else contour.width * view.scale
    if contour.stroke & 255 and width > 0:
        color = pen.ink if contour.stroke == INK else contour.stroke
        yield Strokes(points, np.array([0]), np.array([width]), np.array([color]), contour.closed)


def _label(label: Label, view: View, pen: Pen) -> Iterator[Words]:
    size, lines = type_size(label, pen.caption / view.scale), fonts.lines(label.text)
    color, place = pen.ink if label.color == INK else label.color, label.place._replace(scale=size)
    for number, line in enumerate(lines):
        rise = ((len(lines) - 1) / 2 - number) * fonts.LEADING - fonts.MIDDLE
        x, y = view.pixels(place.apply(np.array([0, rise]))).tolist()
        yield Words(line, x, y, size * view.scale, color, place.angle, label.align)
