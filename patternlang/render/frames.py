"""Prepares frames so that, laid out one by one, they share one size and one scale."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from patternlang.models.colors import brightness
from patternlang.numerics import Floats
from patternlang.patterns.base import Pattern, Placed
from patternlang.patterns.bounds import Bounds
from patternlang.patterns.chart import Chart
from patternlang.patterns.drawing import Drawing
from patternlang.patterns.figure import Figure, Frame, Panel
from patternlang.patterns.grid import Grid
from patternlang.patterns.transform import Transform
from patternlang.render import flattening, layout
from patternlang.render.projection import seen


def steadied(frames: Sequence[Frame], figure: Figure) -> tuple[list[Panel], Figure]:
    """Return a panel for each frame, and a figure that shows them all at one size and scale.

    Equal frames give the same panel.
    """
    originals = list(dict.fromkeys(frame.pattern for frame in frames))
    patterns = brightness.on_one_scale(originals, figure.range)
    scaled, figure = dict(zip(originals, patterns, strict=True)), figure._replace(range=None)
    grids = [pattern for pattern in patterns if isinstance(pattern, Grid)]
    charts = {pattern: pattern for pattern in patterns if isinstance(pattern, Chart)}
    shown: dict[Pattern, Pattern] = {pattern: pattern for pattern in patterns}
    shown |= zip(charts, _on_common_axes(list(charts)), strict=True)
    if len(grids) < len(patterns) or len({(grid.shape, bool(grid.marks)) for grid in grids}) > 1:
        shown |= {grid: Drawing(marks=(Placed(grid, Transform()),)) for grid in grids}
        planes = [pattern for pattern in shown.values() if not isinstance(pattern, Chart)]
        figure = _with_extent(planes, figure) if planes else figure
    texts = {frame.caption for frame in frames}
    broken = {text: layout.caption_lines(text) for text in texts}
    lines = max(map(len, broken.values()))

    def caption(text: str) -> str:
        """Pad a caption to the common number of lines, and stop it from wrapping again.

        An extra line in one frame would move the picture.
        """
        own = [line.replace(" ", "\xa0") for line in broken[text]]
        return "\n".join([*own, *[" "] * lines][:lines]) or " " * lines

    return [Panel(shown[scaled[frame.pattern]], caption(frame.caption)) for frame in frames], figure


def _with_extent(patterns: list[Pattern], figure: Figure) -> Figure:
    if figure.extent or (figure.ppd and figure.size):
        return figure
    flat = [
        found for pattern in patterns if (found := list(flattening.flatten(seen(pattern, figure))))
    ]
    bounds = Bounds.around(np.empty((0, 2)))
    for caption in (0.0, layout.CAPTION_SHARE):
        size = caption * max(bounds.width, bounds.height)
        bounds = Bounds.around(
            np.array([flattening.bounds(some, size) for some in flat]).reshape(-1, 2)
        )
    longest = max(bounds.width, bounds.height) or 1
    square = figure.size and not figure.size.height
    width, height = (
        max(side, longest if square else longest / 4) / 2 + 0.04 * longest
        for side in (bounds.width, bounds.height)
    )
    x, y = (bounds.left + bounds.right) / 2, (bounds.low + bounds.high) / 2
    return figure._replace(extent=(x - width, y - height, x + width, y + height))


def _on_common_axes(charts: list[Chart]) -> list[Chart]:
    series = [one for chart in charts for one in chart.series]
    if not series:
        return charts
    xs = np.concatenate([one.x for one in series])
    ys = np.concatenate(
        [
            one.y + side * (0 if one.error is None else one.error)
            for one in series
            for side in (-1, 1)
        ]
    )

    def steady(chart: Chart) -> Chart:
        axes = chart.axes
        x_range, y_range = (
            axes.x_range or _span(xs, "x" in axes.log),
            axes.y_range or _span(ys, "y" in axes.log),
        )
        return replace(chart, axes=axes._replace(x_range=x_range, y_range=y_range))

    return [steady(chart) for chart in charts]


def _span(values: Floats, logarithmic: bool) -> list[float] | None:
    values = np.log(values[values > 0]) if logarithmic else values
    if not len(values):
        return None
    ends = np.array([values.min(), values.max()]) + np.array([-1, 1]) * (
        0.05 * np.ptp(values) or 0.5
    )
    span: list[float] = (np.exp(ends) if logarithmic else ends).tolist()
    return span
