"""Reads SWC as laboratories write it: any ids in any order, several roots, and any kind of soma."""

import math
import re

import numpy as np

from patternlang.limits import watch
from patternlang.limits.amounts import Limits
from patternlang.messages import notes
from patternlang.messages.errors import Fault, counted
from patternlang.models.trees.reshaping import tree_from
from patternlang.numerics import Array, Flags, Floats, portable, vectors
from patternlang.patterns.tree import SOMA, TAPERED, Tree

_ID, _TYPE, _X, _Y, _Z, _RADIUS, _PARENT = range(7)
_COLUMN_COUNT = 7
_COLUMNS_HINT = "a line has an id, a type, x, y, z, a radius, and the id of its parent or -1"
_LARGEST = 1e9


def read(text: str, limits: Limits) -> Tree:
    """Read the text of an SWC file. A fault names its line."""
    lines, table = _rows(text, limits)
    parent = _parent_rows(lines, table[:, _ID], table[:, _PARENT])
    order = _parents_first(lines, parent)
    new_row_of = portable.stable_order(order)
    table = table[order]
    parent = np.where(parent[order] < 0, -1, new_row_of[parent[order]])

    points = table[:, _X : _Z + 1]
    types = table[:, _TYPE].astype(np.int32)
    width = _widths(table[:, _RADIUS])
    kept, parent = _with_somata_merged(points, parent, width, types)
    return tree_from(points[kept], parent.astype(np.int32), width[kept], np.maximum(types[kept], 0))


def _rows(text: str, limits: Limits) -> tuple[list[int], Floats]:
    """Return the line number and the seven numbers of each point."""
    lines: list[int] = []
    rows: list[list[float]] = []
    for number, whole_line in enumerate(text.split("\n"), 1):
        watch.poll()
        line = whole_line.partition("#")[0].replace("−", "-")
        if not line.strip():
            continue
        # Lines with no number, such as the names of the columns, may stand above the first point.
        if not rows and not re.search(r"(^|\W)\d", line):
            continue
        # Where spaces alone set the fields apart, a comma is a decimal mark.
        if len(line.split()) >= _COLUMN_COUNT and ", " not in line and "." not in line:
            line = line.replace(",", ".")
        fields = re.split(r"[\s,;]+", line.strip())
        row = _numbers(fields[:_COLUMN_COUNT], number)
        if len(fields) > _COLUMN_COUNT and not rows:
            notes.tell("its columns after the seventh are not read")
        lines.append(number)
        rows.append(row)
        limits.check("points", len(rows))
    if not rows:
        raise Fault("it holds no points", _COLUMNS_HINT)
    return lines, np.array(rows)


def _numbers(fields: list[str], line: int) -> list[float]:
    """Parse and check the fields of one point. Only its radius may be unknown."""
    try:
        row = [math.nan if field == "NA" else float(field) for field in fields]
    except ValueError:
        raise Fault(f"line {line} has something that is not a number", _COLUMNS_HINT) from None
    if len(row) < _COLUMN_COUNT:
        raise Fault(f"line {line} has only {counted(len(row), 'number')}", _COLUMNS_HINT)
    if row[_ID] % 1 != 0 or row[_TYPE] % 1 != 0 or row[_PARENT] % 1 != 0:
        message = f"on line {line}, the id, type and parent must be whole numbers"
        raise Fault(message, _COLUMNS_HINT)
    # NaN fails every comparison, so the first test refuses it and the second lets it pass.
    are_in_range = all(abs(value) <= _LARGEST for value in row[_TYPE : _Z + 1])
    if not are_in_range or abs(row[_RADIUS]) > _LARGEST:
        raise Fault(f"line {line} has a number that is too large, or is none")
    return row


def _widths(radius: Floats) -> Floats:
    has_radius = radius > 0
    if unknown := int(np.count_nonzero(~has_radius)):
        notes.tell(
            f"it has {counted(unknown, 'point')} without a radius; "
            "such a point is drawn as thick as what it carries"
        )
    return np.where(has_radius, 2 * radius, TAPERED)


def _parent_rows(lines: list[int], ids: Floats, parent_ids: Floats) -> Array:
    """Return the row of each point's parent, or -1."""
    by_id = portable.stable_order(ids)
    repeats = np.flatnonzero(np.diff(ids[by_id]) == 0)
    if len(repeats):
        first = by_id[repeats[0]]
        second = by_id[repeats[0] + 1]
        raise Fault(
            f"line {lines[second]} has the id {ids[second]:.0f}, which line {lines[first]} has too"
        )
    parent = by_id[np.minimum(np.searchsorted(ids[by_id], parent_ids), len(ids) - 1)]
    parent_exists = ids[parent] == parent_ids
    # Some programs count from 1, and write 0 for no parent.
    is_root = (parent_ids < 0) | ((parent_ids == 0) & ~parent_exists)
    orphans = np.flatnonzero(~is_root & ~parent_exists)
    if len(orphans):
        row = orphans[0]
        raise Fault(
            f"line {lines[row]} names the parent {parent_ids[row]:.0f}, but no point has that id",
            "a root's parent is -1",
        )
    return np.where(is_root, -1, parent)


def _parents_first(lines: list[int], parent: Array) -> Array:
    """Return an order of the rows in which parents come first: their own, if that will do."""
    rows = np.arange(len(parent))
    if (parent < rows).all():
        return rows
    # Pointer jumping: each round doubles how far up the `ancestor` is, until it is the root.
    ancestor = np.where(parent < 0, rows, parent)
    depth = (parent >= 0).astype(np.int64)
    for _ in range(len(parent).bit_length()):
        depth = depth + depth[ancestor]
        ancestor = ancestor[ancestor]
    on_cycles = ancestor[parent[ancestor] >= 0]
    if len(on_cycles):
        line = lines[on_cycles.min()]
        raise Fault(f"the point on line {line} is its own ancestor", "a tree has no cycles")
    return portable.stable_order(depth)


def _with_somata_merged(
    points: Floats, parent: Array, width: Floats, types: Array
) -> tuple[Flags, Array]:
    """Make one point of each soma that has several. Returns the points to keep, and their parents.

    `points` and `width` are changed in place.
    """
    merged_into = _soma_roots(parent, types)
    kept = merged_into == np.arange(len(parent))
    for root in np.unique(merged_into[~kept]):
        soma = np.flatnonzero(merged_into == root)
        notes.tell(f"a soma of {len(soma)} points is read as one point")
        # In a three-point soma, the first point has the centre and the radius already.
        if len(soma) == 3 and (parent[soma[1:]] == root).all():
            continue
        centre = np.array([portable.total(column) for column in points[soma].T]) / len(soma)
        mean_radius = portable.total(vectors.norm(points[soma] - centre)) / len(soma)
        points[root] = centre
        width[root] = max(width[soma].max(), 2 * mean_radius)
    new_row_of = np.cumsum(kept) - 1
    new_parent = np.where(parent < 0, -1, new_row_of[merged_into[parent]])
    return kept, new_parent[kept]


def _soma_roots(parent: Array, types: Array) -> Array:
    """Return the root for each point that is part of a soma there, and for any other point itself.

    In a file that has no other type, no point is taken for part of a soma.
    """
    merged_into = np.arange(len(parent))
    if (types == SOMA).all():
        return merged_into
    for point in np.flatnonzero((types == SOMA) & (parent >= 0)).tolist():
        above = merged_into[parent[point]]
        if parent[above] < 0 and types[above] == SOMA:
            merged_into[point] = above
    return merged_into
