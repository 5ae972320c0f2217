"""Where points in space stand relative to a solid shape. Points are rows of x, y and z."""

import math

import numpy as np

from patternlang.limits.amounts import Limits
from patternlang.numerics import Flags, Floats, portable, vectors
from patternlang.patterns.solids import Cuboid, Sphere, Wires

_SURFACE_WEIGHT = 0.4
"""A unit of surface weighs as much as this length of line, so that both repel about as far."""


def contains(shape: Sphere | Cuboid, points: Floats) -> Flags:
    """Return whether each point lies inside."""
    if isinstance(shape, Cuboid):
        return np.asarray(((shape.low <= points) & (points < shape.high)).all(axis=-1))
    away = points - (shape.x, shape.y, shape.z)
    return vectors.dot(away, away) <= shape.r * shape.r


def to_surface(shape: Sphere | Cuboid | Wires, points: Floats) -> Floats:
    """Return the vector from each point to the nearest place on the surface, or on a wire."""
    if isinstance(shape, Sphere):
        away = points - (shape.x, shape.y, shape.z)
        return vectors.unit(away, np.array([1.0, 0, 0])) * shape.r - away
    if isinstance(shape, Wires):
        # This loads Numba.
        from patternlang.models.drawings import edges

        return edges.shortest_way_in_space(shape.starts, shape.ends, points)
    way: Floats = np.clip(points, shape.low, shape.high) - points
    # That leaves a point inside the box where it is. It goes straight to the nearest of six faces.
    inside = np.flatnonzero(~way.any(axis=1))
    to_faces = np.hstack([shape.low - points, shape.high - points])
    nearest = np.abs(to_faces[inside]).argmin(axis=1)
    way[inside, nearest % 3] = to_faces[inside, nearest]
    return way


def beads(shape: Sphere | Cuboid, spacing: float, limits: Limits) -> Floats:
    """Cover a surface with points about `spacing` apart, as rows of x, y, z and weight."""
    area = _surface_area(shape)
    count = area / spacing / spacing
    limits.check("points", count)
    if isinstance(shape, Sphere):
        points = vectors.spread_evenly(math.ceil(count)) * shape.r
        points += (shape.x, shape.y, shape.z)
    else:
        points = _points_on_faces(shape, spacing, limits)
    return np.column_stack([points, np.full(len(points), _SURFACE_WEIGHT * area / len(points))])


def _surface_area(shape: Sphere | Cuboid) -> float:
    if isinstance(shape, Sphere):
        return 4 * math.pi * shape.r * shape.r
    sides = shape.high - shape.low
    return 2 * float(vectors.dot(sides, np.roll(sides, 1)))


def _points_on_faces(box: Cuboid, spacing: float, limits: Limits) -> Floats:
    """Cut each face into tiles that are at most `spacing` wide, and return their middles."""
    sides = box.high - box.low
    counts = np.ceil(sides / spacing).astype(np.int64)
    # A long thin box has more tiles than its area suggests.
    limits.check("points", portable.total(2.0 * counts * np.roll(counts, 1)))
    middles = [box.low[n] + sides[n] * (np.arange(counts[n]) + 0.5) / counts[n] for n in range(3)]
    pairs_of_faces = []
    for axis in range(3):
        coordinates = list(middles)
        coordinates[axis] = np.array([box.low[axis], box.high[axis]])
        pairs_of_faces.append(np.stack(np.meshgrid(*coordinates), -1).reshape(-1, 3))
    return np.concatenate(pairs_of_faces)
