"""Vectors in space, as arrays whose last axis holds x, y and z. Every sum has a fixed order."""

import math

import numpy as np

from patternlang.numerics import Floats, Reals, portable


def dot(one: Floats, other: Floats) -> Floats:
    """Return the scalar products. The vectors may also lie in the plane."""
    total = one[..., 0] * other[..., 0]
    for axis in range(1, one.shape[-1]):
        total = total + one[..., axis] * other[..., axis]
    return np.asarray(total)


def norm(vectors: Floats) -> Floats:
    """Return the vectors' lengths."""
    return np.asarray(np.sqrt(dot(vectors, vectors)))


def unit(vectors: Floats, otherwise: Reals = 0.0) -> Floats:
    """Return the vectors scaled to length 1, with `otherwise` in place of any of no length."""
    lengths = norm(vectors)[..., None]
    return np.where(lengths > 1e-12, vectors / np.maximum(lengths, 1e-300), otherwise)


def across(vectors: Floats) -> Floats:
    """Return a unit vector at right angles to each unit vector: in the x–y plane, to its right."""
    x, y = vectors[..., 0], vectors[..., 1]
    return unit(np.stack([y, -x, np.zeros_like(x)], axis=-1), np.array([1.0, 0, 0]))


def angle_between(one: Floats, other: Floats) -> Floats:
    """Return the angle between vectors, from 0 to 180 degrees."""
    one, other = unit(one), unit(other)
    return 2 * portable.atan2(norm(one - other), norm(one + other))


def mapped(matrix: Floats, vectors: Floats) -> Floats:
    """Multiply vectors by a matrix."""
    return np.stack([dot(vectors, row) for row in matrix], axis=-1)


def rotation(axis: str, angle: float) -> Floats:
    """Return the matrix that turns about "x", "y" or "z", anticlockwise as seen from its tip."""
    (cos, sin), matrix = portable.cos_sin(angle), np.eye(3)
    first, second = ((n + "xyz".index(axis)) % 3 for n in (1, 2))
    matrix[first, first] = matrix[second, second] = cos
    matrix[second, first], matrix[first, second] = sin, -sin
    return matrix


def spread_evenly(count: int) -> Floats:
    """Return unit vectors spread evenly over the sphere, on a Fibonacci spiral from the top
    down.
    """
    y = 1 - (2 * np.arange(count) + 1) / count
    cos, sin = portable.cos_sin(np.arange(count) * (180 * (3 - math.sqrt(5))))
    radius = np.sqrt(1 - y * y)
    return np.column_stack([radius * cos, y, radius * sin])
