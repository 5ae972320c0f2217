"""A k-d tree of points, and the search for the nearest of them.

It is our own because the corners of Voronoi cells depend on its order, and digests on those.
"""

from typing import NamedTuple

import numpy as np

from patternlang.limits import watch
from patternlang.models.drawings.edges import square_to_box
from patternlang.numerics import Array, Floats, portable
from patternlang.numerics.jit import kernel, lean_kernel
from patternlang.numerics.slices import slices

_MOST_IN_A_LEAF = 8
_STEPS_FOR_A_SEARCH = 500
_BYTES_FOR_A_POINT = 120
DEEPEST = 64
"""A search has at most one node waiting for each level of the tree."""


class SearchTree(NamedTuple):
    """Node 1 is the root, and node n has the children 2n and 2n + 1. The later half are leaves.

    Attributes:
        points: rows of x, y and z, sorted so that each node's lie together
        numbers: the number that each of those points had before
        spans: for each node, the row of its first point and the row after its last
        boxes: for each node, the least x and y of its points, and then the greatest
    """

    points: Floats
    numbers: Array
    spans: Array
    boxes: Floats


def tree_of(points: Floats) -> SearchTree:
    """Sort one or more points into a tree. It splits by x and y, even if the points have a z."""
    watch.reserve(_BYTES_FOR_A_POINT * len(points))
    points = _in_space(points)
    leaves = 1
    while len(points) > _MOST_IN_A_LEAF * leaves:
        leaves *= 2
    orders = np.stack([portable.stable_order(points[:, axis]) for axis in (0, 1)])
    spans = np.zeros((2 * leaves, 2), np.int64)
    spans[1] = 0, len(points)
    boxes = np.zeros((2 * leaves, 4))
    _split_nodes(points, orders, spans, boxes)
    return SearchTree(points[orders[0]], orders[0], spans, boxes)


def _in_space(points: Floats) -> Floats:
    solid = np.zeros((len(points), 3))
    solid[:, : points.shape[1]] = points
    return solid


@kernel
def _split_nodes(points: Floats, orders: Array, spans: Array, boxes: Floats) -> None:
    """Fill in `spans` and `boxes`, halving each node along its longer side.

    The rows of `orders` list the points by x and by y. Within each node's span they stay so sorted,
    since the other order is parted without changing the turns in either half.
    """
    is_in_first_half = np.zeros(len(points), np.bool_)
    second_half = np.empty(len(points), np.int64)
    for node in range(1, len(spans)):
        start, stop = spans[node, 0], spans[node, 1]
        for axis in range(2):
            boxes[node, axis] = points[orders[axis, start], axis]
            boxes[node, axis + 2] = points[orders[axis, stop - 1], axis]
        if 2 * node >= len(spans):
            continue

        middle = (start + stop) // 2
        spans[2 * node, 0], spans[2 * node, 1] = start, middle
        spans[2 * node + 1, 0], spans[2 * node + 1, 1] = middle, stop
        is_tall = boxes[node, 3] - boxes[node, 1] > boxes[node, 2] - boxes[node, 0]
        axis = 1 if is_tall else 0
        for row in range(start, stop):
            is_in_first_half[orders[axis, row]] = row < middle

        other = orders[1 - axis]
        first = start
        second = middle
        for row in range(start, stop):
            point = other[row]
            if is_in_first_half[point]:
                other[first] = point
                first += 1
            else:
                second_half[second] = point
                second += 1
        for row in range(middle, stop):
            other[row] = second_half[row]


@lean_kernel
def wait_for_children(boxes: Floats, node: int, x: float, y: float, stack: Array, top: int) -> int:
    """Put a node's children on a stack, the nearer to a point on top, and return its height."""
    near, far = 2 * node, 2 * node + 1
    if square_to_box(boxes, far, x, y) < square_to_box(boxes, near, x, y):
        near, far = far, near
    stack[top] = far
    stack[top + 1] = near
    return top + 2


def nearest_of(tree: SearchTree, places: Floats) -> Array:
    """Return the number of the point that is nearest to each of some places."""
    rows, _ = _searched(tree, _in_space(places), are_own=False)
    return np.asarray(tree.numbers[rows])


def distances_to_nearest(points: Floats) -> Floats:
    """Return how far each of two or more points is from the nearest other."""
    tree = tree_of(points)
    _, squares = _searched(tree, tree.points, are_own=True)
    distances = np.empty(len(points))
    distances[tree.numbers] = np.sqrt(squares)
    return distances


def _searched(tree: SearchTree, places: Floats, are_own: bool) -> tuple[Array, Floats]:
    rows = np.zeros(len(places), np.int64)
    squares = np.empty(len(places))
    stack = np.empty(DEEPEST, np.int64)
    for start, stop in slices(len(places), _STEPS_FOR_A_SEARCH):
        _search(tree, places, are_own, stack, rows, squares, start, stop)
    return rows, squares


@lean_kernel
def _search(
    tree: SearchTree, places: Floats, are_own: bool, stack: Array,
    rows: Array, squares: Floats, start: int, stop: int,
) -> None:  # fmt: skip
    """Find the nearest point's row, and the square of its distance, for places `start` to `stop`.

    If the places `are_own`, they are the tree's points, and none finds itself.
    """
    points, _, spans, boxes = tree
    for place in range(start, stop):
        x, y, z = places[place, 0], places[place, 1], places[place, 2]
        best = np.inf
        stack[0] = 1
        top = 1
        while top:
            top -= 1
            node = stack[top]
            if square_to_box(boxes, node, x, y) >= best:
                continue
            if 2 * node < len(spans):
                top = wait_for_children(boxes, node, x, y, stack, top)
                continue
            for row in range(spans[node, 0], spans[node, 1]):
                dx, dy, dz = points[row, 0] - x, points[row, 1] - y, points[row, 2] - z
                square = dx * dx + dy * dy + dz * dz
                if square < best and not (are_own and row == place):
                    best = square
                    rows[place] = row
        squares[place] = best
