"""The probability of each value that "likeliest" has filled in, while the values stay the same."""

import math
from dataclasses import replace

import numpy as np

from patternlang.limits import watch
from patternlang.messages import corrections
from patternlang.messages.corrections import Correction
from patternlang.messages.errors import Fault, Hint
from patternlang.numerics import Array
from patternlang.patterns.grid import Certainty, Grid, Look
from patternlang.patterns.scatter import Scatter


def _values_of(pattern: Grid | Scatter) -> Array:
    return pattern.cells if isinstance(pattern, Grid) else pattern.codes


def _shape_of(pattern: Grid | Scatter) -> tuple[int, ...]:
    return pattern.shape if isinstance(pattern, Grid) else pattern.codes.shape


def tied_to_its_values(pattern: Grid | Scatter) -> Grid | Scatter:
    """Have the certainty of a pattern that was just filled keep its values, to notice a change."""
    certainty = pattern.certainty
    if certainty is None:
        # Nothing was filled, so every value is certain.
        certainty = Certainty(_shape_of(pattern), np.zeros(0, np.int64), np.zeros(0))
    return replace(pattern, certainty=certainty._replace(values=_values_of(pattern)))


def as_a_pattern(pattern: Grid | Scatter) -> Grid | Scatter:
    """Return a grid or points in the same places, with the probability of each value."""
    certainty = _checked(pattern)
    watch.reserve(4 * math.prod(certainty.shape))
    chances = np.ones(certainty.shape, np.float32)
    # Where bands were filled apart, a cell is listed more than once.
    np.minimum.at(chances.ravel(), certainty.places, certainty.chances)
    if isinstance(pattern, Scatter):
        places = np.flatnonzero(pattern.codes >= 0)
        to_four_decimals = np.rint(chances[places] * 1e4).astype(np.float64) / 1e4
        empty = replace(pattern, codes=np.full_like(pattern.codes, -1), values=(), certainty=None)
        return empty.with_numbers(places, to_four_decimals)
    geo = pattern.geo.for_other_values() if pattern.geo else None
    grid = Grid(chances, 2, Look.GRAY, geo=geo, report=pattern.report, place=pattern.place)
    return grid.with_missing(pattern.missing)


def _checked(pattern: Grid | Scatter) -> Certainty:
    """Return a pattern's certainty, if it has one that still holds."""
    certainty = pattern.certainty
    if certainty is None or certainty.shape != _shape_of(pattern):
        hint = 'it comes of `inpaint method="likeliest"`, before any change of size'
        raise Fault("this pattern has no certainty", Hint(hint, "add `--set method=likeliest`"))
    if _has_changed(pattern, certainty):
        corrections.applied(Correction.OLD_CERTAINTY)
        raise Fault(
            "the values have changed since `inpaint`, so its certainty no longer holds",
            "keep it straight after `inpaint`, with `let sure = certainty()`",
        )
    return certainty


def _has_changed(pattern: Grid | Scatter, certainty: Certainty) -> bool:
    """Whether a value that is still there differs from what it was after the filling."""
    then = certainty.values
    now = _values_of(pattern)
    if then is None or then is now:
        return False
    known = pattern.known()
    return not np.array_equal(then[known], now[known])
