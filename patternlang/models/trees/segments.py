"""A tree's segments, and the measures of them that neuroscientists use, as NeuroM defines them.

A segment runs between roots, forks and free ends; NeuroM calls it a section. The steps from a soma
to its stems belong to none.
"""

from collections.abc import Sequence

import numpy as np

from patternlang.numerics import Array, Flags, Floats, Reals, portable, vectors
from patternlang.numerics.jit import lean_kernel, signed
from patternlang.patterns.tree import Tree


class Segments:
    """The segments of a tree, in the order of their first steps.

    Attributes:
        points: the tree's coordinates
        has_step: for each point, whether the step to it belongs to a segment
        depth: each point's distance from its root, along the tree
        number: the segment that the step to each point belongs to
        first, base, apex: each segment's first new point, the point before that, and its last
        is_end: whether it ends in a tip
    """

    def __init__(self, tree: Tree) -> None:
        parent = tree.parent
        self._parent = parent
        self._children = tree.children()
        self.points = tree.array()
        self.has_step = (parent >= 0) & ~tree.somata()[parent]

        follows_fork = self._children[parent] > 1
        begins = self.has_step & (follows_fork | ~self.has_step[parent])
        self.first = np.flatnonzero(begins)
        self.base = parent[self.first]

        # So far these are right only for each segment's first point. `_follow` does the rest.
        self.number = np.cumsum(begins) - 1
        self.apex = self.first.copy()
        self.depth = np.zeros(len(tree))
        _follow(parent, tree.length, begins, self.has_step, self.depth, self.number, self.apex)
        self.is_end = self._children[self.apex] == 0

    def lengths(self) -> Floats:
        return np.asarray(self.depth[self.apex] - self.depth[self.base])

    def tortuosities(self) -> Floats:
        """Return each segment's length over the distance between its ends; 1 if they coincide."""
        chords = vectors.norm(self.points[self.apex] - self.points[self.base])
        return np.where(chords > 0, self.lengths() / np.maximum(chords, 1e-300), 1.0)

    def pairs(self) -> tuple[Array, Array]:
        """Return the numbers of the two segments that start at each fork of exactly two."""
        by_base = portable.stable_order(self.base)
        paired = by_base[self._children[self.base[by_base]] == 2]
        return paired[::2], paired[1::2]

    def fork_angles(self, ends: Array) -> Floats:
        """Return the angle at each fork of two. `ends` has the point to aim at in each segment."""
        one, other = self.pairs()
        fork = self.points[self.base[one]]
        return vectors.angle_between(self.points[ends[one]] - fork, self.points[ends[other]] - fork)

    def asymmetries(self) -> Floats:
        """Return |n - m| / (n + m) at each fork of two, where its sides hold n and m segments."""
        held = np.zeros(len(self._parent), np.int64)
        held[self.first] = 1
        _add_up(self._parent, held)
        one, other = self.pairs()
        n = held[self.first[one]]
        m = held[self.first[other]]
        return np.asarray(np.abs(n - m) / (n + m))

    def sholl(self, centre: Floats, radii: Sequence[float]) -> list[int]:
        """Count the steps that touch the circle or sphere of each radius."""
        squares = vectors.dot(self.points - centre, self.points - centre)
        at_start = squares[self._parent[self.has_step]]
        at_end = squares[self.has_step]
        inner = np.sort(np.minimum(at_start, at_end))
        outer = np.sort(np.maximum(at_start, at_end))
        squared_radii = np.square(radii)
        reaching_in = np.searchsorted(inner, squared_radii, "right")
        wholly_inside = np.searchsorted(outer, squared_radii, "left")
        counts: list[int] = (reaching_in - wholly_inside).tolist()
        return counts

    def back_from(self, ids: Array, distance: Reals) -> Floats:
        """Return the places that lie this far towards the root from some points, along the tree."""
        depths = np.maximum(self.depth[ids] - distance, 0)
        places = np.empty((len(ids), self.points.shape[1]))
        _places_at(self._parent, self.depth, self.points, ids.astype(np.int64), depths, places)
        return places


@lean_kernel
def _follow(
    parent: Array,
    length: Floats,
    begins: Flags,
    has_step: Flags,
    depth: Floats,
    number: Array,
    apex: Array,
) -> None:
    """Fill in each point's depth and segment `number`, and each segment's `apex`, parents first."""
    for point in range(len(parent)):
        if parent[point] >= 0:
            depth[point] = depth[parent[point]] + length[point]
        if has_step[point] and not begins[point]:
            number[point] = number[parent[point]]
            apex[number[point]] = point


@lean_kernel
def _add_up(parent: Array, held: Array) -> None:
    """Add to each point's entry, in place, those of all the points that it carries."""
    for point in range(len(parent) - 1, -1, -1):
        if parent[point] >= 0:
            held[parent[point]] += held[point]


@lean_kernel
def _places_at(
    parent: Array, depth: Floats, points: Floats, ids: Array, depths: Floats, out: Floats
) -> None:
    """Write the place at each of `depths` on the way from the root to each of `ids`."""
    for n in range(len(ids)):
        # Climb to the step that passes through the wanted depth, and interpolate along it.
        point = ids[n]
        while parent[point] >= 0 and depth[parent[point]] > depths[n]:
            point = signed(parent[point])
        base = parent[point] if parent[point] >= 0 else point
        share = (depths[n] - depth[base]) / max(depth[point] - depth[base], 1e-300)
        for axis in range(points.shape[1]):
            out[n, axis] = points[base, axis] + share * (points[point, axis] - points[base, axis])
