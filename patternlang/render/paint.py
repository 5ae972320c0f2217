"""Turns a panel's pieces into the scene's items, once the layout has chosen their place."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from patternlang import watch
from patternlang.models.colors import cell_colors
from patternlang.numerics import Array, Floats
from patternlang.patterns.base import Contour, Label, Transform
from patternlang.patterns.color import INK
from patternlang.patterns.grid import Grid
from patternlang.patterns.scatter import Scatter
from patternlang.patterns.tree import TAPERED, Tree
from patternlang.render.flattening import Piece, dot_size, type_size
from patternlang.scene import fonts
from patternlang.scene.items import Fill, Item, Pixels, Strokes, Words

_MOST_STYLES = 48
"""A tree with more widths or colours than this has them rounded, so that its strokes merge."""
_WIDTH_STEP = math.log(1.1)


class Pen(NamedTuple):
    """What a pattern leaves to the figure: the ink's colour, a fine line, a caption's size."""

    ink: int
    hairline: float
    caption: float


class View(NamedTuple):
    """The pixel of the pattern's origin, and the pixels in one of its units."""

    x: float
    y: float
    scale: float

    def pixels(self, points: Floats) -> Floats:
        return points * (self.scale, -self.scale) + (self.x, self.y)


def items(pieces: list[Piece], view: View, pen: Pen) -> Iterator[Item]:
    for piece in pieces:
        watch.pulse()
        if isinstance(piece, Contour):
            yield from _contour(piece, view, pen)
        elif isinstance(piece, Label):
            yield from _label(piece, view, pen)
        elif isinstance(piece.pattern, Grid):
            x, y = view.pixels(np.array(piece.place[:2], float)).tolist()
            scale, angle = piece.place.scale * view.scale, piece.place.angle
            yield Pixels(cell_colors.in_a_figure(piece.pattern), x, y, scale, angle)
        elif isinstance(piece.pattern, Scatter):
            yield _scatter(piece.pattern, piece.place, view)
        elif isinstance(piece.pattern, Tree):
            yield from _tree(piece.pattern, piece.place, view, pen)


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


def _scatter(scatter: Scatter, place: Transform, view: View) -> Strokes:
    """A dot is a line of no length. Missing points are small and grey."""
    order = np.argsort(scatter.codes, kind="stable")
    points, codes = view.pixels(place.apply(scatter.array()[order, :2])), scatter.codes[order]
    colors = np.append(cell_colors.of_values(scatter.values), 0xB0B0B0FF)[codes]
    widths = dot_size(points) * np.where(codes < 0, 0.5, 1)
    return Strokes(points.repeat(2, axis=0), 2 * np.arange(len(points)), widths, colors)


def _few(values: Array, rounded: Array) -> tuple[Array, Array]:
    """The distinct values, and each one's place among them."""
    distinct = np.unique(values)
    if len(distinct) > _MOST_STYLES:
        values, distinct = rounded, np.unique(rounded)
    return distinct, np.searchsorted(distinct, values)


def _tree(tree: Tree, place: Transform, view: View, pen: Pen) -> Iterator[Strokes]:
    width = tree.drawn_width() * (place.scale * view.scale)
    width = np.where(tree.width == TAPERED, np.maximum(width, pen.hairline / 2), width)
    steps = np.exp(np.rint(np.log(np.maximum(width, 1e-9)) / _WIDTH_STEP) * _WIDTH_STEP)
    widths, which_width = _few(width, steps * (width > 0))
    color = np.where(tree.color == INK, pen.ink, tree.color)
    colors, which_color = _few(color, color & 0xF8F8F8FF | 0x04040400)
    along, starts = tree.strokes(which_width * len(colors) + which_color)
    second = along[starts + 1]
    widths, colors = widths[which_width[second]], colors[which_color[second]]
    seen, counts = (widths > 0) & (colors & 255 > 0), np.diff(starts, append=len(along))
    if seen.any():
        points = view.pixels(place.apply(tree.array()[along[np.repeat(seen, counts)]]))
        yield Strokes(points, np.cumsum(counts[seen]) - counts[seen], widths[seen], colors[seen])
