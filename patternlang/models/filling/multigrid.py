"""Solves Laplace's equation on a graph, for four sets of boundary values at once.

The method is conjugate gradients, with a W-cycle of aggregation multigrid as the preconditioner.
Its cost is in proportion to the nodes, and every sum has a fixed order, so the bits are portable.

Each set of boundary values has a lane, which is a column of the vectors.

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
"""A level with no more nodes than this is the last."""
_OVERSHOOT = 1.7
"""Piecewise constant corrections fall short by about half, so they are scaled up."""
_MOST_LEVELS = 32
_UNPAIRED = 0
"""No parent is node 0, since that is on the finest level."""
_NONE = -1
# The columns of `levels`: a level's first and end node, and how often the cycle has visited it.
_LEVEL_COLUMNS = 3
FIRST, END, _VISITS = range(_LEVEL_COLUMNS)


class Workspace(NamedTuple):
    """Room for the levels of one graph, and for the vectors of the iteration.

    `parent` is a node's aggregate on the next level, and `spare` is room for `_merge`. The cycle
    seeks `x` for `b` on each level. On the finest, `b` is the residual and `x` the preconditioned
    residual. `u` is the solution, `p` the direction of search and `q` the matrix times `p`.
    `scalars` has a row for each number that `iterate` keeps for a lane.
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
    scalars: Floats

    @classmethod
    def for_graph(cls, nodes: int, edges: int) -> "Workspace":
        # Only memory that is written to counts. An edge takes 12 bytes, and levels that halve in
        # size come to twice the first.
        watch.reserve(290 * nodes + 24 * edges)
        # Each pairing at least halves the nodes. `coarsen` stops if the edges run out of room.
        all_nodes = 2 * nodes + 2 * _MOST_LEVELS
        all_edges = 3 * edges + 64
        return cls(
            starts=np.empty(all_nodes + 1, np.int64),
            links=np.empty(all_edges, np.uint32),
            weights=np.empty(all_edges, np.float64),
            diagonal=np.empty(all_nodes),
            parent=np.empty(all_nodes, np.uint32),
            spare=np.empty(2 * nodes + 2, np.int64),
            levels=np.empty((_MOST_LEVELS, _LEVEL_COLUMNS), np.int64),
            x=np.empty((all_nodes, LANES)),
            b=np.empty((all_nodes, LANES)),
            u=np.empty((nodes, LANES)),
            p=np.empty((nodes, LANES)),
            q=np.empty((nodes, LANES)),
            scalars=np.empty((5, LANES)),
        )


@lean_kernel
def _pair(work: Workspace, first: int, end: int) -> int:
    """Pair the nodes `first` to `end` along their strongest links, as new nodes from `end` on.

    A node whose neighbours are all taken joins the strongest one's pair. Returns the new end.
    """
    starts, links, weights, parent = work.starts, work.links, work.weights, work.parent
    for node in range(first, end):
        parent[node] = _UNPAIRED
    new_end = end
    for node in range(first, end):
        if parent[node] != _UNPAIRED:
            continue
        # The strongest neighbours that are free and that are taken; the node itself if none is.
        free = taken = node
        free_weight = taken_weight = 0.0
        for edge in range(starts[node], starts[node + 1]):
            other = signed(links[edge])
            if parent[other] != _UNPAIRED and weights[edge] > taken_weight:
                taken = other
                taken_weight = weights[edge]
            elif parent[other] == _UNPAIRED and weights[edge] > free_weight:
                free = other
                free_weight = weights[edge]
        if free == node and taken != node:
            parent[node] = parent[taken]
        else:
            parent[node] = parent[free] = new_end
            new_end += 1
    return new_end


@lean_kernel
def _merge(work: Workspace, first: int, end: int, new_end: int) -> None:
    """Write the rows of the nodes `end` to `new_end`, each as the sum of its members' rows.

    Its members are those of the nodes `first` to `end` whose `parent` it is.
    """
    starts, links, weights, parent = work.starts, work.links, work.weights, work.parent
    old_count = end - first
    new_count = new_end - end
    # The members of each new node are a linked list. `last_edge` is the latest that leads to it.
    next_member = work.spare[:old_count]
    first_member = work.spare[old_count:]
    last_edge = work.spare[old_count + new_count :]
    for n in range(new_count):
        first_member[n] = last_edge[n] = _NONE
    for node in range(end - 1, first - 1, -1):
        next_member[node - first] = first_member[parent[node] - end]
        first_member[parent[node] - end] = node

    edges = starts[end]
    for new in range(end, new_end):
        diagonal = 0.0
        node = first_member[new - end]
        while node != _NONE:
            diagonal += work.diagonal[node]
            for edge in range(starts[node], starts[node + 1]):
                other = signed(parent[links[edge]])
                if other == new:
                    diagonal -= weights[edge]
                elif last_edge[other - end] >= starts[new]:
                    # This row has an edge to that node already.
                    weights[last_edge[other - end]] += weights[edge]
                else:
                    last_edge[other - end] = edges
                    links[edges] = other
                    weights[edges] = weights[edge]
                    edges += 1
            node = next_member[node - first]
        work.diagonal[new] = diagonal
        starts[new + 1] = edges


@lean_kernel
def coarsen(work: Workspace, nodes: int) -> int:
    """Build the coarser levels of a connected graph, and return how many levels there are in all.

    Each comes of pairing twice, so that its nodes stand for about four of the level before.
    """
    levels, starts = work.levels, work.starts
    levels[0, FIRST] = 0
    levels[0, END] = nodes
    count = 1
    while True:
        first, end = levels[count - 1, FIRST], levels[count - 1, END]
        # Each of the two pairings may need as many edges as this level has.
        edges_needed = starts[end] + 2 * (starts[end] - starts[first])
        if end - first <= _COARSEST or edges_needed > len(work.links):
            return count
        pairs_end = _pair(work, first, end)
        _merge(work, first, end, pairs_end)
        new_end = _pair(work, end, pairs_end)
        _merge(work, end, pairs_end, new_end)
        for node in range(first, end):
            work.parent[node] = work.parent[work.parent[node]]
        levels[count, FIRST] = pairs_end
        levels[count, END] = new_end
        count += 1


@inlined
def _pull(work: Workspace, values: Floats, node: int) -> tuple[float, float, float, float]:
    """Return the weighted sum of the values at a node's links, in each lane.

    The lanes are written out, so that the four sums can stay in registers.
    """
    sum0 = sum1 = sum2 = sum3 = 0.0
    for edge in range(unsigned(work.starts[node]), unsigned(work.starts[node + 1])):
        weight = work.weights[edge]
        other = work.links[edge]
        sum0 += weight * values[other, 0]
        sum1 += weight * values[other, 1]
        sum2 += weight * values[other, 2]
        sum3 += weight * values[other, 3]
    return sum0, sum1, sum2, sum3


@lean_kernel
def _sweep(work: Workspace, start: int, stop: int, step: int) -> None:
    """Relax some nodes in turn, by Gauss and Seidel's method."""
    for index in range(start, stop, step):
        node = unsigned(index)
        pulled = _pull(work, work.x, index)
        scale = 1 / work.diagonal[node]
        for lane in range(LANES):
            work.x[node, lane] = (work.b[node, lane] + pulled[lane]) * scale


@inlined
def _restrict(work: Workspace, level: int) -> None:
    """Start the next coarser level from 0, with the sums of this one's residuals as its `b`."""
    levels, x, b = work.levels, work.x, work.b
    for node in range(levels[level + 1, FIRST], levels[level + 1, END]):
        for lane in range(LANES):
            x[node, lane] = b[node, lane] = 0
    for node in range(unsigned(levels[level, FIRST]), unsigned(levels[level, END])):
        pulled = _pull(work, x, signed(node))
        parent = work.parent[node]
        for lane in range(LANES):
            b[parent, lane] += b[node, lane] + pulled[lane] - work.diagonal[node] * x[node, lane]


@lean_kernel
def _cycle(work: Workspace, count: int) -> None:
    """Approximate the finest level's `x` for its `b`, by a W-cycle through `count` levels.

    A visit to a level sweeps forwards, takes a correction from two visits to the next coarser one,
    and sweeps backwards. The recursion is written as a loop, which counts each level's visits.
    """
    levels, x = work.levels, work.x
    for node in range(levels[0, END]):
        for lane in range(LANES):
            x[node, lane] = 0
    level = 0
    levels[level, _VISITS] = 0
    is_new_visit = True
    while level >= 0:
        first, end = levels[level, FIRST], levels[level, END]
        if is_new_visit:
            _sweep(work, first, end, 1)
            if level < count - 1:
                _restrict(work, level)
                level += 1
                levels[level, _VISITS] = 0
                continue
        else:
            # Back from the coarser level, with its correction.
            for node in range(unsigned(first), unsigned(end)):
                for lane in range(LANES):
                    x[node, lane] += _OVERSHOOT * x[work.parent[node], lane]
        _sweep(work, end - 1, first - 1, -1)
        levels[level, _VISITS] += 1
        is_new_visit = level > 0 and levels[level, _VISITS] < 2
        if not is_new_visit:
            level -= 1


@lean_kernel
def iterate(work: Workspace, count: int, is_first: bool) -> float:
    """Take one step of conjugate gradients, and return the largest error that there was before it.

    That is estimated by the preconditioned residual. `count` is the number of levels. Before the
    first step, `b` must hold the right-hand sides.
    """
    nodes = unsigned(work.levels[0, END])
    x, b, u, p, q = work.x, work.b, work.u, work.p, work.q
    rho = work.scalars[0]  # b · x
    last_rho = work.scalars[1]
    beta = work.scalars[2]  # how much of the last direction is kept
    curvature = work.scalars[3]  # p · q
    alpha = work.scalars[4]  # the length of the step

    _cycle(work, count)
    error = 0.0
    for lane in range(LANES):
        rho[lane] = curvature[lane] = 0
    for node in range(nodes):
        for lane in range(LANES):
            rho[lane] += b[node, lane] * x[node, lane]
            error = max(error, abs(x[node, lane]))
            if is_first:
                u[node, lane] = p[node, lane] = 0

    # Turn to the new direction. A lane that is unused or solved has only zeros to divide by.
    for lane in range(LANES):
        if is_first or last_rho[lane] <= 0:
            beta[lane] = 0
        else:
            beta[lane] = rho[lane] / last_rho[lane]
        last_rho[lane] = rho[lane]
    for node in range(nodes):
        for lane in range(LANES):
            p[node, lane] = x[node, lane] + beta[lane] * p[node, lane]

    # Step along it.
    for node in range(nodes):
        pulled = _pull(work, p, signed(node))
        for lane in range(LANES):
            q[node, lane] = work.diagonal[node] * p[node, lane] - pulled[lane]
            curvature[lane] += p[node, lane] * q[node, lane]
    for lane in range(LANES):
        alpha[lane] = rho[lane] / curvature[lane] if curvature[lane] > 0 else 0
    for node in range(nodes):
        for lane in range(LANES):
            u[node, lane] += alpha[lane] * p[node, lane]
            b[node, lane] -= alpha[lane] * q[node, lane]
    return error
