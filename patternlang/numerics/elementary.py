"""The commonest of `portable`'s functions as kernels, which give the same bits sooner.

The loops over arrays have only such branches as the compiler can turn into a choice between two
values. It can then work on several entries at once.
"""

import numpy as np

from patternlang.numerics import Array, Floats, Reals, series
from patternlang.numerics.jit import inlined, kernel, lean_kernel
from patternlang.numerics.series import EXP_LIMIT, LN2, LN2_HIGH, LN2_LOW, RADIAN

# Kernels can read tuples, but not lists.
_SIN = tuple(reversed(series.SIN))
_COS = tuple(reversed(series.COS))
_EXP = tuple(reversed(series.EXP))

_HUGE_ANGLE = 1e15
"""Below this, subtracting whole turns is as exact as the far slower `fmod`."""

# The layout of a 64-bit float.
_EXPONENT_BIAS = 1023
_FRACTION_BITS = 52


@inlined
def _polynomial(coefficients: tuple[float, ...], x: float) -> float:
    """Evaluate a polynomial by Horner's rule. The highest coefficient comes first."""
    value = 0.0
    for coefficient in coefficients:
        value = value * x + coefficient
    return value


@inlined
def _cos_sin(degrees: float) -> tuple[float, float]:
    """Take the steps of `portable.cos_sin`, for an angle that is not huge."""
    turns = np.floor(abs(degrees) / 360)
    angle = degrees - 360 * turns * np.copysign(1.0, degrees)
    quarters = np.rint(angle / 90)
    rest = (angle - 90 * quarters) * RADIAN
    cos = _polynomial(_COS, rest * rest)
    sin = rest * _polynomial(_SIN, rest * rest)
    quadrant = np.int32(quarters)
    if quadrant & 1:
        cos, sin = -sin, cos
    sign = -1.0 if quadrant & 2 else 1.0
    return cos * sign + 0.0, sin * sign + 0.0


@kernel
def cos_sin(degrees: float) -> tuple[float, float]:
    """Return the cosine and the sine of one angle."""
    if abs(degrees) >= _HUGE_ANGLE:
        degrees = np.fmod(degrees, 360.0)
    return _cos_sin(degrees)


def cos_sin_of(degrees: Reals) -> tuple[Reals, Reals]:
    """Return the cosine and the sine of a number, or of each entry of an array."""
    if isinstance(degrees, np.ndarray):
        return cos_sin_of_all(degrees)
    return cos_sin(float(degrees))


def cos_sin_of_all(degrees: Floats) -> tuple[Floats, Floats]:
    """Return the cosine and the sine of each entry of an array."""
    cos = np.empty(degrees.shape)
    sin = np.empty(degrees.shape)
    angles = np.asarray(degrees, np.float64).ravel()
    huge_angles = _fill_cos_sin(angles, cos.ravel(), sin.ravel())
    if huge_angles:
        _fill_cos_sin(np.fmod(angles, 360.0), cos.ravel(), sin.ravel())
    return cos, sin


@lean_kernel
def _fill_cos_sin(degrees: Floats, cos: Floats, sin: Floats) -> int:
    """Fill in `cos` and `sin`. Returns how many angles were huge, and so came out wrong."""
    huge_angles = 0
    for n in range(len(degrees)):
        cos[n], sin[n] = _cos_sin(degrees[n])
        huge_angles += abs(degrees[n]) >= _HUGE_ANGLE
    return huge_angles


def exp_of_all(x: Floats) -> Floats:
    """Return e to the power of each entry of an array."""
    result = np.empty(x.shape)
    factor_bits = np.empty((2, x.size), np.int64)
    _fill_exp_parts(x.ravel(), result.ravel(), factor_bits[0], factor_bits[1])
    # Each factor is a normal number, so only the last product rounds, as `ldexp` would.
    with np.errstate(over="ignore", under="ignore"):
        for factor in factor_bits.view(np.float64):
            result *= factor.reshape(x.shape)
    return result


@lean_kernel
def _fill_exp_parts(x: Floats, fraction: Floats, first: Array, second: Array) -> None:
    """Write e^x as a `fraction` near 1 times two powers of two, which are given by their bits.

    A single power of two could lie beyond the range of a float.
    """
    for n in range(len(x)):
        clipped = x[n]
        if clipped < -EXP_LIMIT:
            clipped = -EXP_LIMIT
        if clipped > EXP_LIMIT:
            clipped = EXP_LIMIT
        twos = np.rint(clipped / LN2)
        fraction[n] = _polynomial(_EXP, (clipped - twos * LN2_HIGH) - twos * LN2_LOW)
        exponent = np.int64(np.int32(twos))
        half = exponent >> 1
        first[n] = (half + _EXPONENT_BIAS) << _FRACTION_BITS
        second[n] = (exponent - half + _EXPONENT_BIAS) << _FRACTION_BITS
