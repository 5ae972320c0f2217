"""Approximate Bayesian computation: from runs and their summaries to a sample of plausible values.

A kernel regression learns the parameters from the summaries. The runs that it takes for the
target's like are kept, each shifted by the difference between what it predicts for that run and for
the target. A run's prediction is made without that run, so the spread of the sample is that of real
errors.
"""

import math
from collections.abc import Sequence

import numpy as np

from patternlang.inference.design import Free
from patternlang.limits import watch
from patternlang.numerics import Array, Flags, Floats, portable
from patternlang.numerics.streams import Stream

_MOST_ROWS = 1500
_RIDGES = 10.0 ** np.arange(-5, 1.6, 0.5)
_KEPT_SHARE, _FEWEST_KEPT = 0.3, 20


def _scores(summaries: Floats, target: Floats) -> tuple[Floats, Floats]:
    """Return the summaries that vary, and the target's, on one scale that suits their spread."""
    both = np.vstack([summaries, target])[:, np.ptp(summaries, axis=0) > 0]
    low, high = np.quantile(both[:-1], [0.02, 0.98], axis=0)
    is_a_size = (both.min(axis=0) >= 0) & (high > 2 * low)
    both = np.where(is_a_size, np.log(np.abs(both) + np.abs(high) / 100 + 1e-300), both)
    both = (both - both[:-1].mean(axis=0)) / both[:-1].std(axis=0)
    return both[:-1], both[-1]


def _squares(one: Floats, other: Floats) -> Floats:
    return np.asarray(
        np.maximum(
            (one * one).sum(axis=1)[:, None] + (other * other).sum(axis=1) - 2 * one @ other.T, 0
        )
    )


def _blurred(scores: Floats, target: Floats) -> Floats:
    """Add as much noise to the runs' summaries as it takes for the target to pass for one of them.

    A real pattern breaks fine relations between summaries that every run keeps. The regression
    would lean on those, and go far astray. For 95% of the targets that the spec makes, nothing is
    added.
    """
    if len(scores) < 3 * len(target):
        return scores
    variances, axes = np.linalg.eigh(np.atleast_2d(np.cov(scores.T)))
    squares = ((np.vstack([scores, target]) - scores.mean(axis=0)) @ axes) ** 2
    distances = squares @ (1 / (variances + 1e-6))
    if distances[-1] <= np.quantile(distances[:-1], 0.95):
        return scores
    noise = next(
        (n for n in _RIDGES if squares[-1] @ (1 / (variances + n)) <= len(target) / 2), 0.0
    )
    return scores + math.sqrt(noise) * Stream(0).normal(np.arange(scores.size)).reshape(
        scores.shape
    )


def _regressed(scores: Floats, target: Floats, wanted: Floats) -> tuple[Floats, Floats]:
    """Predict each column of `wanted`: for each run from the others, and for the target from
    all.
    """
    every = np.vstack(
        [
            np.clip(scores, -4, 4),
            np.clip(target, scores.min(axis=0), scores.max(axis=0)).clip(-4, 4),
        ]
    )
    squares, centre = _squares(every, every[:-1]) / every.shape[1], wanted.mean(axis=0)
    linear = 1 + every @ every[:-1].T / every.shape[1]
    best = np.full(wanted.shape[1], np.inf)
    left_out, found = np.zeros_like(wanted), np.zeros(wanted.shape[1])
    for kernel in (linear, *(linear + np.exp(-squares / width) for width in (0.3, 3))):
        watch.poll()
        sizes, axes = np.linalg.eigh(kernel[:-1])
        turned = axes.T @ (wanted - centre)
        for ridge in _RIDGES:
            weights = axes @ (turned / (sizes + ridge)[:, None])
            errors = weights / ((axes * axes) @ (1 / (sizes + ridge)))[:, None]
            is_better = (loss := np.abs(errors).mean(axis=0)) < best
            best[is_better], left_out[:, is_better] = (
                loss[is_better],
                (wanted - errors)[:, is_better],
            )
            found[is_better] = (centre + kernel[-1] @ weights)[is_better]
    return left_out, found


def within_reach(summaries: Floats, target: Floats) -> Flags:
    """Flag the summaries that the runs can match all at once.

    While the target is farther from every run than nearly any run is from the others, the summary
    in which its nearest runs miss it most is given up, so that it does not spoil the fit of the
    rest.
    """
    is_kept = np.asarray(np.ptp(summaries[:_MOST_ROWS], axis=0) > 0)
    scores, own = _scores(summaries[:_MOST_ROWS], target)
    columns, fewest = np.flatnonzero(is_kept), max(int(is_kept.sum()) // 2, 1)
    while len(columns) > fewest:
        watch.poll()
        apart = _squares(scores, scores) + np.diag(np.full(len(scores), np.inf))
        away = _squares(own[None], scores)[0]
        if away.min() <= 2 * np.quantile(apart.min(axis=1), 0.9):
            break
        worst = np.abs(scores[portable.stable_order(away)[:10]].mean(axis=0) - own).argmax()
        is_kept[columns[worst]] = False
        scores, own = np.delete(scores, worst, 1), np.delete(own, worst)
        columns = np.delete(columns, worst)
    return is_kept


def _taken_for_the_same(runs: Array, truth: Floats, predicted: Floats, found: Floats) -> Array:
    """Keep the runs that are taken for the same option as the target, if options can be told apart.

    The last axis of the other arguments has a column for each option.
    """
    guesses = predicted.argmax(axis=1)
    same = runs[guesses[runs] == found.argmax()]
    is_telling = np.mean(guesses == truth.argmax(axis=1)) > (1 + 1 / len(found)) / 2
    return same if is_telling and len(same) else runs


def sample(rows: Floats, summaries: Floats, target: Floats, free: Sequence[Free]) -> Floats:
    """Return rows of plausible values, given each run's values and summaries."""
    scores, own = _scores(summaries, target)
    if not own.size or len(rows) <= _FEWEST_KEPT:
        return rows
    closest = portable.stable_order(_squares(own[None], scores)[0])[:_MOST_ROWS]
    rows, scores = rows[closest], _blurred(scores[closest], own)
    parts = [
        column[:, None] == np.unique(column) if one.options else column[:, None]
        for one, column in zip(free, rows.T, strict=True)
    ]
    wanted = np.hstack(parts).astype(np.float64)
    left_out, found = _regressed(scores, own, wanted)
    # A parameter that the summaries say nothing of gets little weight, as its predictions hardly
    # vary.
    is_option = np.repeat([bool(one.options) for one in free], [part.shape[1] for part in parts])
    apart = (
        ((left_out - found) / np.maximum(wanted.std(axis=0), 1e-300) * np.where(is_option, 3, 1))
        ** 2
    ).sum(axis=1)
    share = _KEPT_SHARE / math.prod(part.shape[1] for part in parts)
    firsts, nearest = (
        np.cumsum([0, *(part.shape[1] for part in parts)]),
        portable.stable_order(apart),
    )
    for one, first, end in zip(free, firsts, firsts[1:], strict=False):
        if one.options:
            nearest = _taken_for_the_same(
                nearest, *(part[..., first:end] for part in (wanted, left_out, found))
            )
    kept = nearest[: max(round(share * len(rows)), _FEWEST_KEPT)]
    made = rows[kept].copy()
    for column, (one, first) in enumerate(zip(free, firsts, strict=False)):
        if not one.options:
            low, high = rows[:, column].min(), rows[:, column].max()
            shift = np.clip(found[first], low, high) - np.clip(left_out[kept, first], low, high)
            shifted = np.clip(made[:, column] + shift, one.low, one.high)
            made[:, column] = np.rint(shifted) if one.is_whole else shifted
    return made
