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
        from patternlang.models.drawings import edges

        return edges.shortest_way_in_space(shape.starts, shape.ends, points)
    way: Floats = np.clip(points, shape.low, shape.high) - points
    inner, faces = (
        np.flatnonzero(~way.any(axis=1)),
        np.hstack([shape.low - points, shape.high - points]),
    )
    nearest = np.abs(faces[inner]).argmin(axis=1)
    way[inner, nearest % 3] = faces[inner, nearest]
    return way


def beads(shape: Sphere | Cuboid, spacing: float, limits: Limits) -> Floats:
    """Cover a surface with points about `spacing` apart, as rows of x, y, z and weight."""
    if isinstance(shape, Sphere):
        area = 4 * math.pi * shape.r * shape.r
    else:
        sides = shape.high - shape.low
        area = 2 * float(vectors.dot(sides, np.roll(sides, 1)))
    limits.check("points", area / spacing / spacing)
    if isinstance(shape, Sphere):
        points = vectors.spread_evenly(math.ceil(area / spacing / spacing)) * shape.r
        points += (shape.x, shape.y, shape.z)
    else:
        counts = np.ceil(sides / spacing).astype(np.int64)
        limits.check("points", portable.total(2.0 * counts * np.roll(counts, 1)))
        along = [
            shape.low[n] + sides[n] * (np.arange(counts[n]) + 0.5) / counts[n] for n in range(3)
        ]
        faces = (
            [np.array([shape.low[n], shape.high[n]]) if n == axis else along[n] for n in range(3)]
            for axis in range(3)
        )
        points = np.concatenate([np.stack(np.meshgrid(*face), -1).reshape(-1, 3) for face in faces])
    return np.column_stack([points, np.full(len(points), _SURFACE_WEIGHT * area / len(points))])
