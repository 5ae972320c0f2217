"""Draws a chart with matplotlib, for all three back ends. One point there is one pixel here."""

import io
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import matplotlib.style
from matplotlib import ticker
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from patternlang.host import python_settings
from patternlang.kinds.charts import looks
from patternlang.messages.errors import printable
from patternlang.patterns.chart import Series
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
_POINTS_IN_AN_INCH = 72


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
def _styled(plot: Plot, point: float = 1) -> Iterator[None]:
    """Apply a chart's ink and sizes to matplotlib in the block, ignoring the user's settings.

    `point` is the number of points in one pixel of the scene.
    """
    ink = to_hex(plot.ink)
    size = max(plot.size * point, 1)
    line = size / looks.AXES_IN_A_CAPTION
    settings: dict[str, object] = {
        "text.color": ink,
        "axes.edgecolor": ink,
        "axes.labelcolor": ink,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "legend.frameon": False,
        "font.size": looks.TICK_TYPE * size,
        "axes.labelsize": looks.TITLE_TYPE * size,
        "axes.labelpad": 5 * line,
        "axes.linewidth": line,
        "lines.linewidth": looks.LINE_WIDTH * line,
        "lines.markersize": 5.5 * line,
        "lines.markeredgewidth": looks.EDGE_WIDTH * line,
        "errorbar.capsize": 0,
        "axes.facecolor": "none",
        "svg.fonttype": "none",
        # With no salt, the ids in the SVG would be random.
        "svg.hashsalt": "patternlang",
        "text.parse_math": False,
    }
    for tick in ("xtick", "ytick"):
        settings |= {
            f"{tick}.color": ink,
            f"{tick}.major.pad": 3.5 * line,
            f"{tick}.major.size": 4 * line,
            f"{tick}.minor.size": 2 * line,
            f"{tick}.major.width": line,
            f"{tick}.minor.width": 0.7 * line,
        }
    with own_settings(settings):
        yield


def _draw_on(axes: Any, plot: Plot) -> None:
    """Draw a chart on matplotlib's axes."""
    artists = _draw_series(axes, plot.chart.series)
    _set_axes(axes, plot)
    _add_legend(axes, artists, plot.chart.series)


def _draw_series(axes: Any, all_series: tuple[Series, ...]) -> list[Any]:
    """Draw each series, and return matplotlib's artist for each. Bars stand side by side."""
    bar_width, shifts = looks.side_by_side(all_series)
    artists = []
    for number, series in enumerate(all_series):
        color = to_hex(looks.color_of(series, number))
        if series.style == "bars":
            middles = series.x + shifts[number]
            artist = axes.bar(middles, series.y, bar_width, yerr=series.error, color=color)
        else:
            artist = _draw_points(axes, series, color)
        artists.append(artist)
    return artists


def _draw_points(axes: Any, series: Series, color: str) -> Any:
    marker_size = matplotlib.rcParams["lines.markersize"]
    cap_size = 0 if series.error is None else marker_size / 2
    if series.style == "circles":
        marker_size *= 1.7
    style = {"color": color, "capsize": cap_size, "ms": marker_size, **_STYLES[series.style]}
    return axes.errorbar(series.x, series.y, series.error, **style)


def _set_axes(axes: Any, plot: Plot) -> None:
    wanted = plot.chart.axes
    axes.set(xlabel=printable(wanted.x), ylabel=printable(wanted.y))
    if wanted.names:
        names = [printable(name) for name in wanted.names]
        slant = {"rotation": looks.SLANT, "ha": "right", "rotation_mode": "anchor"}
        axes.set_xticks(
            range(len(names)), names, **(slant if looks.has_crowded_names(plot) else {})
        )
    for letter in wanted.log:
        axes.set(**{f"{letter}scale": "log"})
    axes.set(xlim=wanted.x_range, ylim=wanted.y_range)
    for letter in wanted.log:
        _set_log_ticks(getattr(axes, f"{letter}axis"))


def _set_log_ticks(axis: Any) -> None:
    low, high = sorted(axis.get_view_interval())
    if high / low < looks.FEW_DECADES:
        axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)))
    axis.set_major_formatter(lambda value, place: looks.log_label(value, low, high))
    axis.set_minor_formatter(ticker.NullFormatter())


def _add_legend(axes: Any, artists: list[Any], all_series: tuple[Series, ...]) -> None:
    labelled = [number for number, series in enumerate(all_series) if series.label]
    if not labelled:
        return
    # matplotlib 3.9 would leave out an entry that starts with an underscore.
    legend = axes.legend([artists[number] for number in labelled], ["x"] * len(labelled))
    for text, number in zip(legend.get_texts(), labelled, strict=True):
        text.set_text(printable(all_series[number].label))


def _figure(plot: Plot) -> Figure:
    width, height = max(round(plot.box.width), 1), max(round(plot.box.height), 1)
    inches = width / _POINTS_IN_AN_INCH, height / _POINTS_IN_AN_INCH
    figure = Figure(inches, dpi=_POINTS_IN_AN_INCH)
    FigureCanvasAgg(figure)
    _draw_on(figure.add_subplot(), plot)
    figure.tight_layout(pad=0.6)
    return figure


def _tell_missing_letters(plot: Plot) -> None:
    axes = plot.chart.axes
    labels = [series.label for series in plot.chart.series]
    fonts.tell_missing_letters("".join([axes.x, axes.y, *axes.names, *labels]))


def image(plot: Plot) -> Image.Image:
    """Draw a chart as an RGBA image with a clear background."""
    _tell_missing_letters(plot)
    out = io.BytesIO()
    with _styled(plot):
        _figure(plot).savefig(out, format="png", transparent=True, pil_kwargs={"compress_level": 0})
    return Image.open(out).convert("RGBA")


def svg(plot: Plot) -> str:
    """Draw a chart as the text of an SVG, with a clear background and no date."""
    out = io.StringIO()
    with _styled(plot):
        no_metadata = dict.fromkeys(["Date", "Creator", "Format", "Type"])
        _figure(plot).savefig(out, format="svg", transparent=True, metadata=no_metadata)
    return out.getvalue()


def add_to(figure: Figure, plot: Plot, width: int, height: int) -> None:
    """Add a chart to a matplotlib figure that stands for a scene of `width` by `height` pixels."""
    _tell_missing_letters(plot)
    # The chart is laid out alone, to find where its axes go. matplotlib gives places as shares of
    # a figure, from its lower left corner.
    with _styled(plot):
        alone = _figure(plot).axes[0].get_position()
    box = plot.box
    place = (
        (box.x + alone.x0 * box.width) / width,
        1 - (box.y + box.height - alone.y0 * box.height) / height,
        alone.width * box.width / width,
        alone.height * box.height / height,
    )
    with _styled(plot, figure.get_figwidth() * _POINTS_IN_AN_INCH / width):
        _draw_on(figure.add_axes(place), plot)
        # Ticks are made when they are first drawn, and take the settings of that moment.
        figure.draw_without_rendering()
