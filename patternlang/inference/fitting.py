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
from patternlang.inference import comparing, design, posterior
from patternlang.inference.design import FreeParameter
from patternlang.inference.targets import Target
from patternlang.messages import notes
from patternlang.messages.errors import Fault, counted, listing, printable
from patternlang.numerics import Floats
from patternlang.numerics.streams import Streams
from patternlang.runtime.state import Progress
from patternlang.runtime.values import Data, is_number
from patternlang.sets import cluster
from patternlang.sets.job import ItemOrder, Job

USUAL_RUNS = 1000
FEWEST_RUNS = 60
_RUNS_FOR_A_PARAMETER = 50
_MOST_CHECKS = 50
_EXAMPLES = 3
_FIRST_ITEM = 1_000_000
"""Runs are items from this one on, so that none shares its chance with a target made as item 0."""
_TOO_FAR = 5
"""A measure differs if the target is over so many standard deviations from the fitted runs."""
_DEGREES_OF_FREEDOM = 4
_WIDEST_DETERMINED = 0.6
_LEAST_DETERMINED_SHARE = 0.7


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
    """Makes and measures runs of one spec, and counts those that fail.

    `names` are those of the summaries to keep, in order.
    """

    def __init__(
        self, job: Job, free: Sequence[FreeParameter], names: Sequence[str], effort: Effort
    ) -> None:
        self._job = job
        self._free = free
        self._names = names
        self._effort = effort
        self.run_count = 0
        self.failed = 0
        self.first_error = ""

    def values(self, row: Floats) -> dict[str, Data]:
        pairs = zip(self._free, row, strict=True)
        return {parameter.name: parameter.value(number) for parameter, number in pairs}

    def run(self, rows: Floats) -> tuple[Floats, Floats]:
        """Return the rows of values that worked, and a row of summaries for each."""
        effort = self._effort
        first_item = _FIRST_ITEM + self.run_count
        orders = (
            ItemOrder(Task(position, first_item + position, dict(self.values(row))), encode=False)
            for position, row in enumerate(rows)
        )
        results = cluster.make_items(self._job, orders, len(rows), effort.jobs, effort.scheduler)
        worked = []
        summaries = []
        with closing(results):
            for result in results:
                self.run_count += 1
                if effort.progress:
                    effort.progress(self.run_count / effort.runs)
                if result.error is None:
                    worked.append(result.task.position)
                    summaries.append([result.summaries[name] for name in self._names])
                else:
                    self.failed += 1
                    if not self.first_error:
                        self.first_error = result.error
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
    program = spec.program
    seed = spec.seed if effort.seed is None else effort.seed
    settings = spec.settings(settings)
    example = spec.run(seed=seed, params=settings)
    free = design.free_parameters(example, names, settings)
    with notes.collected() as target_notes:
        comparer = comparing.comparer(target, example)
        # If the spec's runs cannot be measured, this says why before any worker is started.
        comparer.summaries(example)
    job = Job(
        program.source,
        program.files,
        spec.origin,
        seed,
        settings,
        names={},
        outputs=[],
        summarizer=comparer.summaries,
    )
    runner = _Runner(job, free, list(comparer.wanted), effort)
    wanted = np.array(list(comparer.wanted.values()))
    streams = Streams(seed)

    check_count = min(_MOST_CHECKS, effort.runs // 4)
    if free:
        plausible, scale = _plausible(runner, free, wanted, effort.runs - check_count, streams)
    else:
        # There is one way to run the spec: with a row of no values.
        plausible = np.zeros((1, 0))
        scale = np.abs(wanted)
    estimates = {
        parameter.name: _estimate(parameter, column)
        for parameter, column in zip(free, plausible.T, strict=True)
    }
    picks = streams.next("check").below(np.arange(check_count), len(plausible))
    _, checks = runner.run(plausible[picks])
    differences = _differences(list(comparer.wanted), wanted, checks, scale)

    fitted = settings | {name: estimate.value for name, estimate in estimates.items()}
    examples = [spec.run(seed=seed, params=fitted, item=item) for item in range(_EXAMPLES)]
    text = rewriting.with_defaults(program, {name: examples[0].params[name] for name in fitted})
    if differences:
        comment = f"# This did not fit {printable(target.name)}, in {worst_measures(differences)}."
        text = text.rstrip("\n") + f"\n\n{comment}\n"
    code = explaining.without_comments([text, *program.files.uses.values()])
    return Inference(
        spec=program.source.name,
        fits=not differences,
        params=estimates,
        differences=differences,
        score=_score(wanted, checks),
        text=text,
        sample=[runner.values(row) for row in plausible],
        examples=examples,
        bits=8 * explaining.packed_size(code),
        target_bits=target.bits,
        notes=target_notes + _caveats(runner, free, effort),
    )


def worst_measures(differences: Sequence[Difference]) -> str:
    """List the names of the first few differences, as in a sentence."""
    return listing([difference.measure for difference in differences[:3]], "and")


def _plausible(
    runner: _Runner, free: Sequence[FreeParameter], wanted: Floats, runs: int, streams: Streams
) -> tuple[Floats, Floats]:
    """Return a sample of plausible values, and how much each summary varies near them."""
    everywhere = design.whole_range(free)
    first_rows, first_summaries = runner.run(
        design.spread_over(everywhere, free, runs // 2, streams.next("all"))
    )
    near = design.around(_like_the_target(first_rows, first_summaries, wanted, free), free)
    second_rows, second_summaries = runner.run(
        design.spread_over(near, free, runs - runs // 2, streams.next("near"))
    )
    is_near = design.are_within(first_rows, near, free)
    rows = np.vstack([first_rows[is_near], second_rows])
    summaries = np.vstack([first_summaries[is_near], second_summaries])
    return _like_the_target(rows, summaries, wanted, free), summaries.std(axis=0)


def _like_the_target(
    rows: Floats, summaries: Floats, wanted: Floats, free: Sequence[FreeParameter]
) -> Floats:
    is_used = posterior.within_reach(summaries, wanted)
    return posterior.sample(rows, summaries[:, is_used], wanted[is_used], free)


def _estimate(parameter: FreeParameter, draws: Floats) -> Estimate:
    """Sum up the plausible values of one parameter."""
    if not parameter.options:
        low, median, high = np.quantile(draws, [0.05, 0.5, 0.95], method="weibull").tolist()
        is_narrow = high - low < _WIDEST_DETERMINED * (parameter.high - parameter.low)
        return Estimate(
            parameter.value(median), parameter.value(low), parameter.value(high), is_narrow
        )
    shares = np.bincount(draws.astype(np.int64)) / len(draws)
    likeliest = parameter.value(int(shares.argmax()))
    is_clear = bool(shares.max() >= _LEAST_DETERMINED_SHARE)
    if not all(is_number(option) for option in parameter.options):
        return Estimate(likeliest, likeliest, likeliest, is_clear)
    numbers = sorted(cast(float, parameter.value(index)) for index in draws)
    # A twentieth off each end leaves 90%.
    tail = len(numbers) // 20
    return Estimate(likeliest, numbers[tail], numbers[-1 - tail], is_clear)


def _differences(
    names: Sequence[str], wanted: Floats, checks: Floats, scale: Floats
) -> list[Difference]:
    """Return the measures in which the target lies too far from the fitted runs, worst first.

    `checks` has a row of summaries for each of those runs.
    """
    means = checks.mean(axis=0)
    spreads = checks.std(axis=0)
    # The small terms allow for a measure that hardly varies, which no estimate could hit exactly.
    variances = checks.var(axis=0, ddof=1) + (0.02 * scale) ** 2 + (0.002 * wanted) ** 2 + 1e-24
    misses = np.abs(wanted - means) / np.sqrt(variances)
    too_far = np.flatnonzero(misses > _TOO_FAR).tolist()
    too_far.sort(key=lambda n: (-misses[n], names[n]))
    return [
        Difference(names[n], float(wanted[n]), float(means[n]), float(spreads[n])) for n in too_far
    ]


def _score(wanted: Floats, checks: Floats) -> float:
    """Return the mean log likelihood of the target's measures, but for a constant, to 4 figures.

    The distribution is Student's t, so that one wild measure does not decide the ranking.
    """
    spreads = np.sqrt(checks.var(axis=0, ddof=1) + (0.005 * wanted) ** 2 + 1e-8)
    t = (wanted - checks.mean(axis=0)) / spreads
    penalties = (_DEGREES_OF_FREEDOM + 1) / 2 * np.log1p(t**2 / _DEGREES_OF_FREEDOM)
    score = -np.mean(np.log(spreads) + penalties)
    return float(f"{score:.4g}")


def _caveats(runner: _Runner, free: Sequence[FreeParameter], effort: Effort) -> list[str]:
    """Return the notes on what makes the answer less sure."""
    caveats = []
    if effort.runs < _RUNS_FOR_A_PARAMETER * len(free):
        caveats.append(
            f"{effort.runs} runs are few for "
            f"{counted(len(free), 'parameter')}, so this is a rough answer"
        )
    if runner.failed:
        caveats.append(
            f"{runner.failed:,} of {runner.run_count:,} runs failed and are left out, "
            f"the first with {runner.first_error.splitlines()[0]}"
        )
    return caveats
