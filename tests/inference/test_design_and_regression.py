"""Where the runs are made, and what the regression makes of them."""

import numpy as np
import pytest
from support import run

from patternlang.inference import design, posterior
from patternlang.inference.design import FreeParameter
from patternlang.numerics.streams import Stream

NUMBER = FreeParameter("number", 10, 20)
WHOLE = FreeParameter("whole", 1, 9, is_whole=True)
OPTION = FreeParameter("option", 0, 4, True, tuple("abcde"))
FREE = [NUMBER, WHOLE, OPTION]


def test_which_parameters_are_free():
    example = run(
        "param eight = 1 in 1..8; param nine = 1 in 1..9; param real = 1.0 in 1..2\n"
        'param one = "a" in ["a"]; param flag = true; param fixed = 1 in 1..3; polygon 3'
    )
    assert design.free_parameters(example, None, ["fixed"]) == [
        ("eight", 0, 7, True, (1, 2, 3, 4, 5, 6, 7, 8)),
        ("nine", 1, 9, True, ()),
        ("real", 1, 2, False, ()),
    ]
    assert design.free_parameters(example, ["flag"], []) == [("flag", 0, 1, True, (False, True))]


def test_a_value_is_rounded_and_kept_in_its_range():
    assert [NUMBER.value(n) for n in (12.34567, 9, 21)] == [12.346, 10, 20]


def test_runs_cover_the_region_evenly():
    """Halton's sequence in bases 2, 3 and 5 is exactly even over a multiple of 8, 9 and 5 runs."""
    rows = design.spread_over(design.whole_range(FREE), FREE, 360, Stream(1))
    numbers, wholes, options = rows.T
    assert np.histogram(numbers, 8, (10, 20))[0].tolist() == pytest.approx([45] * 8, abs=1)
    assert np.bincount(wholes.astype(int)).tolist() == [0] + [40] * 9
    assert np.bincount(options.astype(int)).tolist() == [72] * 5
    assert np.abs(np.corrcoef(rows.T) - np.eye(3)).max() < 0.05


def test_the_region_round_a_sample():
    """The margin is 15% of the sample's spread, and 1% of the whole range."""
    region = design.around(np.array([[12, 4, 3], [14, 9, 1]], float), FREE)
    assert [allowed.tolist() for allowed in region] == [[11.6, 14.4], [3, 9], [1, 3]]
    rows = np.array([[11.6, 3, 1], [14.4, 9, 3], [11.5, 5, 1], [14.5, 5, 1], [12, 5, 2]])
    assert design.are_within(rows, region, FREE).tolist() == [True, True, False, False, False]


def test_the_sample_is_the_posterior_of_a_noisy_measurement():
    """With an even prior and normal noise, the posterior is normal, with the noise's deviation."""
    chance = np.random.default_rng(0)
    samples = []
    for _ in range(10):
        rows = chance.uniform(10, 20, (100, 1))
        measured = rows + chance.normal(0, 0.5, rows.shape)
        summaries = np.column_stack([measured, chance.normal(size=100)])
        samples.append(posterior.sample(rows, summaries, np.array([13.0, 0]), [NUMBER]))
    assert np.shape(samples) == (10, 30, 1)
    # The tolerances are about three standard errors of 300 draws.
    assert np.mean(samples) == pytest.approx(13, abs=0.09)
    assert np.std(samples) == pytest.approx(0.5, abs=0.06)


def test_an_option_that_can_be_told_is_the_only_one_drawn():
    chance = np.random.default_rng(0)
    rows = np.column_stack([np.arange(100) % 5, chance.integers(1, 10, 100)]).astype(float)
    summaries = rows + chance.normal(0, 0.01, rows.shape)
    sample = posterior.sample(rows, summaries, np.array([3.0, 6]), [OPTION, WHOLE])
    assert set(map(tuple, sample.tolist())) == {(3, 6)}


def test_summaries_that_are_constant_or_out_of_reach_are_given_up():
    summaries = np.random.default_rng(0).normal(size=(100, 4)) * [0, 1, 1, 1]
    assert posterior.within_reach(summaries, np.zeros(4)).tolist() == [False, True, True, True]
    far = np.array([0, 0, 9.0, 0])
    assert posterior.within_reach(summaries, far).tolist() == [False, True, False, True]
