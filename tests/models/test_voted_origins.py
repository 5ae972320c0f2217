"""Which cells the voter model can fill, and where their values come from."""

import numpy as np
import pytest
from scipy import stats

from patternlang.models.filling.voter_filling import Voting, grid_world, origins, without_dead_ends
from patternlang.models.grids import voter
from patternlang.models.grids.neighborhoods import GLOBE, MOORE, VON_NEUMANN, kernel
from patternlang.models.grids.voter import BARRED, FIXED, FREE, World
from patternlang.numerics.streams import Stream

STREAM = Stream(7)
RIGHT = kernel(np.array([[0.0, 0, 1]]))


def ignore(steps):
    pass


def bits_at(key, index):
    return int(Stream(key).bits(np.array([index]))[0])


def graph(state, neighbors):
    starts = np.cumsum([0, *map(len, neighbors)])
    return World.of_graph(np.uint8(state), starts, np.concatenate(neighbors))


def barred_literally(state, neighbors):
    """The state, with each free cell barred that has no chain of neighbours to a fixed one."""
    reached = set(np.flatnonzero(state == FIXED).tolist())
    free = np.flatnonzero(state == FREE).tolist()
    while more := [c for c in free if c not in reached and not reached.isdisjoint(neighbors[c])]:
        reached.update(more)
    return [cell if n in reached else BARRED for n, cell in enumerate(state.tolist())]


@pytest.mark.parametrize("barred", [0, 0.35])
@pytest.mark.parametrize(
    "weights",
    [
        [[0, 1, 0], [1, 0, 1], [0, 1, 0]],
        [[1, 0, 1], [0, 0, 0], [1, 0, 1]],
        [[0, 0, 0], [1, 0, 1], [0, 1, 0]],
        [[0, 1, 0], [1, 0, 0], [0, 1, 0]],
        [[0, 0, 1], [0, 0, 1], [0, 0, 0]],
        [[1, 0, 0], [1, 0, 1], [0, 0, 0]],
        [[1, 0, 1], [1, 0, 1], [0, 0, 0]],
    ],
)
def test_cells_that_cannot_reach_a_known_one_are_barred(weights, barred):
    state = np.uint8(BARRED * (np.random.default_rng(0).random((9, 12)) < barred))
    state[4, 5] = FIXED
    before = state.copy()
    around = np.pad(np.arange(108).reshape(9, 12), 1, "symmetric")
    neighbors = [around[y:, x:][:3, :3][np.bool_(weights)] for y, x in np.ndindex(9, 12)]
    world = grid_world(state, kernel(np.array(weights, float)), "reflect")
    assert world.state.ravel().tolist() == barred_literally(before.ravel(), neighbors)
    assert np.array_equal(state, before)


@pytest.mark.parametrize("cells", [1, 2, 5])
def test_with_nothing_known_every_cell_is_barred(cells):
    world = grid_world(np.full((1, cells), FREE, np.uint8), MOORE, "reflect")
    assert (world.state == BARRED).all()


@pytest.mark.parametrize("seed", range(4))
def test_points_that_cannot_reach_a_known_one_are_barred(seed):
    random = np.random.default_rng(seed)
    state = random.choice(np.uint8([FREE, FIXED, BARRED]), 60, p=[0.7, 0.1, 0.2])
    neighbors = [random.integers(60, size=random.integers(1, 4)) for _ in state]
    found = without_dead_ends(graph(state, neighbors)).state
    assert found.tolist() == [barred_literally(state, neighbors)]


def test_a_globe_wraps_round_only_from_east_to_west():
    world = World.of_grid(np.zeros((2, 3), np.uint8), VON_NEUMANN, GLOBE)
    assert (world.columns.tolist(), world.rows.tolist()) == ([2, 0, 1, 2, 0], [0, 0, 1, 1])


@pytest.mark.parametrize(("known", "is_rare"), [(3, True), (9, True), (10, False), (30, False)])
def test_a_lineage_that_meets_no_known_cell_begins_as_a_random_one(known, is_rare):
    state = np.full((1, 80), FREE, np.uint8)
    state[0, -known:] = FIXED
    free = np.arange(80 - known)

    def drawn(cell):
        if is_rare:
            return 80 - known + STREAM.part(0).below(np.array([cell]), known)[0]
        draws = (STREAM.part(attempt).below(np.array([cell]), 80)[0] for attempt in range(999))
        return next(draw for draw in draws if state[0, draw] == FIXED)

    # In one sweep, each cell copies the one to its right.
    wanted = [*map(drawn, free[1:]), 80 - known]
    world = grid_world(state, RIGHT, "reflect")
    assert origins(world, free, Voting(STREAM, 1, True, ignore)).tolist() == wanted


@pytest.mark.parametrize("sweeps", [0, 1, 2, 7])
def test_a_point_copies_each_of_its_links_with_equal_odds(sweeps):
    random = np.random.default_rng(0)
    state = random.choice(np.uint8([FREE, FIXED, BARRED]), 50, p=[0.8, 0.1, 0.1])
    neighbors = [random.integers(50, size=random.integers(1, 6)) for _ in state]
    free = np.flatnonzero(state == FREE)
    values = np.arange(50)
    for sweep in reversed(range(sweeps)):
        before = values.copy()
        for point in free:
            bits = bits_at(bits_at(bits_at(7, sweep), point), 0)
            other = neighbors[point][(bits >> 32) * len(neighbors[point]) >> 32]
            values[point] = before[point if state[other] == BARRED else other]
    found = voter.sources(graph(state, neighbors), free, STREAM, sweeps, True, ignore)
    assert found.tolist() == values[free].tolist()


@pytest.mark.parametrize(("sweeps", "steps"), [(0, 0), (1, 4), (2, 4 + 3), (None, 4 + 3 + 2 + 1)])
def test_a_step_is_one_sweep_of_one_lineage_that_has_not_ended(sweeps, steps):
    world = World.of_grid(np.uint8([[FREE] * 4 + [FIXED]]), RIGHT, "reflect")
    told = []
    voter.sources(world, np.arange(4), STREAM, sweeps, True, told.append)
    assert told == [steps]


def test_lineages_that_meet_go_on_as_one():
    # Points 1 to 3 all copy point 0, from which the known point is two links away.
    world = graph([FREE] * 5 + [FIXED], [[4], [0], [0], [0], [5], [4]])
    told = []
    found = voter.sources(world, np.array([1, 2, 3]), STREAM, None, True, told.append)
    assert (found.tolist(), told) == ([5, 5, 5], [3 + 1 + 1])


def test_steps_add_up_over_batches(monkeypatch):
    monkeypatch.setattr(voter, "_BATCH", 2)
    world = World.of_grid(np.zeros((1, 5), np.uint8), RIGHT, "periodic")
    told = []
    found = voter.sources(world, np.arange(5), STREAM, 3, True, told.append)
    assert (found.tolist(), told) == ([3, 4, 0, 1, 2], [6, 12, 15])


@pytest.mark.parametrize("count", range(9))
def test_a_cell_ticks_as_often_as_poissons_law_says_up_to_eight_times(count):
    bounds = [0, *np.rint(65536 * stats.poisson.cdf(range(8), 1)).astype(int).tolist(), 65536]
    for chance in bounds[count], bounds[count + 1] - 1:
        bits = chance << 48 | 0xFFF_000_9A3_41C
        words = [bits] * 4 + [bits_at(bits, 15)] * 4
        times = [word >> 12 * (number % 4) & 4095 for number, word in enumerate(words[:count])]
        ticks = sorted((16 * (time + 1) + n for n, time in enumerate(times)), reverse=True)
        befores = [voter._AFTER_EVERY_TICK, *ticks]
        assert [voter._latest_tick(np.uint64(bits), before) for before in befores] == [*ticks, 0]
