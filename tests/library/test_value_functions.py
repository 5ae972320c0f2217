"""Functions of numbers, lists, colours and shapes, at the ends of their ranges."""

import decimal
import math
import statistics

import numpy as np
import pytest
from support import fault, run, said, value

from patternlang.library.values import lists, maths


@pytest.mark.parametrize("digits", [-15, -3, -1, 0, 1, 2, 15])
@pytest.mark.parametrize(
    "number", [0, 0.375, -12.25, 1234.5, -2500, 2**51 + 0.5, 3.5e15, 2**52 + 1]
)
def test_rounding_is_that_of_decimals(number, digits):
    exact = decimal.Context(prec=60, rounding=decimal.ROUND_HALF_UP)
    wanted = exact.quantize(decimal.Decimal(number), decimal.Decimal(f"1e{-digits}"))
    found = maths.round_(float(number), digits)
    assert found == float(wanted)
    assert isinstance(found, int) == (digits <= 0)


@pytest.mark.parametrize(
    ("call", "fits", "misfits"),
    [
        ("round(1, {})", [-15, 15], [-16, 16, 0.5]),
        ("sqrt({})", [0], [-0.001]),
        ("log({})", [0.001], [0, -0.5]),
        ("log10({})", [0.001], [0]),
        ("rgb(0, 0, {})", [0, 255], [-0.1, 255.1]),
        ("choice([1, 2], [1, {}])", [0, 1e9], [-0.1]),
        ("choice([1], {})", ["[1]"], ["[]", 1]),
        ("len([path({})])", ["[[0, 0], [1, 1]]"], ["[[0, 0]]"]),
    ],
)
def test_the_range_of_an_argument(call, fits, misfits):
    for argument in fits:
        value(call.format(argument))
    for argument in misfits:
        assert "must be" in fault(f"record v={call.format(argument)}")


@pytest.mark.parametrize(
    ("function", "reference"),
    [
        ("exp", math.exp),
        ("log", math.log),
        ("log2", math.log2),
        ("log10", math.log10),
        ("sqrt", math.sqrt),
        ("tan", lambda angle: math.tan(math.radians(angle))),
    ],
)
def test_a_function_is_pythons_for_one_number_and_for_many(function, reference):
    wanted = [reference(number) for number in (0.5, 3, 5.5)]
    assert value(f"[{function}(v) for v in [0.5, 3, 5.5]]") == pytest.approx(wanted)
    assert value(f"values({function}(0.5 + 2.5 * x))", "blank [3, 1]") == pytest.approx(wanted)


def test_the_direction_of_a_point_in_each_quarter():
    for y, x in (2, 3), (0.5, -3), (-2, -0.25), (-7, 3):
        assert value(f"atan2({y}, {x})") == pytest.approx(math.degrees(math.atan2(y, x)))


@pytest.mark.parametrize("call", ["min([1], [2])", "max(1, [2])", 'min([1, "a"])', "max([[1]])"])
def test_only_numbers_have_a_least_and_a_greatest(call):
    assert "needs some numbers, or one list" in fault(f"record v={call}")


def test_the_ends_of_a_clamp_may_meet_but_not_cross_in_any_cell():
    assert value("values(clamp(1, x, 2))", "blank [3, 1]") == [1, 1, 2]
    assert "`low` is above `high`" in fault("blank [4, 1]; become clamp(1, x, 2)")


# Lists


@pytest.mark.parametrize("count", range(2, 10))
def test_statistics_are_pythons(count):
    xs, ys = np.random.default_rng(count).normal(3, 5, (2, count)).round(2).tolist()
    found = value(f"[mean({xs}), median({xs}), variance({xs}), std({xs})]")
    names = "mean", "median", "variance", "stdev"
    assert found == pytest.approx([getattr(statistics, name)(xs) for name in names])
    assert value(f"linear_fit({xs}, {ys})") == pytest.approx(np.polyfit(xs, ys, 1))
    assert value(f"linspace(-2.5, 7, {count})") == pytest.approx(np.linspace(-2.5, 7, count))


@pytest.mark.parametrize("values", [[1e308, 1e308], [-1e308, -1e308], [math.inf, -math.inf]])
def test_a_sum_beyond_all_floats_is_not_finite(values):
    assert not math.isfinite(lists.sum_(values))


@pytest.mark.parametrize("xs", [[1], [1, 2.5], [2.5, 1], [-3, 1, 1.5, 4, 9], [9, 4, 1.5, 1, -3]])
def test_interpolation_is_numpys(xs):
    ys = [7, -2, 3.5, 0, 11][: len(xs)]
    wanted = np.interp(np.arange(60) / 4 - 4, *np.array(sorted(zip(xs, ys, strict=True))).T)
    found = value(f"values(interpolate(x / 4 - 4, {xs}, {ys}))", "blank [60, 1]")
    assert found == pytest.approx(wanted)


@pytest.mark.parametrize("xs", [[1, 3, 2], [2, 1, 3], [3, 1, 2], [1, 2, 1], [2, 2, 1]])
def test_interpolation_needs_its_points_in_order(xs):
    assert "must rise throughout" in fault(f"record v=interpolate(1, {xs}, [1, 2, 3])")


def test_long_lists_of_one_length_fit_a_line():
    assert value("linear_fit(1..300, 3..302)") == [1, 2]
    assert value("linear_fit([0, 0.5], [1, 2])") == [2, 1]
    assert value("linear_fit([0, 0, 1, 1], [1, 1, 4, 4])") == [3, 1]


def test_evenly_spaced_numbers_keep_to_the_limit_on_lists():
    run("let v = linspace(0, 1, 9); record v=v", limits={"list": 9})
    assert "the `list` limit" in fault("record v=linspace(0, 1, 9)", limits={"list": 8})


# Colours


@pytest.mark.parametrize(
    ("call", "color"),
    [
        ("rgb(1, 2, 3{})", "#010203"),
        ("hsl(120, 1, 0.5{})", "#00ff00"),
        ("oklch(0.62796, 0.25768, 29.234{})", "#ff0000"),
    ],
)
def test_a_colour_is_opaque_unless_told(call, color):
    assert value(call.format("")) == color
    for alpha, byte in (0, "00"), (0.8, "cc"), (0.996, "fe"):
        assert value(call.format(f", {alpha}")) == color + byte


def test_clipping_is_told_of_if_any_of_the_colours_needs_it():
    assert not said("sprout; stroke color=oklch(0.6, 0.05 * y, 140)")
    assert "is clipped" in said(
        "sprout; fan 1; stroke color=oklch(0.6, 0.2 * y * y - 0.15 * y, 140)"
    )


def test_a_mixture_of_red_and_blue_is_that_of_css():
    assert value('mix("red", "blue")') == "#8c53a2"
    assert value('mix("#ff0000c0", "#0000ff20", 7)') == "#0000ff20"
    assert value('mix("#ff0000c0", "#0000ff20", -0.5)') == "#ff0000c0"


# Shapes


@pytest.mark.parametrize(
    ("shape", "inside", "to_edge"),
    [
        ("rect(-3, -2, 9, 9)", 0, 2),
        ("circle(0, 1, 5)", 0, 4),
        ("sphere(0, 0, 1, 5)", 0, 4),
        ("cuboid(-5, -6, -7, 11, 13, 10)", 0, 3),
        ("cuboid(-5, -6, -7, 11, 8, 19)", 0, 2),
        ("cuboid(-5, -6, -7, 6, 13, 19)", 0, 1),
        ("path([[-9, 9], [-9, -2], [9, -2], [9, 9]], closed=true)", 0, 2),
        ("path([[-9, 1], [-9, -2], [9, -2], [9, 1]])", 2, 2),
        ("rod()", 4, 4),
    ],
)
def test_a_boundary_is_a_shape_without_its_inside(shape, inside, to_edge):
    before = "pattern rod() { sprout at=[0, 0, 4] }\nsprout at=[0, 0, 0]"
    assert value(f"values(distance({shape}))[0]", before) == pytest.approx(inside)
    assert value(f"values(distance(boundary({shape})))[0]", before) == pytest.approx(
        to_edge, abs=0.01
    )


def test_a_point_knows_its_three_coordinates():
    each = "[values(x), values(y), values(z)]"
    assert value(each, "sprout at=[2, 4, 7]") == [[2, 2], [4, 5], [7, 7]]
    assert value(each, "sprout at=[2, 4]") == [[2, 2], [4, 5], [0, 0]]


@pytest.mark.parametrize("way", [*np.eye(3).tolist(), *(-np.eye(3)).tolist()])
def test_one_part_is_enough_for_a_direction(way):
    tree = run(f"sprout at=[0, 0, 0], angle=direction({str(way)[1:-1]})").pattern
    assert np.asarray(tree)[1].tolist() == way


@pytest.mark.parametrize("parts", ["0, 0", "0, 0, 0", "x, 0"])
def test_a_direction_leads_somewhere_at_every_point(parts):
    spec = f"sprout; sprout at=[5, 0]; grow bias=1, toward=direction({parts})"
    assert "cannot be 0 in all its parts" in fault(spec)
