"""Measures of a whole tree."""

import math
from itertools import combinations

import numpy as np

from patternlang.models.drawings import edges
from patternlang.numerics import Array, Floats, portable
from patternlang.numerics.jit import kernel, lean_kernel
from patternlang.numerics.slices import slices
from patternlang.patterns.tree import Tree


def roundness(tree: Tree) -> float:
    """Return the ratio of the points' minor principal axis to their major one."""
    if tree.z is not None:
        least, _, most = principal_moments(tree.array(), np.ones(len(tree)))
        return math.sqrt(max(least, 0) / most) if most else 1.0
    x, y = (c - portable.total(c) / len(tree) for c in (tree.x, tree.y))
    xx, yy, xy = portable.total(x * x), portable.total(y * y), portable.total(x * y)
    spread = math.sqrt((xx - yy) * (xx - yy) + 4 * xy * xy)
    return math.sqrt(max(xx + yy - spread, 0) / (xx + yy + spread)) if xx + yy else 1.0


def principal_moments(points: Floats, weights: Floats) -> list[float]:
    """Return weighted points' variances along their principal axes, in rising order.

    Jacobi's rotations find them, since they take only arithmetic and square roots.
    """
    total = portable.total(weights)
    centred = [column - portable.total(column * weights) / total for column in points.T]
    moments = np.array(
        [[portable.total(a * b * weights) / total for a in centred] for b in centred]
    )
    for i, j in 12 * [*combinations(range(len(centred)), 2)]:
        if abs(moments[i, j]) > 1e-18 * abs(moments[j, j] - moments[i, i]):
            ratio = (moments[j, j] - moments[i, i]) / (2 * moments[i, j])
            tan = math.copysign(1, ratio) / (abs(ratio) + math.sqrt(ratio * ratio + 1))
            cos = 1 / math.sqrt(tan * tan + 1)
            for side in (moments, moments.T):
                side[i], side[j] = cos * (side[i] - tan * side[j]), cos * (tan * side[i] + side[j])
    return sorted(moments.diagonal().tolist())


def crossings(tree: Tree) -> int:
    """Count the pairs of the tree's steps that cross one another."""
    points, steps = tree.array(), tree.parent >= 0
    starts, ends = points[tree.parent[steps]], points[steps]
    if tree.z is None:
        return edges.crossings(np.hstack([starts, ends]))
    order = portable.stable_order(np.minimum(starts[:, 0], ends[:, 0]))
    starts, ways = starts[order], (ends - starts)[order]
    return sum(
        int(_crossings_in_space(starts, ways, *part)) for part in slices(len(order), len(order))
    )


@lean_kernel
def _crossings_in_space(starts: Floats, ways: Floats, first: int, stop: int) -> int:
    """Count the later steps that pass through steps `first` to `stop`.

    All are sorted by least x.
    """
    count = 0
    for a in range(first, stop):
        for b in range(a + 1, len(starts)):
            if starts[b, 0] + min(ways[b, 0], 0) > starts[a, 0] + max(ways[a, 0], 0):
                break
            aa = ab = bb = ac = bc = apart = 0.0
            for axis in range(3):
                u, v, w = ways[a, axis], ways[b, axis], starts[b, axis] - starts[a, axis]
                aa, ab, bb, ac, bc = aa + u * u, ab + u * v, bb + v * v, ac + u * w, bc + v * w
            area = aa * bb - ab * ab
            s, t = (ac * bb - bc * ab) / area, (ac * ab - bc * aa) / area
            if area > 1e-12 * aa * bb and 1e-6 < s < 1 - 1e-6 and 1e-6 < t < 1 - 1e-6:
                for axis in range(3):
                    apart += (
                        starts[a, axis] + s * ways[a, axis] - starts[b, axis] - t * ways[b, axis]
                    ) ** 2
                count += apart < 1e-14 * (aa + bb)
    return count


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
        rank = highest[point] + (sharing[point] != 1)
        top = max(top, rank)
        base = parent[point]
        if base >= 0 and rank > highest[base]:
            highest[base], sharing[base] = rank, 1
        elif base >= 0 and rank == highest[base]:
            sharing[base] += 1
    return top
