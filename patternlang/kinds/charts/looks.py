"""What is the same in a chart, whether matplotlib draws it or the browser."""

from itertools import pairwise

from patternlang.models.colors.cell_colors import DISTINCT
from patternlang.patterns.chart import Series
from patternlang.scene.items import Plot

TICK_TYPE = 0.85
TITLE_TYPE = 0.95
"""Sizes of type, as shares of a caption's."""
AXES_IN_A_CAPTION = 14
"""How many widths of an axis make the size of a caption."""
LINE_WIDTH = 1.5
EDGE_WIDTH = 1.1
"""The widths of a series' line and of a marker's edge, in widths of an axis."""
SLANT = 40
"""The angle of the names along x, where they would crowd one another."""
FEW_DECADES = 200
"""On a logarithmic axis that spans less, powers of ten alone would give three ticks at most."""

_COLORS = [DISTINCT[n] for n in (0, 6, 2, 4, 1, 5)]
"""Blue, vermilion, green, purple, orange and sky blue."""
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def color_of(series: Series, number: int) -> int:
    return _COLORS[number % len(_COLORS)] if series.color is None else series.color


def side_by_side(all_series: tuple[Series, ...]) -> tuple[float, dict[int, float]]:
    """Return the width of a bar, and the shift along x of each series of bars, by its number."""
    bars = [number for number, series in enumerate(all_series) if series.style == "bars"]
    places = sorted({x for number in bars for x in all_series[number].x.tolist()})
    least_gap = min((after - before for before, after in pairwise(places)), default=1)
    width = 0.8 * least_gap / max(len(bars), 1)
    return width, {number: (n - (len(bars) - 1) / 2) * width for n, number in enumerate(bars)}


def has_crowded_names(plot: Plot) -> bool:
    names = plot.chart.axes.names
    longest = max((len(name) for name in names), default=0)
    return len(names) * longest * plot.size > 1.6 * plot.box.width


def log_label(value: float, low: float, high: float) -> str:
    """Write a value on a logarithmic axis that runs from `low` to `high`."""
    if low >= 1e-4 and high < 1e6:
        return f"{value:g}"
    factor, exponent = f"{value:.2e}".split("e")
    raised = str(int(exponent)).translate(_RAISED)
    return f"{float(factor):g}×10{raised}".removeprefix("1×")
