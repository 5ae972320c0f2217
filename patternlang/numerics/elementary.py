"""The commonest of `portable`'s functions as kernels, which give the same bits far sooner."""

import numpy as np

from patternlang.numerics import Floats, Reals, series
from patternlang.numerics.jit import inlined, kernel, lean_kernel

_SIN, _COS, _EXP = (tuple(terms[::-1]) for terms in (series.SIN, series.COS, series.EXP))
_RADIAN, _LN2, _LN2_HIGH, _LN2_LOW = (series.RADIAN, series.LN2, series.LN2_HIGH, series.LN2_LOW)


@inlined
def _polynomial(coefficients: tuple[float, ...], x: float) -> float:
    """The highest coefficient comes first."""
    value = 0.0
    for coefficient in coefficients:
        value = value * x + coefficient
    return value


@inlined
def _cos_sin(degrees: float) -> tuple[float, float]:
    """For an angle below 10¹⁵. Up to there, taking off quarter turns is as exact as `fmod`."""
    angle = degrees - 360 * np.floor(abs(degrees) / 360) * np.copysign(1.0, degrees)
    quarters = np.rint(angle / 90)
    rest = (angle - 90 * quarters) * _RADIAN
    cos, sin = _polynomial(_COS, rest * rest), rest * _polynomial(_SIN, rest * rest)
    quadrant = np.int32(quarters)
    is_odd, sign = quadrant & 1, -1.0 if quadrant & 2 else 1.0
    return (-sin if is_odd else cos) * sign + 0.0, (cos if is_odd else sin) * sign + 0.0


@kernel
def cos_sin(degrees: float) -> tuple[float, float]:
    """Return the cosine and the sine of one angle."""
    return _cos_sin(degrees if abs(degrees) < 1e15 else np.fmod(degrees, 360.0))


def cos_sin_of(degrees: Reals) -> tuple[Reals, Reals]:
    """Return the cosine and the sine of a number, or of each entry of an array."""
    return cos_sin_of_all(degrees) if isinstance(degrees, np.ndarray) else cos_sin(float(degrees))


def cos_sin_of_all(degrees: Floats) -> tuple[Floats, Floats]:
    """Return the cosine and the sine of each entry of an array."""
    cos, sin = np.empty(degrees.shape), np.empty(degrees.shape)
    angles = np.asarray(degrees, np.float64).ravel()
    if _cos_sin_of_all(angles, cos.ravel(), sin.ravel()):
        _cos_sin_of_all(np.fmod(angles, 360.0), cos.ravel(), sin.ravel())
    return cos, sin


@lean_kernel
def _cos_sin_of_all(degrees: Floats, cos: Floats, sin: Floats) -> int:
    """Return how many angles were too large. With no branch, it can work on several at once."""
    too_large = 0
    for n in range(len(degrees)):
        cos[n], sin[n] = _cos_sin(degrees[n])
        too_large += abs(degrees[n]) >= 1e15
    return too_large


def exp_of_all(x: Floats) -> Floats:
    """Return e to the power of each entry of an array."""
    found, halves = np.empty(x.shape), np.empty((2, x.size), np.int64)
    _exp_parts(x.ravel(), found.ravel(), halves[0], halves[1])
    # Each half of the power of two is a normal number, so only the last product rounds.
    with np.errstate(over="ignore", under="ignore"):
        for half in halves.view(np.float64):
            found *= half.reshape(x.shape)
    return found


@lean_kernel
def _exp_parts(x: Floats, fraction: Floats, first: Floats, second: Floats) -> None:
    """Write e^x as a fraction, and the bits of two powers of two that it is to be multiplied by."""
    for n in range(len(x)):
        clipped = -800.0 if x[n] < -800 else 800.0 if x[n] > 800 else x[n]
        twos = np.rint(clipped / _LN2)
        fraction[n] = _polynomial(_EXP, (clipped - twos * _LN2_HIGH) - twos * _LN2_LOW)
        whole = np.int64(np.int32(twos))
        first[n], second[n] = (whole >> 1) + 1023 << 52, whole - (whole >> 1) + 1023 << 52
