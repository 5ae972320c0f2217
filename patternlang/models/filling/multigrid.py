"""Solves Laplace's equation on a graph, for four sets of boundary values at once.

The method is conjugate gradients, with a W-cycle of aggregation multigrid as the preconditioner.
Its cost is in proportion to the nodes, and every sum has a fixed order, so the bits are portable.

Row i of the matrix is `diagonal[i]` less `weights` towards `links`, from `starts[i]` to
`starts[i + 1]`. All levels lie in the same arrays, the finest first.
"""

from typing import NamedTuple

import numpy as np

from patternlang.limits import watch
from patternlang.numerics import Array, Floats
from patternlang.numerics.jit import inlined, lean_kernel, signed, unsigned

LANES = 4

_COARSEST = 3
_OVERSHOOT = 1.7
"""Piecewise constant corrections fall short by about half, so they are scaled up."""
_MOST_LEVELS = 32
# The columns of `levels`: a level's first and end node, and how often the cycle has visited it.
FIRST, END, _VISITS = range(3)


class Workspace(NamedTuple):
    """Room for the levels of one graph, and for the vectors of the iteration.

    `parent` is a node's aggregate on the next level. On the finest, `b` is the residual and `x` the
    preconditioned residual. `u` is the solution, `p` the direction of search and `q` its image.
    """

    starts: Array
    links: Array
    weights: Array
    diagonal: Floats
    parent: Array
    spare: Array
    levels: Array
    x: Floats
    b: Floats
    u: Floats
    p: Floats
    q: Floats
    products: Floats

    @classmethod
    def for_graph(cls, nodes: int, edges: int) -> "Workspace":
        watch.reserve(290 * nodes + 24 * edges)
        all_nodes, all_edges = 2 * nodes + 2 * _MOST_LEVELS, 3 * edges + 64
        return cls(
            np.empty(all_nodes + 1, np.int64),
            np.empty(all_edges, np.uint32),
            np.empty(all_edges, np.float64),
            np.empty(all_nodes),
            np.empty(all_nodes, np.uint32),
            np.empty(2 * nodes + 2, np.int64),
            np.empty((_MOST_LEVELS, 3), np.int64),
            np.empty((all_nodes, LANES)),
            np.empty((all_nodes, LANES)),
            np.empty((nodes, LANES)),
            np.empty((nodes, LANES)),
            np.empty((nodes, LANES)),
            np.empty((3, LANES)),
        )


@lean_kernel
def _paired(work: Workspace, first: int, end: int) -> int:
    """Pair the nodes `first` to `end` along their strongest links, as new nodes from `end` on.

    A node whose neighbours are all taken joins the strongest one's pair. Returns the new end.
    """
    starts, links, weights, parent = work.starts, work.links, work.weights, work.parent
    for node in range(first, end):
        parent[node] = 0
    new_end = end
    for node in range(first, end):
        if parent[node]:
            continue
        free, taken, strongest_free, strongest_taken = node, node, 0.0, 0.0
        for edge in range(starts[node], starts[node + 1]):
            other = signed(links[edge])
            if parent[other] and weights[edge] > strongest_taken:
                taken, strongest_taken = other, weights[edge]
            elif not parent[other] and weights[edge] > strongest_free:
                free, strongest_free = other, weights[edge]
        if free == node and taken != node:
            parent[node] = parent[taken]
        else:
            parent[node] = parent[free] = new_end
            new_end += 1
    return new_end


@lean_kernel
def _merge(work: Workspace, first: int, end: int, new_end: int) -> None:
    """Write the rows of the nodes `end` to `new_end`, each the sum of those whose `parent` it
    is.
    """
    starts, links, weights, parent = work.starts, work.links, work.weights, work.parent
    # `spare` has a list of each new node's members, and then where its row last linked each node.
    spare, count, size = work.spare, end - first, new_end - end
    for new in range(2 * size):
        spare[count + new] = -1
    for node in range(end - 1, first - 1, -1):
        head = count + parent[node] - end
        spare[node - first], spare[head] = spare[head], node
    edges = starts[end]
    for new in range(end, new_end):
        diagonal, node = 0.0, spare[count + new - end]
        while node >= 0:
            diagonal += work.diagonal[node]
            for edge in range(starts[node], starts[node + 1]):
                other = signed(parent[links[edge]])
                seen = count + size + other - end
                if other == new:
                    diagonal -= weights[edge]
                elif spare[seen] >= starts[new]:
                    weights[spare[seen]] += weights[edge]
                else:
                    spare[seen], links[edges], weights[edges] = edges, other, weights[edge]
                    edges += 1
            node = spare[node - first]
        work.diagonal[new], starts[new + 1] = diagonal, edges


@lean_kernel
def coarsen(work: Workspace, nodes: int) -> int:
    """Build the coarser levels of a connected graph, by pairing twice for each.

    Returns the count.
    """
    levels, starts, count = work.levels, work.starts, 1
    levels[0, FIRST], levels[0, END] = 0, nodes
    while True:
        first, end = levels[count - 1, FIRST], levels[count - 1, END]
        if end - first <= _COARSEST or 3 * starts[end] - 2 * starts[first] > len(work.links):
            return count
        pairs_end = _paired(work, first, end)
        _merge(work, first, end, pairs_end)
        new_end = _paired(work, end, pairs_end)
        _merge(work, end, pairs_end, new_end)
        for node in range(first, end):
            work.parent[node] = work.parent[work.parent[node]]
        levels[count, FIRST], levels[count, END] = pairs_end, new_end
        count += 1


@inlined
def _pull(work: Workspace, values: Floats, node: int) -> tuple[float, float, float, float]:
    """Return the weighted sum of the values at a node's links, in each lane."""
    a = b = c = d = 0.0
    for edge in range(unsigned(work.starts[node]), unsigned(work.starts[node + 1])):
        weight, other = work.weights[edge], work.links[edge]
        a, b = a + weight * values[other, 0], b + weight * values[other, 1]
        c, d = c + weight * values[other, 2], d + weight * values[other, 3]
    return a, b, c, d


@lean_kernel
def _sweep(work: Workspace, start: int, stop: int, step: int) -> None:
    """Relax some nodes in turn, by Gauss and Seidel's method."""
    for index in range(start, stop, step):
        node = unsigned(index)
        pulled, scale = _pull(work, work.x, index), 1 / work.diagonal[node]
        for lane in range(LANES):
            work.x[node, lane] = (work.b[node, lane] + pulled[lane]) * scale


@lean_kernel
def _cycle(work: Workspace, count: int) -> None:
    """Approximate the finest level's `x` for its `b`. Each coarser level is visited twice."""
    levels, x, b, level, is_going_down = work.levels, work.x, work.b, 0, True
    levels[0, _VISITS] = 0
    for node in range(levels[0, END]):
        for lane in range(LANES):
            x[node, lane] = 0
    while level >= 0:
        first, end = levels[level, FIRST], levels[level, END]
        if is_going_down:
            _sweep(work, first, end, 1)
        if is_going_down and level < count - 1:
            level += 1
            levels[level, _VISITS] = 0
            for node in range(levels[level, FIRST], levels[level, END]):
                for lane in range(LANES):
                    x[node, lane] = b[node, lane] = 0
            for node in range(unsigned(first), unsigned(end)):
                pulled, above = _pull(work, x, signed(node)), work.parent[node]
                for lane in range(LANES):
                    b[above, lane] += (
                        b[node, lane] + pulled[lane] - work.diagonal[node] * x[node, lane]
                    )
            continue
        if not is_going_down:
            for node in range(unsigned(first), unsigned(end)):
                for lane in range(LANES):
                    x[node, lane] += _OVERSHOOT * x[work.parent[node], lane]
        _sweep(work, end - 1, first - 1, -1)
        levels[level, _VISITS] += 1
        is_going_down = level > 0 and levels[level, _VISITS] < 2
        level -= not is_going_down


@lean_kernel
def iterate(work: Workspace, count: int, is_first: bool) -> float:
    """Take one step of conjugate gradients, and return the largest error that there was before it.

    That is estimated by the preconditioned residual. Before the first step, `b` must hold the
    right-hand sides.
    """
    nodes, x, b, u, p, q = unsigned(work.levels[0, END]), work.x, work.b, work.u, work.p, work.q
    before, now, curvature, error = work.products[0], work.products[1], work.products[2], 0.0
    _cycle(work, count)
    for lane in range(LANES):
        now[lane] = curvature[lane] = 0
    for node in range(nodes):
        for lane in range(LANES):
            now[lane] += b[node, lane] * x[node, lane]
            error = max(error, abs(x[node, lane]))
            if is_first:
                u[node, lane] = p[node, lane] = 0
    for lane in range(LANES):
        before[lane] = 0 if is_first or before[lane] <= 0 else now[lane] / before[lane]
    for node in range(nodes):
        for lane in range(LANES):
            p[node, lane] = x[node, lane] + before[lane] * p[node, lane]
    for node in range(nodes):
        pulled = _pull(work, p, signed(node))
        for lane in range(LANES):
            q[node, lane] = work.diagonal[node] * p[node, lane] - pulled[lane]
            curvature[lane] += p[node, lane] * q[node, lane]
    for lane in range(LANES):
        before[lane] = now[lane]
        now[lane] = now[lane] / curvature[lane] if curvature[lane] > 0 else 0
    for node in range(nodes):
        for lane in range(LANES):
            u[node, lane] += now[lane] * p[node, lane]
            b[node, lane] -= now[lane] * q[node, lane]
    return error
