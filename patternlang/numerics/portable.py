"""Elementary functions built from `+ - * /` and `sqrt`, which IEEE 754 fixes to the last bit.

The platform's own differ between CPUs, and growth is chaotic: one bit changes the whole tree.
Each function takes numbers or arrays and returns an array. Angles are in degrees. Digests depend
on every operation here, so none may be reordered.
"""

import math
from collections.abc import Sequence

import numpy as np

from patternlang.numerics import Array, Floats, Reals, is_worth_a_kernel
from patternlang.numerics.series import COS, EXP, LN2, LN2_HIGH, LN2_LOW, RADIAN, SIN

LN10 = 2.302585092994046
_ATAN = [(-1) ** k / (2 * k + 1) for k in range(13)]
_ATANH = [1 / (2 * k + 1) for k in range(12)]


def polynomial(coefficients: Sequence[float], x: Reals) -> Floats:
    """Evaluate a polynomial at `x` by Horner's rule. The constant coefficient comes first."""
    value: Reals = coefficients[-1]
    for coefficient in coefficients[-2::-1]:
        value *= x
        value += coefficient
    return np.asarray(value)


def _is_for_a_kernel(values: Array) -> bool:
    return values.dtype == np.float64 and values.ndim > 0 and is_worth_a_kernel(40 * values.size)


def cos_sin(degrees: Reals) -> tuple[Floats, Floats]:
    """Return the cosine and the sine of an angle. Both are exact at multiples of 90 degrees."""
    if isinstance(degrees, np.ndarray) and _is_for_a_kernel(degrees):
        from patternlang.numerics import elementary

        return elementary.cos_sin_of_all(degrees)
    angle = np.fmod(degrees, 360.0)
    quarters = np.rint(angle / 90)
    rest = (angle - 90 * quarters) * RADIAN
    square = rest * rest
    cos, sin = polynomial(COS, square), rest * polynomial(SIN, square)
    quadrant = quarters.astype(np.int64) & 3
    odd = (quadrant & 1) == 1
    cos, sin = np.where(odd, -sin, cos), np.where(odd, cos, sin)
    sign = np.where(quadrant >= 2, -1.0, 1.0)
    return np.asarray(cos * sign + 0.0), np.asarray(sin * sign + 0.0)


def atan2(y: Reals, x: Reals) -> Floats:
    """Return the direction of (x, y) in degrees, above -180 and up to 180; 0 for the origin."""
    across, up = np.abs(x), np.abs(y)
    larger = np.maximum(across, up)
    slope = np.minimum(across, up) / np.where(larger == 0, 1.0, larger)
    half = slope / (1 + np.sqrt(1 + slope * slope))
    quarter = half / (1 + np.sqrt(1 + half * half))
    angle = 4 * quarter * polynomial(_ATAN, quarter * quarter) / RADIAN
    angle = np.where(slope == 1, 45.0, angle)
    angle = np.where(up > across, 90 - angle, angle)
    angle = np.where(np.less(x, 0), 180 - angle, angle)
    return np.where(np.less(y, 0), -angle, angle)


def wrap(degrees: Reals) -> Floats:
    """Return the equivalent angle that is above -180 and up to 180."""
    return np.asarray(degrees - 360 * np.ceil((degrees - 180) / 360))


def exp(x: Reals) -> Floats:
    """Return e to the power `x`."""
    if isinstance(x, np.ndarray) and _is_for_a_kernel(x):
        from patternlang.numerics import elementary

        return elementary.exp_of_all(x)
    x = np.clip(x, -800.0, 800.0)
    twos = np.rint(x / LN2)
    rest = (x - twos * LN2_HIGH) - twos * LN2_LOW
    with np.errstate(over="ignore", under="ignore"):
        return np.asarray(np.ldexp(polynomial(EXP, rest), twos.astype(np.int32)))


def _log_parts(x: Reals) -> tuple[Floats, Floats]:
    """Write x as m 2^k with m near 1, and return k and ln m. ln m is NaN where x <= 0."""
    fraction, twos = np.frexp(np.where(np.greater(x, 0), x, np.nan))
    low = fraction < 0.7071067811865476
    fraction = np.where(low, 2 * fraction, fraction)
    ratio = (fraction - 1) / (fraction + 1)
    return (twos - low) * 1.0, 2 * ratio * polynomial(_ATANH, ratio * ratio)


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
    value = log(x) / LN10
    nearest = np.rint(np.nan_to_num(value))
    return np.where(power(10.0, nearest) == x, nearest, value)


def power(base: Reals, exponent: Reals) -> Floats:
    """Raise `base` to the power `exponent`.

    Whole exponents use repeated squaring, one half uses `sqrt`, and others use `exp` and `log`.
    """
    base, exponent = np.asarray(base, np.float64), np.asarray(exponent, np.float64)
    if not exponent.ndim and 1 <= (times := float(exponent)) <= 64 and times.is_integer():
        with np.errstate(all="ignore"):
            return np.asarray(whole_power(base, int(times)))
    if not exponent.ndim and float(exponent) % 0.5 and (base > 0).all():
        return exp(exponent * log(base))
    whole = (exponent == np.rint(exponent)) & (np.abs(exponent) < 2**62)
    with np.errstate(all="ignore"):
        left = np.where(whole, np.abs(exponent), 0).astype(np.int64)
        value, square = np.ones(np.broadcast(base, exponent).shape), base
        while left.any():
            value = np.where(left & 1, value * square, value)
            square, left = square * square, left >> 1
        value = np.where(exponent < 0, 1 / value, value)
        if whole.all():
            return value
        other = np.where(exponent == 0.5, np.sqrt(base), exp(exponent * log(base)))
        return np.where(whole, value, np.where((base == 0) & (exponent > 0), 0.0, other))


def whole_power(base: Reals, times: int) -> Reals:
    """Raise to one whole power from 1 up, by the same products as `power`."""
    while not times & 1:
        base, times = base * base, times >> 1
    value = base
    while times := times >> 1:
        base = base * base
        value = value * base if times & 1 else value
    return value


def length(dx: Reals, dy: Reals) -> Floats:
    """Return the length of the vector (dx, dy)."""
    return np.asarray(np.sqrt(dx * dx + dy * dy))


def total(values: Array | Sequence[float]) -> float:
    """Return the correctly rounded sum, which does not depend on the order of the values."""
    return math.fsum(values.ravel().tolist() if isinstance(values, np.ndarray) else values)


def stable_order(keys: Array) -> Array:
    """Return the indices that sort `keys`. Equal keys keep their order."""
    return keys.argsort(kind="stable")
