"""A tree under construction: its points, and the segments that they form."""

from functools import partial
from typing import Any

import numpy as np

from patternlang.models.trees.spaces import SOLID, Position, Space
from patternlang.numerics import Array, Flags, Floats, Reals, threads
from patternlang.numerics.jit import kernel
from patternlang.patterns.tree import COLUMNS, SOMA, UNTYPED, Tree

USUAL_REACH = 6.0
"""The reach of a point that no `grow` has made."""

_POINTS_WORTH_A_THREAD = 4000
_ROOM_AT_FIRST = 256
_COLUMNS_IN_SPACE = {"z": np.float64, "direction": (np.float64, 3)}
_WORKING_COLUMNS: dict[str, type] = {
    "depth": np.float64,
    "children": np.int32,
    "segment": np.int32,
    "end": np.int32,
    "least_DMIN": np.float64,
    "dormant": np.bool_,
}


class Skeleton:
    """The columns of a `Tree`, with room to grow beyond the first `count` points.

    A segment runs between roots, forks and free ends. A fork belongs to the segment that it ends.

    Attributes:
        columns: the types of the columns that a `Tree` has too, by name
        depth: the distance from the root, along the tree
        children: how many children the point has
        segment: the first point of its segment, which serves as the segment's name
        end: for such a first point, the segment's last
        least_DMIN: a bound that DMIN will never be below again, from the point's last probe
        dormant: whether it is a tip too crowded to grow under any DGT so far
    """

    x: Floats
    y: Floats
    parent: Array
    heading: Floats
    length: Floats
    order: Array
    born: Array
    unit: Floats
    reach: Floats
    width: Floats
    color: Array
    type: Array

    # Only in space, where `direction` takes the place of `heading`.
    z: Floats
    direction: Floats

    depth: Floats
    children: Array
    segment: Array
    end: Array
    least_DMIN: Floats
    dormant: Flags

    def __init__(self, space: Space) -> None:
        self.space = space
        self.count = 0
        self.columns: dict[str, Any] = COLUMNS | {"type": np.int32}
        if space is SOLID:
            self.columns |= _COLUMNS_IN_SPACE
        self._make_room(_ROOM_AT_FIRST)

    def _make_room(self, size: int) -> None:
        for name, dtype in (self.columns | _WORKING_COLUMNS).items():
            longer: Array = np.zeros(size, dtype)
            if self.count:
                longer[: self.count] = getattr(self, name)[: self.count]
            setattr(self, name, longer)

    def add(self, parent: Array, **columns: Reals) -> Array:
        """Append points and give their indices. A column that is not given is the parent's."""
        start = self.count
        stop = start + len(parent)
        if stop > len(self.x):
            self._make_room(2 * stop)
        columns["parent"] = parent
        for name in self.columns:
            column = getattr(self, name)
            column[start:stop] = columns[name] if name in columns else column[parent]
        self.count = stop
        _link(
            self.parent, self.length, self.depth, self.children, self.segment, self.end, start, stop
        )
        return np.arange(start, stop)

    def add_tree(self, tree: Tree) -> None:
        """Fill an empty skeleton with a tree's points."""
        columns = {name: getattr(tree, name) for name in self.columns}
        if tree.type is None:
            columns["type"] = UNTYPED
        self.add(**columns)

    def position(self, ids: Array | int) -> Position:
        if self.space is SOLID:
            return self.x[ids], self.y[ids], self.z[ids]
        return self.x[ids], self.y[ids]

    def headings(self, ids: Array) -> Floats:
        if self.space is SOLID:
            return self.direction[ids]
        return self.heading[ids]

    def ahead(self, ids: Array, headings: Floats, length: Reals) -> Position:
        """Return where a step from each point would end."""
        along_axes = zip(self.position(ids), self.space.parts(headings), strict=True)
        return tuple(start + length * part for start, part in along_axes)

    def are_somata(self, ids: Array | slice) -> Flags:
        return np.asarray((self.type[ids] == SOMA) & (self.parent[ids] < 0))

    def tips(self) -> Array:
        return np.flatnonzero(self.children[: self.count] == 0)

    def growing_tips(self) -> Array:
        """Return the free ends, other than a soma that has no stems."""
        tips = self.tips()
        return tips[~self.are_somata(tips)]

    def apex(self, ids: Array) -> Array:
        """Return the last point of each point's segment."""
        apex: Array = self.end[self.segment[ids]]
        return apex

    def distances(self, ids: Array) -> Floats:
        """Return DB and DD, the distances from the segment's base and apex, as two rows."""
        out = np.empty((2, len(ids)))
        work = partial(_distances, self.parent, self.depth, self.segment, self.end, ids, out)
        threads.in_shares(work, 0, len(ids), _POINTS_WORTH_A_THREAD)
        return out

    def tips_carried(self) -> Array:
        return tips_carried(self.parent[: self.count])


def tips_carried(parent: Array) -> Array:
    """Return how many tips lie beyond each point, given each one's parent."""
    carried = np.zeros(len(parent), np.int32)
    _carry(parent, carried)
    return carried


@kernel
def _link(
    parent: Array,
    length: Floats,
    depth: Floats,
    children: Array,
    segment: Array,
    end: Array,
    start: int,
    stop: int,
) -> None:
    """Update `depth`, `children`, `segment` and `end` for the new points `start` to `stop`.

    A point carries on its parent's segment if the parent was a tip and is no root. Otherwise it
    starts a new segment; and if the parent lay inside a segment, that one is split there.
    """
    for point in range(start, stop):
        base = parent[point]
        segment[point] = point
        if base >= 0:
            depth[point] = depth[base] + length[point]
            if children[base] == 0 and parent[base] >= 0:
                segment[point] = segment[base]
            elif end[segment[base]] != base:
                # A new fork: what lies beyond it becomes a segment of its own.
                last = end[segment[base]]
                first = last
                while parent[first] != base:
                    first = parent[first]
                end[first] = last
                end[segment[base]] = base
                beyond = last
                while beyond != base:
                    segment[beyond] = first
                    beyond = parent[beyond]
            children[base] += 1
        end[segment[point]] = point


@kernel
def _carry(parent: Array, carried: Array) -> None:
    """Add each point's `carried` to its parent's, in place, from the last point to the first.

    Parents come before their children, so a point that has been given nothing is a tip.
    """
    for point in range(len(carried) - 1, -1, -1):
        carried[point] = max(carried[point], 1)
        if parent[point] >= 0:
            carried[parent[point]] += carried[point]


@kernel
def _distances(
    parent: Array,
    depth: Floats,
    segment: Array,
    end: Array,
    ids: Array,
    out: Floats,
    start: int,
    stop: int,
) -> None:
    """Write DB and DD into the two rows of `out`, for entries `start` to `stop` of `ids`.

    Each is a difference in `depth`: from the parent of the segment's first point (0 for a root),
    and to the segment's last point.
    """
    for n in range(start, stop):
        here = depth[ids[n]]
        first = segment[ids[n]]
        base = parent[first]
        out[0, n] = here - depth[base] if base >= 0 else 0.0
        out[1, n] = depth[end[first]] - here
