"""Stretches and reflects marks. A placed pattern is handed on to its own kind's handler."""

from collections.abc import Iterable
from weakref import WeakKeyDictionary

import numpy as np

from patternlang.kinds.handler import handler_of
from patternlang.limits import watch
from patternlang.messages import notes
from patternlang.numerics import Floats, portable
from patternlang.patterns.base import Label, Mark, Pattern, Placed
from patternlang.patterns.contour import Contour
from patternlang.patterns.copies import Copies
from patternlang.patterns.cutouts import Cutouts
from patternlang.patterns.transform import FLIP_Y, Linear, Transform

_OTHER_END = {"left": "right", "center": "center", "right": "left"}
_REFLECTED: WeakKeyDictionary[Pattern, Pattern] = WeakKeyDictionary()
"""Each pattern's mirror image is cached, so that a thousand stamps can share it."""


def stretched_marks(marks: Iterable[Mark], by: Linear) -> tuple[Mark, ...]:
    """Return the marks stretched or reflected about the origin."""

    def stretched(mark: Mark) -> Mark:
        watch.poll()
        if isinstance(mark, Cutouts):
            return mark.warped(in_space(by), np.zeros(3), by.scale)
        if isinstance(mark, Contour | Copies):
            return mark.stretched(by)
        x, y = by.apply(np.array(mark.place[:2], np.float64)).tolist()
        place, own = mark.place._replace(x=x, y=y), by.after(Linear.turn(mark.place.angle))
        return (
            _label(mark, place, own)
            if isinstance(mark, Label)
            else placed(mark.pattern, place, own)
        )

    return tuple(map(stretched, marks))


def in_space(by: Linear) -> Floats:
    """Return the matrix that stretches x and y by a linear map, and z by its mean enlargement."""
    return np.array([[by.a, by.c, 0], [by.b, by.d, 0], [0, 0, by.scale]])


def placed(pattern: Pattern, place: Transform, by: Linear) -> Placed:
    """Return the mark that shows a pattern at `place`, with `by` instead of that place's angle."""
    handler = handler_of(pattern.kind)
    if not by.keeps_shapes:
        return Placed(handler.stretched(pattern, by), place._replace(angle=0.0))
    if by.reflects and pattern not in _REFLECTED:
        _REFLECTED[pattern] = handler.stretched(pattern, FLIP_Y)
    place = place._replace(scale=place.scale * by.scale, angle=by.angle)
    return Placed(_REFLECTED[pattern] if by.reflects else pattern, place)


def _label(label: Label, place: Transform, by: Linear) -> Label:
    """Move words to `place`, along the line that `by` gives them, and keep them readable."""
    notes.tell("words are moved, but their letters are not stretched or reflected")
    place = place._replace(scale=place.scale * by.scale, angle=by.angle)
    if by.reflects and by.a < 0:
        place = place._replace(angle=float(portable.wrap(by.angle + 180)))
        return label._replace(place=place, align=_OTHER_END[label.align])
    return label._replace(place=place)
