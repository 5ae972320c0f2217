"""The expected filling of small gaps, against a dense solution of the random walk's equations."""

import numpy as np
import pytest
from scipy import ndimage

from patternlang.limits import watch
from patternlang.messages import corrections
from patternlang.messages.corrections import Correction
from patternlang.messages.errors import Fault
from patternlang.models.filling import harmonic
from patternlang.models.filling.harmonic import Walk
from patternlang.models.grids.neighborhoods import MOORE, VON_NEUMANN, kernel
from patternlang.models.grids.voter import BARRED, FIXED, FREE, World
from patternlang.numerics import threads

SLANTED = [[1, 0, 0, 2, 0], [0, 3, 0, 3, 0], [0, 2, 0, 0, 1]]
UPRIGHT = [[1, 0, 2, 0, 1], [0, 3, 0, 3, 0], [1, 0, 2, 0, 1]]


def weighted(rows):
    return kernel(np.array(rows, float))


def expected(links, state, values):
    """The values at the free cells, given the weight of the link from each cell to each other."""
    links = links * (state != BARRED)
    matrix = np.diag(links.sum(axis=1)) - links
    free, fixed = state == FREE, state == FIXED
    return np.linalg.solve(matrix[free][:, free], links[free][:, fixed] @ values[fixed])


def in_order(solved):
    order = np.argsort(solved.cells)
    return [column[order] for column in solved]


@pytest.mark.parametrize(
    ("weights", "edges", "beyond"),
    [
        (SLANTED, "reflect", "constant"),
        (SLANTED, "periodic", "wrap"),
        (UPRIGHT, "reflect", "symmetric"),
    ],
)
def test_a_walk_stops_short_of_a_mirror_only_if_its_neighbourhood_is_slanted(
    weights, edges, beyond
):
    random = np.random.default_rng(0)
    state = random.choice(np.uint8([FREE, FIXED, BARRED]), (7, 9), p=[0.7, 0.25, 0.05])
    values = random.normal(size=(63, 6))
    # Cells are numbered from 1 here, so that 0 is no cell.
    around = np.pad(np.arange(1, 64).reshape(7, 9), [(1, 1), (2, 2)], beyond)
    links = np.zeros((63, 64))
    for (row, column), weight in np.ndenumerate(weights):
        links[np.arange(63), around[row:, column:][:7, :9].ravel()] += weight

    with corrections.collected() as applied:
        walk = Walk.on_grid(state, weighted(weights), edges)
    cells, means, chances = in_order(harmonic.means(walk, values))
    assert applied == ({Correction.SHARED_EDGES} if beyond == "constant" else set())
    assert cells.tolist() == np.flatnonzero(state == FREE).tolist()
    assert means == pytest.approx(expected(links[:, 1:], state.ravel(), values), abs=1e-8)
    assert (chances == 1).all()


@pytest.mark.parametrize(
    "weights",
    [
        [[1, 0, 2]],
        [[1, 0, 0]],
        [[1], [0], [0]],
        [[1, 0, 1], [0, 0, 0], [0, 0, 0]],
        [[1, 0, 0], [0, 0, 0], [1, 0, 0]],
        [[0, 1, 0], [1, 0, 2], [0, 1, 0]],
    ],
)
def test_opposite_cells_must_weigh_alike(weights):
    with pytest.raises(Fault, match="opposite cells") as raised:
        Walk.on_grid(np.uint8([[FREE, FIXED]]), weighted(weights), "reflect")
    assert raised.value.argument == "neighbors"


@pytest.mark.parametrize("seed", range(4))
def test_points_with_any_number_of_links(seed):
    random = np.random.default_rng(seed)
    links = np.triu(random.random((40, 40)) < 0.04, 1) | np.eye(40, k=1, dtype=bool)
    links = links | links.T
    state = random.choice(np.uint8([FREE, FREE, FIXED]), 40)
    labels = random.choice([7, -2, 3, 11, 0, 5], 40)
    rows, columns = np.nonzero(links)
    starts = np.searchsorted(rows, np.arange(41))
    walk = Walk.on_graph(World.of_graph(state, starts, columns.copy()))

    values = 1.0 * labels[:, None]
    _, means, _ = in_order(harmonic.means(walk, values))
    assert means == pytest.approx(expected(1.0 * links, state, values), abs=1e-7)

    classes = np.unique(labels)
    odds = expected(1.0 * links, state, 1.0 * (labels[:, None] == classes))
    _, winners, chances = in_order(harmonic.likeliest(walk, 1.0 * labels))
    assert chances == pytest.approx(odds.max(axis=1), abs=1e-3)
    of_winners = odds[np.arange(len(odds)), np.searchsorted(classes, winners[:, 0])]
    assert of_winners == pytest.approx(chances, abs=1e-3)


@pytest.mark.parametrize(("lead", "winner"), [(-0.1, 3), (0.9e-4, 3), (1.1e-4, 8)])
def test_a_higher_class_must_lead_by_a_ten_thousandth(lead, winner):
    above, beside = 1 + lead, 1 - lead
    neighbors = weighted([[0, above, 0], [beside, 0, beside], [0, above, 0]])
    state = np.pad(np.uint8([[FREE]]), 1, constant_values=FIXED)
    labels = np.array([[0.0, 8, 0], [3, 0, 3], [0, 8, 0]])
    _, winners, chances = harmonic.likeliest(Walk.on_grid(state, neighbors, "reflect"), labels)
    assert winners.tolist() == [[winner]]
    assert chances[0] == pytest.approx((above if winner == 8 else beside) / 2, abs=1e-6)


@pytest.mark.parametrize("length", [1, 2, 3, 4, 5, 40, 300])
def test_a_row_of_gaps_is_a_straight_line_and_a_gamblers_ruin(length):
    state = np.uint8([[FIXED, *[FREE] * length, FIXED]])
    walk = Walk.on_grid(state, VON_NEUMANN, "reflect")
    line = np.linspace(0, 1, length + 2)
    means = harmonic.means(walk, np.column_stack([5 + 2 * line, 0 * line - 4, 1e-3 * line])).values
    assert means[:, 0] == pytest.approx(5 + 2 * line[1:-1], abs=2e-8)
    assert (means[:, 1] == -4).all()
    assert means[:, 2] == pytest.approx(1e-3 * line[1:-1], abs=1e-11)
    _, winners, chances = harmonic.likeliest(walk, line)
    assert winners[:, 0].tolist() == (line[1:-1] > 0.5001).tolist()
    assert chances == pytest.approx(np.maximum(line, 1 - line)[1:-1], abs=2e-3)


def test_gaps_with_no_rim_with_one_class_and_with_two_follow_one_another():
    state = np.uint8([[FREE, BARRED, FREE, FREE, FIXED, FREE, FIXED, FREE, BARRED, FREE]])
    labels = np.array([0.0, 0, 0, 0, 6, 0, 4, 0, 0, 0])
    cells, winners, chances = harmonic.likeliest(Walk.on_grid(state, MOORE, "reflect"), labels)
    assert cells.tolist() == [2, 3, 5, 7]
    assert winners[:, 0].tolist() == [6, 6, 4, 4]
    assert chances.tolist() == [1, 1, 0.5, 1]


@pytest.mark.parametrize("state", [[FIXED, FIXED], [FREE, FREE]])
def test_with_no_gap_or_no_rim_nothing_is_filled(state):
    solved = harmonic.means(Walk.on_grid(np.uint8([state]), MOORE, "reflect"), np.ones((2, 3)))
    assert [column.shape for column in solved] == [(0,), (0, 3), (0,)]


@pytest.mark.parametrize(("neighbors", "connectivity"), [(VON_NEUMANN, 1), (MOORE, 2)])
def test_gaps_are_scipys_and_come_in_the_order_of_their_first_cells(neighbors, connectivity):
    is_free = np.random.default_rng(0).random((12, 300)) < 0.45
    state = np.where(is_free, FREE, FIXED).astype(np.uint8)
    labels, count = ndimage.label(is_free, ndimage.generate_binary_structure(2, connectivity))
    cells, starts = harmonic._gaps(Walk.on_grid(state, neighbors, "reflect"))
    assert starts[0] == 0
    assert [gap.tolist() for gap in np.split(cells, starts[1:])] == [
        *(np.flatnonzero(labels == number + 1).tolist() for number in range(count)),
        [],
    ]


def test_a_cell_is_found_whatever_the_guess():
    cells = 3 * np.arange(80)
    for guess in [0, 1, 2, 3, 4, 10, 11, 12, 40, 73, 74, 75, 79]:
        found = [harmonic._index_of.py_func(cells, 2, 75, cell, guess) for cell in cells[2:75]]
        assert found == list(range(2, 75))


@pytest.mark.parametrize("shares", [1, 2, 3])
def test_every_gap_is_solved_and_counted_once_however_they_are_shared_out(shares, monkeypatch):
    monkeypatch.setattr(threads, "count", lambda worthwhile: shares)
    monkeypatch.setattr(harmonic, "_LARGEST_SHARED", 2)
    state = np.uint8(
        [[FIXED, FREE, FIXED, FREE, FREE, FIXED, FREE, FREE, FREE, FIXED, FREE, FIXED]]
    )
    polls = []
    with watch.followed_by(lambda *poll: polls.append(poll)):
        solved = harmonic.means(Walk.on_grid(state, MOORE, "reflect"), np.arange(12.0)[:, None])
    assert solved.values[:, 0] == pytest.approx([1, 3, 4, 6, 7, 8, 10])
    assert [poll for poll in polls if poll[0]] == [
        ("finding the gaps", 1),
        ("filling", 4 / 7),
        ("filling", 1),
    ]


def test_solving_stays_within_its_arrays_and_can_go_on_after_any_iteration(monkeypatch):
    random = np.random.default_rng(0)
    state = random.choice(np.uint8([FREE, FIXED, BARRED]), (6, 7), p=[0.5, 0.4, 0.1])
    walk = Walk.on_grid(state, VON_NEUMANN, "periodic")
    values = random.normal(size=(42, 5))

    def solved():
        return [*harmonic.means(walk, values), *harmonic.likeliest(walk, values[:, 0].copy())]

    compiled = solved()
    # Compiled code does not check its indices, so the kernels' Python sources are run.
    kernels = "_solve _set_up _connect _sort _keep_results _neighbor _degree _index_of"
    for name in kernels.split():
        monkeypatch.setattr(harmonic, name, getattr(harmonic, name).py_func)
    monkeypatch.setattr(harmonic, "_WORK_IN_A_SLICE", 1)
    for found, wanted in zip(solved(), compiled, strict=True):
        assert found == pytest.approx(wanted)
