"""Who neighbours whom, among points that lie on no grid."""

import numpy as np

from patternlang.numerics import Array, Floats, portable
from patternlang.numerics.jit import kernel
from patternlang.numerics.slices import slices


def nearest(x: Floats, y: Floats, count: int) -> tuple[Array, Floats]:
    """Return, for each point, its `count` nearest others and their squared distances.

    They come nearest first, and of equally near points the earlier comes first.
    """
    if np.ptp(y) > np.ptp(x):
        x, y = y, x
    order = portable.stable_order(x)
    found, squares = np.zeros((len(x), count), np.int64), np.full((len(x), count), np.inf)
    x, y = x[order], y[order]
    for start, stop in slices(len(x), len(x) + count * count):
        _nearest(x, y, order, found, squares, start, stop)
    return found, squares


@kernel
def _nearest(
    x: Floats, y: Floats, names: Array, found: Array, squares: Floats, start: int, stop: int
) -> None:
    """Fill in the rows of `found` and `squares` for the points `start` to `stop`.

    The points are sorted by x, and `names` holds their original indices, which the results use. The
    search goes outwards on both sides and keeps the best by insertion sort, until the difference in
    x alone rules out the rest.
    """
    last = found.shape[1] - 1
    for point in range(start, stop):
        who, how_far = found[names[point]], squares[names[point]]
        for step in range(1, len(x)):
            hopeful = False
            for other in (point - step, point + step):
                if not 0 <= other < len(x):
                    continue
                dx, dy = x[other] - x[point], y[other] - y[point]
                hopeful |= dx * dx <= how_far[last]
                entry, at = (dx * dx + dy * dy, names[other]), last + 1
                while at and entry < (how_far[at - 1], who[at - 1]):
                    at -= 1
                    if at < last:
                        how_far[at + 1], who[at + 1] = how_far[at], who[at]
                if at <= last:
                    how_far[at], who[at] = entry
            if not hopeful:
                break


def graph(found: Array, linked: Array) -> tuple[Array, Array]:
    """Link two points if either chose the other, and return the graph as (starts, links).

    A point chooses the entries in its row of `found` that `linked` flags. The neighbours of point n
    are `links[starts[n] : starts[n + 1]]`.
    """
    count = len(found)
    one, other = np.nonzero(linked)[0], found[linked]
    # A point with no link is linked to itself, so that every point has something to pick.
    alone = np.setdiff1d(np.arange(count), np.concatenate([one, other]))
    pairs = np.unique(
        np.concatenate([one * count + other, other * count + one, alone * (count + 1)])
    )
    return np.searchsorted(pairs, np.arange(count + 1) * count), pairs % count
