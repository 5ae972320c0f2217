"""Free parameters, the regions of their values, and how runs are spread over those."""

import numpy as np
import pytest
from support import run

from patternlang.inference import design
from patternlang.inference.design import FreeParameter
from patternlang.messages.errors import Fault
from patternlang.numerics.streams import Stream


@pytest.mark.parametrize(
    ("declared", "expected"),
    [
        ("5 in 5..5", None),
        ("5.0 in 5..5", None),
        ("5 in [5]", None),
        ("5", None),
        ("5 in 5..6", (0, 1, True, (5, 6))),
        ("5 in [9, 5]", (0, 1, True, (9, 5))),
        ("5 in [9, 5, 7]", (0, 2, True, (9, 5, 7))),
        ("5 in 5..12", (0, 7, True, (5, 6, 7, 8, 9, 10, 11, 12))),
        ("5 in 5..13", (5, 13, True, ())),
        ("5 in 3..90", (3, 90, True, ())),
        ("0 in -4..4", (-4, 4, True, ())),
        ("0 in -1..1", (0, 2, True, (-1, 0, 1))),
        ("5.0 in 5..6", (5, 6, False, ())),
        ("5 in 4.5..6", (4.5, 6, False, ())),
        ("5 in 4..6.5", (4, 6.5, False, ())),
    ],
)
def test_what_a_declaration_leaves_free(declared, expected):
    free = design.free_parameters(run(f"param k = {declared}; polygon 3"), None, [])
    assert free == ([("k", *expected)] if expected else [])


def test_named_parameters_come_once_and_in_the_order_given():
    example = run("param a = 1 in 1..2; param b = true in [true, false]; param c = 1 in 1..2")
    free = design.free_parameters(example, ["b", "a", "b"], [])
    assert [(one.name, one.options) for one in free] == [("b", (True, False)), ("a", (1, 2))]
    assert design.free_parameters(example, [], []) == []


@pytest.mark.parametrize("default", ["1", "1.5", '"word"'])
def test_only_a_flag_can_be_free_without_a_range(default):
    with pytest.raises(Fault, match="`k` has no range or list") as raised:
        design.free_parameters(run(f"param k = {default}"), ["k"], [])
    assert list(raised.value.hints) == ["declare it as in `param k = 2 in 1..9`"]


@pytest.mark.parametrize(
    ("parameter", "number", "value"),
    [
        (FreeParameter("k", 0, 1), 0.123456, 0.1235),
        (FreeParameter("k", 500, 502), 501.123456, 501.1235),
        (FreeParameter("k", -400, 700), 123.456, 123.5),
        (FreeParameter("k", 0.25, 0.3), 0.26543219, 0.265432),
        (FreeParameter("k", 0.00004, 1.99996), 0.00004, 0.00004),
        (FreeParameter("k", 0.00004, 1.99996), 1.99996, 1.99996),
        (FreeParameter("k", 0, 1), 7, 1.0),
        (FreeParameter("k", 0, 99, True), 6.6, 7),
        (FreeParameter.among("k", "abc"), 1.6, "c"),
    ],
)
def test_the_value_of_a_number(parameter, number, value):
    found = parameter.value(np.float64(number))
    assert (found, type(found)) == (value, type(value))


@pytest.mark.parametrize(
    ("parameter", "sample", "ends"),
    [
        (FreeParameter("k", 30, 50), [37, 44], [35.75, 45.25]),
        (FreeParameter("k", 30, 50), [30, 50], [30, 50]),
        (FreeParameter("k", 30, 50), [40.12345], [39.923, 40.323]),
        (FreeParameter("k", 300, 500, True), [400, 405], [397, 408]),
        (FreeParameter("k", 300, 500, True), [400, 401], [397, 404]),
        (FreeParameter("k", 300, 500, True), [300, 500], [300, 500]),
    ],
)
def test_the_margin_round_a_sample_follows_an_option(parameter, sample, ends):
    rows = np.column_stack([np.full(len(sample), 2), sample])
    chosen, found = design.around(rows, [FreeParameter.among("o", "abc"), parameter])
    assert chosen.tolist() == [2]
    assert found == pytest.approx(ends)


def test_runs_follow_haltons_sequence_in_the_primes_with_shuffled_digits_and_a_shift():
    free = [FreeParameter(name, 3, 10) for name in "abcdefghij"]
    free[1] = FreeParameter.among("option", "abcde")
    free[2] = FreeParameter("whole", -5, 50, True)
    region = list(design.whole_range(free))
    region[1] = np.array([1.0, 3, 4])
    region[2] = np.array([3.0, 11])
    stream = Stream(5)
    rows = design.spread_over(region, free, 40, stream)

    for column, base in enumerate([2, 3, 5, 7, 11, 13, 17, 19, 23, 29]):
        shuffled = stream.part(column).permutation(base).tolist()
        (shift,) = stream.uniform(np.array([column]))
        mirrored = [
            sum(shuffled[n // base**place % base] / base ** (place + 1) for place in range(20))
            for n in range(40)
        ]
        assert design._halton(40, base, stream.part(column)) == pytest.approx(mirrored, abs=1e-12)
        shares = [(share + shift) % 1 for share in mirrored]
        if column == 1:
            expected = [(1, 3, 4)[int(3 * share)] for share in shares]
        elif column == 2:
            expected = [3 + int(9 * share) for share in shares]
        else:
            expected = [round(3 + 7 * float(share), 4) for share in shares]
        assert rows[:, column].tolist() == expected


def test_the_shuffle_reaches_the_twentieth_digit():
    """Run 0 has only zeros. Where those become ones, it falls just short of 1."""
    stream = next(Stream(n) for n in range(99) if Stream(n).permutation(2)[0] == 1)
    assert design._halton(1, 2, stream).tolist() == [1 - 2**-20]
