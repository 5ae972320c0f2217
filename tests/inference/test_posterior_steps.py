"""Each step from runs to plausible values, against a slow and literal reading of the method."""

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from patternlang.inference import posterior
from patternlang.inference.design import FreeParameter
from patternlang.numerics.streams import Stream

NUMBER = FreeParameter("number", 10, 20)
WHOLE = FreeParameter("whole", 1, 30, is_whole=True)
RIDGES = [10 ** (half / 2) for half in range(-10, 4)]


def options(count):
    return FreeParameter.among("option", range(count))


def standardised(values):
    """The last value is the target's, which has no say in the scale."""
    return (values - values[:-1].mean()) / values[:-1].std()


def scores_of(summaries, target):
    runs, wanted = posterior._scores(summaries, target)
    return np.vstack([runs, wanted])


@pytest.mark.parametrize(
    ("least", "low", "high", "target", "is_a_size"),
    [
        (3, 4, 8, 5, False),
        (3, 4, 8.5, 5, True),
        (3, 4, 7.9, 900, False),
        (0, 0, 7, 0, True),
        (0.1, 0.1, 0.3, 0.2, True),
        (0, 0, 0, 0, False),
        (-0.5, 1, 9, 5, False),
        (1, 1, 9, -0.5, False),
    ],
)
def test_only_a_size_that_varies_over_twofold_is_taken_by_its_logarithm(
    least, low, high, target, is_a_size
):
    """Of 51 runs, the second and the last but one are the 2% and 98% points."""
    values = np.array([least, *np.linspace(low, high, 49), 50, target])
    summaries = np.column_stack([np.full(52, 7), values])
    expected = standardised(np.log(values + high / 100) if is_a_size else values)
    scores = scores_of(summaries[:-1], summaries[-1])
    assert scores == pytest.approx(expected[:, None])


def test_a_summary_that_varies_a_little_is_kept():
    summaries = np.array([[5, 1.0], [5, 1.001]])
    assert posterior.within_reach(summaries, np.array([5, 1.0])).tolist() == [False, True]
    assert scores_of(summaries, np.array([5, 1.002])).ravel() == pytest.approx([-1, 1, 3])


def test_squared_distances():
    one, other = np.random.default_rng(0).normal(size=(2, 9, 3))
    other[0] = one[0]
    expected = cdist(one, other[:5], "sqeuclidean")
    assert posterior._squared_distances(one, other[:5]) == pytest.approx(expected)


def reachable(summaries, target):
    kept = list(range(len(target)))
    scores = np.column_stack([standardised(one) for one in np.vstack([summaries, target]).T])
    while len(kept) > max(len(target) // 2, 1):
        runs, wanted = scores[:-1, kept], scores[-1, kept]
        gaps = np.sort(cdist(runs, runs, "sqeuclidean"))[:, 1]
        from_target = ((runs - wanted) ** 2).sum(axis=1)
        if from_target.min() <= 2 * np.percentile(gaps, 90):
            break
        middle = runs[np.argsort(from_target)[:10]].mean(axis=0)
        del kept[np.abs(middle - wanted).argmax()]
    return kept


@pytest.mark.parametrize("count", [1, 2, 3, 4, 7])
def test_the_summary_that_the_nearest_runs_miss_most_is_given_up(count):
    chance = np.random.default_rng(count)
    for _ in range(60):
        summaries = chance.normal(-9, 1, (24, count))
        target = -9 + chance.choice([-1, 1], count) * chance.uniform(1, 1.3, count) * chance.gamma(
            3
        )
        kept = posterior.within_reach(summaries, target)
        assert np.flatnonzero(kept).tolist() == reachable(summaries, target)


@pytest.mark.parametrize("count", [2, 3, 4])
def test_a_target_that_equals_some_runs_keeps_all_its_summaries(count):
    chance = np.random.default_rng(count)
    for _ in range(15):
        summaries = chance.integers(1, 4, (40, count)).repeat(3, axis=0).astype(float)
        for target in np.unique(summaries, axis=0)[:9]:
            assert posterior.within_reach(summaries, target).all()


@pytest.mark.parametrize(("run", "is_seen"), [(1500, True), (1501, False)])
def test_only_the_first_1500_runs_say_what_is_within_reach(run, is_seen):
    summaries = np.zeros((1600, 1))
    summaries[run - 1] = 1
    assert posterior.within_reach(summaries, np.zeros(1)).tolist() == [is_seen]


def noise_needed(scores, target):
    mean, covariance = scores.mean(axis=0), np.cov(scores.T)

    def distance(points, added):
        offsets = (points - mean).T
        solved = np.linalg.solve(covariance + added * np.eye(len(target)), offsets)
        return (offsets * solved).sum(axis=0)

    if distance(target, 1e-6) <= np.percentile(distance(scores, 1e-6), 95):
        return 0
    return next((added for added in RIDGES if distance(target, added) <= len(target) / 2), 0)


@pytest.mark.parametrize("count", [1, 3, 5])
def test_runs_are_blurred_just_enough_for_the_target_to_pass_for_one(count):
    chance = np.random.default_rng(count)
    widths = np.geomspace(0.0005, 1, count)
    turn, _ = np.linalg.qr(chance.normal(size=(count, count)))
    scores = 2 + (chance.normal(size=(20, count)) * widths) @ turn
    noise = Stream(0).normal(np.arange(scores.size)).reshape(scores.shape)
    needed = []
    for far in np.geomspace(0.0002, 30, 40):
        target = scores.mean(axis=0) + far * turn[0] + 0.3 * widths @ turn
        needed.append(noise_needed(scores, target))
        expected = scores + np.sqrt(needed[-1]) * noise
        assert posterior._blurred(scores, target) == pytest.approx(expected)
    assert needed[0] == needed[-1] == 0
    assert set(needed) == {0, *RIDGES}


@pytest.mark.parametrize(("target", "is_blurred"), [(8.9, False), (9.1, True), (-9.1, True)])
def test_a_target_within_95_percent_of_the_runs_is_not_blurred(target, is_blurred):
    """Of these 21 runs round 0, the second farthest is at 9."""
    scores = np.array([[0.0]] * 18 + [[-1], [-9], [10]]) / 10
    assert (posterior._blurred(scores, np.array([target / 10])) != scores).any() == is_blurred


@pytest.mark.parametrize(("runs", "is_blurred"), [(11, False), (12, True), (13, True)])
def test_blurring_needs_three_runs_for_each_summary(runs, is_blurred):
    scores = np.random.default_rng(0).normal(0, 0.1, (runs, 4))
    assert (posterior._blurred(scores, np.ones(4)) != scores).any() == is_blurred


def test_an_option_is_predicted_by_a_column_for_each_choice_that_was_run():
    rows = np.array([[11, 3, 7], [12.5, 0, 8], [13, 3, 9]])
    responses, spans = posterior._responses(rows, [NUMBER, options(5), WHOLE])
    assert responses.tolist() == [[11, 0, 1, 7], [12.5, 1, 0, 8], [13, 0, 1, 9]]
    assert spans == [slice(0, 1), slice(1, 3), slice(3, 4)]


def kernels_of(scores, target):
    held = np.minimum(np.maximum(target, scores.min(axis=0)), scores.max(axis=0))
    points = np.vstack([scores, held]).clip(-4, 4)
    linear = 1 + (points[:, None] * points[:-1]).mean(axis=2)
    squares = ((points[:, None] - points[:-1]) ** 2).mean(axis=2)
    return [linear, linear + np.exp(-squares / 0.3), linear + np.exp(-squares / 3)]


@pytest.mark.parametrize("target", [(0.3, -0.2, 1), (9, 9, -9), (-9, -9, 9)])
def test_the_kernels_extrapolate_nothing_and_stop_at_four_deviations(target):
    scores = np.random.default_rng(0).normal(size=(8, 3))
    scores[:2, 0] = 6, -6
    kernels = list(posterior._kernels(scores, np.array(target, float)))
    np.testing.assert_allclose(kernels, kernels_of(scores, target), atol=1e-9)


def test_the_regression_is_the_best_of_those_that_leave_each_run_out():
    chance = np.random.default_rng(0)
    scores = chance.normal(size=(16, 2))
    target = np.array([0.2, -0.4])
    x, y = scores.T
    shapes = [3 * x - y, x * y, np.sin(3 * x), 0 * x]
    responses = np.column_stack(
        [5 + shape + chance.normal(0, noise, 16) for shape in shapes for noise in (1e-4, 0.1, 1, 3)]
    )
    mean = responses.mean(axis=0)

    def predicted(kernel, ridge, place):
        others = [run for run in range(16) if run != place]
        among = kernel[np.ix_(others, others)] + ridge * np.eye(len(others))
        return mean + kernel[place, others] @ np.linalg.solve(among, responses[others] - mean)

    # Place 16 is the target's.
    tries = np.array(
        [
            [predicted(kernel, ridge, place) for place in range(17)]
            for kernel in kernels_of(scores, target)
            for ridge in RIDGES
        ]
    )
    best = np.abs(tries[:, :-1] - responses).mean(axis=1).argmin(axis=0)
    expected = tries[best, :, np.arange(len(best))].T
    found = np.vstack(posterior._regressed(scores, target, responses))
    np.testing.assert_allclose(found, expected, atol=1e-5)


def guessing(truth, guesses, count, target):
    """The arguments for one option, which follows the column of a number."""
    columns = np.eye(count + 1)[1:]
    predicted = posterior._Predictions(columns[guesses], columns[target])
    return columns[truth], predicted, slice(1, count + 1)


@pytest.mark.parametrize(
    ("count", "right", "is_told"),
    [(2, 17, False), (2, 18, False), (2, 19, True), (4, 15, False), (4, 16, True), (4, 24, True)],
)
def test_options_are_told_apart_if_guesses_are_nearer_to_all_right_than_to_chance(
    count, right, is_told
):
    """Halfway is 18 of 24 for two options, and 15 for four."""
    guesses = np.arange(24) % count
    truth = np.where(np.arange(24) < right, guesses, (guesses + 1) % count)
    runs = np.arange(24)[::-1]
    for target in range(count):
        kept = posterior._taken_for_the_same_option(runs, *guessing(truth, guesses, count, target))
        assert kept.tolist() == [run for run in runs if not is_told or run % count == target]


def test_all_runs_stay_if_none_is_taken_for_the_targets_option():
    truth = [0, 1, 0, 1]
    kept = posterior._taken_for_the_same_option(np.arange(4), *guessing(truth, truth, 3, 2))
    assert kept.tolist() == [0, 1, 2, 3]


@pytest.mark.parametrize(
    ("runs", "choices", "count"), [(50, 2, 20), (205, 2, 31), (400, 3, 40), (400, 1, 120)]
)
def test_the_nearest_three_tenths_are_kept_and_shared_among_the_options(runs, choices, count):
    chance = np.random.default_rng(0)
    free = [NUMBER, options(choices), WHOLE]
    rows = np.column_stack(
        [chance.uniform(10, 11, runs), np.arange(runs) % choices, chance.integers(1, 31, runs)]
    )
    if choices == 1:
        free, rows = free[::2], rows[:, ::2]
    responses, spans = posterior._responses(rows, free)
    # The predictions are pure chance, so the options cannot be told apart.
    offsets = chance.normal(size=responses.shape)
    for_target = responses.mean(axis=0)
    predicted = posterior._Predictions(for_target + offsets * responses.std(axis=0), for_target)
    offsets[:, 1:-1] *= 3
    expected = np.argsort(np.linalg.norm(offsets, axis=1))[:count]
    kept = posterior._runs_like_the_target(responses, predicted, spans, free)
    assert kept.tolist() == expected.tolist()


def test_runs_of_another_option_are_not_kept_even_if_that_leaves_few():
    rows = (np.arange(30) % 3)[:, None]
    responses, spans = posterior._responses(rows, [options(3)])
    predicted = posterior._Predictions(responses, responses[1])
    kept = posterior._runs_like_the_target(responses, predicted, spans, [options(3)])
    assert kept.tolist() == list(range(1, 30, 3))


@pytest.mark.parametrize(("runs", "count"), [(19, 19), (20, 20), (21, 20)])
def test_twenty_runs_or_fewer_are_the_sample_as_they_are(runs, count):
    rows = np.linspace(10, 20, runs)[:, None]
    sample = posterior.sample(rows, -rows, np.array([-15.0]), [NUMBER])
    assert len(sample) == count
    assert np.array_equal(sample, rows) == (runs <= 20)


def test_summaries_that_never_vary_leave_every_run_plausible():
    rows = np.linspace(10, 20, 30)[:, None]
    assert np.array_equal(posterior.sample(rows, np.ones((30, 2)), np.ones(2), [NUMBER]), rows)


@pytest.mark.parametrize(
    ("for_target", "for_runs", "shifts"),
    [
        ((15, 12), (14.5, 13.7), (0.5, -2)),
        ((99, 99), (12.5, 7), (5.5, 18)),
        ((-99, -99), (17, 20), (-5, -15)),
        ((15, 12), (99, -99), (-3, 7)),
        ((15, 12), (-99, 99), (3, -13)),
    ],
)
def test_a_kept_run_is_shifted_by_what_its_prediction_lacks(
    monkeypatch, for_target, for_runs, shifts
):
    """Predictions are held within the values tried, 12 to 18 and 5 to 25."""
    rows = np.column_stack([np.arange(21) % 2, np.linspace(12, 18, 21), np.arange(5, 26)])
    predicted = posterior._Predictions(
        np.tile([0.4, 0.6, *for_runs], (21, 1)), np.array([0.9, 0.1, *for_target])
    )
    monkeypatch.setattr(posterior, "_regressed", lambda *_: predicted)
    # The last runs are nearest to the target, and equal predictions keep that order.
    sample = posterior.sample(rows, -rows[:, 2:], np.array([-25.0]), [options(2), NUMBER, WHOLE])
    expected = (rows[:0:-1] + np.array([0, *shifts])).clip([0, 10, 1], [1, 20, 30])
    assert sample == pytest.approx(expected)


def test_only_the_1500_nearest_runs_are_regressed(monkeypatch):
    seen = []

    def regressed(scores, target, responses):
        seen.extend(responses[:, 0])
        return posterior._Predictions(responses, responses[0])

    monkeypatch.setattr(posterior, "_regressed", regressed)
    rows = np.linspace(10, 20, 1600)[:, None]
    posterior.sample(rows, -rows, np.array([-20.0]), [NUMBER])
    assert sorted(seen) == rows[100:, 0].tolist()
