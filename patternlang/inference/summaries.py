"""What the measures of every kind of pattern share."""

import numpy as np

from patternlang.numerics import Array, Floats

Summaries = dict[str, float]
"""The numbers by which patterns are compared. Reports show their names, and keep their order."""


def quantiles(name: str, values: Floats, otherwise: float = 0.0) -> Summaries:
    """Return the low, middle and high points and the mean of some values, by name.

    If there are no values, all four are `otherwise`.
    """
    if len(values):
        low, median, high = np.quantile(values, [0.1, 0.5, 0.9]).tolist()
        mean = float(values.mean())
    else:
        low = median = high = mean = float(otherwise)
    return {
        f"low {name}": low,
        f"median {name}": median,
        f"high {name}": high,
        f"mean {name}": mean,
    }


def weighted_mean(values: Floats, weights: Array) -> float:
    """Return the weighted mean, or 0 if nothing has any weight."""
    if not weights.any():
        return 0.0
    return float(np.average(values, weights=weights))


def aspect(x: Array, y: Array) -> float:
    """Return the height of the box round some pixels, over its width."""
    return float((np.ptp(y) + 1) / (np.ptp(x) + 1))
