"""Flattens a pattern into pieces in one plane, with y up, and measures the room that they take."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import cast

import numpy as np

from patternlang.kinds.handler import handler_of
from patternlang.limits import watch
from patternlang.numerics import Floats
from patternlang.patterns.base import Label, Pattern, Placed
from patternlang.patterns.bounds import Bounds, corners_of
from patternlang.patterns.contour import Contour
from patternlang.patterns.copies import Copies
from patternlang.patterns.cutouts import Cutouts
from patternlang.patterns.transform import Transform
from patternlang.scene import fonts

_WORTH_PACKING = 400
"""Fewer contours than this are drawn sooner one by one than the compiled painter can load."""

Piece = Contour | Copies | Label | Placed
"""A `Placed` here stands for its pattern's own body, without the marks."""


def flatten(pattern: Pattern, place: Transform | None = None) -> Iterator[Piece]:
    """Yield a pattern's pieces in the order of painting, with all nested patterns opened up."""
    for mark in handler_of(pattern.kind).layers(pattern):
        watch.poll()
        if mark is None:
            yield Placed(pattern, place or Transform())
            continue
        moved = mark.moved(place) if place else mark
        if isinstance(moved, Cutouts):
            yield moved.seen(np.eye(3))[0]
        elif isinstance(moved, Placed):
            yield from flatten(*moved)
        else:
            yield moved


def packed(pieces: list[Piece]) -> list[Piece]:
    """If there are many contours, pack each run of them as `Copies`, which are quicker to draw."""
    if sum(isinstance(piece, Contour) for piece in pieces) < _WORTH_PACKING:
        return pieces
    found: list[Piece] = []
    for is_contour, group in groupby(pieces, lambda piece: isinstance(piece, Contour)):
        alike = [*group]
        found += [Copies.of(cast("list[Contour]", alike))] if is_contour else alike
    return found


def middle(pattern: Pattern) -> Floats:
    """Return the middle of the bounds of a pattern's points. Line widths and type do not count."""
    found = [np.empty((0, 2))]
    for piece in flatten(pattern):
        if isinstance(piece, Contour):
            found.append(corners_of(piece.points, 0))
        elif isinstance(piece, Copies):
            found.append(piece.corners(with_lines=False))
        elif isinstance(piece, Label):
            found.append(np.array([piece.place[:2]]))
        elif (handler := handler_of(piece.pattern.kind)).is_line_art:
            found.append(piece.place.apply(piece.pattern.array()[:, :2]))
        else:
            found.append(handler.corners(*piece))
    left, low, right, high = Bounds.around(np.concatenate(found))
    return np.array([(left + right) / 2, (low + high) / 2])


def type_size(label: Label, caption: float) -> float:
    """Return a label's type size, or `caption` if it has none. Both are in the pattern's units."""
    return caption if label.size is None else label.size * label.place.scale


def bounds(pieces: Sequence[Piece], caption: float) -> Bounds:
    """Return the bounds of the pieces, counting the widths of lines and the room for labels.

    `caption` is the size, in the pattern's units, of labels that have none of their own.
    """
    found = [np.empty((0, 2))]
    for piece in pieces:
        watch.poll()
        if isinstance(piece, Contour):
            found.append(corners_of(piece.points, (piece.width or 0) / 2))
        elif isinstance(piece, Copies):
            found.append(piece.corners())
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
