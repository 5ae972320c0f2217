"""Compiled tests of many points against many straight edges, given as rows of x0, y0, x1, y1."""

import numpy as np

from patternlang.numerics import Array, Flags, Floats, portable
from patternlang.numerics.jit import kernel, lean_kernel
from patternlang.numerics.slices import slices

# Edges that follow one another lie close together, so one box can rule out a whole run of them.
RUN = 16


@kernel
def boxes_of_runs(edges: Floats) -> Floats:
    """Return the bounding box of each run of `RUN` edges: least x and y, then greatest."""
    runs = (len(edges) + RUN - 1) // RUN
    boxes = np.empty((runs, 4))
    boxes[:, :2] = np.inf
    boxes[:, 2:] = -np.inf
    for e in range(len(edges)):
        run = e // RUN
        for axis in range(2):
            start, end = edges[e, axis], edges[e, axis + 2]
            boxes[run, axis] = min(boxes[run, axis], start, end)
            boxes[run, axis + 2] = max(boxes[run, axis + 2], start, end)
    return boxes


def enclose(edges: Floats, loops: Array, x: Floats, y: Floats) -> Flags:
    """Return whether each point is inside any one loop, by the even-odd rule.

    `loops` gives each edge the number of its loop, or a negative number if it is in none.
    """
    inside = np.zeros(len(x), np.bool_)
    boxes = boxes_of_runs(edges)
    for start, stop in slices(len(x), len(edges)):
        _enclose(edges, boxes, loops, x[start:stop], y[start:stop], inside[start:stop])
    return inside


@kernel
def _enclose(edges: Floats, boxes: Floats, loops: Array, x: Floats, y: Floats, out: Flags) -> None:
    """Set `out` for each point (x, y) that lies inside a loop.

    A ray goes from the point towards +x, and the point is inside if the ray crosses an odd number
    of one loop's edges. Those edges must be consecutive. Runs whose box lies above or below the
    point are skipped.
    """
    for i in range(len(x)):
        loop = -1
        odd = False
        for run in range(len(boxes)):
            if y[i] < boxes[run, 1] or y[i] > boxes[run, 3]:
                continue
            for e in range(run * RUN, min(len(edges), (run + 1) * RUN)):
                x0, y0, x1, y1 = edges[e, 0], edges[e, 1], edges[e, 2], edges[e, 3]
                if loops[e] != loop:
                    # The loop before this one is complete.
                    out[i] |= odd
                    loop = loops[e]
                    odd = False
                if loop >= 0 and (y0 > y[i]) != (y1 > y[i]):
                    odd ^= x[i] < x0 + (y[i] - y0) * (x1 - x0) / (y1 - y0)
        out[i] |= odd


def shortest_way(edges: Floats, x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """Return dx and dy from each point to the nearest edge; of equally near ones, the first."""
    dx, dy = np.zeros(len(x)), np.zeros(len(x))
    boxes = boxes_of_runs(edges)
    # A box is a row of two corners, as an edge is.
    large_boxes = boxes_of_runs(boxes)
    for start, stop in slices(len(x), len(edges)):
        part = slice(start, stop)
        _shortest_way(edges, boxes, large_boxes, x[part], y[part], dx[part], dy[part])
    return dx, dy


@lean_kernel
def square_to_box(boxes: Floats, box: int, x: float, y: float) -> float:
    """Return the square of a point's distance from one of some boxes."""
    dx = max(boxes[box, 0] - x, x - boxes[box, 2], 0.0)
    dy = max(boxes[box, 1] - y, y - boxes[box, 3], 0.0)
    return float(dx * dx + dy * dy)


@kernel
def _shortest_way(
    edges: Floats, boxes: Floats, large_boxes: Floats,
    x: Floats, y: Floats, out_x: Floats, out_y: Floats,
) -> None:  # fmt: skip
    """Write the vector from each point (x, y) to its nearest edge into `out_x` and `out_y`.

    Each of `large_boxes` holds a run of `boxes`. The first corner in each, and that of the edge
    that was nearest to the point before, give an upper bound on the distance. Boxes that are
    farther than that, or than the best so far, are skipped, and the point is projected onto each
    edge of the rest. Distances are compared by their squares.
    """
    nearest = 0
    for i in range(len(x)):
        dx, dy = edges[nearest, 0] - x[i], edges[nearest, 1] - y[i]
        bound = dx * dx + dy * dy
        best = np.inf
        for e in range(0, len(edges), RUN * RUN):
            dx, dy = edges[e, 0] - x[i], edges[e, 1] - y[i]
            bound = min(bound, dx * dx + dy * dy)
        for large in range(len(large_boxes)):
            # The margin keeps rounding from ruling out the box that holds the answer.
            if square_to_box(large_boxes, large, x[i], y[i]) > 1.001 * min(bound, best):
                continue
            for run in range(large * RUN, min(len(boxes), (large + 1) * RUN)):
                if square_to_box(boxes, run, x[i], y[i]) > 1.001 * min(bound, best):
                    continue
                for e in range(run * RUN, min(len(edges), (run + 1) * RUN)):
                    ux, uy = edges[e, 2] - edges[e, 0], edges[e, 3] - edges[e, 1]
                    dx, dy = edges[e, 0] - x[i], edges[e, 1] - y[i]
                    square = ux * ux + uy * uy
                    along = 0.0
                    if square > 0:
                        along = min(max(-(dx * ux + dy * uy) / square, 0.0), 1.0)
                    dx, dy = dx + along * ux, dy + along * uy
                    if dx * dx + dy * dy < best:
                        best = dx * dx + dy * dy
                        nearest = e
                        out_x[i], out_y[i] = dx, dy


def shortest_way_in_space(starts: Floats, ends: Floats, points: Floats) -> Floats:
    """Return the vector from each point to the nearest of the edges from `starts` to `ends`."""
    points = np.ascontiguousarray(points)
    ways = np.zeros(points.shape)
    for start, stop in slices(len(points), len(starts)):
        _shortest_way_in_space(starts, ends - starts, points[start:stop], ways[start:stop])
    return ways


@lean_kernel
def _shortest_way_in_space(starts: Floats, vectors: Floats, points: Floats, out: Floats) -> None:
    """Write the vector from each point to its nearest edge into `out`.

    An edge runs from a row of `starts` by that row of `vectors`. The point is projected onto each.
    """
    for i in range(len(points)):
        best = np.inf
        for e in range(len(starts)):
            dx = starts[e, 0] - points[i, 0]
            dy = starts[e, 1] - points[i, 1]
            dz = starts[e, 2] - points[i, 2]
            ux, uy, uz = vectors[e, 0], vectors[e, 1], vectors[e, 2]
            square = max(ux * ux + uy * uy + uz * uz, 1e-300)
            along = min(max(-(dx * ux + dy * uy + dz * uz) / square, 0.0), 1.0)
            dx, dy, dz = dx + along * ux, dy + along * uy, dz + along * uz
            if dx * dx + dy * dy + dz * dz < best:
                best = dx * dx + dy * dy + dz * dz
                out[i, 0], out[i, 1], out[i, 2] = dx, dy, dz


def crossings(edges: Floats) -> int:
    """Count the pairs of edges that pass through one another, and do not merely touch."""
    edges = edges[portable.stable_order(np.minimum(edges[:, 0], edges[:, 2]))]
    return sum(
        int(_crossings(edges, start, stop)) for start, stop in slices(len(edges), len(edges))
    )


@kernel
def _straddles(edges: Floats, a: int, b: int) -> bool:
    """Return whether the ends of edge b lie on opposite sides of edge a's line.

    `a` and `b` are rows of `edges`. The sign of a cross product tells each end's side.
    """
    ux, uy = edges[a, 2] - edges[a, 0], edges[a, 3] - edges[a, 1]
    first = ux * (edges[b, 1] - edges[a, 1]) - uy * (edges[b, 0] - edges[a, 0])
    second = ux * (edges[b, 3] - edges[a, 1]) - uy * (edges[b, 2] - edges[a, 0])
    # Steps along one straight line must not seem to cross through rounding.
    slack = 1e-9 * (ux * ux + uy * uy)
    return bool(min(first, second) < -slack and max(first, second) > slack)


@kernel
def _crossings(edges: Floats, start: int, stop: int) -> int:
    """Count the crossings of edges `start` to `stop` with the edges that come after them.

    `edges` must be sorted by their least x, so that the search can stop at the first one that lies
    wholly to the right. Two edges cross if each straddles the other's line.
    """
    count = 0
    for a in range(start, stop):
        right = max(edges[a, 0], edges[a, 2])
        low, high = min(edges[a, 1], edges[a, 3]), max(edges[a, 1], edges[a, 3])
        for b in range(a + 1, len(edges)):
            if min(edges[b, 0], edges[b, 2]) > right:
                break
            if max(edges[b, 1], edges[b, 3]) < low or min(edges[b, 1], edges[b, 3]) > high:
                continue
            if _straddles(edges, a, b) and _straddles(edges, b, a):
                count += 1
    return count
