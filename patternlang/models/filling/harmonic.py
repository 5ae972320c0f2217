"""What the settled voter model gives on average, found exactly and without running it.

A free cell ends with the value of the fixed cell that a random walk from it meets first. So its
expected value solves Laplace's equation, with the fixed cells as the boundary; and so does the
chance of each class. Every gap is solved by itself, for the classes on its own rim.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from patternlang.limits import watch
from patternlang.messages.errors import Fault
from patternlang.models.filling import multigrid
from patternlang.models.filling.multigrid import LANES, Workspace
from patternlang.models.grids.neighborhoods import Neighborhood
from patternlang.models.grids.patches import numbered, unite
from patternlang.models.grids.voter import FIXED, FREE, World
from patternlang.numerics import Array, Floats, threads
from patternlang.numerics.jit import inlined, lean_kernel, signed
from patternlang.numerics.slices import places_of, slices

_CHANCE_TOLERANCE, _MEAN_TOLERANCE = 1e-3, 1e-9
"""The iteration takes one more step once its error is this share of the range on the rim."""
_TIE = 1e-4
"""Of classes whose chances are this close, the lowest wins."""
_MOST_ITERATIONS = 500
_WORK_IN_A_SLICE = 1 << 21
_WORTH_A_THREAD = 20_000
_LARGEST_SHARED = 1 << 20
"""A gap with more cells than this is not solved beside others, to bound the memory."""
# Where a solver has got to.
_GAP, _LEVELS, _RIM, _QUANTITIES, _DONE, _ITERATION = range(6)


class Walk(NamedTuple):
    """A `World` as the kernels read it: `state` is flat, and each neighbour has its weight."""

    state: Array
    width: int
    columns: Array
    rows: Array
    dx: Array
    dy: Array
    weights: Floats
    starts: Array
    links: Array

    @classmethod
    def on_grid(cls, state: Array, neighbors: Neighborhood, edges: str) -> "Walk":
        dx, dy, weights = neighbors.members
        if not ((dx + dx[::-1] == 0) & (dy + dy[::-1] == 0) & (weights == weights[::-1])).all():
            raise Fault(
                "this method needs a neighbourhood that weighs opposite cells alike",
                argument="neighbors",
            )
        world, reach = World.of_grid(state, neighbors, edges), neighbors.reach
        if edges == "reflect" and {*zip(dx, dy, weights, strict=True)} != {
            *zip(-dx, dy, weights, strict=True)
        }:
            # A mirror would turn a slanted neighbourhood the other way, so the walk stops short of
            # it.
            for places in (world.columns, world.rows):
                places[:reach] = places[-reach:] = -1
        return cls(state.ravel(), state.shape[1], *world[1:5], weights, world.starts, world.links)

    @classmethod
    def on_graph(cls, world: World) -> "Walk":
        return cls(
            world.state.ravel(),
            world.state.size,
            *world[1:5],
            np.ones(1),
            world.starts,
            world.links,
        )


class Solved(NamedTuple):
    """The free cells that a walk leads out of, gap by gap, and a row of results for each."""

    cells: Array
    values: Array
    chances: Array


def likeliest(walk: Walk, labels: Array) -> Solved:
    """Find each free cell's likeliest label and its chance. `labels` has one for every cell."""
    return _solved(walk, labels.reshape(-1, 1), True)


def means(walk: Walk, values: Array) -> Solved:
    """Find each free cell's expected values, as floats. `values` has a row for every cell."""
    return _solved(walk, values, False)


def _solved(walk: Walk, values: Array, for_classes: bool) -> Solved:
    cells, starts = _gaps(walk)
    found = np.empty((len(cells) * for_classes, 1), values.dtype)
    means = np.empty((len(cells) * (not for_classes), values.shape[1]))
    chances, sizes = np.zeros(len(cells), np.float32), np.diff(starts)
    degree = int(np.diff(walk.starts).max()) if len(walk.links) else len(walk.dx)

    def solver(gaps: Array) -> Iterator[int]:
        """Solve some gaps, a slice at a time, and yield how many of their cells are done."""
        most = int(sizes[gaps].max(initial=0))
        edges = min(most * degree, len(walk.links) or most * degree)
        work, state = Workspace.for_graph(most, edges), np.zeros(_ITERATION + 1, np.int64)
        rim = np.empty((edges, 2), np.int64), np.empty(edges), np.empty(edges, values.dtype)
        scratch, done = (
            (np.empty(degree, np.int64), np.empty((2, LANES))),
            np.append(0, np.cumsum(sizes[gaps])),
        )
        while state[_GAP] < len(gaps):
            _solve(
                walk,
                values,
                cells,
                starts,
                gaps,
                work,
                *rim,
                *scratch,
                state,
                found,
                means,
                chances,
            )
            yield int(done[state[_GAP]])

    small, finished = np.flatnonzero(sizes <= _LARGEST_SHARED), 0
    count = threads.count(len(cells) // _WORTH_A_THREAD)
    for shares in (
        [small[n::count] for n in range(count)],
        [np.flatnonzero(sizes > _LARGEST_SHARED)],
    ):
        solvers = [solver(np.ascontiguousarray(gaps)) for gaps in shares]
        totals = [int(sizes[gaps].sum()) for gaps in shares]
        while (counts := threads.each(lambda one: next(one, None), solvers)) != [None] * len(
            shares
        ):
            done = sum(all_ if n is None else n for n, all_ in zip(counts, totals, strict=True))
            watch.poll("filling", (finished + done) / len(cells))
        finished += sum(totals)
    results = found if for_classes else means
    if chances.all():
        return Solved(cells, results, chances)
    return Solved(cells[chances > 0], results[chances > 0], chances[chances > 0])


def _gaps(walk: Walk) -> tuple[Array, Array]:
    """Return the free cells, sorted by the gap that they belong to, and where each gap starts."""
    free = places_of(walk.state.reshape(-1, walk.width), FREE)
    parents, cursors = np.arange(len(free), dtype=free.dtype), np.zeros(len(walk.dx), np.int64)
    for start, stop in slices(len(free), 8 * len(walk.dx)):
        _connect(walk, free, parents, cursors, start, stop)
        watch.poll("finding the gaps", stop / len(free))
    gap, cells = numbered(parents), np.empty_like(free)
    starts = np.zeros(int(gap.max(initial=0)) + 3, np.int64)
    _sort(free, gap, starts, cells)
    return cells, starts[: -1 if len(free) else 1]


@lean_kernel
def _sort(free: Array, gap: Array, starts: Array, cells: Array) -> None:
    """Copy `free` to `cells` in the order of `gap`, by counting, and note where each gap starts."""
    for n in range(len(free)):
        starts[gap[n] + 2] += 1
    for n in range(1, len(starts)):
        starts[n] += starts[n - 1]
    for n in range(len(free)):
        cells[starts[gap[n] + 1]] = free[n]
        starts[gap[n] + 1] += 1


@inlined
def _degree(walk: Walk, cell: int) -> int:
    return int(walk.starts[cell + 1] - walk.starts[cell]) if len(walk.links) else len(walk.dx)


@inlined
def _neighbor(walk: Walk, y: int, x: int, n: int) -> int:
    """Return a cell's n-th neighbour, or the cell itself if it has none there."""
    if len(walk.links):
        return int(walk.links[walk.starts[x] + n])
    row, column = walk.rows[y + walk.dy[n]], walk.columns[x + walk.dx[n]]
    return int(row * walk.width + column if row >= 0 and column >= 0 else y * walk.width + x)


@inlined
def _index_of(cells: Array, first: int, end: int, cell: int, guess: int) -> int:
    """Find a cell among `cells[first:end]`, which rise. It is usually just after `guess`."""
    if first <= guess < end - 1 and cells[guess + 1] == cell:
        return guess + 1
    if first <= guess < end and cells[guess] <= cell:
        first = guess
        if guess + 64 < end and cells[guess + 64] > cell:
            end = guess + 64
    while end - first > 1:
        middle = (first + end) // 2
        first, end = (middle, end) if cells[middle] <= cell else (first, middle)
    return first


@lean_kernel
def _connect(
    walk: Walk, free: Array, parents: Array, cursors: Array, start: int, stop: int
) -> None:
    """Unite each of some free cells with the earlier free cells that neighbour it."""
    for at in range(start, stop):
        cell = signed(free[at])
        y, x = divmod(cell, walk.width)
        for n in range(_degree(walk, cell)):
            other, cursor = _neighbor(walk, y, x, n), min(n, len(cursors) - 1)
            if other < cell and walk.state[other] == FREE:
                cursors[cursor] = _index_of(free, 0, at, other, cursors[cursor])
                unite(parents, cursors[cursor], at)


@lean_kernel
def _set_up(
    walk: Walk, cells: Array, first: int, end: int, work: Workspace,
    rim: Array, rim_weights: Floats, cursors: Array,
) -> int:  # fmt: skip
    """Write one gap's equations into `work`, and return how many links it has to fixed cells.

    Each of those gets a row of `rim`, with its node and the fixed cell.
    """
    edges = count = work.starts[0] = 0
    for n in range(len(cursors)):
        cursors[n] = first
    for node in range(end - first):
        cell, total = signed(cells[first + node]), 0.0
        y, x = divmod(cell, walk.width)
        for n in range(_degree(walk, cell)):
            other, weight = _neighbor(walk, y, x, n), walk.weights[min(n, len(walk.weights) - 1)]
            if walk.state[other] == FIXED:
                rim[count, 0], rim[count, 1], rim_weights[count] = node, other, weight
                count, total = count + 1, total + weight
            elif walk.state[other] == FREE and other != cell:
                cursors[n] = _index_of(cells, first, end, other, cursors[n])
                work.links[edges], work.weights[edges] = cursors[n] - first, weight
                edges, total = edges + 1, total + weight
        work.diagonal[node], work.starts[node + 1] = total, edges
    return count


@lean_kernel
def _classes_on(rim: Array, count: int, labels: Array, classes: Array) -> int:
    """Write the distinct labels on a rim into `classes`, in rising order, and return their
    number.
    """
    found = 0
    for link in range(count):
        label, at = labels[rim[link, 1], 0], 0
        while at < found and classes[at] < label:
            at += 1
        if at == found or classes[at] != label:
            for later in range(found, at, -1):
                classes[later] = classes[later - 1]
            classes[at], found = label, found + 1
    return found


@lean_kernel
def _load(
    values: Array, work: Workspace, rim: Array, rim_weights: Floats, classes: Array,
    scales: Floats, state: Array, for_classes: bool,
) -> None:  # fmt: skip
    """Write the right-hand sides for the next classes or bands, each scaled to run from 0 to 1.

    `scales` gets the least value of each band on the rim, and its range.
    """
    for node in range(work.levels[0, multigrid.END]):
        for lane in range(LANES):
            work.b[node, lane] = 0
    for lane in range(min(LANES, state[_QUANTITIES] - state[_DONE])):
        which, low, high = state[_DONE] + lane, np.inf, -np.inf
        for link in range(0 if for_classes else state[_RIM]):
            value = np.float64(values[rim[link, 1], which])
            low, high = min(low, value), max(high, value)
        scales[0, lane], scales[1, lane] = low, high - low
        for link in range(state[_RIM]):
            if for_classes:
                share = 1.0 if values[rim[link, 1], 0] == classes[which] else 0.0
            else:
                share = (values[rim[link, 1], which] - low) / (high - low) if high > low else 0.0
            work.b[rim[link, 0], lane] += rim_weights[link] * share


@lean_kernel
def _solve(
    walk: Walk, values: Array, cells: Array, starts: Array, gaps: Array, work: Workspace,
    rim: Array, rim_weights: Floats, classes: Array, cursors: Array, scales: Floats, state: Array,
    found: Array, means: Floats, chances: Array,
) -> None:  # fmt: skip
    """Go on solving `gaps` for a while, from where `state` says.

    If `found` has rows, it gets the likeliest classes and `chances` their probabilities. Otherwise
    `means` gets the expected values. `chances` stays 0 in a gap that has no rim.
    """
    spent, for_classes = 0, len(found) > 0
    while state[_GAP] < len(gaps) and spent < _WORK_IN_A_SLICE:
        first, end = starts[gaps[state[_GAP]]], starts[gaps[state[_GAP]] + 1]
        if not state[_LEVELS]:
            state[_RIM] = _set_up(walk, cells, first, end, work, rim, rim_weights, cursors)
            state[_QUANTITIES] = (
                _classes_on(rim, state[_RIM], values, classes) if for_classes else values.shape[1]
            )
            state[_DONE] = state[_ITERATION] = 0
            spent += 4 * (end - first)
            if state[_RIM] == 0 or (for_classes and state[_QUANTITIES] == 1):
                for at in range(first, end if state[_RIM] else first):
                    found[at, 0], chances[at] = classes[0], 1
                state[_GAP] += 1
                continue
            state[_LEVELS] = multigrid.coarsen(work, end - first)
        if not state[_ITERATION]:
            _load(values, work, rim, rim_weights, classes, scales, state, for_classes)
        error = multigrid.iterate(work, state[_LEVELS], state[_ITERATION] == 0)
        state[_ITERATION] += 1
        spent += work.starts[end - first] // 4 + 8
        tolerance = _CHANCE_TOLERANCE if for_classes else _MEAN_TOLERANCE
        is_rough = error > tolerance or state[_ITERATION] == 1
        if is_rough and end - first > 1 and state[_ITERATION] < _MOST_ITERATIONS:
            continue
        for lane in range(min(LANES, state[_QUANTITIES] - state[_DONE])):
            which = state[_DONE] + lane
            for at in range(first, end):
                share = min(max(work.u[at - first, lane], 0.0), 1.0)
                if not for_classes:
                    means[at, which], chances[at] = scales[0, lane] + share * scales[1, lane], 1
                elif share > chances[at] + _TIE:
                    found[at, 0], chances[at] = classes[which], share
        state[_DONE], state[_ITERATION] = state[_DONE] + LANES, 0
        if state[_DONE] >= state[_QUANTITIES]:
            state[_GAP], state[_LEVELS] = state[_GAP] + 1, 0
