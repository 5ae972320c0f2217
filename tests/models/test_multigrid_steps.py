"""Each step of the multigrid solver, against the same method written with dense matrices."""

import numpy as np
import pytest

from patternlang.models.filling import multigrid


def lattice(height, width, weights):
    """The matrix of a gap whose links are all alike, or random. Some nodes lie on its rim."""
    random = np.random.default_rng(height)
    y, x = np.divmod(np.arange(height * width), width)
    links = 1.0 * (abs(x - x[:, None]) + abs(y - y[:, None]) == 1)
    if weights == "random":
        halves = random.uniform(0.01, 0.4, links.shape)
        links *= halves + halves.T
    return np.diag(links.sum(axis=1) + (x == 0)) - links


def workspace(matrix):
    nodes = len(matrix)
    rows, columns = np.nonzero(matrix < 0)
    work = multigrid.Workspace.for_graph(nodes, len(rows))
    # What an earlier gap has left behind must not matter.
    for array in work:
        array.fill(3)
    work.starts[: nodes + 1] = np.searchsorted(rows, np.arange(nodes + 1))
    work.links[: len(rows)] = columns
    work.weights[: len(rows)] = -matrix[rows, columns]
    work.diagonal[:nodes] = matrix.diagonal()
    return work


def pairs(matrix):
    """A column for each pair. A node takes its strongest free neighbour, or else joins a pair."""
    pair_of = {}
    count = 0
    for node, row in enumerate(matrix):
        if node in pair_of:
            continue
        strongest_first = sorted(np.flatnonzero(row < 0), key=lambda other: row[other])
        free = [other for other in strongest_first if other not in pair_of]
        if strongest_first and not free:
            pair_of[node] = pair_of[strongest_first[0]]
        else:
            pair_of |= dict.fromkeys([node, *free[:1]], count)
            count += 1
    return np.eye(count)[[pair_of[node] for node in range(len(matrix))]]


def aggregates(matrix):
    first = pairs(matrix)
    return first @ pairs(first.T @ matrix @ first)


def visit(matrix, b, x):
    x = x + np.linalg.solve(np.tril(matrix), b - matrix @ x)
    if len(matrix) > 3:
        members = aggregates(matrix)
        coarse = members.T @ matrix @ members
        residual = members.T @ (b - matrix @ x)
        x = x + 1.7 * members @ visit(coarse, residual, visit(coarse, residual, 0 * residual))
    return x + np.linalg.solve(np.triu(matrix), b - matrix @ x)


@pytest.mark.parametrize("size", [1e-3, 50])
@pytest.mark.parametrize(("height", "width"), [(1, 3), (1, 4), (1, 17), (3, 5), (7, 9)])
def test_each_step_is_one_of_preconditioned_conjugate_gradients(height, width, size):
    matrix = lattice(height, width, "random")
    nodes = len(matrix)
    b = size * np.random.default_rng(1).normal(size=(nodes, 4))
    work = workspace(matrix)
    work.b[:nodes] = b
    levels = multigrid.coarsen(work, nodes)
    u = p = 0 * b
    last_rho = 1
    for step in range(2 if nodes < 5 else 3):
        x = visit(matrix, b, 0 * b)
        rho = (b * x).sum(axis=0)
        p = x + rho / last_rho * p
        alpha = rho / (p * (matrix @ p)).sum(axis=0)
        u, b, last_rho = u + alpha * p, b - alpha * (matrix @ p), rho
        assert multigrid.iterate(work, levels, step == 0) == pytest.approx(abs(x).max(), rel=1e-6)
        np.testing.assert_allclose(work.u, u, atol=1e-9 * abs(u).max())


def test_a_lane_of_zeros_stays_zero_beside_one_that_is_solved():
    matrix = lattice(3, 5, "random")
    work = workspace(matrix)
    work.b[:15] = [0, 1, 0, 0]
    levels = multigrid.coarsen(work, 15)
    for step in range(12):
        multigrid.iterate(work, levels, step == 0)
    assert not work.u[:, [0, 2, 3]].any()
    assert work.u[:, 1] == pytest.approx(np.linalg.solve(matrix, np.ones(15)))


def test_with_nothing_to_solve_there_is_no_error():
    work = workspace(lattice(1, 2, "alike"))
    work.b[:2] = 0
    assert multigrid.iterate(work, multigrid.coarsen(work, 2), True) == 0


@pytest.mark.parametrize(("height", "width"), [(2, 2), (3, 3), (2, 5), (1, 9)])
def test_of_equally_strong_neighbours_the_first_is_taken(height, width):
    matrix = lattice(height, width, "alike")
    work = workspace(matrix)
    nodes = len(matrix)
    multigrid._pair(work, 0, nodes)
    assert (work.parent[:nodes] - nodes).tolist() == pairs(matrix).argmax(axis=1).tolist()


@pytest.mark.parametrize(("nodes", "levels"), [(1, 1), (3, 1), (4, 2), (12, 2), (16, 3)])
def test_a_level_of_three_nodes_is_the_last(nodes, levels):
    assert multigrid.coarsen(workspace(lattice(1, nodes, "alike")), nodes) == levels


@pytest.mark.parametrize(("room", "levels"), [(89, 1), (90, 2)])
def test_a_level_is_made_only_with_room_for_twice_the_edges_of_the_one_before(room, levels):
    # A row of 16 nodes has 30 edges.
    work = workspace(lattice(1, 16, "alike"))
    assert min(multigrid.coarsen(work._replace(links=work.links[:room]), 16), 2) == levels


@pytest.mark.parametrize(("height", "width"), [(1, 1), (1, 4), (1, 200), (12, 12)])
def test_the_workspace_has_room_for_all_its_levels(height, width, monkeypatch):
    # Compiled code does not check its indices, so the kernels' Python sources are run.
    for name in ("_pair", "_merge", "_sweep", "_restrict", "_cycle", "_pull"):
        monkeypatch.setattr(multigrid, name, getattr(multigrid, name).py_func)
    work = workspace(lattice(height, width, "alike"))
    levels = multigrid.coarsen.py_func(work, height * width)
    first, end, _ = work.levels[levels - 1]
    assert end - first <= 3
    assert multigrid.iterate.py_func(work, levels, True) > 0
