"""Puts marks under a clip, and leaves out the shapes that it hides altogether."""

from collections.abc import Iterator, Sequence
from itertools import groupby

import numpy as np

from patternlang.limits import watch
from patternlang.messages import notes
from patternlang.models.drawings import cutting, geometry
from patternlang.numerics import Flags, portable
from patternlang.patterns.bounds import Bounds
from patternlang.patterns.marks import shapes
from patternlang.patterns.marks.clipped import Clipped
from patternlang.patterns.marks.contours import Contour
from patternlang.patterns.marks.mark import Mark, room_for_any_words
from patternlang.patterns.polylines import with_holes
from patternlang.patterns.shape import Areas, Lines


def clipped_marks(marks: Sequence[Mark], areas: Areas) -> tuple[Mark, ...]:
    """Return marks that show the same as these do within some areas."""
    polygons = tuple(rings[0] if len(rings) == 1 else with_holes(rings) for rings in areas.areas)
    clipped: list[Mark] = []
    for (are_solid, _), some in groupby(marks, _manner):
        alike = list(some)
        if are_solid:
            notes.tell("shapes in space are kept or removed whole, by where their middles lie")
            is_inside = geometry.contains(areas, *shapes.places_of(alike).centres.T)
            clipped += shapes.only(alike, np.flatnonzero(is_inside))
        else:
            shown = shapes.only(alike, np.flatnonzero(_reach_into(alike, areas)))
            clipped.append(Clipped(shown, polygons))
    return tuple(clipped)


def _manner(mark: Mark) -> tuple[bool, bool]:
    """Return whether a mark stands in space, and whether it has shapes. Like ones share a clip."""
    return mark.counts().is_solid, mark.shape_count() > 0


def _reach_into(marks: Sequence[Mark], areas: Areas) -> Flags:
    """Flag the shapes that have some part in the areas."""
    x, y = shapes.places_of(marks).centres.T
    is_shown = geometry.contains(areas, x, y)
    dx, dy, _ = geometry.to_surface(areas, x, y, 0.0)
    doubtful = np.flatnonzero(portable.length(dx, dy) <= shapes.reaches_of(marks))
    is_shown[doubtful] = [
        any(_touches(contour, areas) for contour in _outlines(mark.taken(np.array([number]))))
        for mark in shapes.only(marks, doubtful)
        for number in range(mark.shape_count())
    ]
    return is_shown


def _outlines(mark: Mark) -> Iterator[Contour]:
    """Yield a mark's contours, and a box for each thing in it that is not made of those."""
    for piece in mark.pieces():
        watch.poll()
        if clip := piece.clip_and_contents():
            _, contents = clip
            for inner in contents:
                yield from _outlines(inner)
        elif piece.is_contours:
            yield from piece.contours()
        else:
            yield Contour(Bounds.around(piece.corners(room_for_any_words)).ring())


def _touches(contour: Contour, areas: Areas) -> bool:
    """Whether a contour's line, with its width, or else its inside has a point in the areas."""
    own = Lines((contour.line,))
    reach = (contour.width or 0) / 2
    if geometry.distance(areas, *contour.points.T).min() <= reach:
        return True
    area_edges, _ = areas.edges
    own_edges, _ = own.edges
    crossing_edges, _ = cutting.crossings_along(own_edges, area_edges)
    if len(crossing_edges):
        return True
    return bool(geometry.distance(own, area_edges[:, 0], area_edges[:, 1]).min() <= reach)
