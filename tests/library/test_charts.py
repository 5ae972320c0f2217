"""Charts, and the series that go into them."""

import numpy as np
import pytest
from support import fault, run, value


def chart(spec):
    return run(spec).pattern


def test_a_series_keeps_what_it_was_given():
    first, second = chart(
        'plot [1, 2], [3, 4], label="a", error=[0.5, 0], style="dotted", color="red"\nplot [5], [true]'
    ).series
    assert (first.x.tolist(), first.y.tolist(), first.error.tolist()) == ([1, 2], [3, 4], [0.5, 0])
    assert (first.label, first.style, first.color) == ("a", "dotted", 0xFF0000FF)
    assert (second.y.tolist(), second.label, second.error, second.color) == ([1], "", None, None)


@pytest.mark.parametrize(
    ("arguments", "style"),
    [("1..40, 1..40", "both"), ("1..41, 1..41", "line"), ('["a"], [1]', "bars")],
)
def test_the_style_suits_the_series(arguments, style):
    assert chart(f"plot {arguments}").series[0].style == style


def test_categories_stand_in_the_order_in_which_they_first_come():
    bars = chart('plot ["b", "a"], [1, 2]; plot ["c", "b"], [3, 4]')
    assert bars.axes.names == ("b", "a", "c")
    assert [series.x.tolist() for series in bars.series] == [[0, 1], [2, 0]]


def test_there_is_room_for_200_categories():
    assert len(chart('plot ["{n}" for n in 1..200], 1..200').axes.names) == 200
    assert "room for 200 categories" in fault('plot ["{n}" for n in 1..201], 1..201')


def test_axes_keep_what_is_not_given_again():
    axes = chart('axes "dose", "effect", y_range=[9, 1]; axes y="response", x_range=[0, 2]').axes
    assert (axes.x, axes.y, axes.x_range, axes.y_range) == ("dose", "response", [0, 2], [9, 1])


@pytest.mark.parametrize(
    ("log", "letters"),
    [('"x"', "x"), ('"y"', "y"), ('"both"', "xy"), ('"none"', ""), ("true", "xy"), ("false", "")],
)
def test_which_axes_are_logarithmic(log, letters):
    assert chart(f"plot [0.5], [0.5]; axes log=true; axes log={log}").axes.log == letters


def test_only_a_logarithmic_axis_needs_values_above_0():
    assert chart('plot [-1, 0], [1, 2]; axes log="y", x_range=[-5, 5]').axes.log == "y"
    assert chart('plot [1, 2], [-1, 0]; axes log="x", y_range=[-5, 5]').axes.log == "x"


@pytest.mark.parametrize(
    ("spec", "words"),
    [
        ("plot [1, 2], [1]", "there are 2 x values but 1 here"),
        ("plot [1], [1], error=[1, 2]", "there are 1 x values but 2 here"),
        ("plot [1], [1], error=[-1]", "each at least 0"),
        ("plot [], []", "not empty"),
        ("plot [1], [1e101]", "the most is 1e+100"),
        ('plot [1], [1]; plot ["a"], [1]', "either all numbers or all names"),
        ('plot ["a"], [1]; plot [1], [1]', "either all numbers or all names"),
        ("axes x_range=[1, 1]", "must be [low, high]"),
        ('plot [0, 1], [1, 1]; axes log="x"', "a logarithmic x axis"),
        ('axes log="y"; plot [1, 1], [1, 0]', "a logarithmic y axis"),
        ('axes log="x", x_range=[5, 0]', "a logarithmic x axis"),
        ('axes log="y", y_range=[0, 5]', "a logarithmic y axis"),
        ('record size=1; record v=recorded("sise")', "did you mean `size`?"),
        ("record v=spectrum([1, 2, 3])", "a segment of 4, 8, 16"),
        ("record v=spectrum(1..8, 2)", "a segment of 4, 8, 16"),
        ("record v=spectrum(1..8, 6)", "a segment of 4, 8, 16"),
        ("record v=spectrum(1..8, 16)", "a segment of 4, 8, 16"),
    ],
)
def test_refusals(spec, words):
    assert words in fault(spec)


def test_series_and_their_points_count_towards_the_limits():
    two = "plot [1, 2], [1, 2]; plot [1, 2], [1, 2]"
    assert len(run(two, limits={"panels": 2}).pattern.series) == 2
    assert "each series counts as one" in fault(two, limits={"panels": 1})
    assert "`vertices` limit" in fault(two, limits={"vertices": 3})


def test_recorded_skips_the_rows_without_that_column():
    assert value('recorded("a")', "record a=3; record b=4; record a=1, b=5") == [3, 1]


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [("x", [0, 1, 2]), ("x, x != 1", [0, 2]), ("7", [7, 7, 7]), ("x, false", []), ("x, x > 9", [])],
)
def test_values_lists_the_cells_that_are_picked(arguments, expected):
    assert value(f"values({arguments})", "blank [3, 1]") == expected


def test_values_leaves_out_missing_cells():
    assert value("values(x)", "blank [3, 1]; erase when x == 1") == [0, 2]


@pytest.mark.parametrize(("count", "segment"), [(4, 4), (31, 4), (32, 8), (63, 8), (64, 16)])
def test_a_spectrums_segment_is_about_a_quarter_of_the_series(count, segment):
    frequencies, _ = value(f"spectrum(1..{count})")
    assert frequencies == [k / segment for k in range(1, segment // 2 + 1)]


def test_the_spectrum_of_a_wave_holds_its_power_at_its_frequency():
    frequencies, densities = value("spectrum([3 * sin(45 * n) for n in 1..32], 32)")
    assert frequencies[np.argmax(densities)] == 45 / 360
    assert sum(densities) / 32 == pytest.approx(3**2 / 2)
