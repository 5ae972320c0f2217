"""Approximate Bayesian computation: from runs and their summaries to a sample of plausible values.

A kernel regression learns the parameters from the summaries. The runs that it takes for the
target's like are kept, each shifted by the difference between what it predicts for that run and for
the target. A run's prediction is made without that run, so the spread of the sample is that of real
errors.

Arrays of `rows`, `summaries` and `scores` have a row for each run. *Scores* are summaries on a
common scale.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from patternlang.inference.design import FreeParameter
from patternlang.limits import watch
from patternlang.numerics import Array, Flags, Floats, portable
from patternlang.numerics.streams import Stream

_MOST_RUNS = 1500
"""No more runs than this are compared, since the work grows with their square or their cube."""
_RIDGES = 10.0 ** np.arange(-5, 1.6, 0.5)
"""The variances of noise that are tried, least first."""
_KERNEL_WIDTHS = (0.3, 3)
_LARGEST_SCORE = 4
_NEIGHBOURS = 10
_OPTION_WEIGHT = 3
_KEPT_SHARE = 0.3
_FEWEST_KEPT = 20
_TINY = 1e-300


class _Predictions(NamedTuple):
    """What a regression predicts: a row for each run, from the others, and one for the target."""

    for_runs: Floats
    for_target: Floats


def within_reach(summaries: Floats, target: Floats) -> Flags:
    """Flag the summaries that the runs can match all at once.

    While the target is farther from every run than nearly any run is from the others, the summary
    in which its nearest runs miss it most is given up, so that it does not spoil the fit of the
    rest. At least half are kept.
    """
    summaries = summaries[:_MOST_RUNS]
    is_kept = np.asarray(np.ptp(summaries, axis=0) > 0)
    scores, target_scores = _scores(summaries, target)
    fewest = max(len(target_scores) // 2, 1)
    while len(target_scores) > fewest:
        watch.poll()
        between_runs = _squared_distances(scores, scores)
        np.fill_diagonal(between_runs, np.inf)
        from_target = _squared_distances(target_scores[None], scores)[0]
        # The small term is for rounding, which can part a target from the runs that equal it.
        if from_target.min() <= 2 * np.quantile(between_runs.min(axis=1), 0.9) + 1e-9:
            break
        nearest = portable.stable_order(from_target)[:_NEIGHBOURS]
        worst = np.abs(scores[nearest].mean(axis=0) - target_scores).argmax()
        is_kept[np.flatnonzero(is_kept)[worst]] = False
        scores = np.delete(scores, worst, axis=1)
        target_scores = np.delete(target_scores, worst)
    return is_kept


def sample(
    rows: Floats, summaries: Floats, target: Floats, free: Sequence[FreeParameter]
) -> Floats:
    """Return rows of plausible values, given each run's values and summaries."""
    scores, target_scores = _scores(summaries, target)
    if not target_scores.size or len(rows) <= _FEWEST_KEPT:
        return rows
    from_target = _squared_distances(target_scores[None], scores)[0]
    closest = portable.stable_order(from_target)[:_MOST_RUNS]
    rows = rows[closest]
    scores = _blurred(scores[closest], target_scores)

    responses, spans = _responses(rows, free)
    predicted = _regressed(scores, target_scores, responses)
    kept = _runs_like_the_target(responses, predicted, spans, free)

    plausible = rows[kept]
    for column, (parameter, span) in enumerate(zip(free, spans, strict=True)):
        if parameter.options:
            continue
        tried = rows[:, column].min(), rows[:, column].max()
        for_target = np.clip(predicted.for_target[span.start], *tried)
        for_runs = np.clip(predicted.for_runs[kept, span.start], *tried)
        shifted = plausible[:, column] + (for_target - for_runs)
        shifted = np.clip(shifted, parameter.low, parameter.high)
        plausible[:, column] = np.rint(shifted) if parameter.is_whole else shifted
    return plausible


def _scores(summaries: Floats, target: Floats) -> tuple[Floats, Floats]:
    """Return the summaries that vary, and the target's, on one scale that suits their spread."""
    varies = np.ptp(summaries, axis=0) > 0
    # The target is the last row. It is scaled with the runs, but has no say in the scale.
    stacked = np.vstack([summaries, target])[:, varies]
    # A size that varies more than twofold is taken by its logarithm, with an offset for zeros.
    low, high = np.quantile(stacked[:-1], [0.02, 0.98], axis=0)
    is_a_size = (stacked.min(axis=0) >= 0) & (high > 2 * low)
    stacked = np.where(is_a_size, np.log(np.abs(stacked) + np.abs(high) / 100 + _TINY), stacked)
    stacked = (stacked - stacked[:-1].mean(axis=0)) / stacked[:-1].std(axis=0)
    return stacked[:-1], stacked[-1]


def _squared_distances(one: Floats, other: Floats) -> Floats:
    """Return the squared distance from each row of `one` to each row of `other`."""
    squares = (one * one).sum(axis=1)[:, None] + (other * other).sum(axis=1) - 2 * one @ other.T
    # Rounding can take one below zero.
    return np.asarray(np.maximum(squares, 0))


def _blurred(scores: Floats, target: Floats) -> Floats:
    """Add as much noise to the runs' summaries as it takes for the target to pass for one of them.

    A real pattern breaks fine relations between summaries that every run keeps. The regression
    would lean on those, and go far astray. For 95% of the targets that the spec makes, nothing is
    added.
    """
    if len(scores) < 3 * len(target):
        return scores
    # Squared Mahalanobis distances from the runs' mean, with the target's last.
    variances, axes = np.linalg.eigh(np.atleast_2d(np.cov(scores.T)))
    along_axes = ((np.vstack([scores, target]) - scores.mean(axis=0)) @ axes) ** 2
    distances = along_axes @ (1 / (variances + 1e-6))
    if distances[-1] <= np.quantile(distances[:-1], 0.95):
        return scores
    for added_variance in _RIDGES:
        if along_axes[-1] @ (1 / (variances + added_variance)) <= len(target) / 2:
            noise = Stream(0).normal(np.arange(scores.size)).reshape(scores.shape)
            return scores + math.sqrt(added_variance) * noise
    return scores


def _responses(rows: Floats, free: Sequence[FreeParameter]) -> tuple[Floats, list[slice]]:
    """Return the columns that the regression is to predict, and which belong to each parameter.

    A number has one column. A list has a column of 0 and 1 for each option that some run has.
    """
    blocks = []
    for parameter, column in zip(free, rows.T, strict=True):
        if parameter.options:
            blocks.append(column[:, None] == np.unique(column))
        else:
            blocks.append(column[:, None])
    edges = accumulate((block.shape[1] for block in blocks), initial=0)
    spans = [slice(start, stop) for start, stop in pairwise(edges)]
    return np.hstack(blocks).astype(np.float64), spans


def _regressed(scores: Floats, target: Floats, responses: Floats) -> _Predictions:
    """Predict each column of `responses` by kernel ridge regression.

    Each column gets the kernel and the ridge that give it the least mean error, on runs left out.
    """
    mean = responses.mean(axis=0)
    least_loss = np.full(responses.shape[1], np.inf)
    for_runs = np.zeros_like(responses)
    for_target = np.zeros(responses.shape[1])
    for kernel in _kernels(scores, target):
        watch.poll()
        among_runs, to_target = kernel[:-1], kernel[-1]
        # With K among the runs diagonalised once, (K + ridge I)⁻¹ is cheap for every ridge.
        eigenvalues, eigenvectors = np.linalg.eigh(among_runs)
        projected = eigenvectors.T @ (responses - mean)
        for ridge in _RIDGES:
            weights = eigenvectors @ (projected / (eigenvalues + ridge)[:, None])
            # The error on a run that is left out is its weight over that inverse's diagonal.
            diagonal = (eigenvectors * eigenvectors) @ (1 / (eigenvalues + ridge))
            errors = weights / diagonal[:, None]
            loss = np.abs(errors).mean(axis=0)
            is_better = loss < least_loss
            least_loss[is_better] = loss[is_better]
            for_runs[:, is_better] = (responses - errors)[:, is_better]
            for_target[is_better] = (mean + to_target @ weights)[is_better]
    return _Predictions(for_runs, for_target)


def _kernels(scores: Floats, target: Floats) -> Iterator[Floats]:
    """Yield a linear kernel, and then its sum with each of some Gaussian ones.

    Each has a column for each run, and a row for each run and then one for the target.
    """
    # The target is held within the runs' range, so that nothing is extrapolated.
    target = np.clip(target, scores.min(axis=0), scores.max(axis=0))
    stacked = np.vstack(
        [
            np.clip(scores, -_LARGEST_SCORE, _LARGEST_SCORE),
            np.clip(target, -_LARGEST_SCORE, _LARGEST_SCORE),
        ]
    )
    runs = stacked[:-1]
    mean_squares = _squared_distances(stacked, runs) / len(target)
    linear = 1 + stacked @ runs.T / len(target)
    yield linear
    for width in _KERNEL_WIDTHS:
        yield linear + np.exp(-mean_squares / width)


def _runs_like_the_target(
    responses: Floats, predicted: _Predictions, spans: list[slice], free: Sequence[FreeParameter]
) -> Array:
    """Return the runs for which the predictions are nearest to those for the target."""
    weights = np.ones(responses.shape[1])
    for parameter, span in zip(free, spans, strict=True):
        if parameter.options:
            weights[span] = _OPTION_WEIGHT
    # A parameter that the summaries say nothing of counts for little, as its predictions hardly
    # vary.
    spread = np.maximum(responses.std(axis=0), _TINY)
    differences = (predicted.for_runs - predicted.for_target) / spread * weights
    nearest = portable.stable_order((differences**2).sum(axis=1))
    for parameter, span in zip(free, spans, strict=True):
        if parameter.options:
            nearest = _taken_for_the_same_option(nearest, responses, predicted, span)
    combinations = math.prod(span.stop - span.start for span in spans)
    count = round(_KEPT_SHARE / combinations * len(responses))
    return nearest[: max(count, _FEWEST_KEPT)]


def _taken_for_the_same_option(
    runs: Array, responses: Floats, predicted: _Predictions, options: slice
) -> Array:
    """Keep the runs that are taken for the same option as the target, if options can be told apart.

    They can be if the share of right guesses is nearer to all than to what chance would give.
    """
    truth = responses[:, options].argmax(axis=1)
    guesses = predicted.for_runs[:, options].argmax(axis=1)
    by_chance = 1 / (options.stop - options.start)
    if np.mean(guesses == truth) <= (1 + by_chance) / 2:
        return runs
    same = runs[guesses[runs] == predicted.for_target[options].argmax()]
    return same if len(same) else runs
