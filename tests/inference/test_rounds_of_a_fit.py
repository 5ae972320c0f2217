"""The rounds of runs in a fit, and what is made of them. The runs follow a script."""

import dataclasses
import zlib
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats

import patternlang
from patternlang.inference import design, fitting, posterior
from patternlang.inference.design import FreeParameter
from patternlang.numerics.streams import Streams
from patternlang.sets import cluster
from patternlang.sets.job import ItemResult

pytestmark = pytest.mark.usefixtures("folder")

SPEC = "param p = 1.0 in 0..10; record size=p"


@pytest.fixture
def script(monkeypatch):
    """Stands in for the workers. `outcome` gives a task's size, or the text of its error."""
    script = SimpleNamespace(rounds=[], places=[], outcome=lambda task: 1.0)

    def make_items(job, orders, count, jobs, scheduler):
        orders = list(orders)
        assert len(orders) == count
        assert not any(order.encode for order in orders)
        script.rounds.append([order.task for order in orders])
        script.places.append((job.seed, jobs, scheduler))
        for task in script.rounds[-1]:
            size = script.outcome(task)
            if isinstance(size, str):
                yield ItemResult(task, error=size)
            else:
                yield ItemResult(task, summaries={"other": 0, "size": size})

    monkeypatch.setattr(cluster, "make_items", make_items)
    return script


def fit(spec=SPEC, size=1, **options):
    (inference,) = patternlang.infer(spec, {"size": size}, **{"runs": 60, **options})
    return inference


@pytest.mark.parametrize(
    ("runs", "sizes"),
    [(60, [22, 23, 15]), (63, [24, 24, 15]), (199, [75, 75, 49]), (205, [77, 78, 50])],
)
def test_a_quarter_of_the_runs_or_fifty_test_the_fit_and_the_rest_are_halved(script, runs, sizes):
    fit(runs=runs)
    assert [len(tasks) for tasks in script.rounds] == sizes
    items = [task.item for tasks in script.rounds for task in tasks]
    assert items == list(range(10**6, 10**6 + runs))


def test_there_are_a_thousand_runs_unless_given_and_each_tells_the_progress(script):
    shares = []
    patternlang.infer(SPEC, {"size": 1}, progress=shares.append)
    assert shares == pytest.approx(np.arange(1, 1001) / 1000)


@pytest.mark.parametrize(("given", "seed"), [(None, 7), (0, 0), (3, 3)])
def test_the_seed_is_the_specs_own_unless_given(script, given, seed):
    inference = fit(f"seed 7; {SPEC}", seed=given, jobs=3, scheduler="a name")
    assert script.places == [(seed, 3, "a name")] * 3
    assert [(one.seed, one.item) for one in inference.examples] == [(seed, n) for n in range(3)]


def test_the_second_round_is_near_the_answer_and_the_third_draws_from_the_sample(script):
    script.outcome = lambda task: task.swept["p"] - 20
    inference = fit(size=-17, runs=120)
    everywhere, near, checks = ([task.swept["p"] for task in tasks] for tasks in script.rounds)
    assert [min(everywhere), max(everywhere)] == pytest.approx([0, 10], abs=0.4)
    # The regression is exact, so the margin is 1% of the range.
    assert [min(near), max(near)] == pytest.approx([2.9, 3.1], abs=0.015)
    assert checks == pytest.approx([3] * 30, abs=0.002)
    assert inference.params["p"] == pytest.approx((3, 3, 3, True), abs=0.002)
    assert inference.fits


def test_the_last_sample_comes_of_all_runs_near_the_answer(script, monkeypatch):
    calls = []

    def sample(rows, summaries, target, free):
        calls.append((rows[:, 0], summaries[:, 0]))
        return np.array([[4.0], [5], [6]])

    monkeypatch.setattr(posterior, "sample", sample)
    script.outcome = lambda task: 2 * task.swept["p"] if task.item < 10**6 + 45 else 50
    inference = fit(size=10, seed=2)
    everywhere, near, checks = ([task.swept["p"] for task in tasks] for tasks in script.rounds)
    values = [p for p in everywhere if 3.6 <= p <= 6.4] + near
    assert [rows.tolist() for rows, _ in calls] == [everywhere, values]
    assert calls[1][1].tolist() == [2 * p for p in values]
    assert inference.sample == [{"p": 4}, {"p": 5}, {"p": 6}]
    assert checks == (4 + Streams(2).next("check").below(np.arange(15), 3)).tolist()
    assert inference.differences == [("size", 10, 50, 0)]


@pytest.mark.parametrize(("deviations", "fits"), [(4.9, True), (5.1, False)])
def test_a_fit_may_miss_by_a_fiftieth_of_how_much_the_measure_varies(script, deviations, fits):
    def outcome(task):
        if len(script.rounds) < 3:
            return (-100, 100)[task.position % 2]
        return 2 * deviations

    script.outcome = outcome
    assert fit("param k = 1 in 1..2; record size=k", size=0, runs=85).fits == fits


def test_a_spec_with_nothing_free_is_only_tested(script):
    inference = fit("param p = 1.0 in 0..10; record size=p", params={"p": 2.5})
    assert [[task.swept for task in tasks] for tasks in script.rounds] == [[{}] * 15]
    assert (inference.params, inference.sample, inference.notes) == ({}, [{}], [])
    assert inference.text == "param p = 2.5 in 0..10; record size=p"


def test_the_fitted_text_has_the_values_of_item_0(script):
    script.outcome = lambda task: task.swept["k"]
    inference = fit("param k = 1 in 1..3\nparam rest = 5\nrecord size=k\n\n\n", size=2)
    assert inference.text == "param k = 2 in 1..3\nparam rest = 5\nrecord size=k\n\n\n"
    assert [example.params["k"] for example in inference.examples] == [2, 2, 2]


def test_a_misfit_is_noted_in_the_text_but_comments_take_no_bits(script):
    inference = fit("# A remark.\nrecord size=1\n\n\n", size=9)
    note = "# This did not fit the wanted records, in size."
    assert inference.text == f"# A remark.\nrecord size=1\n\n{note}\n"
    assert inference.bits == 8 * len("record size=1")
    written = b"[{'size': 9}]"
    assert inference.target_bits == 8 * min(len(written), len(zlib.compress(written, wbits=-15)))


def test_an_inference_cannot_be_changed_and_equals_only_itself(script):
    inference = fit()
    assert len({inference, dataclasses.replace(inference)}) == 2
    with pytest.raises(dataclasses.FrozenInstanceError):
        inference.fits = False


@pytest.mark.parametrize(
    ("runs", "working", "refusal"),
    [
        (60, 1, "14 of 15"),
        (60, 2, None),
        (120, 2, "28 of 30"),
        (120, 3, None),
        (124, 3, "28 of 31"),
        (200, 5, None),
    ],
)
def test_a_round_needs_a_tenth_of_its_runs_and_at_least_two(script, runs, working, refusal):
    script.outcome = lambda task: 1 if task.position < working else f"no {task.position}\nwhy"
    if refusal:
        with pytest.raises(patternlang.SpecError) as raised:
            fit("record size=1", runs=runs)
        assert raised.value.message == f"{refusal} runs failed, the first with:"
        assert list(raised.value.hints) == [f"no {working}", "why"]
    else:
        counts = f"{runs // 4 - working} of {runs // 4}"
        note = f"{counts} runs failed and are left out, the first with no {working}"
        assert fit("record size=1", runs=runs).notes == [note]


def test_the_values_of_runs_that_failed_are_not_plausible(script):
    script.outcome = lambda task: "odd" if task.swept["k"] % 2 else 1
    inference = fit("param k = 1 in 1..4; record size=1")
    assert {draw["k"] for draw in inference.sample} == {2, 4}


@pytest.mark.parametrize(("runs", "are_few"), [(149, True), (150, False), (151, False)])
def test_each_parameter_wants_fifty_runs(script, runs, are_few):
    spec = "param a = 1 in 1..2; param b = 1 in 1..2; param c = 1 in 1..2; record size=1"
    note = "149 runs are few for 3 parameters, so this is a rough answer"
    assert fit(spec, runs=runs).notes == [note] * are_few


@pytest.mark.parametrize(("width", "determined"), [(5.9, True), (6, False), (6.1, False)])
def test_a_number_is_determined_within_three_fifths_of_its_range(width, determined):
    draws = np.repeat([8, 9, 8 + width], 9)
    estimate = fitting._estimate(FreeParameter("p", 7, 17), draws)
    assert estimate == (9, 8, pytest.approx(8 + width), determined)


def test_the_interval_of_99_numbers_runs_from_the_fifth_to_the_95th():
    draws = np.arange(1.0, 100) ** 2
    assert fitting._estimate(FreeParameter("n", 0, 10**5, True), draws) == (50**2, 25, 95**2, True)


@pytest.mark.parametrize("options", [("a", "b", "c"), (1, "b", 3)])
@pytest.mark.parametrize(("count", "determined"), [(69, False), (70, True), (71, True)])
def test_a_word_is_determined_from_seven_tenths_of_the_draws(options, count, determined):
    draws = np.repeat([0.0, 1, 2], [20, count, 80 - count])
    estimate = fitting._estimate(FreeParameter.among("k", options), draws)
    assert estimate == ("b", "b", "b", determined)
    assert estimate.determined is determined


@pytest.mark.parametrize(("count", "tail"), [(19, 0), (20, 1), (39, 1), (40, 2), (61, 3)])
def test_the_interval_of_listed_numbers_drops_a_twentieth_at_each_end(count, tail):
    parameter = FreeParameter.among("k", [90, 80, 70, 60, 50, 40, 30, 20, 10])
    draws = np.array([0.0, 1, 2, 3, 5, 6, 7, 8] + [4] * (count - 8))
    estimate = fitting._estimate(parameter, draws)
    assert estimate == (50, 10 + 10 * tail, 90 - 10 * tail, count > 20)


@pytest.mark.parametrize("side", [-1, 1])
@pytest.mark.parametrize(("deviations", "differs"), [(4.99, False), (5.01, True)])
@pytest.mark.parametrize(
    ("wanted", "step", "scale", "deviation"),
    [(0, 3, 0, 3), (0, 0, 150, 3), (-1500, 0, 0, 3), (3000, 2, 150, 7), (0, 0, 0, 1e-12)],
)
def test_a_deviation_comes_of_the_runs_the_scale_and_the_targets_size(
    wanted, step, scale, deviation, deviations, differs, side
):
    mean = wanted + side * deviations * deviation
    checks = mean + step * np.array([[-1.0], [0], [1]])
    found = fitting._differences(["m"], np.array([wanted], float), checks, np.array([scale], float))
    expected = ("m", wanted, pytest.approx(mean), pytest.approx(step * (2 / 3) ** 0.5, abs=1e-9))
    assert found == [expected] * differs


def test_exactly_five_deviations_still_fit():
    checks = np.array([[4.0], [5], [6]])
    assert fitting._differences(["m"], np.zeros(1), checks, np.zeros(1)) == []


def test_equal_misses_come_by_name_and_three_are_listed():
    checks = np.array([[8.0, 9, 8, 7, 1]] * 2)
    found = fitting._differences("dcbae", np.ones(5), checks, np.ones(5))
    assert [one.measure for one in found] == ["c", "b", "d", "a"]
    assert fitting.worst_measures(found) == "c, b and d"


def test_the_score_has_four_figures_and_allows_for_the_spread_of_the_runs():
    wanted = np.array([800.0, 0, -7])
    checks = np.array([810, 0.0003, 1]) + np.array([[-1], [0], [1]]) * [3, 0, 2]
    spreads = [5, 0.0001, np.hypot(2, 0.035)]
    densities = stats.t.logpdf(wanted, 4, checks[1], spreads) - stats.t.logpdf(0, 4)
    assert fitting._score(wanted, checks) == float(f"{densities.mean():.4g}")


def test_a_summary_out_of_reach_does_not_spoil_the_values():
    free = [FreeParameter("p", 0, 10)]
    rows = design.spread_over(design.whole_range(free), free, 40, Streams(0).next("all"))
    noise = np.random.default_rng(0).normal(0, 0.3, rows.shape)
    summaries = np.hstack([rows + noise, rows]) - 20
    sample = fitting._like_the_target(rows, summaries, np.array([500.0, -17]), free)
    assert sample == pytest.approx(3, abs=0.01)
