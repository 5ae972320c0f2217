"""What the settled voter model gives on average, found exactly and without running it.

A free cell ends with the value of the fixed cell that a random walk from it meets first. So its
expected value solves Laplace's equation, with the fixed cells as the boundary; and so does the
chance of each class. Every gap is solved by itself, for the classes on its own rim.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from patternlang.limits import watch
from patternlang.messages import corrections
from patternlang.messages.corrections import Correction
from patternlang.messages.errors import Fault
from patternlang.models.filling import multigrid, rims
from patternlang.models.filling.multigrid import LANES, Workspace
from patternlang.models.filling.rims import Rim
from patternlang.models.grids.neighborhoods import Neighborhood
from patternlang.models.grids.patches import numbered, unite
from patternlang.models.grids.voter import FIXED, FREE, World
from patternlang.numerics import Array, Floats, threads
from patternlang.numerics.jit import inlined, lean_kernel, signed
from patternlang.numerics.slices import places_of, slices

_CHANCE_TOLERANCE = 1e-3
_MEAN_TOLERANCE = 1e-9
"""The iteration takes one more step once its error is this share of the range on the rim."""
_TIE = 1e-4
"""Of classes whose chances are this close, the lowest wins."""
_MOST_ITERATIONS = 500
_WORK_IN_A_SLICE = 1 << 21
_CELLS_WORTH_A_THREAD = 20_000
_LARGEST_SHARED = 1 << 20
"""A gap with more cells than this is not solved beside others, to bound the memory."""
_NEAR_THE_GUESS = 64
_OFF_THE_GRID = -1

# The entries of the array in which a solver keeps its place from one slice to the next.
_GAPS_DONE = 0
_LEVELS = 1  # of the present gap's multigrid; 0 until that is set up
_RIM_LINKS = 2
_QUANTITIES = 3  # the classes on the rim, or the bands
_QUANTITIES_DONE = 4
_ITERATIONS = 5  # of the quantities that are in the lanes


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
        # Conjugate gradients need a symmetric matrix.
        if not _weighs_opposites_alike(neighbors):
            message = "this method needs a neighbourhood that weighs opposite cells alike"
            raise Fault(message, argument="neighbors")
        world = World.of_grid(state, neighbors, edges)
        if edges == "reflect" and _is_slanted(neighbors):
            # A mirror would turn the neighbourhood the other way, so the walk stops short of it.
            corrections.applied(Correction.SHARED_EDGES)
            world = world._replace(
                columns=_unfolded(world.columns, neighbors.reach),
                rows=_unfolded(world.rows, neighbors.reach),
            )
        return cls._of(world, neighbors.members.weights)

    @classmethod
    def on_graph(cls, world: World) -> "Walk":
        return cls._of(world, np.ones(1))

    @classmethod
    def _of(cls, world: World, weights: Floats) -> "Walk":
        state, columns, rows, dx, dy, _, _, starts, links = world
        return cls(state.ravel(), state.shape[1], columns, rows, dx, dy, weights, starts, links)


def _unfolded(places: Array, reach: int) -> Array:
    """Return folded columns or rows with nothing beyond the edges. The originals are shared."""
    places = places.copy()
    places[:reach] = places[-reach:] = _OFF_THE_GRID
    return places


def _weighs_opposites_alike(neighbors: Neighborhood) -> bool:
    # They are in row order, so reversing them brings each to the place of its opposite.
    dx, dy, weights = neighbors.members
    return bool(((dx == -dx[::-1]) & (dy == -dy[::-1]) & (weights == weights[::-1])).all())


def _is_slanted(neighbors: Neighborhood) -> bool:
    """Whether a neighbourhood differs from its mirror image."""
    dx, dy, weights = neighbors.members
    return set(zip(dx, dy, weights, strict=True)) != set(zip(-dx, dy, weights, strict=True))


class Solved(NamedTuple):
    """The free cells that a walk leads out of, gap by gap, and a row of results for each."""

    cells: Array
    values: Array
    chances: Array


class _GapProblem(NamedTuple):
    """What the solvers share: the values, the gaps, and the arrays that take the results.

    Gap n is `cells[starts[n] : starts[n + 1]]`, in rising order. The results follow the order of
    `cells`. If it is `for_classes`, `labels` gets the likeliest and `chances` their probabilities.
    Otherwise `means` gets the expected values, and `chances` 1. In a gap with no rim it stays 0.
    """

    values: Array
    for_classes: bool
    cells: Array
    starts: Array
    labels: Array
    means: Floats
    chances: Array


def likeliest(walk: Walk, labels: Array) -> Solved:
    """Find each free cell's likeliest label and its chance. `labels` has one for every cell."""
    return _solved(walk, labels.reshape(-1, 1), for_classes=True)


def means(walk: Walk, values: Array) -> Solved:
    """Find each free cell's expected values, as floats. `values` has a row for every cell."""
    return _solved(walk, values, for_classes=False)


def _solved(walk: Walk, values: Array, for_classes: bool) -> Solved:
    cells, starts = _gaps(walk)
    # The array that is not wanted has no rows, and keeps its type, so that one kernel serves both.
    labels = np.empty((len(cells) if for_classes else 0, 1), values.dtype)
    means = np.empty((0 if for_classes else len(cells), values.shape[1]))
    chances = np.zeros(len(cells), np.float32)
    _solve_all(walk, _GapProblem(values, for_classes, cells, starts, labels, means, chances))
    results = labels if for_classes else means
    if chances.all():
        return Solved(cells, results, chances)
    has_a_rim = chances > 0
    return Solved(cells[has_a_rim], results[has_a_rim], chances[has_a_rim])


def _solve_all(walk: Walk, problem: _GapProblem) -> None:
    """Solve the small gaps in several threads, and then the large ones in turn."""
    sizes = np.diff(problem.starts)
    small = np.flatnonzero(sizes <= _LARGEST_SHARED)
    large = np.flatnonzero(sizes > _LARGEST_SHARED)
    count = threads.count(len(problem.cells) // _CELLS_WORTH_A_THREAD)
    dealt_out = [np.ascontiguousarray(small[n::count]) for n in range(count)]
    cells_done = 0
    for shares in (dealt_out, [large]):
        solvers = [_solver(walk, problem, gaps, sizes) for gaps in shares]
        while True:
            answers = threads.each(lambda solver: next(solver, None), solvers)
            advances = [cells for cells in answers if cells is not None]
            if not advances:
                break
            cells_done += sum(advances)
            watch.poll("filling", cells_done / len(problem.cells))


def _solver(walk: Walk, problem: _GapProblem, gaps: Array, sizes: Array) -> Iterator[int]:
    """Solve some gaps, a slice at a time, and yield how many cells each slice has finished."""
    most_nodes = int(sizes[gaps].max(initial=0))
    if len(walk.links):
        degree = int(np.diff(walk.starts).max())
        most_links = min(most_nodes * degree, len(walk.links))
    else:
        degree = len(walk.dx)
        most_links = most_nodes * degree
    work = Workspace.for_graph(most_nodes, most_links)
    rim = Rim.with_room(most_links, problem.values.dtype)
    guesses = np.empty(degree, np.int64)
    progress = np.zeros(_ITERATIONS + 1, np.int64)
    while progress[_GAPS_DONE] < len(gaps):
        before = progress[_GAPS_DONE]
        _solve(walk, problem, gaps, work, rim, guesses, progress)
        yield int(sizes[gaps[before : progress[_GAPS_DONE]]].sum())


def _gaps(walk: Walk) -> tuple[Array, Array]:
    """Return the free cells, sorted by the gap that they belong to, and where each gap starts."""
    free = places_of(walk.state.reshape(-1, walk.width), FREE)
    parents = np.arange(len(free), dtype=free.dtype)
    guesses = np.zeros(len(walk.dx), np.int64)
    for start, stop in slices(len(free), 8 * len(walk.dx)):
        _connect(walk, free, parents, guesses, start, stop)
        watch.poll("finding the gaps", stop / len(free))
    gap_of = numbered(parents)
    gap_count = int(gap_of.max()) + 1 if len(free) else 0
    cells = np.empty_like(free)
    starts = np.zeros(gap_count + 2, np.int64)
    _sort(free, gap_of, starts, cells)
    return cells, starts[:-1]


@lean_kernel
def _sort(free: Array, gap_of: Array, starts: Array, cells: Array) -> None:
    """Copy `free` to `cells` in the order of their gaps, by counting, and note where each starts.

    `starts` has one entry to spare, so that gap n can use entry n + 1 as its place to write. That
    leaves it at the start of the next gap.
    """
    for n in range(len(free)):
        starts[gap_of[n] + 2] += 1
    for n in range(1, len(starts)):
        starts[n] += starts[n - 1]
    for n in range(len(free)):
        cells[starts[gap_of[n] + 1]] = free[n]
        starts[gap_of[n] + 1] += 1


@inlined
def _degree(walk: Walk, cell: int) -> int:
    if len(walk.links):
        return int(walk.starts[cell + 1] - walk.starts[cell])
    return len(walk.dx)


@inlined
def _neighbor(walk: Walk, y: int, x: int, n: int) -> int:
    """Return a cell's n-th neighbour, or the cell itself if it has none there."""
    if len(walk.links):
        return int(walk.links[walk.starts[x] + n])
    row = walk.rows[y + walk.dy[n]]
    column = walk.columns[x + walk.dx[n]]
    if row == _OFF_THE_GRID or column == _OFF_THE_GRID:
        return y * walk.width + x
    return int(row * walk.width + column)


@inlined
def _index_of(cells: Array, first: int, end: int, cell: int, guess: int) -> int:
    """Find a cell among `cells[first:end]`, which rise, by bisection.

    It is usually just after `guess`, which is where the last cell had its neighbour on that side.
    """
    if first <= guess < end - 1 and cells[guess + 1] == cell:
        return guess + 1
    if first <= guess < end and cells[guess] <= cell:
        first = guess
        if guess + _NEAR_THE_GUESS < end and cells[guess + _NEAR_THE_GUESS] > cell:
            end = guess + _NEAR_THE_GUESS
    while end - first > 1:
        middle = (first + end) // 2
        if cells[middle] <= cell:
            first = middle
        else:
            end = middle
    return first


@lean_kernel
def _connect(
    walk: Walk, free: Array, parents: Array, guesses: Array, start: int, stop: int
) -> None:
    """Unite each of some free cells with the earlier free cells that neighbour it."""
    for at in range(start, stop):
        cell = signed(free[at])
        y, x = divmod(cell, walk.width)
        for n in range(_degree(walk, cell)):
            other = _neighbor(walk, y, x, n)
            if other < cell and walk.state[other] == FREE:
                side = min(n, len(guesses) - 1)  # A graph has one guess for all neighbours.
                guesses[side] = _index_of(free, 0, at, other, guesses[side])
                unite(parents, guesses[side], at)


@lean_kernel
def _set_up(
    walk: Walk, cells: Array, first: int, end: int, work: Workspace, rim: Rim, guesses: Array
) -> int:
    """Write the equations of the gap `cells[first:end]` into `work`, with a node for each cell.

    Its links to fixed cells go into `rim`. Returns how many of those there are.
    """
    links = 0
    rim_links = 0
    work.starts[0] = 0
    for n in range(len(guesses)):
        guesses[n] = first
    for node in range(end - first):
        cell = signed(cells[first + node])
        y, x = divmod(cell, walk.width)
        total_weight = 0.0
        for n in range(_degree(walk, cell)):
            other = _neighbor(walk, y, x, n)
            weight = walk.weights[min(n, len(walk.weights) - 1)]  # A graph has one for all.
            if walk.state[other] == FIXED:
                rim.nodes[rim_links] = node
                rim.cells[rim_links] = other
                rim.weights[rim_links] = weight
                rim_links += 1
                total_weight += weight
            elif walk.state[other] == FREE and other != cell:
                guesses[n] = _index_of(cells, first, end, other, guesses[n])
                work.links[links] = guesses[n] - first
                work.weights[links] = weight
                links += 1
                total_weight += weight
        work.diagonal[node] = total_weight
        work.starts[node + 1] = links
    return rim_links


@lean_kernel
def _solve(
    walk: Walk,
    problem: _GapProblem,
    gaps: Array,
    work: Workspace,
    rim: Rim,
    guesses: Array,
    progress: Array,
) -> None:
    """Go on solving the gaps with these numbers for a while, from where `progress` says.

    Each round of the loop is one iteration, for up to `LANES` quantities of one gap.
    """
    values, for_classes = problem.values, problem.for_classes
    tolerance = _CHANCE_TOLERANCE if for_classes else _MEAN_TOLERANCE
    spent = 0
    while progress[_GAPS_DONE] < len(gaps) and spent < _WORK_IN_A_SLICE:
        gap = gaps[progress[_GAPS_DONE]]
        first, end = problem.starts[gap], problem.starts[gap + 1]
        nodes = end - first

        # Begin a new gap. One with no rim, or with one class all round, needs no solving.
        if not progress[_LEVELS]:
            spent += 4 * nodes
            progress[_RIM_LINKS] = _set_up(walk, problem.cells, first, end, work, rim, guesses)
            if not progress[_RIM_LINKS]:
                progress[_GAPS_DONE] += 1
                continue
            if for_classes:
                progress[_QUANTITIES] = rims.list_classes(rim, progress[_RIM_LINKS], values)
            else:
                progress[_QUANTITIES] = values.shape[1]
            if for_classes and progress[_QUANTITIES] == 1:
                for at in range(first, end):
                    problem.labels[at, 0] = rim.classes[0]
                    problem.chances[at] = 1
                progress[_GAPS_DONE] += 1
                continue
            progress[_LEVELS] = multigrid.coarsen(work, nodes)
            progress[_QUANTITIES_DONE] = 0

        # Iterate, for the quantities that are next.
        done = progress[_QUANTITIES_DONE]
        lanes = min(LANES, progress[_QUANTITIES] - done)
        is_first = progress[_ITERATIONS] == 0
        if is_first and for_classes:
            rims.load_classes(rim, progress[_RIM_LINKS], values, done, lanes, work)
        elif is_first:
            rims.load_bands(rim, progress[_RIM_LINKS], values, done, lanes, work)
        error = multigrid.iterate(work, progress[_LEVELS], is_first)
        progress[_ITERATIONS] += 1
        spent += work.starts[nodes] // 4 + 8
        # One step solves a single node exactly.
        is_rough = (is_first or error > tolerance) and nodes > 1
        if is_rough and progress[_ITERATIONS] < _MOST_ITERATIONS:
            continue

        _keep_results(problem, work, rim, first, end, done, lanes)
        progress[_ITERATIONS] = 0
        progress[_QUANTITIES_DONE] += lanes
        if progress[_QUANTITIES_DONE] == progress[_QUANTITIES]:
            progress[_GAPS_DONE] += 1
            progress[_LEVELS] = 0


@inlined
def _keep_results(
    problem: _GapProblem, work: Workspace, rim: Rim, first: int, end: int, done: int, lanes: int
) -> None:
    """Enter the solutions for the cells `first` to `end`, whose quantities begin at `done`."""
    for lane in range(lanes):
        for at in range(first, end):
            share = min(max(work.u[at - first, lane], 0.0), 1.0)
            if not problem.for_classes:
                problem.means[at, done + lane] = rim.least[lane] + share * rim.spread[lane]
                problem.chances[at] = 1
            elif share > problem.chances[at] + _TIE:
                problem.labels[at, 0] = rim.classes[done + lane]
                problem.chances[at] = share
