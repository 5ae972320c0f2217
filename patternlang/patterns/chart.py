"""A chart: series of numbers on one pair of axes."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from patternlang.numerics import Array, Floats
from patternlang.patterns.base import Pattern
from patternlang.patterns.digest import Digestible
from patternlang.patterns.kind import Kind


class Series(NamedTuple):
    """One series of a chart: its points, any error bars, and how it is drawn and labelled."""

    x: Floats
    y: Floats
    error: Floats | None
    style: str
    color: int | None
    label: str


class Axes(NamedTuple):
    """A chart's axes: their titles (`x` and `y`), scales and ranges.

    `log` holds the letters of the logarithmic axes, and `names` the categories along x.
    """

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
        """Return the values that the digest covers. Labels and axes are left out, like captions."""
        return tuple((one.x, one.y, one.error, one.style, one.color) for one in self.series)

    def array(self) -> Array:
        """Return a row of x and y for each point of every series in turn."""
        points = [np.column_stack([series.x, series.y]) for series in self.series]
        return np.concatenate([np.empty((0, 2)), *points])

    def own_vertices(self) -> int:
        return sum(len(series.x) for series in self.series)
