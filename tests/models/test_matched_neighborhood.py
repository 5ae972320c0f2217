"""How the voter model's neighbourhood is matched to the known cells."""

import math

import numpy as np
import pytest
from scipy import ndimage, stats

from patternlang.models.filling import matching
from patternlang.models.filling.voter_filling import Voting, grid_world, origins
from patternlang.models.grids.neighborhoods import MOORE, disk, ellipse
from patternlang.models.grids.voter import BARRED, FIXED, FREE
from patternlang.numerics.streams import Stream

# Four crosses. The rows are each cell, and its left, right, upper and lower neighbour.
CROSSES = np.array([[1, 1, 0, 1], [1, 1, 1, 0], [1, 0, 0, 1], [1, 1, 1, 1], [1, 1, 2, 2]])


def voting(sync=False):
    return Voting(Stream(1), None, sync, lambda steps: None)


def known(shape):
    return np.full(shape, FIXED, np.uint8)


def streaks(shape, size, seed=0):
    noise = np.random.default_rng(seed).normal(size=shape)
    return (ndimage.convolve(noise, size) > 0).astype(np.uint8)


def search(misses):
    """The widths that are tried, and the one chosen, if the trials miss their goal by so much."""
    tried = []

    def trial(width):
        tried.append(width)
        return 2 + misses[len(tried) - 1]

    return tried, matching.closest_width(trial, 2, 1, 4)


@pytest.mark.parametrize(
    ("misses", "tried", "chosen"),
    [
        ([0.0049], [1], 1),
        ([-0.3], [1], 1),
        ([0.0051, 0.0049], [1, 1.6], 1.6),
        ([0.1, -0.0049], [1, 1.6], 1.6),
        ([0.1, 0.0051, 0], [1, 1.6, 2.29], 2.29),
        ([0.1, -0.0051, 0], [1, 1.6, 1.23], 1.23),
        ([0.3, -0.2, -0.1, -0.4, -0.4, -0.4, -0.4], [1, 1.6, 1.23, 1.1, 1.05, 1.02, 1.01], 1.23),
    ],
)
def test_the_search_ends_within_half_a_percent_or_takes_its_best_trial(misses, tried, chosen):
    assert search(misses) == (tried, chosen)


@pytest.mark.parametrize(("results", "chosen"), [([0.005], 1), ([0.5, 0.005], 1.6)])
def test_exactly_half_a_percent_is_close_enough(results, chosen):
    remaining = iter(results)
    assert matching.closest_width(lambda width: next(remaining), 0, 1, 4) == chosen


@pytest.mark.parametrize("shape", [(4, 6), (7, 5)])
def test_every_inner_cell_has_a_cross(shape):
    numbers = np.arange(math.prod(shape)).reshape(shape)
    parts = [numbers[1:-1, 1:-1], numbers[1:-1, :-2], numbers[1:-1, 2:]]
    parts += [numbers[:-2, 1:-1], numbers[2:, 1:-1]]
    wanted = [part.ravel().tolist() for part in parts]
    assert matching.crosses(numbers.ravel(), known(shape)).tolist() == wanted


def test_thirty_thousand_free_cells_are_all_judged():
    assert len(matching.sample(np.arange(30_000), Stream(1))) == 30_000


@pytest.mark.parametrize("count", [30_001, 90_000])
def test_of_more_free_cells_six_hundred_runs_of_fifty_are_judged(count):
    starts = Stream(1).part(1000).below(np.arange(600), count - 50)
    wanted = sorted({2 * (start + n) for start in starts.tolist() for n in range(50)})
    assert matching.sample(2 * np.arange(count), Stream(1)).tolist() == wanted


@pytest.mark.parametrize(
    ("cells", "stride"), [(9, 1), (99_999, 1), (100_000, 3), (199_999, 3), (200_000, 5)]
)
def test_known_cells_are_sampled_at_an_odd_stride(cells, stride):
    state = known((1, cells))
    state[0, 0] = FREE
    state[0, stride] = BARRED
    assert np.array_equal(matching._some_fixed(state), np.arange(2 * stride, cells, stride))


@pytest.mark.parametrize(
    ("by", "wanted"),
    [
        ("cluster_probability", 1 / 4),
        ("edge_density", (4 + 3 + 1 + 2) / 16),
        # Three crosses have 1 to the left and above, and their own cells are 1, 1 and 0.
        ("entropy", -3 / 4 * stats.entropy([2, 1], base=2)),
    ],
)
def test_the_measures_of_some_crosses(by, wanted):
    assert matching._MEASURES[by](CROSSES) == pytest.approx(wanted)


def test_the_known_clustering_needs_one_whole_cross():
    labels, state = np.zeros((3, 3), np.uint8), known((3, 3))
    assert matching.known_clustering(labels, state) == 1
    labels[0, 1] = 1
    assert matching.known_clustering(labels, state) == 0
    for unknown in FREE, BARRED:
        state[2, 1] = unknown
        assert matching.known_clustering(labels, state) is None


def agreement_at(labels, state, dx, dy):
    cells = np.where(state == FIXED, labels, np.nan)
    height, width = cells.shape
    others = np.pad(cells, 8, constant_values=np.nan)[8 + dy :, 8 + dx :][:height, :width]
    return (cells == others).sum() / max(np.isfinite(cells + others).sum(), 1)


def grain(labels, state):
    """The axes of the offsets that agree well, from the eigenvectors of their moments."""
    square = np.mgrid[-8:9, -8:9].reshape(2, -1).T
    distance = np.hypot(*square.T)
    is_near = (distance > 0) & (distance <= 8)
    offsets = square[is_near]
    agreement = np.array([agreement_at(labels, state, dx, -up) for dx, up in offsets])
    weights = np.maximum(agreement - agreement[distance[is_near] > 7].max(), 0)
    moments = offsets.T * weights @ offsets + np.eye(2) * weights.sum() / 12
    (short, long), axes = np.linalg.eigh(moments)
    angle = math.degrees(math.atan2(axes[1, 1], axes[0, 1]))
    return round(math.sqrt(long / short), 2), (round(angle) + 90) % 180 - 90


@pytest.mark.parametrize(
    "brush",
    [
        np.ones((1, 6)),
        np.ones((9, 3)),
        np.eye(5),
        np.eye(6)[::-1] + np.eye(6, k=1)[::-1],
        np.kron(np.eye(4), np.ones((2, 4))),
        np.ones((12, 14)),
    ],
)
def test_the_grain_is_that_of_the_offsets_at_which_known_cells_agree(brush):
    labels = streaks((50, 60), brush)
    state = np.random.default_rng(1).choice(np.uint8([FIXED] * 8 + [FREE, BARRED]), labels.shape)
    aspect, angle = matching._grain_of(labels, state)
    assert (aspect, (angle + 90) % 180 - 90) == grain(labels, state)


def test_a_plain_grid_has_no_grain():
    assert matching._grain_of(np.zeros((20, 20), np.uint8), known((20, 20))) == (1, 0)


def test_agreement_counts_pairs_up_to_the_edges_and_is_0_without_any():
    labels = np.uint8([[0, 0, 1], [0, 1, 0]])
    dx, dy = np.array([[1, 0], [-1, 0], [0, 1], [0, -1], [2, 1], [-2, -1], [3, 0], [0, 2]]).T
    shares = matching._agreement_at(dx, dy, labels, known((2, 3)))
    assert shares == pytest.approx([1 / 4, 1 / 4, 1 / 3, 1 / 3, 1, 1, 0, 0])


@pytest.fixture
def searches(monkeypatch):
    """Notes the trial, goal and range of each search, which then finds the width 2.5."""
    noted = []

    def closest_width(*arguments):
        noted.append(arguments)
        return 2.5

    monkeypatch.setattr(matching, "closest_width", closest_width)
    return noted


def match(labels, state, clustering=0.5, by="cluster_probability", with_grain=False, sync=False):
    return matching.best_neighborhood(
        labels, state, clustering, "reflect", voting(sync), by, with_grain
    )


def with_a_gap(shape=(30, 40)):
    state = known(shape)
    state[10:20, 10:20] = FREE
    return state


@pytest.mark.parametrize(
    ("values", "clustering", "is_matched"),
    [(65, 0.199, False), (64, 0.199, True), (65, 0.2, True), (99, 0.9, True), (2, None, False)],
)
def test_a_photograph_has_over_64_values_and_few_patches(values, clustering, is_matched, searches):
    state = with_a_gap()
    labels = np.where(state == FIXED, np.arange(1200).reshape(30, 40) % values, 200)
    neighbors, report = match(labels, state, clustering)
    assert (neighbors is not MOORE, report) == (is_matched, {})


@pytest.mark.parametrize(("cells", "is_matched"), [(49, False), (50, True), (51, True)])
def test_it_takes_fifty_filled_cells_to_judge_by(cells, is_matched, searches):
    state = known((3, 60))
    state[1, 1 : cells + 1] = FREE
    assert (match(np.zeros_like(state), state)[0] is not MOORE) == is_matched


@pytest.mark.parametrize(("crosses", "is_matched"), [(49, False), (50, True), (51, True)])
def test_another_measure_takes_fifty_known_crosses(crosses, is_matched, searches):
    state = known((3, 130))
    state[:, crosses + 2 :] = FREE
    labels = np.zeros_like(state)
    assert (match(labels, state, by="edge_density")[0] is not MOORE) == is_matched
    assert match(labels, state)[0] is not MOORE


def test_the_goal_is_the_chosen_measure_of_the_known_cells(searches):
    # In upright stripes, a cell agrees with two of its four neighbours.
    labels = np.tile(np.uint8([0, 1]), (30, 20))
    for by in "cluster_probability", "edge_density", "entropy":
        match(labels, with_a_gap(), 0.3, by)
    assert [goal for _, goal, _, _ in searches] == pytest.approx([0.3, 0.5, 0])


@pytest.mark.parametrize(("sync", "narrowest"), [(False, 1), (True, 1.2)])
@pytest.mark.parametrize("with_grain", [False, True])
def test_a_trial_fills_the_gap_and_measures_it(sync, narrowest, with_grain, searches):
    state = with_a_gap()
    labels = streaks(state.shape, np.eye(5))
    neighbors, report = match(labels, state, with_grain=with_grain, sync=sync)
    if with_grain:
        aspect, angle = grain(labels, state)
        wanted = ellipse(2.5, 2.5 / aspect, angle, partial=True)
        assert report == {"radius": 2.5, "aspect": aspect, "angle": angle}
    else:
        aspect = 1
        wanted = disk(2.5, partial=True)
        assert report == {}
    assert str(neighbors) == str(wanted)
    ((trial, _, low, high),) = searches
    assert (low, high) == pytest.approx((narrowest, 8 * math.sqrt(aspect)))

    free = np.flatnonzero(state == FREE)
    labels.flat[free] = labels.flat[
        origins(grid_world(state, wanted, "reflect"), free, voting(sync))
    ]
    cross = ndimage.generate_binary_structure(2, 1)
    is_flat = ndimage.morphological_gradient(labels, footprint=cross) == 0
    assert trial(2.5) == is_flat.flat[free].mean()
