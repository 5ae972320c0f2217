"""A tree under construction: its points, and the segments that they form."""

from functools import partial
from typing import Any

import numpy as np

from patternlang.numerics import Array, Flags, Floats, Reals, threads
from patternlang.numerics.jit import kernel
from patternlang.patterns.tree import COLUMNS

_WORTH_A_THREAD = 4000
_IN_SPACE = {"z": np.float64, "direction": (np.float64, 3)}
_DERIVED: dict[str, type] = {
    "depth": np.float64,
    "children": np.int32,
    "segment": np.int32,
    "end": np.int32,
    "floor": np.float64,
    "dormant": np.bool_,
}


class Skeleton:
    """The columns of a `Tree`, with room to grow, and these besides:

    `depth` is the distance from the root along the tree. A segment runs between roots, forks and
    free ends; `segment` names a point's by its first point, and `end` gives, for such a name, the
    last. A fork belongs to the segment that it ends. `floor` and `dormant` are kept by `Growth`.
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
    depth: Floats
    children: Array
    segment: Array
    end: Array
    floor: Floats
    dormant: Flags

    type: Array
    z: Floats
    direction: Floats

    def __init__(self, in_space: bool) -> None:
        self.count = 0
        self.columns: dict[str, Any] = (
            COLUMNS | {"type": np.int32} | (_IN_SPACE if in_space else {})
        )
        self._make_room(256)

    def _make_room(self, size: int) -> None:
        for name, dtype in (self.columns | _DERIVED).items():
            wider: Array = np.zeros(size, dtype)
            if self.count:
                wider[: self.count] = getattr(self, name)[: self.count]
            setattr(self, name, wider)

    def add(self, parent: Array, **columns: Reals) -> Array:
        """Append points and give their indices. A column that is not given is the parent's."""
        start, stop = self.count, self.count + len(parent)
        if stop > len(self.x):
            self._make_room(2 * stop)
        columns["parent"] = parent
        for name in self.columns:
            column = getattr(self, name)
            column[start:stop] = columns[name] if name in columns else column[parent]
        self.count = stop
        links = self.parent, self.length, self.depth, self.children, self.segment, self.end
        _link(*links, start, stop)
        return np.arange(start, stop)

    def tips(self) -> Array:
        return np.flatnonzero(self.children[: self.count] == 0)

    def apex(self, ids: Array) -> Array:
        """Return the last point of each point's segment."""
        apex: Array = self.end[self.segment[ids]]
        return apex

    def distances(self, ids: Array) -> Floats:
        """Return DB and DD, the distances from the segment's base and apex, as two rows."""
        out = np.empty((2, len(ids)))
        work = partial(_distances, self.parent, self.depth, self.segment, self.end, ids, out)
        threads.in_shares(work, 0, len(ids), _WORTH_A_THREAD)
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
                first = last = end[segment[base]]
                while parent[first] != base:
                    first = parent[first]
                end[first], end[segment[base]] = last, base
                while last != base:
                    segment[last] = first
                    last = parent[last]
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
        first, here = segment[ids[n]], depth[ids[n]]
        out[0, n] = here - depth[parent[first]] if parent[first] >= 0 else 0.0
        out[1, n] = depth[end[first]] - here
