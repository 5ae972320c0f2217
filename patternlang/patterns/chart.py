"""A chart: series of numbers on one pair of axes."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from patternlang.numerics import Array, Floats
from patternlang.patterns.base import Pattern
from patternlang.patterns.digest import Digestible
from patternlang.patterns.kind import Kind


class Series(NamedTuple):
    x: Floats
    y: Floats
    error: Floats | None
    style: str
    color: int | None
    label: str


class Axes(NamedTuple):
    """`log` holds the letters of the logarithmic axes, and `names` the categories along x."""

    x: str = ""
    y: str = ""
    log: str = ""
    x_range: list[float] | None = None
    y_range: list[float] | None = None
    names: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False, repr=False)
class Chart(Pattern):
    """Series of numbers on one pair of axes. `numpy.asarray` gives the x and y of each in turn.

    Attributes:
        series: each has `x`, `y`, `error`, `style`, `color` and `label`
        axes: the axes' names, ranges and scales

    Example:
        >>> chart = patternlang.run("plot [1, 2], [3, 4]").pattern
        >>> chart.series[0].y.tolist()
        [3.0, 4.0]
    """

    series: tuple[Series, ...] = ()
    axes: Axes = field(default_factory=Axes)

    @property
    def kind(self) -> Kind:
        return Kind.CHART

    def data(self) -> tuple[Digestible, ...]:
        """Labels and axes are left out, as captions are."""
        return tuple(series[:-1] for series in self.series)

    def array(self) -> Array:
        """x and y of every series in turn."""
        return np.concatenate([np.empty((0, 2)), *(np.column_stack(s[:2]) for s in self.series)])

    def own_vertices(self) -> int:
        return sum(len(series.x) for series in self.series)
