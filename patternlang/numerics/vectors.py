"""Vectors in space, as arrays whose last axis holds x, y and z. Every sum has a fixed order."""

import math

import numpy as np

from patternlang.numerics import Floats, Reals, portable

_NO_LENGTH = 1e-12
"""A vector that is no longer than this has no direction worth the name."""
_GOLDEN_ANGLE = 180 * (3 - math.sqrt(5))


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
    return np.where(lengths > _NO_LENGTH, vectors / np.maximum(lengths, _NO_LENGTH), otherwise)


def across(vectors: Floats) -> Floats:
    """Return a unit vector at right angles to each unit vector: in the x–y plane, to its right."""
    x, y = vectors[..., 0], vectors[..., 1]
    return unit(np.stack([y, -x, np.zeros_like(x)], axis=-1), np.array([1.0, 0, 0]))


def angle_between(one: Floats, other: Floats) -> Floats:
    """Return the angle between vectors, from 0 to 180 degrees."""
    one = unit(one)
    other = unit(other)
    # Unlike the arc cosine of the scalar product, this stays accurate near 0 and 180 degrees.
    return 2 * portable.atan2(norm(one - other), norm(one + other))


def mapped(matrix: Floats, vectors: Floats) -> Floats:
    """Multiply vectors by a matrix."""
    return np.stack([dot(vectors, row) for row in matrix], axis=-1)


def rotation(axis: str, angle: float) -> Floats:
    """Return the matrix that turns about "x", "y" or "z", anticlockwise as seen from its tip."""
    cos, sin = portable.cos_sin(angle)
    # The turn takes the first of the other two axes towards the second.
    first = ("xyz".index(axis) + 1) % 3
    second = (first + 1) % 3
    matrix = np.eye(3)
    matrix[first, first] = matrix[second, second] = cos
    matrix[second, first] = sin
    matrix[first, second] = -sin
    return matrix


def spread_evenly(count: int) -> Floats:
    """Return unit vectors spread evenly over the sphere, on a Fibonacci spiral from the top."""
    y = 1 - (2 * np.arange(count) + 1) / count
    cos, sin = portable.cos_sin(np.arange(count) * _GOLDEN_ANGLE)
    radius = np.sqrt(1 - y * y)
    return np.column_stack([radius * cos, y, radius * sin])
