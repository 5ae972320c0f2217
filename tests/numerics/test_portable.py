import math

import numpy as np
import pytest

from patternlang.numerics import portable

RANDOM = np.random.default_rng(0)
WIDE = 10 ** RANDOM.uniform(-300, 300, 5000)


@pytest.mark.parametrize(
    ("ours", "theirs", "x"),
    [
        (portable.exp, np.exp, RANDOM.uniform(-700, 700, 5000)),
        (portable.log, np.log, WIDE),
        (portable.log, np.log, RANDOM.uniform(0.5, 2, 5000)),
        (portable.log2, np.log2, WIDE),
        (portable.log10, np.log10, WIDE),
    ],
)
def test_agrees_with_numpy_to_a_few_bits(ours, theirs, x):
    np.testing.assert_allclose(ours(x), theirs(x), rtol=1e-15)


def test_angles_agree_with_numpy():
    degrees = RANDOM.uniform(-180, 180, 5000)
    cos, sin = portable.cos_sin(degrees)
    np.testing.assert_allclose(cos + 1j * sin, np.exp(1j * np.radians(degrees)), atol=1e-15)
    np.testing.assert_allclose(portable.atan2(3 * sin, 3 * cos), degrees, atol=1e-12)


def test_powers_agree_with_python():
    for base, exponent in RANDOM.uniform((0, -8), (30, 8), (500, 2)):
        assert portable.power(base, exponent) == pytest.approx(math.pow(base, exponent), rel=1e-13)


def test_familiar_values_are_exact():
    assert [c.tolist() for c in portable.cos_sin(np.array([90.0, 180]))] == [[0, -1], [1, 0]]
    assert (portable.log2(1024.0), portable.log10(1e-3), portable.power(-2, 3)) == (10, -3, -8)


@pytest.mark.parametrize("exponent", [1, 2, 3, 6, 13, 64, 0.3, -1.7, 2.5])
def test_one_exponent_gives_what_an_array_of_it_gives(exponent):
    base = np.random.default_rng(0).uniform(0.01, 3, 500)
    assert (portable.power(base, exponent) == portable.power(base, np.full(500, exponent))).all()
