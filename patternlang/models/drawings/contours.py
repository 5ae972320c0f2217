"""Miyashita's contours: a regular polygon whose edges are deflected again and again."""

import numpy as np

from patternlang.numerics import Array, Floats, Reals, portable


def polygon(edges: int, radius: float, phase: float) -> Floats:
    """Return the corners of a regular polygon about the origin, anticlockwise from `phase`."""
    return radius * np.column_stack(portable.cos_sin(phase + 360 * np.arange(edges) / edges))


def middles(points: Floats, closed: bool) -> Floats:
    """Return the midpoint of each edge of a contour."""
    midpoints = (points + np.roll(points, -1, axis=0)) / 2
    return midpoints if closed else midpoints[:-1]


def deflect(points: Floats, edges: Array, GA: Reals) -> Floats:
    """Give each of `edges` a corner on its perpendicular bisector, GA to the right of its middle.

    The paper's arctan(dy / dx) forgets which way an edge runs, and with that the symmetry is
    lost; the edge's own normal keeps it. The middle of an edge of no length stays put.
    """
    start, end = points[edges], points[(edges + 1) % len(points)]
    dx, dy = (end - start).T
    length = portable.length(dx, dy)
    push = GA / np.where(length == 0, np.inf, length)
    corners = (start + end) / 2 + np.column_stack([dy * push, -dx * push])
    if len(edges) == len(points):
        # With a new corner on every edge, interleaving is quicker than inserting.
        return np.concatenate([points, corners], axis=1).reshape(-1, 2)
    return np.insert(points, edges + 1, corners, axis=0)


def fit(points: Floats, radius: float) -> Floats:
    """Scale points about the origin, so that the farthest is at `radius`."""
    farthest = float(portable.length(*points.T).max())
    return points * (radius / farthest) if farthest else points


def spiral(turns: float, radius: float, phase: float, steps: int) -> Floats:
    """Return `steps` + 1 points on a spiral of Archimedes, winding clockwise from the origin."""
    along = np.arange(steps + 1) / steps
    directions = np.column_stack(portable.cos_sin(phase - 360 * turns * along))
    return (radius * along)[:, None] * directions


def between(one: Floats, other: Floats, closed: bool, share: float) -> Floats:
    """Return a line that lies a share of the way from one to another, with the corners of both."""
    one, other = _with_last_edge(one, closed), _with_last_edge(other, closed)
    edges_of_one, edges_of_other = len(one) - 1, len(other) - 1
    # Places along a line are whole numbers, so that corners that coincide are found exactly.
    places = np.union1d(np.arange(len(one)) * edges_of_other, np.arange(len(other)) * edges_of_one)
    if closed:
        places = places[:-1]
    start = _points_at(one, places, places_per_edge=edges_of_other)
    end = _points_at(other, places, places_per_edge=edges_of_one)
    return np.asarray(start + (end - start) * share)


def _with_last_edge(points: Floats, closed: bool) -> Floats:
    """Repeat a closed line's first point at its end. A lone point gets an edge of no length."""
    if closed or len(points) == 1:
        return np.concatenate([points, points[:1]])
    return points


def _points_at(line: Floats, places: Array, places_per_edge: int) -> Floats:
    before, rest = np.divmod(places, places_per_edge)
    after = np.minimum(before + 1, len(line) - 1)
    along_edge = (rest / places_per_edge)[:, None]
    return np.asarray(line[before] + (line[after] - line[before]) * along_edge)
