"""Orders the lines of one pen so that it travels little between them.

A *route* is some lines in the order of drawing.
"""

import numpy as np
import shapely

from patternlang.numerics import Array, portable, vectors
from patternlang.patterns.polylines import Polylines
from patternlang.render.plotter.nearest_first import ends_entered
from patternlang.render.plotter.untangling import untangle

_SAME_PLACE = 1e-6
_NO_TURN = 1e-9
_SHORTEST_DASH = 0.02
"""A file has hundredths of a pixel."""
_ROUNDS = 3


def ink_and_travel(route: Polylines) -> tuple[float, float]:
    """Return how far the pen moves on the paper, and how far lifted from line to line."""
    steps = portable.length(*np.diff(route.points, axis=0).T)
    lifted = route.lasts[:-1]
    return float(np.delete(steps, lifted).sum()), float(steps[lifted].sum())


def routed(lines: Polylines, tolerance: float) -> Polylines:
    """Reorder, reverse and join lines, and drop the points that matter less than `tolerance`."""
    route = _untangled(lines, ends_entered(lines.points[_ends(lines)]))
    for _ in range(_ROUNDS):
        route = _cut_where_they_meet(_entered_on_the_way(_joined(route, _SAME_PLACE)))
        route = _untangled(route, 2 * np.arange(len(route.firsts)))
    route = _simplified(_joined(route, tolerance), tolerance)
    return _with_dots_as_dashes(route, max(tolerance, _SHORTEST_DASH))


def _ends(route: Polylines) -> Array:
    """Return the index of each end's point. Ends 2n and 2n + 1 are the first and last of line n."""
    return np.column_stack([route.firsts, route.lasts]).ravel()


def _places(route: Polylines) -> Array:
    """Return each point as one complex number, so that equal points can be found by sorting."""
    return np.asarray(np.rint(route.points / _SAME_PLACE) @ [1, 1j])


def _cut_where_they_meet(route: Polylines) -> Polylines:
    """Cut lines at the points where others end, so that the pen is free to turn off there."""
    places = _places(route)
    ends = _ends(route)
    is_cut = np.isin(places, places[ends])
    is_cut[ends] = False
    # The point at a cut comes twice.
    counts = 1 + is_cut
    firsts = np.cumsum(counts) - counts
    starts = np.concatenate([firsts[route.firsts], firsts[is_cut] + 1])
    return Polylines.with_firsts(route.points.repeat(counts, axis=0), np.sort(starts))


def _untangled(route: Polylines, entered: Array) -> Polylines:
    """Improve an order of the lines, which is given by the end at which the pen enters each."""
    ends = _ends(route)
    tour = np.column_stack([entered, entered ^ 1]).ravel()
    untangle(tour, route.points[ends])
    firsts, lasts = ends[tour[0::2]], ends[tour[1::2]]
    sizes = np.abs(lasts - firsts) + 1
    along = portable.ranks_in_runs(sizes)
    ways = np.repeat(np.sign(lasts - firsts), sizes)
    return Polylines.with_sizes(route.points[np.repeat(firsts, sizes) + along * ways], sizes)


def _joined(route: Polylines, gap: float) -> Polylines:
    """Keep the pen down where the next line starts within `gap` of where the last one ended."""
    points, starts = route.points, route.firsts
    goes_on = portable.length(*(points[starts] - points[starts - 1]).T) <= gap
    goes_on[0] = False
    kept = np.delete(points, starts[goes_on], axis=0)
    return Polylines.with_firsts(kept, (starts - np.cumsum(goes_on))[~goes_on])


def _are_loops(route: Polylines) -> Array:
    gaps = portable.length(*(route.points[route.firsts] - route.points[route.lasts]).T)
    return np.asarray((gaps <= _SAME_PLACE) & (route.sizes > 3))


def _touch_another_line(route: Polylines) -> Array:
    """Flag the points that several lines have."""
    line = route.line_of_point
    _, firsts, place = np.unique(_places(route), return_index=True, return_inverse=True)
    is_shared = np.zeros(len(firsts), np.bool_)
    is_shared[place[line != line[firsts][place]]] = True
    return np.asarray(is_shared[place])


def _entered_on_the_way(route: Polylines) -> Polylines:
    """Start each closed line where it touches another, or else where it is least out of the way."""
    points, starts = route.points, route.firsts
    line = route.line_of_point
    lasts = route.lasts
    along = np.arange(len(points)) - starts[line]
    touches = _touch_another_line(route)
    # Every other line keeps still, so that no two neighbours move on the word of each other.
    for parity in (0, 1):
        moves = _are_loops(route) & (np.arange(len(starts)) % 2 == parity)
        from_before = portable.length(*(points - points[starts - 1][line]).T)
        to_next = portable.length(*(points - np.roll(points[starts], -1, axis=0)[line]).T)
        detours = np.where(line > 0, from_before, 0) + np.where(line < line[-1], to_next, 0)
        detours[touches] = 0
        is_least = detours == np.minimum.reduceat(detours, starts)[line]
        shifts = np.minimum.reduceat(np.where(is_least, along, len(points)), starts)
        shifted = (along + shifts[line]) % np.maximum(lasts - starts, 1)[line]
        points = points[starts[line] + np.where(moves[line], shifted, along)]
    return route._replace(points=points)


def _lie_on_the_way(route: Polylines) -> Array:
    """Flag the points through which a line goes straight on."""
    before = route.points - np.roll(route.points, 1, axis=0)
    after = np.roll(before, -1, axis=0)
    turning = before[:, 0] * after[:, 1] - before[:, 1] * after[:, 0]
    goes_straight = np.abs(turning) < _NO_TURN * vectors.dot(before, after)
    goes_straight[_ends(route)] = False
    return np.asarray(goes_straight)


def _simplified(route: Polylines, tolerance: float) -> Polylines:
    # Douglas and Peucker's method may keep a point on a straight line in place of its corner.
    is_kept = ~_lie_on_the_way(route)
    lines = shapely.linestrings(route.points[is_kept], indices=route.line_of_point[is_kept])
    simple = shapely.simplify(lines, tolerance, preserve_topology=False)
    points, line = shapely.get_coordinates(simple, return_index=True)
    return Polylines.with_firsts(points, np.flatnonzero(np.diff(line, prepend=-1)))


def _with_dots_as_dashes(route: Polylines, length: float) -> Polylines:
    """Lengthen each line that has hardly any length, since vpype and others would drop it."""
    lasts = route.lasts[route.spans() < _SHORTEST_DASH]
    points = route.points.copy()
    points[lasts, 0] += length
    return route._replace(points=points)
