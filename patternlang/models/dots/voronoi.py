"""Voronoi cells. Each starts as a box, and is cut by the line midway to every dot that is near.

That needs no triangulation, so dots on one line or one circle are no special case.
"""

import numpy as np

from patternlang.limits import watch
from patternlang.models.dots.search_tree import (
    DEEPEST,
    SearchTree,
    tree_of,
    wait_for_children,
)
from patternlang.models.drawings.edges import square_to_box
from patternlang.numerics import Array, Floats, portable
from patternlang.numerics.jit import lean_kernel
from patternlang.patterns.bounds import Bounds
from patternlang.patterns.polylines import Polylines

_CORNERS_AT_ONCE = 1 << 16
_SLACK = 1e-9
"""A corner so near to a cut, as a share of the lengths involved, lies on it."""


def cells(dots: Floats, walls: Floats) -> Polylines:
    """Return each dot's cell, anticlockwise. One that lies wholly beyond the walls has no corner.

    The cells are cut to the left side of each wall: a row of x0, y0, x1 and y1.
    """
    tree = tree_of(dots)
    most_corners = len(dots) + len(walls) + 4
    cell = np.empty((most_corners, 2))
    spare = np.empty((most_corners, 2))
    stack = np.empty(DEEPEST, np.int64)
    sizes = np.zeros(len(dots), np.int64)
    # The box is wider than the walls, so that none of its sides lies along one of those.
    box = Bounds.around(walls[:, :2])
    sides = box + np.array([-box.width, -box.height, box.width, box.height]) / 16

    parts = []
    done = 0
    while done < len(dots):
        watch.poll()
        corners = np.empty((_CORNERS_AT_ONCE + most_corners, 2))
        done, used = _make_cells(tree, sides, walls, cell, spare, stack, corners, sizes, done)
        parts.append(corners[:used].copy())
    return _in_order(Polylines.with_sizes(np.concatenate(parts), sizes), tree.numbers)


def _in_order(lines: Polylines, numbers: Array) -> Polylines:
    """Sort lines by their numbers."""
    order = portable.stable_order(numbers)
    sizes = lines.sizes[order]
    shifts = lines.starts[order] - (np.cumsum(sizes) - sizes)
    rows = np.arange(len(lines.points)) + np.repeat(shifts, sizes)
    return Polylines.with_sizes(lines.points[rows], sizes)


def walls_of(ring: Floats) -> Floats | None:
    """Return the edges of a convex ring, anticlockwise; or None if it is not convex."""
    ring = ring[(ring != np.roll(ring, 1, axis=0)).any(axis=1)]
    following = np.roll(ring, -1, axis=0)
    headings = portable.atan2(*(following - ring).T[::-1])
    turns = portable.wrap(np.roll(headings, -1) - headings)
    # A star turns always the same way too, but goes round more than once.
    if abs(portable.total(np.abs(turns)) - 360) > 1e-6:
        return None
    if portable.total(turns) < 0:
        return np.hstack([following, ring])
    return np.hstack([ring, following])


@lean_kernel
def _make_cells(
    tree: SearchTree, box: Floats, walls: Floats, cell: Floats, spare: Floats, stack: Array,
    corners: Floats, sizes: Array, start: int,
) -> tuple[int, int]:  # fmt: skip
    """Make the cells of the tree's points from `start` on, until `corners` is nearly full.

    Returns the next point, and the number of corners. `cell`, `spare` and `stack` are room to work
    in. While it is cut, a cell has its own dot at the origin.
    """
    points, _, spans, boxes = tree
    used = 0
    for dot in range(start, len(points)):
        if used > _CORNERS_AT_ONCE:
            return dot, used
        x, y = points[dot, 0], points[dot, 1]
        cell[0, 0] = cell[3, 0] = box[0] - x
        cell[0, 1] = cell[1, 1] = box[1] - y
        cell[1, 0] = cell[2, 0] = box[2] - x
        cell[2, 1] = cell[3, 1] = box[3] - y
        size = 4

        stack[0] = 1
        top = 1
        while top:
            top -= 1
            node = stack[top]
            if not _may_cut(boxes, node, cell, size, x, y):
                continue
            if 2 * node < len(spans):
                top = wait_for_children(boxes, node, x, y, stack, top)
                continue
            for other in range(spans[node, 0], spans[node, 1]):
                dx, dy = points[other, 0] - x, points[other, 1] - y
                size = _cut(cell, spare, size, dx, dy, (dx * dx + dy * dy) / 2)

        for wall in range(len(walls)):
            # This points to the wall's right.
            dx, dy = walls[wall, 3] - walls[wall, 1], walls[wall, 0] - walls[wall, 2]
            bound = dx * (walls[wall, 0] - x) + dy * (walls[wall, 1] - y)
            size = _cut(cell, spare, size, dx, dy, bound)

        sizes[dot] = size
        for corner in range(size):
            corners[used, 0], corners[used, 1] = cell[corner, 0] + x, cell[corner, 1] + y
            used += 1
    return len(points), used


@lean_kernel
def _may_cut(boxes: Floats, node: int, cell: Floats, size: int, x: float, y: float) -> bool:
    """Whether a node's box is nearer to some corner of a cell than the cell's own dot is."""
    for corner in range(size):
        u, v = cell[corner, 0], cell[corner, 1]
        if square_to_box(boxes, node, u + x, v + y) < u * u + v * v:
            return True
    return False


@lean_kernel
def _excess(cell: Floats, corner: int, dx: float, dy: float, bound: float) -> float:
    """Return by how much a corner's `u dx + v dy` exceeds a bound; 0 if only by rounding."""
    across, up = cell[corner, 0] * dx, cell[corner, 1] * dy
    excess = across + up - bound
    if abs(excess) <= _SLACK * (abs(across) + abs(up)):
        return 0.0
    return float(excess)


@lean_kernel
def _cut(cell: Floats, spare: Floats, size: int, dx: float, dy: float, bound: float) -> int:
    """Keep the part of a cell in which `u dx + v dy <= bound`, and return its new size."""
    is_cut = False
    for corner in range(size):
        is_cut |= _excess(cell, corner, dx, dy, bound) > 0
    if not is_cut:
        return size

    kept = 0
    for corner in range(size):
        following = corner + 1 if corner + 1 < size else 0
        here = _excess(cell, corner, dx, dy, bound)
        there = _excess(cell, following, dx, dy, bound)
        if here <= 0 and kept < len(spare):
            spare[kept, 0], spare[kept, 1] = cell[corner, 0], cell[corner, 1]
            kept += 1
        is_crossed = (here < 0 < there) or (there < 0 < here)
        if is_crossed and kept < len(spare):
            share = here / (here - there)
            for axis in range(2):
                along = cell[following, axis] - cell[corner, axis]
                spare[kept, axis] = cell[corner, axis] + share * along
            kept += 1
    if kept < 3:
        return 0
    for corner in range(kept):
        cell[corner, 0], cell[corner, 1] = spare[corner, 0], spare[corner, 1]
    return kept
