"""The parts that the ways of filling are made of, against literal readings and cases by hand."""

import math

import numpy as np
import pytest
from scipy import ndimage, sparse
from scipy.sparse.linalg import spsolve

from patternlang.models.filling import arrangements, harmonic, matching, multigrid, nearest
from patternlang.models.grids.neighborhoods import VON_NEUMANN
from patternlang.models.grids.voter import BARRED, FIXED, FREE
from patternlang.numerics import slices
from patternlang.numerics.streams import Stream


def test_the_search_halves_the_reciprocal_and_stops_when_close():
    tried = []

    def trial(width):
        tried.append(width)
        return 1 / width

    # The reciprocals are 1, then 5/8 between that and 1/4, then 7/16, and then 17/32.
    assert matching.closest_width(trial, 0.53, 1, 4) == 1.88
    assert tried == [1, 1.6, 2.29, 1.88]
    tried.clear()
    assert matching.closest_width(trial, 1.5, 1, 4) == 1
    assert tried == [1]
    tried.clear()
    assert matching.closest_width(trial, 0, 1, 4) == max(tried)
    assert len(tried) == 7


def test_crosses_keep_clear_of_the_edge_and_of_barred_cells():
    state = np.zeros((3, 5), np.uint8)
    state[0, 2] = BARRED
    crosses = matching.crosses(np.arange(15), state)
    assert crosses.T.tolist() == [[6, 5, 7, 1, 11], [8, 7, 9, 3, 13]]


def test_strips_count_each_known_cross_once(monkeypatch):
    random = np.random.default_rng(0)
    labels = (random.random((20, 9)) < 0.2).astype(np.uint8)
    is_fixed = random.random(labels.shape) < 0.9
    cross = ndimage.generate_binary_structure(2, 1)
    is_complete = ndimage.binary_erosion(is_fixed, cross)
    is_flat = ndimage.morphological_gradient(labels, footprint=cross) == 0
    monkeypatch.setattr(slices, "_ENTRIES_IN_A_STRIP", 27)
    state = np.where(is_fixed, FIXED, FREE)
    assert matching.known_clustering(labels, state) == is_flat[is_complete].mean()


def test_of_equally_near_points_the_earlier_comes_first():
    x, y = np.random.default_rng(0).integers(5, size=(2, 40)) * 1.0
    squares = (x - x[:, None]) ** 2 + (y - y[:, None]) ** 2
    np.fill_diagonal(squares, np.inf)
    neighbors, their_squares = nearest.nearest(x, y, 6)
    assert np.array_equal(neighbors, np.argsort(squares, kind="stable")[:, :6])
    assert np.array_equal(their_squares, np.sort(squares)[:, :6])


def test_links_go_both_ways_and_a_lone_point_has_itself():
    starts, links = nearest.graph(np.array([[2], [0], [1]]), np.array([[True], [False], [False]]))
    assert starts.tolist() == [0, 1, 2, 3]
    assert links.tolist() == [2, 1, 0]


def test_large_gaps_are_solved_too_and_those_with_no_rim_are_left(monkeypatch):
    state = np.uint8([[FIXED, FREE, FREE, FIXED, FREE, FIXED, BARRED, FREE]])
    values = np.array([[3.0], [0], [0], [9], [0], [1], [0], [0]])
    monkeypatch.setattr(harmonic, "_LARGEST_SHARED", 1)
    cells, means, _ = harmonic.means(harmonic.Walk.on_grid(state, VON_NEUMANN, "reflect"), values)
    assert cells.tolist() == [1, 2, 4]
    assert means[:, 0] == pytest.approx([5, 7, 5])


def test_multigrid_solves_a_wide_gap_in_a_few_steps():
    # A fault in the preconditioner would only slow the iteration down, so the steps are counted.
    side = 64
    line = sparse.diags_array([1.0, 1.0], offsets=[-1, 1], shape=(side, side))
    links = sparse.kronsum(line, line).tocsr()
    nodes = side * side
    right_sides = np.random.default_rng(0).random((nodes, multigrid.LANES))
    work = multigrid.Workspace.for_graph(nodes, links.nnz)
    work.starts[: nodes + 1] = links.indptr
    work.links[: links.nnz] = links.indices
    work.weights[: links.nnz] = 1
    work.diagonal[:nodes] = 4
    work.b[:nodes] = right_sides
    levels = multigrid.coarsen(work, nodes)
    for step in range(12):
        multigrid.iterate(work, levels, step == 0)
    # Each level has a quarter of the nodes before it: 4096, 1024, 256, 64, 16, 4 and 1.
    assert levels == 7
    wanted = spsolve((4 * sparse.eye_array(nodes) - links).tocsc(), right_sides)
    assert np.abs(work.u - wanted).max() < 1e-8 * wanted.max()


def copied_literally(state, values, scale, edges, stream):
    """The source of each free cell, by the description in `arrangements`. No cell is barred."""
    height, width = state.shape
    is_periodic = edges == "periodic"
    numbers = np.arange(state.size).reshape(state.shape)
    padded = np.pad(numbers, 12, "wrap" if is_periodic else "symmetric")
    is_fixed = state.ravel() == FIXED
    square = [(dy, dx) for dy in range(-12, 13) for dx in range(-12, 13)]
    offsets = sorted((o for o in square if 0 < math.hypot(*o) <= 12), key=lambda o: math.hypot(*o))
    source = {cell: cell for cell in np.flatnonzero(is_fixed)}

    def beside(cell, dy, dx):
        return padded[cell // width + dy + 12, cell % width + dx + 12]

    def drawn(middle, length, bits):
        reachable = range(middle - 60, middle + 61)
        if not is_periodic:
            reachable = [place for place in reachable if 0 <= place < length]
        return reachable[bits * len(reachable) >> 24]

    def proposals(cell, seen):
        for dy, dx, origin in seen[:8]:
            yield origin // width - dy, origin % width - dx
        attempts = 256 * cell + min(len(seen), 8) + np.arange(160)
        for draw, bits in enumerate(stream.bits(attempts).tolist()):
            y, x = divmod(cell if draw < 80 else seen[0][2], width)
            yield drawn(y, height, bits >> 40), drawn(x, width, bits % 2**24)

    def cost(candidate, seen):
        total = 0
        for dy, dx, origin in seen:
            weight = 1 / math.sqrt(dx * dx + dy * dy)
            there = beside(candidate, dy, dx)
            difference = np.abs(values[there] - values[origin]).sum()
            if not is_fixed[there]:
                total += weight * 0.6
            elif scale:
                total += weight * difference / (difference + scale)
            elif difference:
                total += weight
        return total

    free = np.flatnonzero(~is_fixed)
    depths = ndimage.distance_transform_cdt(~is_fixed[padded])[12:-12, 12:-12].ravel()
    for cell in free[np.argsort(depths[free] + 3 * stream.part(0).uniform(free))]:
        around = [(dy, dx, beside(cell, dy, dx)) for dy, dx in offsets]
        seen = [(dy, dx, source[other]) for dy, dx, other in around if other in source][:16]
        candidates = []
        for y, x in proposals(cell, seen):
            if is_periodic or (0 <= y < height and 0 <= x < width):
                candidates.append(numbers[y % height, x % width])
        known = [candidate for candidate in candidates if is_fixed[candidate]][:40]
        costs = [cost(candidate, seen) for candidate in known]
        source[cell] = known[np.argmin(costs)]
    return {cell: source[cell] for cell in free}


@pytest.mark.parametrize(("are_classes", "edges"), [(True, "reflect"), (False, "periodic")])
def test_arrangements_against_a_literal_reading(are_classes, edges):
    random = np.random.default_rng(0)
    state = np.full((9, 140), FIXED, np.uint8)
    state[:6, 66:73] = FREE
    state[3:5, :2] = FREE
    if are_classes:
        values = random.integers(3, size=(state.size, 1), dtype=np.int16)
        scale = 0
    else:
        values = random.integers(2, size=(state.size, 2)) * [2.0, 5.0]
        is_fixed = state.ravel() == FIXED
        pairs = [
            np.abs(values[step:] - values[:-step]).sum(axis=1)[is_fixed[step:] & is_fixed[:-step]]
            for step in (1, 140)
        ]
        scale = 4 * np.concatenate(pairs).mean()
    cells, sources = arrangements.sources(state, values, are_classes, edges, Stream(5))
    wanted = copied_literally(state, values, scale, edges, Stream(5))
    assert dict(zip(cells, sources, strict=True)) == wanted
