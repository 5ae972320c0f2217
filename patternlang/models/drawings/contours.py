"""Miyashita's contours: a regular polygon whose edges are deflected again and again."""

from collections.abc import Sequence

import numpy as np

from patternlang.numerics import Array, Floats, Reals, portable


def polygon(edges: int, radius: float, phase: float) -> Floats:
    """Return the corners of a regular polygon about the origin, anticlockwise from `phase`."""
    return radius * np.column_stack(portable.cos_sin(phase + 360 * np.arange(edges) / edges))


def middles(points: Floats, closed: bool) -> Floats:
    """Return the midpoint of each edge of a contour."""
    return ((points + np.roll(points, -1, axis=0)) / 2)[: None if closed else -1]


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
        return np.concatenate([points, corners], axis=1).reshape(-1, 2)
    return np.insert(points, edges + 1, corners, axis=0)


def fit(points: Floats, radius: float) -> Floats:
    """Scale points about the origin, so that the farthest is at `radius`."""
    farthest = float(portable.length(*points.T).max())
    return points * (radius / farthest) if farthest else points


def spiral(turns: float, radius: float, phase: float, steps: int) -> Floats:
    """Return `steps` + 1 points on a spiral of Archimedes, winding clockwise from the origin."""
    along = np.arange(steps + 1) / steps
    return (radius * along)[:, None] * np.column_stack(
        portable.cos_sin(phase - 360 * turns * along)
    )


def with_holes(rings: Sequence[Floats]) -> Floats:
    """Join closed lines into one that fills the same area by the even-odd rule."""
    return np.concatenate([part for ring in rings for part in (ring, ring[:1], rings[0][:1])])


def between(one: Floats, other: Floats, closed: bool, share: float) -> Floats:
    """Return a line that lies a share of the way from one to another, with the corners of both."""
    lines = [
        np.concatenate([points, points[:1]]) if closed or len(points) == 1 else points
        for points in (one, other)
    ]
    steps = [len(points) - 1 for points in lines]
    # Places along a line are whole numbers, so that corners that coincide are found exactly.
    places = np.union1d(np.arange(steps[0] + 1) * steps[1], np.arange(steps[1] + 1) * steps[0])
    ends = []
    for points, step in zip(lines, steps[::-1], strict=True):
        before, rest = np.divmod(places[: len(places) - closed], step)
        after = np.minimum(before + 1, len(points) - 1)
        ends.append(points[before] + (points[after] - points[before]) * (rest / step)[:, None])
    return np.asarray(ends[0] + (ends[1] - ends[0]) * share)
