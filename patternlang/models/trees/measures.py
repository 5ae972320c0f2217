"""Measures of a whole tree."""

import math

import numpy as np

from patternlang.models.drawings import edges
from patternlang.numerics import Array, portable
from patternlang.numerics.jit import kernel
from patternlang.patterns.tree import Tree


def roundness(tree: Tree) -> float:
    """Return the ratio of the points' minor principal axis to their major one."""
    x, y = (c - portable.total(c) / len(tree) for c in (tree.x, tree.y))
    xx, yy, xy = portable.total(x * x), portable.total(y * y), portable.total(x * y)
    spread = math.sqrt((xx - yy) * (xx - yy) + 4 * xy * xy)
    return math.sqrt(max(xx + yy - spread, 0) / (xx + yy + spread)) if xx + yy else 1.0


def crossings(tree: Tree) -> int:
    """Count the pairs of the tree's steps that cross one another."""
    points, steps = tree.array(), tree.parent >= 0
    return edges.crossings(np.hstack([points[tree.parent[steps]], points[steps]]))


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
