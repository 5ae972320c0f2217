"""Charts, and the series that go into them."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated, Any

import numpy as np

from patternlang.library import types as t
from patternlang.library.declare import function, rule
from patternlang.messages.errors import Fault, did_you_mean
from patternlang.models.signals.spectrum import welch
from patternlang.numerics import Floats
from patternlang.patterns.chart import Chart, Series
from patternlang.patterns.kind import Kind
from patternlang.runtime.state import Run
from patternlang.runtime.values import Data

TITLE = "Charts"

_LARGEST = 1e100
_MOST_POINTS_MARKED = 40
_MOST_CATEGORIES = 200
_SHORTEST_SEGMENT = 4


def _if_they_differ(ends: list[float]) -> list[float] | None:
    return ends if ends[0] != ends[1] else None


_PLOTTABLE = t.mapped(t.COUNTED, t.number(-_LARGEST, _LARGEST).convert)
_Values = Annotated[list[float], t.list_of("a list of numbers, not empty", _PLOTTABLE, 1)]
_XValues = Annotated[
    list[float] | list[str],
    t.either(
        "a list of numbers or of names, not empty",
        t.list_of("", _PLOTTABLE, 1),
        t.list_of("", t.instance("", str), 1),
    ),
]
_Errors = Annotated[
    list[float], t.list_of("a list of numbers, each at least 0", t.number(0, _LARGEST))
]
_Style = Annotated[str, t.one_of("line", "dashed", "dotted", "points", "circles", "both", "bars")]
_Range = Annotated[
    list[float], t.mapped(t.list_of("[low, high]", _PLOTTABLE, 2, 2), _if_they_differ)
]
_LOG_CHOICE = t.either(
    '"x", "y", "both" or "none"', t.instance("", bool), t.one_of("x", "y", "both", "none")
)
_LOGARITHMIC_AXES = {"x": "x", "y": "y", "both": "xy", "none": "", True: "xy", False: ""}
_Log = Annotated[str, t.mapped(_LOG_CHOICE, _LOGARITHMIC_AXES.get)]


def _chart_so_far(run: Run) -> Chart:
    pattern = run.canvas.pattern
    return pattern if isinstance(pattern, Chart) else Chart()


def _set_chart(run: Run, chart: Chart) -> None:
    """Make `chart` the pattern so far, after checking its size and its logarithmic axes."""
    run.limits.check("vertices", chart.own_vertices())
    if "x" in chart.axes.log:
        _check_logarithmic("x", chart.axes.x_range, [series.x for series in chart.series])
    if "y" in chart.axes.log:
        _check_logarithmic("y", chart.axes.y_range, [series.y for series in chart.series])
    run.canvas.pattern = chart


def _check_logarithmic(axis: str, ends: Sequence[float] | None, plotted: list[Floats]) -> None:
    lowest = [float(coordinates.min()) for coordinates in plotted]
    if ends:
        lowest.append(min(ends))
    if any(value <= 0 for value in lowest):
        raise Fault(f"a logarithmic {axis} axis needs values above 0")


def _placed(chart: Chart, xs: list[Any]) -> tuple[Chart, list[float]]:
    """Return the chart, with any new category names added to its axes, and `xs` as numbers.

    Categories stand at 0, 1, 2 ... in the order in which they first come.
    """
    are_names = isinstance(xs[0], str)
    if chart.series and are_names != bool(chart.axes.names):
        raise Fault("a chart's x values are either all numbers or all names", argument="xs")
    if not are_names:
        return chart, xs
    names = tuple(dict.fromkeys([*chart.axes.names, *xs]))
    if len(names) > _MOST_CATEGORIES:
        raise Fault(f"a chart has room for {_MOST_CATEGORIES} categories", argument="xs")
    places = {name: place for place, name in enumerate(names)}
    chart = replace(chart, axes=chart.axes._replace(names=names))
    return chart, [places[name] for name in xs]


def _default_style(chart: Chart, point_count: int) -> str:
    if chart.axes.names:
        return "bars"
    if point_count <= _MOST_POINTS_MARKED:
        return "both"
    return "line"


@rule(gives=Kind.CHART)
def plot(
    run: Run,
    xs: _XValues,
    ys: _Values,
    *,
    label: t.Text = "",
    error: _Errors | None = None,
    style: _Style | None = None,
    color: t.Paint | None = None,
) -> None:
    """Add a series to the chart, or start a chart in place of the pattern so far.

    Args:
        xs: the x values, or the names of categories
        ys: the y values
        label: its name in the legend
        error: the half length of each point's error bar
        style: how it is drawn; unless given, bars for categories and otherwise a line, with
            points if there are 40 or fewer
        color: the next of a fixed sequence unless given

    Example:
        plot 1..5, [n^2 for n in 1..5], error=[1, 1, 2, 2, 3], label="squares"
    """
    for argument, given in (("ys", ys), ("error", error)):
        if given is not None and len(given) != len(xs):
            raise Fault(f"there are {len(xs)} x values but {len(given)} here", argument=argument)
    chart, places = _placed(_chart_so_far(run), xs)
    run.limits.check("panels", len(chart.series) + 1, "each series counts as one")
    error_bars = None if error is None else np.array(error, np.float64)
    if style is None:
        style = _default_style(chart, len(places))
    series = Series(
        np.array(places, np.float64), np.array(ys, np.float64), error_bars, style, color, label
    )
    _set_chart(run, replace(chart, series=(*chart.series, series)))


@rule(gives=Kind.CHART)
def axes(
    run: Run,
    x: t.Text | None = None,
    y: t.Text | None = None,
    *,
    log: _Log | None = None,
    x_range: _Range | None = None,
    y_range: _Range | None = None,
) -> None:
    """Name and scale a chart's axes. What is not given stays as it was.

    Args:
        x: the words under the x axis
        y: the words beside the y axis
        log: which axes are logarithmic
        x_range: the ends of the x axis
        y_range: the ends of the y axis

    Example:
        plot [1, 10, 100], [2, 20, 50]
        axes x="dose", y="response", log="x"
    """
    given = {"x": x, "y": y, "log": log, "x_range": x_range, "y_range": y_range}
    changes: dict[str, Any] = {key: value for key, value in given.items() if value is not None}
    chart = _chart_so_far(run)
    _set_chart(run, replace(chart, axes=chart.axes._replace(**changes)))


@function
def recorded(run: Run, name: t.Text) -> list[Data]:
    """The values that have been recorded under a name, in order.

    Args:
        name: the name of a column of `record`

    Example:
        noise size=32
        repeat 20 { vote 1; record white=share(cell == 1) }
        plot 1..20, recorded("white")
    """
    column = [row[name] for row in run.records if name in row]
    if not column:
        known_names = {key for row in run.records for key in row}
        hints = did_you_mean(name, known_names)
        raise Fault(f"nothing has been recorded as `{name}`", *hints, argument="name")
    run.volatile = True
    return column


@function
def spectrum(series: _Values, segment: t.Count | None = None) -> list[list[float]]:
    """The power spectrum of a series by Welch's method, as [frequencies, densities].

    Frequencies are in cycles for each entry, and 0 is left out.

    Args:
        series: values at equal steps of time
        segment: how many go into each window, a power of two; about a quarter of them unless given

    Example:
        let power = spectrum([sin(45 * n) for n in 1..64])
        plot power[0], power[1]
    """
    length = segment or _default_segment(len(series))
    is_power_of_two = length.bit_count() == 1
    if not is_power_of_two or not _SHORTEST_SEGMENT <= length <= len(series):
        message = "a spectrum needs a segment of 4, 8, 16 ... values, no longer than the series"
        raise Fault(message, argument="segment" if segment else "series")
    frequencies, densities = welch(np.array(series, np.float64), length)
    return [frequencies.tolist(), densities.tolist()]


def _default_segment(count: int) -> int:
    """Return the greatest power of two up to a quarter of `count`, or else the shortest segment."""
    length = _SHORTEST_SEGMENT
    while 2 * length <= count // 4:
        length *= 2
    return length
