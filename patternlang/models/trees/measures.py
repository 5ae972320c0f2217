"""Measures of a whole tree."""

import math
from itertools import combinations, product

import numpy as np

from patternlang.models.drawings import edges
from patternlang.numerics import Array, Floats, portable, vectors
from patternlang.numerics.jit import inlined, kernel, lean_kernel
from patternlang.numerics.slices import slices
from patternlang.patterns.tree import Tree

_JACOBI_SWEEPS = 12

# What rounding may hide when two steps are tested for a crossing in space.
_PARALLEL = 1e-12
"""The squared sine of an angle that counts as none."""
_END = 1e-6
"""The share of a step that counts as its end. Steps that only meet there do not cross."""
_TOUCHING = 1e-14
"""The squared distance that counts as none, as a share of the steps' squared lengths."""


def roundness(tree: Tree) -> float:
    """Return the ratio of the points' minor principal axis to their major one."""
    if tree.z is None:
        least, most = _plane_moments(tree.x, tree.y)
    else:
        least, _, most = principal_moments(tree.array(), np.ones(len(tree)))
    if most == 0:
        return 1.0
    return math.sqrt(max(least, 0) / most)


def _plane_moments(x: Floats, y: Floats) -> tuple[float, float]:
    """Return the lesser and the greater principal moment, both times one factor."""
    x = x - portable.total(x) / len(x)
    y = y - portable.total(y) / len(y)
    xx = portable.total(x * x)
    yy = portable.total(y * y)
    xy = portable.total(x * y)
    spread = math.sqrt((xx - yy) * (xx - yy) + 4 * xy * xy)
    return xx + yy - spread, xx + yy + spread


def principal_moments(points: Floats, weights: Floats) -> list[float]:
    """Return weighted points' variances along their principal axes, in rising order.

    Jacobi's rotations find them, since they take only arithmetic and square roots.
    """
    total = portable.total(weights)
    centred = [column - portable.total(column * weights) / total for column in points.T]
    axes = range(len(centred))
    moments = np.empty((len(axes), len(axes)))
    for i, j in product(axes, axes):
        moments[i, j] = portable.total(centred[i] * centred[j] * weights) / total
    for _ in range(_JACOBI_SWEEPS):
        for i, j in combinations(axes, 2):
            _rotate_away(moments, i, j)
    return sorted(moments.diagonal().tolist())


def _rotate_away(moments: Floats, i: int, j: int) -> None:
    """Turn axes `i` and `j` of a symmetric matrix, in place, so that its entry (i, j) becomes 0."""
    difference = moments[j, j] - moments[i, i]
    # An entry that is too small to matter could make the ratio overflow.
    if abs(moments[i, j]) > 1e-18 * abs(difference):
        ratio = difference / (2 * moments[i, j])
        tan = math.copysign(1, ratio) / (abs(ratio) + math.sqrt(ratio * ratio + 1))
        cos = 1 / math.sqrt(tan * tan + 1)
        for rows in (moments, moments.T):
            turned_i = cos * (rows[i] - tan * rows[j])
            turned_j = cos * (tan * rows[i] + rows[j])
            rows[i] = turned_i
            rows[j] = turned_j


def crossings(tree: Tree) -> int:
    """Count the pairs of the tree's steps that cross one another."""
    points = tree.array()
    has_parent = tree.parent >= 0
    starts = points[tree.parent[has_parent]]
    ends = points[has_parent]
    if tree.z is None:
        return edges.crossings(np.hstack([starts, ends]))
    by_least_x = portable.stable_order(np.minimum(starts[:, 0], ends[:, 0]))
    ways = (ends - starts)[by_least_x]
    starts = starts[by_least_x]
    margin = math.sqrt(2 * _TOUCHING * vectors.dot(ways, ways).max(initial=0))
    count = 0
    for first, stop in slices(len(starts), len(starts)):
        count += int(_crossings_in_space(starts, ways, margin, first, stop))
    return count


@lean_kernel
def _crossings_in_space(starts: Floats, ways: Floats, margin: float, first: int, stop: int) -> int:
    """Count the later steps that pass through steps `first` to `stop`.

    A step leads from its start by the vector in `ways`. All are sorted by their least x.
    The search goes on for `margin` beyond a step's greatest x, since rounding blurs that order,
    and parts steps that cross in a plane of one x.
    """
    count = 0
    for one in range(first, stop):
        greatest_x = starts[one, 0] + max(ways[one, 0], 0) + margin
        for other in range(one + 1, len(starts)):
            if starts[other, 0] + min(ways[other, 0], 0) > greatest_x:
                break
            count += _do_cross(starts, ways, one, other)
    return count


@inlined
def _do_cross(starts: Floats, ways: Floats, one: int, other: int) -> bool:
    """Whether the lines of two steps touch, at a place that lies inside both steps.

    The steps are the vectors u and v, and w leads from the start of u to that of v. The lines come
    nearest at the shares s of u and t of v.
    """
    uu = uv = vv = uw = vw = 0.0
    for axis in range(3):
        u = ways[one, axis]
        v = ways[other, axis]
        w = starts[other, axis] - starts[one, axis]
        uu += u * u
        uv += u * v
        vv += v * v
        uw += u * w
        vw += v * w
    determinant = uu * vv - uv * uv
    s = (uw * vv - vw * uv) / determinant
    t = (uw * uv - vw * uu) / determinant
    is_oblique = determinant > _PARALLEL * uu * vv
    if not (is_oblique and _END < s < 1 - _END and _END < t < 1 - _END):
        return False

    square = 0.0
    for axis in range(3):
        on_one = starts[one, axis] + s * ways[one, axis]
        square += (on_one - starts[other, axis] - t * ways[other, axis]) ** 2
    return square < _TOUCHING * (uu + vv)


def strahler(tree: Tree) -> int:
    """Return the tree's Strahler number; with several roots, the highest."""
    return int(_strahler(tree.parent, np.zeros(len(tree), np.int64), np.zeros(len(tree), np.int64)))


@kernel
def _strahler(parent: Array, highest: Array, sharing: Array) -> int:
    """Return the highest Strahler rank, given each point's `parent`, which comes before it.

    Points are visited from last to first, so children come before their parents. `highest` and
    `sharing` start as zeros, and collect the top rank among a point's children and how many have
    it.
    """
    top = 0
    for point in range(len(parent) - 1, -1, -1):
        rank = highest[point]
        # The rank rises from 0 at a tip, and where two or more children share the highest.
        if sharing[point] != 1:
            rank += 1
        top = max(top, rank)
        base = parent[point]
        if base < 0:
            continue
        if rank > highest[base]:
            highest[base] = rank
            sharing[base] = 1
        elif rank == highest[base]:
            sharing[base] += 1
    return top
