"""A chart: series of numbers on one pair of axes."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from patternlang.numerics import Array, Floats
from patternlang.patterns.base import Pattern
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
    series: tuple[Series, ...] = ()
    axes: Axes = field(default_factory=Axes)

    @property
    def kind(self) -> Kind:
        return Kind.CHART

    def data(self) -> tuple[Any, ...]:
        """Labels and axes are left out, as captions are."""
        return tuple(series[:-1] for series in self.series)

    def array(self) -> Array:
        """x and y of every series in turn."""
        return np.concatenate([np.empty((0, 2)), *(np.column_stack(s[:2]) for s in self.series)])

    def own_vertices(self) -> int:
        return sum(len(series.x) for series in self.series)
