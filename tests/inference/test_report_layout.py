"""The words, the JSON and the picture that report an inference."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from support import run

from patternlang import Difference, Estimate, Inference
from patternlang.inference import report
from patternlang.inference.targets import Target

RECORDS = Target("wanted.csv", None, [{"n": 1}], 8)
DIFFERENCES = [Difference(name, 1, 2, 0.5) for name in "abcdefghijklm"]


def inference_of(source="polygon 3", **fields):
    plain = Inference("specs/a.pat", True, {}, [], 1.5, source, [{}], [run(source)] * 3, 80, 16, [])
    return replace(plain, **fields)


def test_a_fit_in_words():
    params = {"n": Estimate(12345, 12345, 12346, True), "p": Estimate(12345.0, 0.5, 0.5, True)}
    first, whole, real, last = report.in_words(inference_of(params=params)).split("\n")
    assert first == "specs/a.pat fits (score 1.50)"
    assert whole == "  n = 12345 (90%: 12345 to 12346)"
    assert real == "  p = 12300"
    assert last == "  The fitted spec takes 80 bits, and the target 16."


def test_equal_ends_make_no_interval():
    estimate = Estimate(1000.0, 1000.0, 1000.0, True)
    assert "90%" not in report.in_words(inference_of(params={"p": estimate}))


@pytest.mark.parametrize(("count", "more"), [(1, 0), (5, 0), (6, 0), (8, 2), (13, 7)])
def test_six_differences_are_listed(count, more):
    lines = report.in_words(inference_of(fits=False, differences=DIFFERENCES[:count])).split("\n")
    assert lines[1:-1] == [
        "  What differs:",
        *(f"    {name}: 1 in the target, 2 ± 0.5 from the spec" for name in "abcdef"[:count]),
        *[f"    and {more} more"] * bool(more),
    ]


def test_every_field_of_the_json():
    params = {"p": Estimate(2, 1, 3, False)}
    assert report.as_json(inference_of(fits=False, params=params, differences=DIFFERENCES[:1])) == {
        "spec": "specs/a.pat",
        "fits": False,
        "params": {"p": {"value": 2, "low": 1, "high": 3, "determined": False}},
        "differences": [{"measure": "a", "target": 1, "fitted": 2, "spread": 0.5}],
        "score": 1.5,
        "bits": 80,
        "target_bits": 16,
    }


def test_the_title_gives_the_verdict():
    assert report.picture(inference_of(), RECORDS).figure.title == "a.pat fits"
    misfit = inference_of(fits=False, differences=DIFFERENCES)
    title = report.picture(misfit, RECORDS).figure.title
    assert title == "a.pat does not fit: it differs in a, b and c"


def test_the_target_and_the_examples_fill_the_first_row():
    source = "param k = 1 in 1..2; figure view=[{}, 10]; noise 4; frame"
    examples = [
        replace(run(source.format(turn)), inputs=frozenset(map(Path, "ab")), background_measured=1)
        for turn in (20, 30, 40)
    ]
    target = Target("t.png", run("noise 3").pattern, [], 8, frozenset(map(Path, "bc")))
    params = {"k": Estimate(2, 1, 2, True)}
    inference = inference_of(examples=examples, params=params, sample=[{"k": 2}])
    picture = report.picture(inference, target)
    assert picture.panels[:4] == [
        (target.pattern, "t.png"),
        *((examples[n].pattern, f"fitted, item {n}") for n in range(3)),
    ]
    assert [panel.caption for panel in picture.panels[4:]] == ["k = 2 (90%: 1 to 2)"]
    assert (picture.figure.columns, picture.figure.view) == (4, (20, 10))
    assert picture.inputs == set(map(Path, "abc"))
    assert (picture.frames, picture.recipe, picture.background_measured) == ([], None, None)


@pytest.mark.parametrize(
    ("source", "same_scale"), [("noise 4", True), ("polygon 3", False), ("sprout", False)]
)
def test_only_patterns_of_one_kind_share_a_scale(source, same_scale):
    target = Target("t.png", run("noise 3").pattern, [], 8)
    assert report.picture(inference_of(source), target).figure.same_scale is same_scale
    figure = report.picture(inference_of(source), RECORDS).figure
    assert (figure.same_scale, figure.columns) == (False, 3)


@pytest.mark.parametrize(
    ("source", "as_pixels"),
    [
        ("polygon 3", False),
        ('figure background="#ffffff"; polygon 3', False),
        ('figure background="navy"; noise 4', False),
        ('figure background="navy"; polygon 3', True),
    ],
)
def test_a_drawing_brings_its_background_in_400_pixels(source, as_pixels):
    example = run(source)
    shown = report.picture(inference_of(examples=[example]), RECORDS).panels[0].pattern
    if as_pixels:
        assert (shown.shape[1], shown.cells[0, 0].tolist()) == (400, [0, 0, 128])
    else:
        assert shown is example.pattern


def chart_of(declared, draws):
    inference = inference_of(
        f"param k = {declared}; polygon 3",
        params={"k": Estimate(draws[0], draws[0], draws[0], True)},
        sample=[{"k": draw} for draw in draws],
    )
    chart = report.picture(inference, RECORDS).panels[-1].pattern
    (bars,) = chart.series
    assert (chart.axes.y, bars.style, bars.error, bars.label) == ("share", "bars", None, "")
    red, green, blue, opacity = bars.color.to_bytes(4, "big")
    assert blue > max(red, green) and opacity == 255
    return chart.axes, bars


@pytest.mark.parametrize(
    ("declared", "draws", "names", "shares"),
    [
        ("true", [True, False, True, True], ("false", "true"), [0.25, 0.75]),
        ('"b" in ["b", 2.5, "a"]', [2.5, "b"], ("b", "2.5", "a"), [0.5, 0.5, 0]),
    ],
)
def test_each_option_has_a_named_bar(declared, draws, names, shares):
    axes, bars = chart_of(declared, draws)
    assert (axes.names, bars.y.tolist()) == (names, shares)
    assert bars.x.tolist() == list(range(len(names)))


@pytest.mark.parametrize(
    ("high", "draws", "ends", "count"),
    [
        (12, [7, 12], [6.5, 12.5], 6),
        (46, [7, 46], [6.5, 46.5], 40),
        (47, [7, 47], [7, 47], 20),
        (90, [7, 90], [7, 90], 20),
        (12, [7.0, 12.0], [7, 12], 20),
        (12, [7, 12.0], [7, 12], 20),
    ],
)
def test_up_to_forty_whole_numbers_have_a_bar_each_and_others_share_twenty(
    high, draws, ends, count
):
    axes, bars = chart_of(f"7 in 7..{high}", draws)
    assert axes.x_range == ends
    width = (ends[1] - ends[0]) / count
    assert bars.x == pytest.approx(ends[0] + width * (np.arange(count) + 0.5))
    assert bars.y.tolist() == [0.5, *[0] * (count - 2), 0.5]
