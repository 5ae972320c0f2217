"""The last value that an argument takes, the first that it refuses, and what is then said."""

import numpy as np
import pytest
from map_support import bytes_reserved
from support import fault, run

import patternlang
from patternlang.library import types as t
from patternlang.library.declare import Parameter
from patternlang.patterns.solids import Wires


def type_of(annotation):
    return annotation.__metadata__[0]


def takes(wanted, given):
    try:
        return wanted.convert(given) is not None
    except patternlang.SpecError:
        return False


@pytest.mark.parametrize(
    ("wanted", "accepted", "refused"),
    [
        (t.COORDINATE, [-1e9, 1e9], [-1e9 - 0.5, 1e9 + 0.5]),
        (t.LENGTH, [1e-300, 1e9], [0, -0.5, 1e9 + 0.5]),
        (type_of(t.Positive), [1e-300, 1e9], [0, -0.5, 1e9 + 0.5]),
        (type_of(t.NonNegative), [0, 1e9], [-0.5, 1e9 + 0.5]),
        (type_of(t.Whole), [-(2**53), 2**53], [-(2**53) - 1, 2**53 + 1, 0.5]),
        (type_of(t.Count), [1, 2**53], [0, 2**53 + 1, 1.5]),
        (type_of(t.CountOrZero), [0, 2**53], [-1, 2**53 + 1, 0.5]),
        (type_of(t.Scale), [1e-6, 1e6], [9e-7, 1e6 + 0.5]),
        (t.LENGTHS, [1, [1, 2]], [[1], [1, 2, 3], [1, 0]]),
        (t.NUMBERS, [[], [1, True]], [1, ["a"], [[1]]]),
        (type_of(t.SomeNumbers), [[1]], [[]]),
        (t.TRUTH, [True, False, np.array([True])], [1, np.array([1.0]), np.uint8([1])]),
        (t.NUMBER, [np.array([np.nan])], []),
        (t.number(high=5), [np.array([-9.0, 5])], [np.array([5.5]), np.array([np.nan])]),
        (t.number(5), [np.array([5.0, 9])], [np.array([4.5])]),
        (t.number(whole=True), [np.array([-3.0, 2, 7])], [np.array([1, 2.5])]),
    ],
)
def test_what_a_type_takes(wanted, accepted, refused):
    assert [given for given in accepted if not takes(wanted, given)] == []
    assert [given for given in refused if takes(wanted, given)] == []


def test_only_a_bound_that_the_name_leaves_out_gets_a_fault_of_its_own():
    assert t.number(0, 1e9 - 1).convert(1e9) is None
    assert t.number(0, 1e9 - 1).name == "a number from 0 to 999,999,999"
    assert t.number(0, 1e12).name == "a number, at least 0"
    assert t.number(-1e9 + 1).name.startswith("a number, at least -")
    with pytest.raises(patternlang.SpecError, match=r"the most is 1e\+12"):
        t.number(0, 1e12).convert(2e12)


def test_a_list_is_cut_short_in_a_caption_after_ten_thousand_characters():
    # Each entry takes ten characters, with its comma and space.
    text = type_of(t.Text).convert
    assert len(text([10_000_000] * 900)) == 9000
    assert len(text([10_000_000] * 2000)) == pytest.approx(10_000, abs=20)


@pytest.mark.parametrize(
    ("given", "entries"), [([[1, 2, 3], 4, [5, 6]], 5), ([[1, 2, 3]], 3), ([1, 2], 0)]
)
def test_memory_is_reserved_for_the_copies_of_a_lists_rows(given, entries):
    sizes = bytes_reserved(t.list_of("", t.NUMBERS).convert, given)
    assert sum(sizes) == entries * t.BYTES_IN_A_LIST


def test_a_point_stands_for_a_place_in_the_plane_or_in_space():
    flat, deep = map(type_of(t.Place).convert, ([3, 4], [2, 3, 6]))
    (line,) = flat.lines()
    assert (line.points.tolist(), line.closed) == ([[3, 4]], False)
    assert isinstance(deep, Wires)


def test_a_point_that_varies_is_no_place():
    assert not takes(type_of(t.Place), [1, np.ones(2)])


def test_an_area_needs_an_inside():
    spec = "draw path([[0, 0], [1, 1], [2, 0]], closed={})"
    assert takes(type_of(t.Area), run(spec.format("true")).pattern)
    assert not takes(type_of(t.Area), run(spec.format("false")).pattern)


@pytest.mark.parametrize(
    ("spec", "name"),
    [
        ("figure size=[100]", "size"),
        ("figure size=[100, 100, 100]", "size"),
        ("figure range=[1]", "range"),
        ("figure extent=[1, 9e-10]", "extent"),
        ("figure extent=[9e-10, 1]", "extent"),
        *((f"figure bits={bits}", "bits") for bits in (7, 9, 15, 17)),
        ("axes x_range=[1]", "x_range"),
        ("axes x_range=[1, 2, 3]", "x_range"),
        ("axes x_range=[1.5, 3 / 2]", "x_range"),
        ("plot [], [1]", "xs"),
        ("plot [1], []", "ys"),
        ("plot [1], [1], error=[-0.5]", "error"),
    ],
)
def test_an_argument_just_out_of_its_range(spec, name):
    assert f"`{name}` must be" in fault(spec)


@pytest.mark.parametrize(
    ("setting", "expected"),
    [
        ("size=[30, 20]", (30, 20, False)),
        ('size=["3cm", "2cm"]', (30, 20, True)),
        ("extent=[1e-9, 3]", (-5e-10, -1.5, 5e-10, 1.5)),
        ("extent=[5, 1e-9]", (-2.5, -5e-10, 2.5, 5e-10)),
        ("extent=rect(1, 1, 1, 1)", (1, 1, 2, 2)),
        ("extent=rect(-3, -3, 1, 1)", (-3, -3, -2, -2)),
    ],
)
def test_a_figures_smallest_and_two_sided_settings(setting, expected):
    assert getattr(run(f"figure {setting}").figure, setting.partition("=")[0]) == expected


def test_a_chart_takes_values_of_either_sign_up_to_a_googol():
    (series,) = run("plot [-1e100, 1e100], [-1e100, 1e100], error=[0, 1e100]").pattern.series
    assert series.y.tolist() == [-1e100, 1e100]


def test_long_series_of_one_length_match():
    assert len(run("plot 1..300, 1..300").pattern.series[0].x) == 300


@pytest.mark.parametrize("most", [1, 2, 3])
def test_series_and_panels_just_meet_their_limit(most):
    for rule in "plot [1], [1]", "show":
        assert run(f"repeat {most} {{ {rule} }}", limits={"panels": most}).ok
        assert "`panels` limit" in fault(f"repeat {most + 1} {{ {rule} }}", limits={"panels": most})


@pytest.mark.parametrize("rule", ["record v=1", "expect true"])
@pytest.mark.parametrize("most", [1, 3])
def test_records_just_meet_their_limit(rule, most):
    assert run(f"repeat {most} {{ {rule} }}", limits={"records": most}).ok
    assert "`records` limit" in fault(f"repeat {most + 1} {{ {rule} }}", limits={"records": most})


@pytest.mark.parametrize(("side", "count"), [(3, 9), (600, 360_000)])
def test_values_just_meet_the_list_limit(side, count):
    spec = f"blank {side}; record n=len(values(x))"
    assert run(spec, limits={"list": count}).records == [{"n": count}]
    assert "`list` limit" in fault(spec, limits={"list": count - 1})


def test_a_logarithmic_axis_refuses_values_below_0():
    assert "needs values above 0" in fault('plot [-0.5, 1], [1, 1]; axes log="x"')


@pytest.mark.parametrize(("arguments", "blamed"), [("1..8, 6", "6"), ("1..3", "1..3")])
def test_a_spectrum_blames_the_segment_only_if_one_was_given(arguments, blamed):
    with pytest.raises(patternlang.SpecError) as raised:
        run(f"record v=spectrum({arguments})")
    assert raised.value.diagnostics[0].span.text == blamed


def refusal(wanted, given):
    """The message and the hints for an argument that a parameter of this type refuses."""
    with pytest.raises(patternlang.SpecError) as raised:
        Parameter("a", wanted, None, True, None, "").convert(given)
    (found,) = raised.value.diagnostics
    return found.message, *found.hints


def test_a_refusal_of_many_values_gives_their_extremes():
    share = type_of(t.Share)
    message = "`a` must be a number from 0 to 1 everywhere"
    assert refusal(share, np.array([3, -2, 0.5])) == (message, "here it runs from -2 to 3")
    assert refusal(share, np.array([3.0])) == (message, "here it runs from 3 to 3")
    assert refusal(t.TRUTH, np.array([])) == ("`a` must be true or false everywhere",)


@pytest.mark.parametrize(
    ("spec", "hint"),
    [
        ("polygon 3; fill 0.5", "a grey g from 0 to 1 is `hsl(0, 0, g)`"),
        ("polygon 3; fill [1]", None),
        ("start 0.5", None),
        ("polygon 3; move 0.5", None),
        ("plot 0.5, [1]", None),
        ("record v=sort(0.5)", None),
        ('grammar g { F -> "FF" }; polygon g', None),
        ('grammar g { F -> "FF" }; polygon 3; fill g', None),
        ("blank 2; plot [1], this", "`values(cell, of=...)` lists a grid's values"),
        ("polygon 3; plot [1], this", None),
        ("sprout; plot [1], this", None),
        ("blank 2; polygon this", None),
    ],
)
def test_only_the_usual_slips_get_a_hint(spec, hint):
    with pytest.raises(patternlang.SpecError, match="must be") as raised:
        run(spec)
    assert raised.value.diagnostics[0].hints == ((hint,) if hint else ())
