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

_COLUMNS = "a line has an id, a type, x, y, z, a radius, and the id of its parent or -1"
_FARTHEST = 1e9


def read(text: str, limits: Limits) -> Tree:
    """Read the text of an SWC file. A fault names its line."""
    lines, table = _rows(text, limits)
    parent = _parents(lines, table[:, 0], table[:, 6])
    order = _parents_first(lines, parent)
    table, parent = (
        table[order],
        np.where(parent[order] < 0, -1, portable.stable_order(order)[parent[order]]),
    )
    points, radius, types = table[:, 2:5], table[:, 5], table[:, 1].astype(np.int32)
    if unknown := int(np.count_nonzero(~(radius > 0))):
        notes.tell(
            f"{counted(unknown, 'point')} without a radius are drawn as thick as what they carry"
        )
    width = np.where(radius > 0, 2 * radius, TAPERED)
    kept, parent = _with_somata_merged(points, parent, width, types)
    return tree_from(points[kept], parent.astype(np.int32), width[kept], np.maximum(types[kept], 0))


def _rows(text: str, limits: Limits) -> tuple[list[int], Floats]:
    """Return the line number and the seven numbers of each point."""
    lines: list[int] = []
    rows: list[list[float]] = []
    for number, line in enumerate(text.split("\n"), 1):
        watch.poll()
        line = line.partition("#")[0].replace("−", "-")
        has_decimal_commas = len(line.split()) >= 7 and ", " not in line and "." not in line
        fields = re.split(
            r"[\s,;]+", (line.replace(",", ".") if has_decimal_commas else line).strip()
        )
        if fields == [""] or (not rows and not re.search(r"(^|\W)\d", line)):
            continue
        try:
            row = [math.nan if field == "NA" else float(field) for field in fields[:7]]
        except ValueError:
            raise Fault(f"line {number} has something that is not a number", _COLUMNS) from None
        if len(row) < 7:
            raise Fault(f"line {number} has only {counted(len(row), 'number')}", _COLUMNS)
        if any(row[n] % 1 != 0 for n in (0, 1, 6)):
            raise Fault(
                f"on line {number}, the id, type and parent must be whole numbers", _COLUMNS
            )
        if not all(abs(value) <= _FARTHEST for value in row[1:5]) or abs(row[5]) > _FARTHEST:
            raise Fault(f"line {number} has a number that is too large, or is none")
        if len(fields) > 7 and not rows:
            notes.tell("its columns after the seventh are not read")
        lines.append(number)
        rows.append(row)
        limits.check("points", len(rows))
    if not rows:
        raise Fault("it holds no points", _COLUMNS)
    return lines, np.array(rows)


def _parents(lines: list[int], ids: Floats, named: Floats) -> Array:
    """Return the row of each point's parent, or -1."""
    order = portable.stable_order(ids)
    if len(twice := np.flatnonzero(np.diff(ids[order]) == 0)):
        first, second = order[twice[0]], order[twice[0] + 1]
        raise Fault(
            f"line {lines[second]} has the id {ids[second]:.0f}, which line {lines[first]} has too"
        )
    parent = order[np.minimum(np.searchsorted(ids[order], named), len(ids) - 1)]
    # Some programs count from 1, and write 0 for no parent.
    is_root = (named < 0) | ((named == 0) & (ids[parent] != 0))
    if len(orphans := np.flatnonzero(~is_root & (ids[parent] != named))):
        at = orphans[0]
        raise Fault(
            f"line {lines[at]} names the parent {named[at]:.0f}, but no point has that id",
            "a root's parent is -1",
        )
    return np.where(is_root, -1, parent)


def _parents_first(lines: list[int], parent: Array) -> Array:
    """Return an order of the rows in which parents come first: their own, if that will do."""
    own = np.arange(len(parent))
    if (parent < own).all():
        return own
    above, steps = np.where(parent < 0, own, parent), (parent >= 0).astype(np.int64)
    for _ in range(len(parent).bit_length()):
        steps, above = steps + steps[above], above[above]
    if len(circling := above[parent[above] >= 0]):
        raise Fault(
            f"the point on line {lines[circling.min()]} is its own ancestor", "a tree has no cycles"
        )
    return portable.stable_order(steps)


def _with_somata_merged(
    points: Floats, parent: Array, width: Floats, types: Array
) -> tuple[Flags, Array]:
    """Make one point of each soma that has several. Returns the points to keep, and their parents.

    `points` and `width` are changed in place. In a file that has no other type, nothing is merged.
    """
    owner = np.arange(len(parent))
    for point in (
        np.flatnonzero((types == SOMA) & (parent >= 0)).tolist() if (types != SOMA).any() else []
    ):
        root = owner[parent[point]]
        owner[point] = root if parent[root] < 0 and types[root] == SOMA else point
    kept = owner == np.arange(len(parent))
    for root in np.unique(owner[~kept]):
        own = np.flatnonzero(owner == root)
        notes.tell(f"a soma of {len(own)} points is read as one point")
        if len(own) != 3 or (parent[own[1:]] != root).any():
            centre = np.array([portable.total(column) for column in points[own].T]) / len(own)
            spread = portable.total(vectors.norm(points[own] - centre)) / len(own)
            points[root], width[root] = centre, max(width[own].max(), 2 * spread)
    return kept, np.where(parent < 0, -1, (np.cumsum(kept) - 1)[owner[parent]])[kept]
