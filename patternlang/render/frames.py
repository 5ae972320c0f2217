"""Prepares frames so that, laid out one by one, they share one size and one scale."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from patternlang.kinds.placed import Placed
from patternlang.models.colors import brightness
from patternlang.numerics import Floats
from patternlang.patterns.base import Pattern
from patternlang.patterns.chart import Chart
from patternlang.patterns.drawing import Drawing
from patternlang.patterns.figure import Figure, Frame, Panel
from patternlang.patterns.placement import is_shown_as_cells
from patternlang.render import flattening, layout
from patternlang.render.projection import seen

_MARGIN = 0.04
"""The room on each side of the frames' bounds, as a share of their longer side."""
_CHART_MARGIN = 0.05


def steadied(frames: Sequence[Frame], figure: Figure) -> tuple[list[Panel], Figure]:
    """Return a panel for each frame, and a figure that shows them all at one size and scale.

    Equal frames give the same panel.
    """
    originals = list(dict.fromkeys(frame.pattern for frame in frames))
    patterns = brightness.on_one_scale(originals, figure.range)
    figure = figure._replace(range=None)
    patterns = _with_common_axes(patterns)
    if not _are_grids_of_one_size(patterns):
        patterns = [_in_the_plane(pattern) for pattern in patterns]
        in_the_plane = [pattern for pattern in patterns if not isinstance(pattern, Chart)]
        if in_the_plane:
            figure = _with_extent(in_the_plane, figure)

    shown = dict(zip(originals, patterns, strict=True))
    captions = _padded_captions({frame.caption for frame in frames})
    return [Panel(shown[frame.pattern], captions[frame.caption]) for frame in frames], figure


def _are_grids_of_one_size(patterns: list[Pattern]) -> bool:
    """Whether they need no extent to stay still. A grid with marks is drawn larger than without."""
    sizes = set()
    for pattern in patterns:
        if not is_shown_as_cells(pattern):
            return False
        sizes.add((pattern.shape, bool(pattern.marks)))
    return len(sizes) <= 1


def _in_the_plane(pattern: Pattern) -> Pattern:
    """Lay a grid on a drawing, since a bare one would fill its panel whatever the extent."""
    if is_shown_as_cells(pattern):
        return Drawing(marks=(Placed(pattern),))
    return pattern


def _padded_captions(captions: set[str]) -> dict[str, str]:
    """Pad each caption to the common number of lines, and stop it from wrapping again.

    An extra line in one frame would move the picture.
    """
    broken = {caption: layout.caption_lines(caption) for caption in captions}
    most_lines = max(len(lines) for lines in broken.values())
    padded = {}
    for caption, lines in broken.items():
        unbreakable = [line.replace(" ", "\xa0") for line in lines]
        blank_lines = [" "] * (most_lines - len(lines))
        padded[caption] = "\n".join(unbreakable + blank_lines)
        # An empty caption would take no room at all.
        if most_lines and not padded[caption]:
            padded[caption] = " "
    return padded


def _with_extent(patterns: list[Pattern], figure: Figure) -> Figure:
    """Give the figure an extent that holds every pattern, unless it has its scale already."""
    if figure.extent or (figure.ppd and figure.size):
        return figure
    pieces = [piece for pattern in patterns for piece in flattening.flatten(seen(pattern, figure))]
    # Some labels are as large as a caption, whose size follows from the bounds without them.
    bounds = flattening.bounds(pieces, caption=0.0)
    caption = layout.CAPTION_SHARE * max(bounds.width, bounds.height)
    bounds = flattening.bounds(pieces, caption)

    longest = max(bounds.width, bounds.height) or 1
    is_square = figure.size and not figure.size.height
    shortest = longest if is_square else longest / 4
    half_width = max(bounds.width, shortest) / 2 + _MARGIN * longest
    half_height = max(bounds.height, shortest) / 2 + _MARGIN * longest
    x, y = bounds.middle
    return figure._replace(
        extent=(x - half_width, y - half_height, x + half_width, y + half_height)
    )


def _with_common_axes(patterns: list[Pattern]) -> list[Pattern]:
    """Give the charts among the patterns axes that hold the series of them all."""
    series = [one for chart in patterns if isinstance(chart, Chart) for one in chart.series]
    if not series:
        return patterns
    xs = np.concatenate([one.x for one in series])
    ends_of_bars = []
    for one in series:
        error = 0 if one.error is None else one.error
        ends_of_bars += [one.y - error, one.y + error]
    ys = np.concatenate(ends_of_bars)

    def steady(pattern: Pattern) -> Pattern:
        if not isinstance(pattern, Chart):
            return pattern
        axes = pattern.axes
        x_range = axes.x_range or _range_for(xs, logarithmic="x" in axes.log)
        y_range = axes.y_range or _range_for(ys, logarithmic="y" in axes.log)
        return replace(pattern, axes=axes._replace(x_range=x_range, y_range=y_range))

    return [steady(pattern) for pattern in patterns]


def _range_for(values: Floats, logarithmic: bool) -> list[float] | None:
    """Return the ends of an axis that holds the values with a margin, or None if it shows none."""
    if logarithmic:
        values = np.log(values[values > 0])
    if not len(values):
        return None
    margin = _CHART_MARGIN * np.ptp(values) or 0.5
    ends = np.array([values.min() - margin, values.max() + margin])
    if logarithmic:
        ends = np.exp(ends)
    return [float(end) for end in ends]
