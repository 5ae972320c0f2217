"""Writes trees as SWC, the format of neuron and root reconstructions, so that strict readers take
it.

NeuroM wants one soma, at a root; a stem of at least two points; and one type along a segment.
"""

from typing import NamedTuple

import numpy as np

from patternlang.limits import watch
from patternlang.messages import notes
from patternlang.messages.errors import counted
from patternlang.numerics import Array, Floats
from patternlang.patterns.tree import DENDRITE, SOMA, UNTYPED, Tree

HEADER = b"# id type x y z radius parent\n"


class _Rows(NamedTuple):
    type: Array
    points: Floats
    radius: Floats
    parent: Array

    def picked(self, rows: Array, numbers: Array) -> "_Rows":
        """Return some rows. `numbers` gives the new number of each old row."""
        parent = np.where(self.parent[rows] < 0, -1, numbers[self.parent[rows]])
        return _Rows(self.type[rows], self.points[rows], self.radius[rows], parent)


def encode(tree: Tree, carried: str | None) -> bytes:
    """Encode a tree as SWC: one line for each point, parents first, with exact coordinates."""
    if tree.joins is not None:
        notes.tell(
            f"SWC cannot hold a loop, so the {counted(len(tree.joins), 'join')} are left out"
        )
    types = np.full(len(tree), UNTYPED) if tree.type is None else tree.type
    rows = _Rows(types, tree.in_space().array() + 0.0, tree.drawn_width() / 2, tree.parent)
    rows = _with_whole_stems(_with_plain_types(_with_roots_merged(rows)))
    columns = np.arange(1, len(rows.type) + 1), rows.type, *rows.points.T, rows.radius
    line = "%d %d %r %r %r %.6g %d\n" if tree.z is not None else "%d %d %r %r %d %.6g %d\n"
    parts = [HEADER, f"# {carried}\n".encode() if carried else b""]
    for at in range(0, len(rows.type), 100_000):
        watch.poll()
        some = (
            c[at : at + 100_000].tolist()
            for c in (*columns, np.where(rows.parent < 0, -1, rows.parent + 1))
        )
        parts.append("".join(map(line.__mod__, zip(*some, strict=True))).encode())
    return b"".join(parts)


def _with_roots_merged(rows: _Rows) -> _Rows:
    """Make one root of those that lie in the same place."""
    roots, same = np.flatnonzero(rows.parent < 0), np.arange(len(rows.parent))
    _, firsts, group = np.unique(rows.points[roots], axis=0, return_index=True, return_inverse=True)
    same[roots] = roots[firsts[group.ravel()]]
    kept = same == np.arange(len(same))
    return rows.picked(np.flatnonzero(kept), (np.cumsum(kept) - 1)[same])


def _with_plain_types(rows: _Rows) -> _Rows:
    """Make one root the soma, and give each segment the type of its first point."""
    roots, parent = np.flatnonzero(rows.parent < 0), rows.parent
    soma = roots[np.argmax(rows.type[roots] == SOMA)]
    if len(roots) > 1:
        notes.tell(
            f"the tree has {len(roots):,} separate roots, and only one is written as the soma",
            "`sprout at=` the soma's own place joins a branch to it",
        )
    own, children = np.arange(len(parent)), np.bincount(parent[parent >= 0], minlength=len(parent))
    first = np.where((parent < 0) | (parent == soma) | (children[parent] > 1), own, parent)
    while not np.array_equal(further := first[first], first):
        first = further
    types = np.where(rows.type <= SOMA, DENDRITE, rows.type)[first]
    types[soma] = SOMA
    if changed := np.count_nonzero((types != rows.type) & (rows.type != UNTYPED) & (parent >= 0)):
        rule = "NeuroM takes one soma, one type for a segment, and no type 0"
        notes.tell(f"{rule}, so {changed:,} points get another type")
    return rows._replace(type=types)


def _with_whole_stems(rows: _Rows) -> _Rows:
    """Put a point just before the end of each step from the soma that ends in a fork or a tip."""
    count, parent = len(rows.parent), rows.parent
    children = np.bincount(parent[parent >= 0], minlength=count)
    short = (parent >= 0) & (rows.type[parent] == SOMA) & (children != 1)
    numbers = np.cumsum(1 + short) - 1
    made, ends = rows.picked(np.repeat(np.arange(count), 1 + short), numbers), numbers[short]
    made.points[ends - 1] = (
        rows.points[short] + (rows.points[parent[short]] - rows.points[short]) / 500
    )
    made.parent[ends] = ends - 1
    return made
