"""Charts, and the series that go into them."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, Any

import numpy as np

from patternlang.library import types as t
from patternlang.library.declare import function, measure, rule
from patternlang.library.grids.grid_elements import batches
from patternlang.library.maps.scatters import Places
from patternlang.library.trees.growing import Points
from patternlang.library.types import Each
from patternlang.messages.errors import Fault, did_you_mean
from patternlang.models.signals.spectrum import welch
from patternlang.patterns.chart import Chart, Series
from patternlang.patterns.grid import Grid
from patternlang.patterns.kind import Kind
from patternlang.patterns.scatter import Scatter
from patternlang.patterns.tree import Tree
from patternlang.runtime.elements import Elements
from patternlang.runtime.state import Run
from patternlang.runtime.values import Data

TITLE = "Charts"

_PLOTTABLE = t.mapped(t.COUNTED, t.number(-1e100, 1e100).convert)
_Values = Annotated[list[float], t.list_of("a list of numbers, not empty", _PLOTTABLE, 1)]
_Places = Annotated[
    list[float] | list[str],
    t.either(
        "a list of numbers or of names, not empty",
        t.list_of("", _PLOTTABLE, 1),
        t.list_of("", t.instance("", str), 1),
    ),
]
_Readable = Annotated[
    Tree | Grid | Scatter, t.instance("a tree, a grid or scattered points", Tree, Grid, Scatter)
]
_Errors = Annotated[
    list[float], t.list_of("a list of numbers, each at least 0", t.number(0, 1e100))
]
_Style = Annotated[str, t.one_of("line", "dashed", "dotted", "points", "circles", "both", "bars")]
_Range = Annotated[
    list[float],
    t.mapped(t.list_of("[low, high]", _PLOTTABLE, 2, 2), lambda v: v if v[0] != v[1] else None),
]
_LOG = {"x": "x", "y": "y", "both": "xy", "none": "", True: "xy", False: ""}
_Log = Annotated[
    str,
    t.mapped(
        t.either(
            '"x", "y", "both" or "none"', t.instance("", bool), t.one_of("x", "y", "both", "none")
        ),
        _LOG.get,
    ),
]
_MARKED = 40
_MOST_NAMES = 200


def _chart(run: Run) -> Chart:
    pattern = run.canvas.pattern
    return pattern if isinstance(pattern, Chart) else Chart()


def _keep(run: Run, chart: Chart) -> None:
    """Make `chart` the pattern so far, after checking its size and its logarithmic axes."""
    run.limits.check("vertices", chart.own_vertices())
    for axis in chart.axes.log:
        limits = getattr(chart.axes, f"{axis}_range") or [1]
        if min(limits) <= 0 or any(getattr(series, axis).min() <= 0 for series in chart.series):
            raise Fault(f"a logarithmic {axis} axis needs values above 0")
    run.canvas.pattern = chart


def _placed(chart: Chart, xs: list[Any]) -> tuple[Chart, list[float]]:
    """Return the chart, with any new category names added to its axes, and `xs` as numbers.

    Categories stand at 0, 1, 2 ... in the order in which they first come.
    """
    named = isinstance(xs[0], str)
    if chart.series and named != bool(chart.axes.names):
        raise Fault("a chart's x values are either all numbers or all names", argument="xs")
    if not named:
        return chart, xs
    places = {name: place for place, name in enumerate(dict.fromkeys([*chart.axes.names, *xs]))}
    if len(places) > _MOST_NAMES:
        raise Fault(f"a chart has room for {_MOST_NAMES} categories", argument="xs")
    return replace(chart, axes=chart.axes._replace(names=tuple(places))), [places[x] for x in xs]


@rule(gives=Kind.CHART)
def plot(
    run: Run,
    xs: _Places,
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
    chart, xs = _placed(_chart(run), xs)
    x, y = np.array(xs, np.float64), np.array(ys, np.float64)
    bars = None if error is None else np.array(error, np.float64)
    style = style or ("bars" if chart.axes.names else "both" if len(xs) <= _MARKED else "line")
    run.limits.check("panels", len(chart.series) + 1, "each series counts as one")
    _keep(run, replace(chart, series=(*chart.series, Series(x, y, bars, style, color, label))))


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
    chart = _chart(run)
    _keep(run, replace(chart, axes=chart.axes._replace(**changes)))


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
    found = [row[name] for row in run.records if name in row]
    if not found:
        known = {key for row in run.records for key in row}
        raise Fault(
            f"nothing has been recorded as `{name}`", *did_you_mean(name, known), argument="name"
        )
    run.volatile = True
    return found


@measure(Kind.TREE, Kind.GRID, Kind.SCATTER)
def values(
    run: Run,
    value: Each[Annotated[float, t.either("a number or a truth", t.TRUTH, t.NUMBER)]],
    where: Each[t.Truth] = True,
    *,
    of: _Readable,
) -> list[float]:
    """A local expression's value at every point of a tree, or every known cell or point, as a list.

    Args:
        value: the expression
        where: the points or cells to keep

    Example:
        sprout; repeat 30 { grow; branch }
        record deepest=max(values(depth)), mean_order=mean(values(order, tip))
    """
    found: list[float] = []
    for elements in _all_of(run, of):
        picked = elements.where(where)
        if where is not False and len(picked):
            run.limits.check("list", len(found) + len(picked))
            found += np.broadcast_to(picked.value(value), len(picked)).tolist()
    return found


def _all_of(run: Run, pattern: Tree | Grid | Scatter) -> Iterator[Elements]:
    """Yield all points of a tree, or the known cells or points of other data, in batches."""
    if isinstance(pattern, Tree):
        from patternlang.models.trees.growth import Growth

        yield Points(Growth(run.limits, pattern))
    elif isinstance(pattern, Scatter):
        yield Places(pattern).subset(pattern.known())
    else:
        known = pattern.known()
        yield from (batch.subset(batch.read(known)) for batch in batches(run, pattern))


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
    length = segment or max(4, 1 << max(len(series).bit_length() - 3, 0))
    if length < 4 or length & (length - 1) or length > len(series):
        message = "a spectrum needs a segment of 4, 8, 16 ... values, no longer than the series"
        raise Fault(message, argument="segment" if segment else "series")
    return [part.tolist() for part in welch(np.array(series, np.float64), length)]
