"""Fits one spec to a target, in three rounds of runs: all over, near the answer, and at it."""

from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from typing import NamedTuple, cast

import numpy as np

from patternlang.api import explaining, rewriting
from patternlang.api.items import Task
from patternlang.api.result import Result
from patternlang.api.spec import Spec
from patternlang.inference import design, posterior, targets
from patternlang.inference.design import Free
from patternlang.inference.targets import Target
from patternlang.messages import notes
from patternlang.messages.errors import Fault, counted, listing, printable
from patternlang.numerics import Floats
from patternlang.numerics.streams import Streams
from patternlang.runtime.state import Progress
from patternlang.runtime.values import Data, is_number
from patternlang.sets import cluster
from patternlang.sets.job import ItemOrder, Job

USUAL_RUNS, FEWEST_RUNS = 1000, 60
_FIRST_ITEM = 1_000_000
"""The runs are items from this number on, so that none shares its chance with a target made as
item 0.
"""
_CHECKS = 50
_TOO_FAR = 5
"""A measure differs if the target lies more than so many standard deviations from the fitted
runs.
"""
_WIDEST_DETERMINED = 0.6


class Estimate(NamedTuple):
    """What was found for one parameter.

    Attributes:
        value: the likeliest option, or the median of the plausible numbers
        low, high: a 90% interval; for a list of words, both are `value`
        determined: whether the target tells much about it: the interval takes less than 60% of the
            range, or one option has at least 70% of the chance

    Example:
        >>> Estimate(2.0, 1.5, 2.5, True).high
        2.5
    """

    value: Data
    low: Data
    high: Data
    determined: bool


class Difference(NamedTuple):
    """A measure that the fitted spec does not match: the target's value, and its runs' mean and
    spread.

    Example:
        >>> Difference("tips", 23, 61, 4).measure
        'tips'
    """

    measure: str
    target: float
    fitted: float
    spread: float


@dataclass(frozen=True, eq=False)
class Inference:
    """How well one spec explains a target, and with which values.

    Attributes:
        spec: the spec's name
        fits: whether the target could be one of its patterns
        params: an `Estimate` for each free parameter
        differences: the measures that do not match, worst first
        score: the mean log likelihood of the target's measures; of two specs, the higher is better
        text: the spec, with the values that were found as its defaults
        sample: plausible values, as a dictionary for each draw
        examples: three results of the fitted spec
        bits, target_bits: the compressed sizes of `text`, without comments, and of the target
        notes: what was guessed or left out

    Example:
        >>> (fit,) = patternlang.infer("param n = 3 in 3..9; record sides=n", {"sides": 7}, runs=60)
        >>> fit.fits, fit.params["n"].value
        (True, 7)
    """

    spec: str
    fits: bool
    params: dict[str, Estimate]
    differences: list[Difference]
    score: float
    text: str
    sample: list[dict[str, Data]]
    examples: list[Result]
    bits: int
    target_bits: int
    notes: list[str]


class Effort(NamedTuple):
    """How many runs to make, with which seed, and where.

    `progress` is told the share that is done.
    """

    runs: int = USUAL_RUNS
    seed: int | None = None
    jobs: int | None = None
    scheduler: str | None = None
    progress: Progress | None = None


class _Runner:
    """Makes and measures runs of one spec, and counts those that fail."""

    def __init__(
        self, job: Job, free: Sequence[Free], names: Sequence[str], effort: Effort
    ) -> None:
        self._job, self._free, self._names, self._effort = job, free, names, effort
        self.made, self.failed, self.first_error = 0, 0, ""

    def values(self, row: Floats) -> dict[str, Data]:
        return {one.name: one.value(number) for one, number in zip(self._free, row, strict=True)}

    def run(self, rows: Floats) -> tuple[Floats, Floats]:
        """Return the rows of values that worked, and a row of summaries for each."""
        tasks = [
            Task(n, _FIRST_ITEM + self.made + n, {**self.values(row)}) for n, row in enumerate(rows)
        ]
        effort, worked, summaries = self._effort, [], []
        orders = (ItemOrder(task, encode=False) for task in tasks)
        with closing(
            cluster.anywhere(self._job, orders, len(tasks), effort.jobs, effort.scheduler)
        ) as results:
            for made in results:
                self.made += 1
                if effort.progress:
                    effort.progress(self.made / effort.runs)
                if made.error is None:
                    worked.append(made.task.position)
                    summaries.append([made.summaries[name] for name in self._names])
                else:
                    self.failed, self.first_error = self.failed + 1, self.first_error or made.error
        if len(worked) < max(len(rows) / 10, 2):
            raise Fault(
                f"{len(rows) - len(worked):,} of {len(rows):,} runs failed, the first with:",
                *self.first_error.split("\n"),
            )
        return rows[worked], np.array(summaries)


def fit(
    spec: Spec,
    target: Target,
    names: Sequence[str] | None,
    settings: Mapping[str, object],
    effort: Effort,
) -> Inference:
    """Find the values of the parameters `names`, or of all that can vary.

    `settings` fixes others.
    """
    program, seed = spec.program, spec.seed if effort.seed is None else effort.seed
    settings = spec.settings(settings)
    example = spec.run(seed=seed, params=settings)
    free = design.free_parameters(example, names, settings)
    with notes.collected() as said:
        comparer = targets.comparer(target, example)
        comparer.summaries(example)
    job = Job(
        program.source,
        program.files,
        spec.origin,
        seed,
        settings,
        {},
        [],
        summarizer=comparer.summaries,
    )
    wanted, runner = (
        np.array([*comparer.wanted.values()]),
        _Runner(job, free, [*comparer.wanted], effort),
    )
    checks, streams = min(_CHECKS, effort.runs // 4), Streams(seed)
    plausible, scale = np.zeros((1, 0)), np.abs(wanted)
    if free:
        plausible, scale = _plausible(runner, free, wanted, effort.runs - checks, streams)
    estimates = {
        one.name: _estimate(one, column) for one, column in zip(free, plausible.T, strict=True)
    }
    _, seen = runner.run(plausible[streams.next("check").below(np.arange(checks), len(plausible))])

    spread = np.sqrt(seen.var(axis=0, ddof=1) + (0.02 * scale) ** 2 + (0.002 * wanted) ** 2 + 1e-24)
    misses = np.abs(wanted - seen.mean(axis=0)) / spread
    rows = zip(
        comparer.wanted,
        wanted.tolist(),
        seen.mean(axis=0).tolist(),
        seen.std(axis=0).tolist(),
        strict=True,
    )
    differences = [
        Difference(*row)
        for miss, row in sorted(zip(-misses, rows, strict=True))
        if -miss > _TOO_FAR
    ]
    # Student's t with four degrees of freedom, so that one wild measure does not decide the
    # ranking.
    own = np.sqrt(seen.var(axis=0, ddof=1) + (0.005 * wanted) ** 2 + 1e-8)
    score = -np.mean(np.log(own) + 2.5 * np.log1p(((wanted - seen.mean(axis=0)) / own) ** 2 / 4))

    values = {name: estimate.value for name, estimate in estimates.items()}
    examples = [spec.run(seed=seed, params=settings | values, item=item) for item in range(3)]
    text = rewriting.with_defaults(
        program, {name: examples[0].params[name] for name in (*settings, *values)}
    )
    if differences:
        text = text.rstrip("\n") + (
            f"\n\n# This did not fit {printable(target.name)}, in "
            f"{listing((d.measure for d in differences[:3]), 'and')}.\n"
        )
    if free and effort.runs < 50 * len(free):
        said.append(
            f"{effort.runs} runs are few for "
            f"{counted(len(free), 'parameter')}, so this is a rough answer"
        )
    if runner.failed:
        said.append(
            f"{runner.failed:,} of {runner.made:,} runs failed and are left out, the first with "
            f"{runner.first_error.splitlines()[0]}"
        )
    size = explaining.packed_size(explaining.without_comments([text, *program.files.uses.values()]))
    sample = [runner.values(row) for row in plausible]
    return Inference(
        program.source.name,
        not differences,
        estimates,
        differences,
        float(f"{score:.4g}"),
        text,
        sample,
        examples,
        8 * size,
        target.bits,
        said,
    )


def _plausible(
    runner: _Runner, free: Sequence[Free], wanted: Floats, runs: int, streams: Streams
) -> tuple[Floats, Floats]:
    """Return a sample of plausible values, and how much each summary varies near them."""
    rows, summaries = runner.run(
        design.spread_over(design.whole_range(free), free, runs // 2, streams.next("all"))
    )
    allowed = design.around(_like_the_target(rows, summaries, wanted, free), free)
    more_rows, more = runner.run(
        design.spread_over(allowed, free, runs - runs // 2, streams.next("near"))
    )
    still = design.are_allowed(rows, allowed, free)
    rows, summaries = np.vstack([rows[still], more_rows]), np.vstack([summaries[still], more])
    return _like_the_target(rows, summaries, wanted, free), summaries.std(axis=0)


def _like_the_target(
    rows: Floats, summaries: Floats, wanted: Floats, free: Sequence[Free]
) -> Floats:
    kept = posterior.within_reach(summaries, wanted)
    return posterior.sample(rows, summaries[:, kept], wanted[kept], free)


def _estimate(one: Free, column: Floats) -> Estimate:
    if not one.options:
        least, middle, most = np.quantile(column, [0.05, 0.5, 0.95], method="weibull").tolist()
        is_narrow = most - least < _WIDEST_DETERMINED * (one.high - one.low)
        return Estimate(one.value(middle), one.value(least), one.value(most), is_narrow)
    shares = np.bincount(column.astype(np.int64)) / len(column)
    value = low = high = one.value(int(shares.argmax()))
    if all(is_number(option) for option in one.options):
        numbers = sorted(cast(float, one.value(index)) for index in column)
        low, high = numbers[len(numbers) // 20], numbers[-1 - len(numbers) // 20]
    return Estimate(value, low, high, bool(shares.max() >= 0.7))
