"""Flattens a pattern into pieces in one plane, with y up, and measures the room that they take."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from patternlang import watch
from patternlang.numerics import Floats
from patternlang.patterns.base import Contour, Label, Pattern, Placed, Transform
from patternlang.patterns.grid import Grid
from patternlang.patterns.scatter import Scatter
from patternlang.patterns.tree import Tree
from patternlang.scene import fonts

Piece = Contour | Label | Placed
"""A `Placed` here stands for its pattern's own body, without the marks."""


class Bounds(NamedTuple):
    left: float
    low: float
    right: float
    high: float

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.high - self.low

    @classmethod
    def around(cls, points: Floats) -> "Bounds":
        if not len(points):
            return cls(-1, -1, 1, 1)
        return cls(*points.min(axis=0).tolist(), *points.max(axis=0).tolist())


def flatten(pattern: Pattern, place: Transform | None = None) -> Iterator[Piece]:
    """In the order in which they are painted."""
    if isinstance(pattern, Tree):
        yield from _marks(pattern.backdrop, place)
        yield Placed(pattern, place or Transform())
    if isinstance(pattern, Scatter):
        yield Placed(pattern, place or Transform())
    if isinstance(pattern, Grid):
        yield Placed(pattern, place or Transform())
        yield from _marks(tuple(map(_from_grid, pattern.marks)), place)
    else:
        yield from _marks(pattern.marks, place)


def _from_grid(mark: Piece) -> Piece:
    """A grid hangs from its origin, since its y points down. Words and patterns stay upright."""
    if isinstance(mark, Contour):
        return mark._replace(points=mark.points * (1, -1))
    return mark._replace(place=mark.place._replace(y=-mark.place.y))


def _marks(marks: tuple[Piece, ...], place: Transform | None) -> Iterator[Piece]:
    for mark in marks:
        watch.pulse()
        moved = mark.moved(place) if place else mark
        if isinstance(moved, Placed):
            yield from flatten(*moved)
        else:
            yield moved


def type_size(label: Label, caption: float) -> float:
    """In the pattern's units, as is `caption`."""
    return caption if label.size is None else label.size * label.place.scale


def dot_size(points: Floats) -> float:
    """Of scattered points: about half the distance between them."""
    return float(np.ptp(points, axis=0).max() or 1) * min(0.6 / len(points) ** 0.5, 0.04)


def _corners(points: Floats, margin: float | Floats) -> Floats:
    return np.array([(points - margin).min(axis=0), (points + margin).max(axis=0)])


def bounds(pieces: Sequence[Piece], caption: float) -> Bounds:
    """`caption` is the size, in the pattern's units, of labels that have none of their own."""
    found = [np.empty((0, 2))]
    for piece in pieces:
        watch.pulse()
        if isinstance(piece, Contour):
            found.append(_corners(piece.points, (piece.width or 0) / 2))
        elif isinstance(piece, Label):
            found.append(_label_corners(piece, type_size(piece, caption)))
        elif isinstance(piece.pattern, Grid):
            height, width = piece.pattern.shape
            found.append(
                piece.place.apply(
                    np.array([[0, 0], [width, 0], [0, -height], [width, -height]], float)
                )
            )
        elif isinstance(piece.pattern, Scatter):
            points = piece.place.apply(piece.pattern.array()[:, :2])
            found.append(_corners(points, dot_size(points) / 2))
        elif isinstance(tree := piece.pattern, Tree):
            margin = tree.drawn_width()[:, None] * piece.place.scale / 2
            found.append(_corners(piece.place.apply(tree.array()), margin))
    return Bounds.around(np.concatenate(found))


def _label_corners(label: Label, size: float) -> Floats:
    lines = fonts.lines(label.text) or [""]
    width, height = (
        max(fonts.width(line, size) for line in lines),
        len(lines) * fonts.LEADING * size,
    )
    left = -width * {"left": 0, "center": 0.5, "right": 1}[label.align]
    corners = [[x, y] for x in (left, left + width) for y in (-height / 2, height / 2)]
    return label.place._replace(scale=1).apply(np.array(corners))
