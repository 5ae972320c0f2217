"""Elementary functions built from `+ - * /` and `sqrt`, which IEEE 754 fixes to the last bit.

The platform's own differ between CPUs, and growth is chaotic: one bit changes the whole tree.
Each function takes numbers or arrays and returns an array. Angles are in degrees. Digests depend
on every operation here, so none may be reordered.
"""

import math
from collections.abc import Sequence

import numpy as np

from patternlang.numerics import Array, Floats, Reals
from patternlang.numerics.series import COS, EXP, EXP_LIMIT, LN2, LN2_HIGH, LN2_LOW, RADIAN, SIN
from patternlang.numerics.twins import is_worth_a_kernel

_LN10 = 2.302585092994046
_ROOT_OF_A_HALF = 0.7071067811865476
# The Taylor series of atan(x) / x and of atanh(x) / x, in x².
_ATAN = [(-1) ** k / (2 * k + 1) for k in range(13)]
_ATANH = [1 / (2 * k + 1) for k in range(12)]

_NANOSECONDS_FOR_AN_ENTRY = 40
"""About what `cos_sin` and `exp` take in NumPy."""


def polynomial(coefficients: Sequence[float], x: Reals) -> Floats:
    """Evaluate a polynomial at `x` by Horner's rule. The constant coefficient comes first."""
    value: Reals = coefficients[-1]
    for coefficient in coefficients[-2::-1]:
        value *= x
        value += coefficient
    return np.asarray(value)


def _is_for_a_kernel(values: Array) -> bool:
    """Whether to load `elementary`, and Numba with it, for the twin of `cos_sin` or of `exp`."""
    if values.dtype != np.float64 or values.ndim == 0:
        return False
    return is_worth_a_kernel(_NANOSECONDS_FOR_AN_ENTRY * values.size)


def cos_sin(degrees: Reals) -> tuple[Floats, Floats]:
    """Return the cosine and the sine of an angle. Both are exact at multiples of 90 degrees."""
    # The kernel more than halves the time of a large grating; NumPy spares a small one Numba.
    if isinstance(degrees, np.ndarray) and _is_for_a_kernel(degrees):
        from patternlang.numerics import elementary

        return elementary.cos_sin_of_all(degrees)

    # The series need only cover the 45 degrees on either side of a whole number of quarter turns.
    angle = np.fmod(degrees, 360.0)
    quarters = np.rint(angle / 90)
    rest = (angle - 90 * quarters) * RADIAN
    square = rest * rest
    cos = polynomial(COS, square)
    sin = rest * polynomial(SIN, square)

    quadrant = quarters.astype(np.int64) & 3
    is_odd = (quadrant & 1) == 1
    cos, sin = np.where(is_odd, -sin, cos), np.where(is_odd, cos, sin)
    sign = np.where(quadrant >= 2, -1.0, 1.0)
    # Adding 0 turns -0 into 0.
    return np.asarray(cos * sign + 0.0), np.asarray(sin * sign + 0.0)


def atan2(y: Reals, x: Reals) -> Floats:
    """Return the direction of (x, y) in degrees, above -180 and up to 180; 0 for the origin."""
    across = np.abs(x)
    up = np.abs(y)
    larger = np.maximum(across, up)
    slope = np.minimum(across, up) / np.where(larger == 0, 1.0, larger)

    # The series converges slowly near 1, so it is given the tangent of a quarter of the angle.
    half = slope / (1 + np.sqrt(1 + slope * slope))
    quarter = half / (1 + np.sqrt(1 + half * half))
    angle = 4 * quarter * polynomial(_ATAN, quarter * quarter) / RADIAN
    angle = np.where(slope == 1, 45.0, angle)

    # Reflections take the angle from the first eighth of the circle to its own.
    angle = np.where(up > across, 90 - angle, angle)
    angle = np.where(np.less(x, 0), 180 - angle, angle)
    return np.where(np.less(y, 0), -angle, angle)


def wrap(degrees: Reals) -> Floats:
    """Return the equivalent angle that is above -180 and up to 180."""
    return np.asarray(degrees - 360 * np.ceil((degrees - 180) / 360))


def exp(x: Reals) -> Floats:
    """Return e to the power `x`."""
    # The kernel halves the time of a large Gaussian; NumPy spares a small one Numba.
    if isinstance(x, np.ndarray) and _is_for_a_kernel(x):
        from patternlang.numerics import elementary

        return elementary.exp_of_all(x)

    # e^x = 2^twos · e^rest, where the rest is small enough for the series.
    x = np.clip(x, -EXP_LIMIT, EXP_LIMIT)
    twos = np.rint(x / LN2)
    rest = (x - twos * LN2_HIGH) - twos * LN2_LOW
    with np.errstate(over="ignore", under="ignore"):
        return np.asarray(np.ldexp(polynomial(EXP, rest), twos.astype(np.int32)))


def _log_parts(x: Reals) -> tuple[Floats, Floats]:
    """Write x as m 2^k with m near 1, and return k and ln m. ln m is NaN where x <= 0."""
    fraction, twos = np.frexp(np.where(np.greater(x, 0), x, np.nan))
    is_low = fraction < _ROOT_OF_A_HALF
    fraction = np.where(is_low, 2 * fraction, fraction)
    # ln m = 2 atanh((m - 1) / (m + 1))
    ratio = (fraction - 1) / (fraction + 1)
    return (twos - is_low) * 1.0, 2 * ratio * polynomial(_ATANH, ratio * ratio)


def log(x: Reals) -> Floats:
    """Return the natural logarithm, or NaN where `x` is not positive."""
    twos, rest = _log_parts(x)
    return np.asarray(twos * LN2_HIGH + (rest + twos * LN2_LOW))


def log2(x: Reals) -> Floats:
    """Return the logarithm to base 2, which is exact at powers of two."""
    twos, rest = _log_parts(x)
    return np.asarray(twos + rest / LN2)


def log10(x: Reals) -> Floats:
    """Return the logarithm to base 10, which is exact at powers of ten from 1e-22 to 1e22."""
    value = log(x) / _LN10
    nearest = np.rint(np.nan_to_num(value))
    return np.where(power(10.0, nearest) == x, nearest, value)


def power(base: Reals, exponent: Reals) -> Floats:
    """Raise `base` to the power `exponent`.

    Whole exponents use repeated squaring, one half uses `sqrt`, and others use `exp` and `log`.
    """
    base = np.asarray(base, np.float64)
    exponent = np.asarray(exponent, np.float64)

    # One exponent for all bases is the usual case. These short cuts give the same bits.
    if exponent.ndim == 0:
        number = float(exponent)
        if 1 <= number <= 64 and number.is_integer():
            with np.errstate(all="ignore"):
                return np.asarray(whole_power(base, int(number)))
        if number % 0.5 != 0 and (base > 0).all():
            return exp(exponent * log(base))

    is_whole = (exponent == np.rint(exponent)) & (np.abs(exponent) < 2**62)
    with np.errstate(all="ignore"):
        whole = _whole_powers(base, np.where(is_whole, np.abs(exponent), 0).astype(np.int64))
        whole = np.where(exponent < 0, 1 / whole, whole)
        if is_whole.all():
            return whole
        fractional = np.where(exponent == 0.5, np.sqrt(base), exp(exponent * log(base)))
        # 0 has no logarithm.
        fractional = np.where((base == 0) & (exponent > 0), 0.0, fractional)
        return np.where(is_whole, whole, fractional)


def _whole_powers(base: Floats, times: Array) -> Floats:
    """Raise each base to its own whole power, from 0 up, by repeated squaring."""
    value = np.ones(np.broadcast(base, times).shape)
    while times.any():
        value = np.where(times & 1, value * base, value)
        base = base * base
        times = times >> 1
    return value


def whole_power(base: Reals, times: int) -> Reals:
    """Raise to one whole power from 1 up, by the same products as `power`."""
    # Starting from the lowest bit that is set saves a multiplication by 1.
    while times % 2 == 0:
        base = base * base
        times //= 2
    value = base
    while times > 1:
        base = base * base
        times //= 2
        if times % 2 == 1:
            value = value * base
    return value


def length(dx: Reals, dy: Reals) -> Floats:
    """Return the length of the vector (dx, dy)."""
    return np.asarray(np.sqrt(dx * dx + dy * dy))


def total(values: Array | Sequence[float]) -> float:
    """Return the correctly rounded sum, which does not depend on the order of the values."""
    if isinstance(values, np.ndarray):
        return math.fsum(values.ravel().tolist())
    return math.fsum(values)


def ranks_in_runs(counts: Array) -> Array:
    """Return 0 to n - 1 for each n in `counts`, one run after another."""
    ranks: Array = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
    return ranks


def stable_order(keys: Array) -> Array:
    """Return the indices that sort `keys`. Equal keys keep their order."""
    return keys.argsort(kind="stable").astype(np.int64, copy=False)
