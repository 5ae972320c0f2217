"""Draws a chart with matplotlib, for all three back ends. One point there is one pixel here."""

import io
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from itertools import pairwise
from typing import Any

import matplotlib.style
from matplotlib import ticker
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from patternlang.host import python_settings
from patternlang.messages.errors import printable
from patternlang.models.colors.cell_colors import DISTINCT
from patternlang.patterns.color import to_hex
from patternlang.scene import fonts
from patternlang.scene.items import Plot

_STYLES: dict[str, dict[str, Any]] = {
    "line": {},
    "dashed": {"linestyle": "--"},
    "dotted": {"linestyle": ":"},
    "points": {"linestyle": "none", "marker": "o"},
    "circles": {"linestyle": "none", "marker": "o", "markerfacecolor": "none"},
    "both": {"marker": "o"},
}
_COLORS = [DISTINCT[n] for n in (0, 6, 2, 4, 1, 5)]


@contextmanager
def own_settings(settings: Mapping[str, object]) -> Iterator[None]:
    """Use matplotlib's defaults and these settings, in one thread; then restore the host's."""
    with (
        python_settings.SETTINGS_LOCK,
        python_settings.ignoring_warnings(),
        matplotlib.style.context(["default", dict(settings)]),
    ):
        yield


@contextmanager
def styled(plot: Plot, point: float = 1) -> Iterator[None]:
    """Apply a chart's ink and sizes to matplotlib in the block, ignoring the user's settings.

    `point` is the number of points in one pixel of the scene.
    """
    ink, size = to_hex(plot.ink), max(plot.size * point, 1)
    line = size / 14
    settings: dict[str, object] = {
        **dict.fromkeys(["text.color", "axes.edgecolor", "axes.labelcolor"], ink),
        **dict.fromkeys(["axes.spines.top", "axes.spines.right", "legend.frameon"], False),
        "font.size": 0.85 * size,
        "axes.labelsize": 0.95 * size,
        "axes.labelpad": 5 * line,
        "axes.linewidth": line,
        "lines.linewidth": 1.5 * line,
        "lines.markersize": 5.5 * line,
        "lines.markeredgewidth": 1.1 * line,
        "errorbar.capsize": 0,
        "axes.facecolor": "none",
        "svg.fonttype": "none",
        "svg.hashsalt": "patternlang",
        "text.parse_math": False,
    }
    for tick in ("xtick", "ytick"):
        settings |= {f"{tick}.color": ink, f"{tick}.major.pad": 3.5 * line}
        settings |= {f"{tick}.major.size": 4 * line, f"{tick}.minor.size": 2 * line}
        settings |= {f"{tick}.major.width": line, f"{tick}.minor.width": 0.7 * line}
    with own_settings(settings):
        yield


def _as_decimal(value: float, place: int) -> str:
    return f"{value:g}"


def _as_power(value: float, place: int) -> str:
    factor, exponent = f"{value:.2e}".split("e")
    raised = str(int(exponent)).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
    return f"{float(factor):g}×10{raised}".removeprefix("1×")


def _fill(axes: Any, plot: Plot) -> None:
    handles, series = [], plot.chart.series
    bars = [number for number, one in enumerate(series) if one.style == "bars"]
    places = sorted({x for number in bars for x in series[number].x.tolist()})
    width = 0.8 * min((b - a for a, b in pairwise(places)), default=1) / max(len(bars), 1)
    for number, (x, y, error, style, color, label) in enumerate(series):
        paint = to_hex(_COLORS[number % len(_COLORS)] if color is None else color)
        if style == "bars":
            beside = (bars.index(number) - (len(bars) - 1) / 2) * width
            drawn = axes.bar(x + beside, y, width, yerr=error, color=paint)
        else:
            caps = 0 if error is None else matplotlib.rcParams["lines.markersize"] / 2
            size = matplotlib.rcParams["lines.markersize"] * (1.7 if style == "circles" else 1)
            drawn = axes.errorbar(x, y, error, color=paint, capsize=caps, ms=size, **_STYLES[style])
        handles += [(drawn, printable(label))] if label else []
    names = plot.chart.axes
    axes.set(xlabel=printable(names.x), ylabel=printable(names.y))
    if names.names:
        crowded = len(names.names) * max(map(len, names.names)) * plot.size > 1.6 * plot.box.width
        slanted = {"rotation": 40, "ha": "right", "rotation_mode": "anchor"} if crowded else {}
        axes.set_xticks(range(len(names.names)), [*map(printable, names.names)], **slanted)
    for letter in names.log:
        axes.set(**{f"{letter}scale": "log"})
    axes.set(xlim=names.x_range, ylim=names.y_range)
    for letter in names.log:
        axis = getattr(axes, f"{letter}axis")
        low, high = sorted(axis.get_view_interval())
        if high / low < 200:
            axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)))
        plain = low >= 1e-4 and high < 1e6
        axis.set_major_formatter(ticker.FuncFormatter(_as_decimal if plain else _as_power))
        axis.set_minor_formatter(ticker.NullFormatter())
    if handles:
        # matplotlib 3.9 would leave out an entry that starts with an underscore.
        legend = axes.legend([drawn for drawn, _ in handles], ["x"] * len(handles))
        for text, (_, label) in zip(legend.get_texts(), handles, strict=True):
            text.set_text(label)


def _figure(plot: Plot) -> Figure:
    figure = Figure((max(round(plot.box.width), 1) / 72, max(round(plot.box.height), 1) / 72), 72)
    FigureCanvasAgg(figure)
    _fill(figure.add_subplot(), plot)
    figure.tight_layout(pad=0.6)
    return figure


def _tell_missing_letters(plot: Plot) -> None:
    axes, labels = plot.chart.axes, (series.label for series in plot.chart.series)
    fonts.tell_missing_letters("".join([axes.x, axes.y, *axes.names, *labels]))


def image(plot: Plot) -> Image.Image:
    """Draw a chart as an RGBA image with a clear background."""
    _tell_missing_letters(plot)
    out = io.BytesIO()
    with styled(plot):
        _figure(plot).savefig(out, format="png", transparent=True, pil_kwargs={"compress_level": 0})
    return Image.open(out).convert("RGBA")


def svg(plot: Plot) -> str:
    """Draw a chart as the text of an SVG, with a clear background and no date."""
    out = io.StringIO()
    with styled(plot):
        unsigned = dict.fromkeys(["Date", "Creator", "Format", "Type"])
        _figure(plot).savefig(out, format="svg", transparent=True, metadata=unsigned)
    return out.getvalue()


def add_to(figure: Figure, plot: Plot, width: int, height: int) -> None:
    """Add a chart to a matplotlib figure that stands for a scene of `width` by `height` pixels."""
    _tell_missing_letters(plot)
    with styled(plot):
        left, low, across, up = _figure(plot).axes[0].get_position().bounds
    x, y, w, h = plot.box
    place = (
        (x + left * w) / width,
        1 - (y + h - low * h) / height,
        across * w / width,
        up * h / height,
    )
    with styled(plot, figure.get_figwidth() * 72 / width):
        _fill(figure.add_axes(place), plot)
        figure.draw_without_rendering()
