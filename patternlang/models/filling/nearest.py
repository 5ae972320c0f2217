"""Who neighbours whom, among points that lie on no grid."""

import numpy as np

from patternlang.numerics import Array, Floats, portable
from patternlang.numerics.jit import kernel
from patternlang.numerics.slices import slices


def nearest(x: Floats, y: Floats, count: int) -> tuple[Array, Floats]:
    """Return, for each point, its `count` nearest others and their squared distances.

    They come nearest first, and of equally near points the earlier comes first.
    """
    # The search rules points out by their x, which works best along the longer side.
    if np.ptp(y) > np.ptp(x):
        x, y = y, x
    order = portable.stable_order(x)
    x = x[order]
    y = y[order]
    neighbors = np.zeros((len(x), count), np.int64)
    squares = np.full((len(x), count), np.inf)
    for start, stop in slices(len(x), len(x) + count * count):
        _search(x, y, order, neighbors, squares, start, stop)
    return neighbors, squares


@kernel
def _search(
    x: Floats, y: Floats, numbers: Array, neighbors: Array, squares: Floats, start: int, stop: int
) -> None:
    """Fill in the rows of `neighbors` and `squares` for the points `start` to `stop`.

    The points are sorted by x, and `numbers` holds their original indices, which the results use.
    The search goes outwards on both sides and keeps the best by insertion sort, until the
    difference in x alone rules out the rest.
    """
    last = neighbors.shape[1] - 1
    for point in range(start, stop):
        best = neighbors[numbers[point]]
        best_squares = squares[numbers[point]]
        for step in range(1, len(x)):
            may_find_more = False
            for other in (point - step, point + step):
                if not 0 <= other < len(x):
                    continue
                dx = x[other] - x[point]
                dy = y[other] - y[point]
                may_find_more |= dx * dx <= best_squares[last]
                square = dx * dx + dy * dy
                # Shift the worse entries along. The last one falls off the end.
                at = last + 1
                while at and (square, numbers[other]) < (best_squares[at - 1], best[at - 1]):
                    at -= 1
                    if at < last:
                        best[at + 1] = best[at]
                        best_squares[at + 1] = best_squares[at]
                if at <= last:
                    best[at] = numbers[other]
                    best_squares[at] = square
            if not may_find_more:
                break


def graph(neighbors: Array, linked: Array) -> tuple[Array, Array]:
    """Link two points if either chose the other, and return the graph as (starts, links).

    A point chooses the entries in its row of `neighbors` that `linked` flags. In the graph, the
    neighbours of point n are `links[starts[n] : starts[n + 1]]`.
    """
    count = len(neighbors)
    chooser = np.nonzero(linked)[0]
    chosen = neighbors[linked]
    # A point with no link is linked to itself, so that every point has something to pick.
    alone = np.setdiff1d(np.arange(count), np.concatenate([chooser, chosen]))
    # A link from a to b is coded as a * count + b, so that sorting groups the links by a.
    codes = np.concatenate(
        [chooser * count + chosen, chosen * count + chooser, alone * count + alone]
    )
    codes = np.unique(codes)
    starts = np.searchsorted(codes, np.arange(count + 1) * count)
    return starts, codes % count
