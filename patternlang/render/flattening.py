"""Flattens a pattern into pieces in one plane, with y up, and measures the room that they take.

A *piece* is a mark that is flat and holds no other marks, unless it is a clip that holds pieces.
"""

from collections.abc import Iterable, Iterator
from functools import partial
from itertools import groupby
from typing import cast

import numpy as np

from patternlang.kinds import handler_of
from patternlang.limits import watch
from patternlang.numerics import Floats
from patternlang.patterns.base import Pattern
from patternlang.patterns.bounds import Bounds, joined_corners
from patternlang.patterns.marks.clipped import Clipped
from patternlang.patterns.marks.contours import Contour, Copies
from patternlang.patterns.marks.label import Label
from patternlang.patterns.marks.mark import Mark
from patternlang.scene import fonts

_WORTH_PACKING = 400
"""Fewer contours than this are drawn sooner one by one than the compiled painter can load."""


def flatten(pattern: Pattern) -> Iterator[Mark]:
    """Yield a pattern's pieces in the order of painting, with all nested patterns opened up."""
    for layer in handler_of(pattern.kind).layers(pattern):
        watch.poll()
        yield from layer.pieces()


def packed(pieces: list[Mark]) -> list[Mark]:
    """If there are many contours, pack each run of them as `Copies`, which are quicker to draw."""
    pieces = [_with_contents_packed(piece) for piece in pieces]
    if sum(map(_is_one_contour, pieces)) < _WORTH_PACKING:
        return pieces
    fewer: list[Mark] = []
    for are_contours, alike in groupby(pieces, _is_one_contour):
        if are_contours:
            fewer.append(Copies.of(cast("list[Contour]", list(alike))))
        else:
            fewer.extend(alike)
    return fewer


def _with_contents_packed(piece: Mark) -> Mark:
    clip = piece.clip_and_contents()
    if clip is None:
        return piece
    areas, contents = clip
    return Clipped(tuple(packed(list(contents))), areas)


def _is_one_contour(piece: Mark) -> bool:
    return type(piece) is Contour


def middle(pattern: Pattern) -> Floats:
    """Return the middle of the bounds of a pattern's points. Line widths and type do not count."""
    return np.array(bare_bounds(pattern).middle)


def bare_bounds(pattern: Pattern) -> Bounds:
    """Return the bounds of all that a pattern shows, if lines had no width and words no size."""
    return Bounds.around(joined_corners(piece.bare_corners() for piece in flatten(pattern)))


def bounds(pieces: Iterable[Mark], caption: float) -> Bounds:
    """Return the bounds of the pieces, counting the widths of lines and the room for labels.

    `caption` is the size, in the pattern's units, of labels that have none of their own.
    """
    text_size = partial(_text_size, caption)
    corners = []
    for piece in pieces:
        watch.poll()
        corners.append(piece.corners(text_size))
    return Bounds.around(joined_corners(corners))


def _text_size(caption: float, label: Label) -> tuple[float, float]:
    size = label.type_size(caption)
    lines = fonts.lines(label.text) or [""]
    width = max(fonts.width(line, size) for line in lines)
    return width, len(lines) * fonts.LEADING * size
