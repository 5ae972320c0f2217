"""The backward method against the voter model run forwards, on the same ticks."""

import itertools
import math
from bisect import bisect_right

import numpy as np
import pytest
from scipy import stats
from support import run, value

from patternlang.models.grids import neighborhoods, voter
from patternlang.models.grids.voter import BARRED, FIXED, FREE
from patternlang.numerics import threads
from patternlang.numerics.streams import AliasTable, Stream

KEY = 2004
NEIGHBORS = [
    neighborhoods.MOORE,
    neighborhoods.gaussian(1.2),
    neighborhoods.kernel(np.array([[0, 0, 5.0], [1, 0, 0], [0, 2, 0]])),
    neighborhoods.box(31, 1),
]


def hashed(key, index):
    z = (key + (index + 1) * 0x9E3779B97F4A7C15) % 2**64
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9 % 2**64
    z = (z ^ z >> 27) * 0x94D049BB133111EB % 2**64
    return z ^ z >> 31


def ticks(cell, sweep, sync=False):
    """The time of each, and the bits that pick its neighbour."""
    bits = hashed(hashed(KEY, sweep), cell)
    for number in range(1 if sync else bisect_right(voter.POISSON.tolist(), bits >> 48)):
        word = bits if number < 4 else hashed(bits, 15)
        yield 0 if sync else word >> 12 * (number % 4) & 4095, hashed(bits, number)


def fold(place, length, edges):
    while edges == "reflect" and not 0 <= place < length:
        place = -1 - place if place < 0 else 2 * length - 1 - place
    return place % length


def forwards(state, neighbors, edges, sweeps, sync):
    """Every cell starts with its own number as its value."""
    (height, width), state = state.shape, state.ravel()
    dx, dy, weights = neighbors.members
    alias, values = AliasTable.of(weights), list(range(state.size))
    for sweep in reversed(range(sweeps)):
        free = np.flatnonzero(state == FREE).tolist()
        events = [(time, cell, bits) for cell in free for time, bits in ticks(cell, sweep, sync)]
        for _, together in itertools.groupby(sorted(events, key=lambda e: e[0]), lambda e: e[0]):
            before = values.copy()
            for _, cell, bits in together:
                (pick,) = alias.pick(np.array([bits], np.uint64))
                y, x = divmod(cell, width)
                other = fold(y + dy[pick], height, edges) * width + fold(x + dx[pick], width, edges)
                values[cell] = before[cell if state[other] == BARRED else other]
    return np.array(values)


def backwards(state, neighbors, edges, sweeps, sync):
    world, values = voter.World.of_grid(state, neighbors, edges), np.arange(state.size)
    free = np.flatnonzero(state == FREE)
    values[free] = voter.sources(world, free, Stream(KEY), sweeps, sync, lambda steps: None)
    return values


@pytest.mark.parametrize("neighbors", NEIGHBORS, ids=str)
@pytest.mark.parametrize("edges", ["periodic", "reflect"])
@pytest.mark.parametrize("sync", [False, True])
@pytest.mark.parametrize("odds", [(1, 0, 0), (0.85, 0.05, 0.1)])
def test_bit_for_bit(neighbors, edges, sync, odds):
    state = np.random.default_rng(0).choice(np.uint8([FREE, FIXED, BARRED]), (17, 13), p=odds)
    wanted = forwards(state, neighbors, edges, 12, sync)
    assert (backwards(state, neighbors, edges, 12, sync) == wanted).all()
    assert 3 < len(set(wanted)) < state.size / 2


def test_settling_is_running_forwards_for_long_enough():
    state = np.pad(np.zeros((6, 6), np.uint8), 1, constant_values=FIXED)
    wanted = forwards(state, neighborhoods.MOORE, "reflect", 150, False)
    assert (state.ravel()[wanted] == FIXED).all()
    assert (backwards(state, neighborhoods.MOORE, "reflect", None, False) == wanted).all()


def test_threads_batches_and_slices_change_nothing(monkeypatch):
    spec = "noise size=200, weights=[1, 1, 1]; vote 60"
    monkeypatch.setattr(threads, "cores", lambda: 1)
    alone = run(spec).digest
    monkeypatch.setattr(threads, "cores", lambda: 5)
    monkeypatch.setattr(voter, "_BATCH", 3000)
    assert run(spec).digest == alone


def test_the_clocks_are_poisson_and_the_picks_follow_their_weights():
    assert np.allclose(voter.POISSON / 65536, stats.poisson.cdf(range(8), 1), atol=1e-5)
    weights = np.array([5.0, 0, 1, 2])
    picks = np.bincount(AliasTable.of(weights).pick(Stream(1).bits(np.arange(80_000))))
    assert (
        picks[1] == 0 and stats.chisquare(picks[[0, 2, 3]], [50_000, 10_000, 20_000]).pvalue > 1e-3
    )


def test_the_same_law_as_picking_cells_at_random():
    random, found = np.random.default_rng(0), []
    for _ in range(12):
        cells = random.integers(2, size=(40, 40)).tolist()
        steps = np.array([[0, 1], [0, -1], [1, 0], [-1, 0]])
        for (y, x), (dy, dx) in zip(
            random.integers(40, size=(8000, 2)).tolist(),
            steps[random.integers(4, size=8000)].tolist(),
            strict=True,
        ):
            cells[y][x] = cells[(y + dy) % 40][(x + dx) % 40]
        found.append(np.mean(np.diff(cells) == 0))
    ours = value("agreement()", "noise size=600; vote 5, neighbors=von_neumann")
    assert abs(np.mean(found) - ours) < 4 * np.std(found, ddof=1) / math.sqrt(12)
