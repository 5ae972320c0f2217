"""Writes trees as SWC, the format of neuron and root reconstructions.

Strict readers must take the file. NeuroM wants one soma, at a root; a stem of at least two points;
and one type along a segment.
"""

from typing import NamedTuple

import numpy as np

from patternlang.limits import watch
from patternlang.messages import notes
from patternlang.messages.errors import counted
from patternlang.numerics import Array, Floats
from patternlang.patterns.tree import DENDRITE, SOMA, UNTYPED, Tree

_HEADER = b"# id type x y z radius parent\n"
_LINE_IN_SPACE = "%d %d %r %r %r %.6g %d\n"
_LINE_IN_THE_PLANE = "%d %d %r %r %d %.6g %d\n"
_LINES_AT_ONCE = 100_000
_STEM_PARTS = 500
"""A stem that is added takes one of so many parts of the step from the soma."""


class _Rows(NamedTuple):
    """The columns of an SWC file, except that a `parent` is the index of a row, or -1."""

    type: Array
    points: Floats
    radius: Floats
    parent: Array

    def picked(self, rows: Array, new_row_of: Array) -> "_Rows":
        """Return some rows. `new_row_of` gives the new index of each old row."""
        parent = np.where(self.parent[rows] < 0, -1, new_row_of[self.parent[rows]])
        return _Rows(self.type[rows], self.points[rows], self.radius[rows], parent)

    def child_counts(self) -> Array:
        return np.bincount(self.parent[self.parent >= 0], minlength=len(self.parent))


def encode(tree: Tree, carried: str | None) -> bytes:
    """Encode a tree as SWC: one line for each point, parents first, with exact coordinates.

    `carried` is the line of JSON from which the tree can be made again.
    """
    if tree.joins is not None:
        notes.tell(f"SWC cannot hold a loop, so it leaves out {counted(len(tree.joins), 'join')}")
    rows = _with_roots_merged(_rows_of(tree))
    rows = _with_plain_types(rows)
    rows = _with_whole_stems(rows)

    ids = np.arange(1, len(rows.type) + 1)
    parent_ids = np.where(rows.parent < 0, -1, rows.parent + 1)
    columns = ids, rows.type, *rows.points.T, rows.radius, parent_ids
    template = _LINE_IN_THE_PLANE if tree.z is None else _LINE_IN_SPACE
    parts = [_HEADER]
    if carried:
        parts.append(f"# {carried}\n".encode())
    for start in range(0, len(ids), _LINES_AT_ONCE):
        watch.poll()
        batch = [column[start : start + _LINES_AT_ONCE].tolist() for column in columns]
        parts.append("".join([template % row for row in zip(*batch, strict=True)]).encode())
    return b"".join(parts)


def _rows_of(tree: Tree) -> _Rows:
    types = np.full(len(tree), UNTYPED) if tree.type is None else tree.type
    # Adding zero turns -0 into 0.
    points = tree.in_space().array() + 0.0
    return _Rows(types, points, radius=tree.drawn_width() / 2, parent=tree.parent)


def _with_roots_merged(rows: _Rows) -> _Rows:
    """Make one root of those that lie in the same place."""
    roots = np.flatnonzero(rows.parent < 0)
    _, firsts, place = np.unique(rows.points[roots], axis=0, return_index=True, return_inverse=True)
    merged_into = np.arange(len(rows.parent))
    merged_into[roots] = roots[firsts[place.ravel()]]
    kept = merged_into == np.arange(len(merged_into))
    return rows.picked(np.flatnonzero(kept), (np.cumsum(kept) - 1)[merged_into])


def _with_plain_types(rows: _Rows) -> _Rows:
    """Make one root the soma, and give each segment the type of its first point."""
    parent = rows.parent
    roots = np.flatnonzero(parent < 0)
    # The first root that is a soma, or else the first of all.
    soma = roots[np.argmax(rows.type[roots] == SOMA)]
    if len(roots) > 1:
        notes.tell(
            f"the tree has {len(roots):,} separate roots, and only one is written as the soma",
            "`sprout at=` the soma's own place joins a branch to it",
        )
    starts_segment = (parent < 0) | (parent == soma) | (rows.child_counts()[parent] > 1)
    # Pointer jumping: each round doubles how far back `first` is, until it starts the segment.
    first = np.where(starts_segment, np.arange(len(parent)), parent)
    while not np.array_equal(further := first[first], first):
        first = further
    # Points with no type (-1), with type 0, and further somata all become dendrite.
    types = np.where(rows.type <= SOMA, DENDRITE, rows.type)[first]
    types[soma] = SOMA
    changed = np.count_nonzero((types != rows.type) & (rows.type != UNTYPED) & (parent >= 0))
    if changed:
        rule = "NeuroM takes one soma, one type for a segment, and no type 0"
        notes.tell(f"{rule}, so the type changes for {counted(int(changed), 'point')}")
    return rows._replace(type=types)


def _with_whole_stems(rows: _Rows) -> _Rows:
    """Put a point just before the end of each step from the soma that ends in a fork or a tip."""
    parent = rows.parent
    is_lone = (parent >= 0) & (rows.type[parent] == SOMA) & (rows.child_counts() != 1)
    # Each such row is doubled. The second copy keeps the place and the children.
    copies = np.where(is_lone, 2, 1)
    new_row_of = np.cumsum(copies) - 1
    doubled = rows.picked(np.repeat(np.arange(len(parent)), copies), new_row_of)
    ends = new_row_of[is_lone]
    towards_soma = rows.points[parent[is_lone]] - rows.points[is_lone]
    doubled.points[ends - 1] = rows.points[is_lone] + towards_soma / _STEM_PARTS
    doubled.parent[ends] = ends - 1
    return doubled
