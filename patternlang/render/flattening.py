"""Flattens a pattern into pieces in one plane, with y up, and measures the room that they take."""

from collections.abc import Iterator, Sequence

import numpy as np

from patternlang import watch
from patternlang.kinds.handler import handler_of
from patternlang.numerics import Floats
from patternlang.patterns.base import Contour, Label, Pattern, Placed, Transform
from patternlang.patterns.bounds import Bounds, corners_of
from patternlang.scene import fonts

Piece = Contour | Label | Placed
"""A `Placed` here stands for its pattern's own body, without the marks."""


def flatten(pattern: Pattern, place: Transform | None = None) -> Iterator[Piece]:
    """Yield a pattern's pieces in the order of painting, with all nested patterns opened up."""
    for mark in handler_of(pattern.kind).layers(pattern):
        watch.pulse()
        if mark is None:
            yield Placed(pattern, place or Transform())
            continue
        moved = mark.moved(place) if place else mark
        if isinstance(moved, Placed):
            yield from flatten(*moved)
        else:
            yield moved


def type_size(label: Label, caption: float) -> float:
    """Return a label's type size, or `caption` if it has none. Both are in the pattern's units."""
    return caption if label.size is None else label.size * label.place.scale


def bounds(pieces: Sequence[Piece], caption: float) -> Bounds:
    """Return the bounds of the pieces, counting the widths of lines and the room for labels.

    `caption` is the size, in the pattern's units, of labels that have none of their own.
    """
    found = [np.empty((0, 2))]
    for piece in pieces:
        watch.pulse()
        if isinstance(piece, Contour):
            found.append(corners_of(piece.points, (piece.width or 0) / 2))
        elif isinstance(piece, Label):
            found.append(_label_corners(piece, type_size(piece, caption)))
        else:
            found.append(handler_of(piece.pattern.kind).corners(*piece))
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
