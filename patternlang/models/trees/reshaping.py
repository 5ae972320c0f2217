"""Changes to a finished tree: cutting branches off, joining tips, and making one of bare points."""

from dataclasses import replace
from typing import cast

import numpy as np

from patternlang.models.trees.segments import Segments
from patternlang.models.trees.skeleton import tips_carried
from patternlang.numerics import Array, Floats, portable, vectors
from patternlang.numerics.jit import lean_kernel, signed
from patternlang.numerics.slices import slices
from patternlang.patterns.color import INK
from patternlang.patterns.tree import Tree

_DETOUR = 3
"""A tip joins only a point that is this many times as far along the tree as straight."""


def pruned(tree: Tree, cut: Array) -> Tree | None:
    """Return the tree without these points and all that they carry; None if nothing is left."""
    gone, above = (
        np.zeros(len(tree), np.bool_),
        np.where(tree.parent < 0, np.arange(len(tree)), tree.parent),
    )
    gone[cut] = True
    for _ in range(len(tree).bit_length()):
        gone, above = gone | gone[above], above[above]
    if gone.all():
        return None
    left = tree.part(np.flatnonzero(~gone))
    return replace(left, tips_carried=tips_carried(left.parent))


def joins_for(tree: Tree, tips: Array, distance: float) -> Array:
    """Return rows of a tip, and the nearest point of another branch that lies ahead within
    reach.
    """
    solid, depth = tree.in_space(), Segments(tree).depth
    points, order = solid.array(), portable.stable_order(tree.x)
    tips = tips if tree.joins is None else tips[~np.isin(tips, tree.joins)]
    found, rank = np.full(len(tips), -1), portable.stable_order(order)
    for start, stop in slices(len(tips), len(tree)):
        some = tips[start:stop], found[start:stop]
        _nearest_ahead(
            points,
            cast("Floats", solid.direction),
            tree.parent,
            depth,
            order,
            rank,
            distance,
            *some,
        )
    pairs = np.column_stack([tips, found])[found >= 0]
    firsts = np.unique(np.sort(pairs, axis=1), axis=0, return_index=True)[1]
    return np.asarray(pairs[np.sort(firsts)], np.int32)


@lean_kernel
def _nearest_ahead(
    points: Floats, direction: Floats, parent: Array, depth: Floats, order: Array, rank: Array,
    distance: float, tips: Array, found: Array,
) -> None:  # fmt: skip
    """Fill in `found` for each tip, by searching outwards from its `rank` in the `order` of x."""
    for n in range(len(tips)):
        tip, best = tips[n], distance
        for side in (-1, 1):
            at = rank[tip] + side
            while 0 <= at < len(order) and abs(points[order[at], 0] - points[tip, 0]) <= best:
                other, square, ahead = order[at], 0.0, 0.0
                for axis in range(3):
                    apart = points[other, axis] - points[tip, axis]
                    square, ahead = square + apart * apart, ahead + apart * direction[tip, axis]
                away, at = np.sqrt(square), at + side
                is_nearer = away < best or (away == best and found[n] < 0)
                if (
                    is_nearer
                    and ahead > 0
                    and _are_apart(parent, depth, tip, other, _DETOUR * away)
                ):
                    best, found[n] = away, other


@lean_kernel
def _are_apart(parent: Array, depth: Floats, one: int, other: int, least: float) -> bool:
    """Whether the way from one point to another, along the tree, is longer than `least`."""
    both = depth[one] + depth[other]
    while one != other and both - depth[one] - depth[other] <= least:
        one, other = signed(parent[max(one, other)]), min(one, other)
        if one < 0:
            return True
    return bool(both - depth[one] - depth[other] > least)


def tree_from(points: Floats, parent: Array, width: Floats, type: Array) -> Tree:
    """Make a tree of points in space whose parents come first. If all z are 0, it is a plane one.

    At each fork, the child that carries most tips keeps the order.
    """
    count, has_parent, carried = len(points), parent >= 0, tips_carried(parent)
    steps = points - points[np.where(has_parent, parent, np.arange(count))]
    lengths, direction = vectors.norm(steps), vectors.unit(steps, np.array([0.0, 1, 0]))
    by_size = portable.stable_order(-carried)
    leaves = np.ones(count, np.int32)
    leaves[by_size[np.unique(parent[by_size], return_index=True)[1]]] = 0
    leaves[~has_parent | ~has_parent[parent]] = 0
    _add_down(parent, leaves)
    real = np.sort(lengths[lengths > 0])
    unit = float(np.clip(real[len(real) // 2], 1e-6, 1e6)) if len(real) else 1.0
    in_space = points[:, 2].any()
    return Tree(
        x=points[:, 0].copy(),
        y=points[:, 1].copy(),
        z=points[:, 2].copy() if in_space else None,
        direction=direction if in_space else None,
        parent=parent,
        heading=portable.atan2(direction[:, 1], direction[:, 0]),
        length=np.where(has_parent, lengths, unit),
        order=leaves,
        born=np.zeros(count, np.int32),
        unit=np.full(count, unit),
        reach=np.full(count, 6.0),
        width=width,
        color=np.full(count, INK, np.int64),
        old=np.zeros(count, np.bool_),
        tips_carried=carried,
        obstacles=np.empty((0, 3)),
        type=type,
    )


@lean_kernel
def _add_down(parent: Array, values: Array) -> None:
    for point in range(len(parent)):
        if parent[point] >= 0:
            values[point] += values[parent[point]]
