"""The range and the ticks of a chart's axis."""

import itertools
import math
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from patternlang.kinds.charts import looks
from patternlang.numerics import Floats, portable

_MARGIN = 0.05
_LEAST_POSITIVE = 1e-300
"""On a logarithmic axis this stands in for what is not above 0, such as the foot of a bar."""
_FAR_OUTSIDE = 1e3
"""A point is drawn at most so many lengths of the axis beyond it."""


class AxisScale(NamedTuple):
    """An axis from `start` to `end`. On a logarithmic one, those are powers of ten."""

    start: float
    end: float
    is_log: bool

    def shares(self, values: Floats) -> Floats:
        """Return how far along the axis each value lies, from 0 to 1."""
        shares = (_linear(values, self.is_log) - self.start) / (self.end - self.start)
        return np.clip(shares, -_FAR_OUTSIDE, _FAR_OUTSIDE)

    def ticks(self, most: int) -> dict[float, str]:
        """Return the labels of at most about so many round values. A minor tick's is empty."""
        low, high = sorted((self.start, self.end))
        ticks = _log_ticks(low, high, most) if self.is_log else {}
        if sum(map(bool, ticks.values())) > 1:
            return ticks
        if self.is_log:
            low, high = 10.0**low, 10.0**high
        return _even_ticks(low, high, most)


def _linear(values: Floats, is_log: bool) -> Floats:
    if not is_log:
        return values
    return np.asarray(portable.log(np.maximum(values, _LEAST_POSITIVE)) / portable.log(10.0))


def scale_for(values: Floats, wanted: Sequence[float] | None, is_log: bool) -> AxisScale:
    """Return the `wanted` range, or else one that holds the values with a margin."""
    if wanted:
        start, end = _linear(np.array(wanted, np.float64), is_log).tolist()
        if start != end:
            return AxisScale(start, end, is_log)
    shown = _linear(values[values > 0] if is_log else values, is_log)
    low, high = (float(shown.min()), float(shown.max())) if len(shown) else (0.0, 1.0)
    is_one_value = high - low <= 1e-12 * abs(high)
    margin = _MARGIN * (abs(high) or 1) if is_one_value else _MARGIN * (high - low)
    return AxisScale(low - margin, high + margin, is_log)


def _even_ticks(low: float, high: float, most: int) -> dict[float, str]:
    least_step = Decimal(high - low) / most
    unit = Decimal(1).scaleb(least_step.adjusted())
    step = next(unit * n for n in (1, 2, 5, 10) if unit * n >= least_step).normalize()
    # The slack keeps a tick at the very end of a range such as 0 to 0.3.
    slack = Decimal("1e-9")
    first, last = math.ceil(Decimal(low) / step - slack), math.floor(Decimal(high) / step + slack)
    form = "f" if -6 <= step.adjusted() <= 6 else "g"
    values = [step * n for n in range(first, last + 1)]
    return {float(value): format(value, form).replace("-", "−") for value in values}


def _log_ticks(low: float, high: float, most: int) -> dict[float, str]:
    least, greatest = 10.0**low, 10.0**high
    labelled = (1, 2, 5) if greatest < looks.FEW_DECADES * least else (1,)
    stride = math.ceil((high - low) / most)
    exponents = [n for n in range(math.floor(low), math.ceil(high) + 1) if n % stride == 0]
    ticks = {}
    for exponent, factor in itertools.product(exponents, range(1, 10) if stride == 1 else [1]):
        value = float(f"{factor}e{exponent}")
        if least * 0.999999 <= value <= greatest * 1.000001:
            ticks[value] = looks.log_label(value, least, greatest) if factor in labelled else ""
    return ticks
