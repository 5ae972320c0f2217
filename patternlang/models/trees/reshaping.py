"""Changes to a finished tree: cutting branches off, joining tips, and making one of bare points."""

from dataclasses import replace
from typing import NamedTuple, cast

import numpy as np

from patternlang.models.trees.segments import Segments
from patternlang.models.trees.skeleton import USUAL_REACH, tips_carried
from patternlang.numerics import Array, Floats, portable, vectors
from patternlang.numerics.jit import lean_kernel, signed
from patternlang.numerics.slices import slices
from patternlang.patterns.color import INK
from patternlang.patterns.tree import Tree

_DETOUR = 3
"""A tip joins only a point that is this many times as far along the tree as straight."""


def pruned(tree: Tree, cut: Array) -> Tree | None:
    """Return the tree without these points and all that they carry; None if nothing is left."""
    is_gone = np.zeros(len(tree), np.bool_)
    is_gone[cut] = True
    # Each pass looks twice as far towards the root as the one before. A root is its own ancestor.
    ancestor = np.where(tree.parent < 0, np.arange(len(tree)), tree.parent)
    for _ in range(len(tree).bit_length()):
        is_gone = is_gone | is_gone[ancestor]
        further = ancestor[ancestor]
        if np.array_equal(further, ancestor):
            break
        ancestor = further
    if is_gone.all():
        return None
    rest = tree.part(np.flatnonzero(~is_gone))
    return replace(rest, tips_carried=tips_carried(rest.parent))


def joins_for(tree: Tree, tips: Array, distance: float) -> Array:
    """Return rows of a tip and its partner: the nearest point of another branch that lies ahead.

    A tip has no row if there is no such point within `distance`, or if it is joined already.
    """
    if tree.joins is not None:
        tips = tips[~np.isin(tips, tree.joins)]
    solid = tree.in_space()
    by_x = portable.stable_order(tree.x)
    search = _JoinSearch(
        points=solid.array(),
        direction=cast("Floats", solid.direction),
        parent=tree.parent,
        depth=Segments(tree).depth,
        by_x=by_x,
        rank=portable.stable_order(by_x),
    )
    partners = np.full(len(tips), -1)
    for start, stop in slices(len(tips), len(tree)):
        _find_partners(search, distance, tips[start:stop], partners[start:stop])
    pairs = np.column_stack([tips, partners])[partners >= 0]

    # Two tips that have chosen each other make one join.
    _, first_of_each = np.unique(np.sort(pairs, axis=1), axis=0, return_index=True)
    return np.asarray(pairs[np.sort(first_of_each)], np.int32)


class _JoinSearch(NamedTuple):
    """A tree in space. `by_x` has its points in the order of x, and `rank` their places in that."""

    points: Floats
    direction: Floats
    parent: Array
    depth: Floats
    by_x: Array
    rank: Array


@lean_kernel
def _find_partners(search: _JoinSearch, distance: float, tips: Array, partners: Array) -> None:
    """Fill in each tip's partner, where it has one. `partners` starts as all -1.

    The search runs to the left and then to the right, until x alone is too far from the tip's.
    """
    points, direction, parent, depth, by_x, rank = search
    for n in range(len(tips)):
        tip = tips[n]
        nearest = distance
        for step in (-1, 1):
            at = rank[tip] + step
            while 0 <= at < len(by_x) and abs(points[by_x[at], 0] - points[tip, 0]) <= nearest:
                other = by_x[at]
                at += step
                square = ahead = 0.0
                for axis in range(3):
                    offset = points[other, axis] - points[tip, axis]
                    square += offset * offset
                    ahead += offset * direction[tip, axis]
                away = np.sqrt(square)
                # A join may be just `distance` long. Of equally near points, the first stays.
                is_nearer = away < nearest or (away == nearest and partners[n] < 0)
                is_candidate = is_nearer and ahead > 0
                if is_candidate and _are_apart(parent, depth, tip, other, _DETOUR * away):
                    nearest = away
                    partners[n] = other


@lean_kernel
def _are_apart(parent: Array, depth: Floats, one: int, other: int, least: float) -> bool:
    """Whether the way from one point to another, along the tree, is longer than `least`.

    The two climb towards the root until they meet, or have come that far. The later point climbs,
    since it cannot be the other's ancestor.
    """
    depths_at_start = depth[one] + depth[other]
    climbed = depths_at_start - depth[one] - depth[other]
    while one != other and climbed <= least:
        later = max(one, other)
        other = min(one, other)
        one = signed(parent[later])
        if one < 0:
            # They have different roots.
            return True
        climbed = depths_at_start - depth[one] - depth[other]
    return bool(climbed > least)


def tree_from(points: Floats, parent: Array, width: Floats, type: Array) -> Tree:
    """Make a tree of points in space whose parents come first. If all z are 0, it is plane."""
    count = len(points)
    has_parent = parent >= 0
    steps = points - points[np.where(has_parent, parent, np.arange(count))]
    lengths = vectors.norm(steps)
    direction = vectors.unit(steps, otherwise=np.array([0.0, 1, 0]))
    carried = tips_carried(parent)
    unit = _usual_step(lengths)
    in_space = points[:, 2].any()
    return Tree(
        x=points[:, 0].copy(),
        y=points[:, 1].copy(),
        z=points[:, 2].copy() if in_space else None,
        direction=direction if in_space else None,
        parent=parent,
        heading=portable.atan2(direction[:, 1], direction[:, 0]),
        length=np.where(has_parent, lengths, unit),
        order=_orders(parent, carried),
        born=np.zeros(count, np.int32),
        unit=np.full(count, unit),
        reach=np.full(count, USUAL_REACH),
        width=width,
        color=np.full(count, INK, np.int64),
        old=np.zeros(count, np.bool_),
        tips_carried=carried,
        obstacles=np.empty((0, 3)),
        type=type,
    )


def _usual_step(lengths: Floats) -> float:
    """Return the median of the lengths above 0, within the range that U may have."""
    positive = np.sort(lengths[lengths > 0])
    if not len(positive):
        return 1.0
    return float(np.clip(positive[len(positive) // 2], 1e-6, 1e6))


def _orders(parent: Array, carried: Array) -> Array:
    """Return each point's order. At a fork, the child that carries most tips keeps its parent's."""
    largest_first = portable.stable_order(-carried)
    _, first_of_each_parent = np.unique(parent[largest_first], return_index=True)
    rises = np.ones(len(parent), np.int32)
    rises[largest_first[first_of_each_parent]] = 0
    # Every stem from a root is a main axis.
    is_root = parent < 0
    rises[is_root | is_root[parent]] = 0
    _add_down(parent, rises)
    return rises


@lean_kernel
def _add_down(parent: Array, values: Array) -> None:
    """Add to each point's value, in place, those of all points between it and the root."""
    for point in range(len(parent)):
        if parent[point] >= 0:
            values[point] += values[parent[point]]
