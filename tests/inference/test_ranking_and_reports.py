"""The order of specs, the score, the test of fit, and how they are reported."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy import stats
from support import run

import patternlang
from patternlang import Difference, Estimate
from patternlang.inference import report, targets
from patternlang.limits.amounts import Limits

pytestmark = pytest.mark.usefixtures("folder")


def infer(specs, to, **options):
    return patternlang.infer(specs, to, **{"runs": 60, "jobs": 1, **options})


def ranking(sources, to):
    specs = [patternlang.Spec(source, name=name) for name, source in sources.items()]
    return [(inference.spec, inference.fits) for inference in infer(specs, to)]


def test_of_specs_that_fit_the_sharpest_comes_first():
    sources = {f"within {n}": f"record size=10 + uniform(-{n}, {n})" for n in (3, 1, 9)}
    expected = [("within 1", True), ("within 3", True), ("within 9", True)]
    assert ranking(sources, {"size": 10}) == expected


def test_of_specs_that_do_not_fit_the_nearest_comes_first():
    sources = {str(size): f"record size={size}" for size in (50, 20, 90)}
    assert ranking(sources, {"size": 10}) == [("20", False), ("50", False), ("90", False)]


def test_a_vague_fit_comes_before_a_near_miss_with_a_higher_score():
    near, vague = "record size=12", "record size=uniform(-1e9, 1e9)"
    first, second = infer([near, vague], {"size": 10})
    assert (first.fits, second.fits) == (True, False)
    assert first.score < second.score


def test_the_score_is_the_mean_of_students_log_density():
    """Runs that never vary are given a spread of half a percent of the target."""
    (inference,) = infer("record a=104, b=10", {"a": 100, "b": 10})
    densities = stats.t.logpdf([104, 10], df=4, loc=[100, 10], scale=[0.5, 0.05])
    assert inference.score == pytest.approx(densities.mean() - stats.t.logpdf(0, 4), abs=1e-3)


def test_a_measure_differs_from_five_deviations_on_and_the_worst_comes_first():
    """With nothing free, a measure that never varies has a deviation of 2.01% of the target."""
    (inference,) = infer("record a=110, b=89.9, c=130, d=100", dict.fromkeys("abcd", 100))
    assert [difference.measure for difference in inference.differences] == ["c", "b"]
    assert inference.differences[0] == ("c", 100, 130, 0)
    assert inference.text.endswith("\n\n# This did not fit the wanted records, in c and b.\n")


def test_the_interval_of_an_idle_parameter_is_nine_tenths_of_its_range():
    (inference,) = infer("param idle = 1.0 in 0..100; record size=1", {"size": 1}, runs=200)
    value, low, high, determined = inference.params["idle"]
    assert [low, value, high] == pytest.approx([5, 50, 95], abs=2)
    assert not determined


def test_each_spec_takes_only_the_names_that_it_has():
    first = "param a = 1 in 1..5; param k = 1 in 1..5; record size=a * k"
    second = "param b = 1 in 1..8; param c = 0 in 0..5; record size=b + c"
    inferences = infer([first, second], {"size": 6}, free=["a", "b"], params={"k": 2})
    values = {name: e.value for inference in inferences for name, e in inference.params.items()}
    assert values == {"a": 3, "b": 6}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"free": "plain"}, "`plain` has no range or list"),
        ({"free": "a", "params": {"a": 2}}, "`a` is also given a value"),
        ({"runs": 59}, "at least 60 runs"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(patternlang.SpecError, match=message):
        infer("param a = 1 in 1..5; param plain = 1; record size=a", {"size": 2}, **options)


def test_failed_runs_and_too_few_runs_are_noted():
    spec = "param a = 1 in 0..3; param b = 1 in 1..2; record size=[5, 6, 7][a]"
    (inference,) = infer(spec, {"size": 6, "kind": "oak"})
    words, few, failed = inference.notes
    assert words == "only numbers are compared, so kind is left out"
    assert few.startswith("60 runs are few for 2 parameters")
    assert "of 60 runs failed" in failed
    assert inference.params["a"].value == 1


def test_a_record_that_comes_again_is_compared_in_its_turn():
    (inference,) = infer("record n=1; record n=5", [{"n": 1}, {"n": 2}])
    assert inference.differences == [("n (2)", 2, 5, 0)]


def test_the_report_in_words():
    (inference,) = infer("record size=1", {"size": 1})
    params = {"p": Estimate(0.12345, 0.1, 0.25, True), "way": Estimate("up", "up", "up", False)}
    differences = [Difference(f"m{n}", 1.23456, 7, 0.456) for n in range(7)]
    misfit = replace(inference, spec="a.pat", fits=False, score=-1.239, bits=1600, target_bits=8)
    lines = report.in_words(replace(misfit, params=params, differences=differences)).split("\n")
    assert lines == [
        "a.pat does not fit (score -1.24)",
        "  p = 0.123 (90%: 0.1 to 0.25)",
        '  way = "up", not determined by the target',
        "  These are only the values that come nearest. What differs:",
        *(f"    m{n}: 1.235 in the target, 7 ± 0.46 from the spec" for n in range(6)),
        "    and 1 more",
        "  The fitted spec takes 1,600 bits, and the target 8.",
    ]


def test_the_report_charts_each_parameters_draws():
    spec = 'param n = 1 in 1..10; param p = 0.5 in 0..2; param way = "a" in ["a", "b"]; record s=1'
    (inference,) = infer(spec, {"s": 1})
    draws = [{"n": 2, "p": 0.05, "way": "b"}] * 3 + [{"n": 10, "p": 1.95, "way": "a"}]
    picture = report.picture(replace(inference, sample=draws), targets.read({"s": 1}, Limits()))
    bars = []
    for panel in picture.panels[3:]:
        (series,) = panel.pattern.series
        bars.append({round(x, 9): y for x, y in zip(series.x, series.y, strict=True) if y})
    assert bars == [{2: 0.75, 10: 0.25}, {0.05: 0.75, 1.95: 0.25}, {0: 0.25, 1: 0.75}]


@pytest.mark.parametrize("last", [10, 11])
def test_each_whole_number_of_a_range_has_a_bar(last):
    (inference,) = infer(f"param n = 1 in 1..{last}; record s=1", {"s": 1})
    (series,) = report.picture(inference, targets.read({"s": 1}, Limits())).panels[3].pattern.series
    assert series.x.tolist() == list(range(1, last + 1))


def test_an_example_in_16_bits_of_grey_keeps_its_background_in_the_report():
    (inference,) = infer('figure background="#808080", bits=16; polygon 3; record s=1', {"s": 1})
    picture = report.picture(inference, targets.read({"s": 1}, Limits()))
    assert picture.panels[0].pattern.cells[0, 0].tolist() == [128, 128, 128]


def test_a_target_is_measured_by_its_compressed_size():
    """Bytes of pure chance do not compress, so they take 8 bits each."""
    noise = np.random.default_rng(0).integers(0, 256, (100, 100), np.uint8)
    np.save("noise.npy", noise)
    bits = targets.read(Path("noise.npy"), Limits()).bits
    assert math.isclose(bits, 8 * noise.size, rel_tol=0.03)


def test_a_tree_is_not_compared_with_a_grid():
    with pytest.raises(patternlang.SpecError, match="cannot be compared"):
        infer("grid [[0, 1]]", run("sprout"))
