"""The shapes of a list of marks, which are numbered through all of them in the order of painting.

They are a drawing's elements. `chosen` always holds some of their numbers, in rising order.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from patternlang.limits import watch
from patternlang.numerics import Array, Floats
from patternlang.patterns.marks.mark import Mark, ShapePlaces
from patternlang.patterns.paint import Paint


def first_shapes(marks: Sequence[Mark]) -> Array:
    """Return the number of each mark's first shape, and then the count of them all."""
    return np.cumsum([0, *(mark.shape_count() for mark in marks)])


def places_of(marks: Sequence[Mark]) -> ShapePlaces:
    """Return where all the shapes are."""
    parts = [ShapePlaces.flat(np.empty((0, 2)))]
    for mark in marks:
        watch.poll()
        parts.append(mark.places())
    return ShapePlaces(*(np.concatenate(column) for column in zip(*parts, strict=True)))


def reaches_of(marks: Sequence[Mark]) -> Floats:
    """Return how far each shape reaches from its centre, at most."""
    return np.concatenate([np.empty(0), *(mark.reaches() for mark in marks)])


def last_shapes_of(marks: Sequence[Mark]) -> Array | None:
    """Return the shapes that `fill` and `stroke` take unless told otherwise, if there are any."""
    for index in reversed(range(len(marks))):
        own = marks[index].last_shapes()
        if own is not None:
            return np.asarray(first_shapes(marks[:index])[-1] + own)
    return None


def _by_mark(marks: Sequence[Mark], chosen: Array) -> Iterator[tuple[Mark, slice, Array]]:
    """Yield each mark, the part of `chosen` that lies in it, and its own numbers for those."""
    firsts = first_shapes(marks)
    cuts = np.searchsorted(chosen, firsts).tolist()
    for index, mark in enumerate(marks):
        watch.poll()
        part = slice(cuts[index], cuts[index + 1])
        yield mark, part, chosen[part] - firsts[index]


def only(marks: Sequence[Mark], chosen: Array) -> tuple[Mark, ...]:
    """Return the marks that show just the chosen shapes, and those that never had a shape."""
    taken = []
    for mark, _, own in _by_mark(marks, chosen):
        if len(own) == mark.shape_count():
            taken.append(mark)
        elif len(own) or mark.hides_body:
            # Even with no stamp left, the elements beneath them stay hidden.
            taken.append(mark.taken(own))
    return tuple(taken)


def painted(marks: Sequence[Mark], chosen: Array, paint: Paint) -> tuple[Mark, ...]:
    """Return as many marks, with the chosen shapes painted. `paint` has an entry for each."""
    new = []
    for mark, part, own in _by_mark(marks, chosen):
        if len(own):
            mark = mark.painted(own, paint.taken(part))
        new.append(mark)
    return tuple(new)
