"""Draws a chart with lines, fills and words, after matplotlib's way of drawing it."""

from collections.abc import Iterator

import numpy as np

from patternlang.kinds.charts import looks, marks
from patternlang.kinds.charts.scales import AxisScale, scale_for
from patternlang.messages.errors import printable
from patternlang.numerics import Floats, portable
from patternlang.patterns.chart import Chart, Series
from patternlang.scene import fonts
from patternlang.scene.items import Box, Clip, Item, Plot, Words

# These lengths are in sizes of a tick's label.
_TICK = 0.35
_GAP = 0.65
_TITLE_ROOM = 1.7
_KEY_LENGTH = 2.0
_ROW_HEIGHT = 1.5


def items_of(plot: Plot) -> list[Item]:
    chart = _PlainChart(plot)
    items = [chart.series(), *chart.axes(), *chart.legend()]
    return [item for item in items if not isinstance(item, Words) or item.text]


def _scales(chart: Chart) -> tuple[AxisScale, AxisScale]:
    """Return scales that hold every point, bar and error bar."""
    axes = chart.axes
    bar_width, shifts = looks.side_by_side(chart.series)
    xs = [np.arange(float(len(axes.names)))]
    ys = [np.zeros(1 if shifts else 0)]
    for number, series in enumerate(chart.series):
        middles = series.x + shifts.get(number, 0)
        half_width = bar_width / 2 if number in shifts else 0
        error = 0 if series.error is None else series.error
        xs += [middles - half_width, middles + half_width]
        ys += [series.y - error, series.y + error]
    heights = np.concatenate(ys)
    across = scale_for(np.concatenate(xs), axes.x_range, "x" in axes.log)
    up = scale_for(heights, axes.y_range, "y" in axes.log)
    if shifts and not axes.y_range and not up.is_log and heights.min() == 0:
        # Bars stand on the axis.
        up = up._replace(start=0.0)
    return across, up


class _PlainChart:
    def __init__(self, plot: Plot) -> None:
        self._plot = plot
        self._chart = plot.chart
        self._unit = plot.size / looks.AXES_IN_A_CAPTION
        """The width of an axis."""
        self._type = looks.TICK_TYPE * plot.size
        self._across, self._up = _scales(plot.chart)
        box = plot.box
        names = {float(n): printable(name) for n, name in enumerate(plot.chart.axes.names)}
        self._x_ticks = names or self._across.ticks(self._fitting(box.width, 4.5))
        self._y_ticks = self._up.ticks(self._fitting(box.height, 3))
        self._slant = looks.SLANT if looks.has_crowded_names(plot) else 0
        self._frame = self._room_for_the_data()

    def _fitting(self, length: float, room_for_each: float) -> int:
        return min(max(int(length / self._type / room_for_each), 2), 9)

    def _widest(self, labels: list[str]) -> float:
        return max((fonts.width(label, self._type) for label in labels), default=0)

    def _room_for_the_data(self) -> Box:
        box, axes, size = self._plot.box, self._chart.axes, self._type
        widest_below = self._widest(list(self._x_ticks.values()))
        _, slope = portable.cos_sin(float(self._slant))
        left = self._widest(list(self._y_ticks.values())) + size * (_GAP + 0.6)
        below = size * (_GAP + 1.4) + widest_below * float(slope)
        left += size * _TITLE_ROOM * bool(axes.y)
        below += size * _TITLE_ROOM * bool(axes.x)
        right = size if axes.names else max(size, widest_below / 2)
        width, height = max(box.width - left - right, 1), max(box.height - below - size, 1)
        return Box(box.x + left, box.y + size, width, height)

    def _pixels(self, x: Floats, y: Floats) -> Floats:
        frame = self._frame
        across = frame.x + frame.width * self._across.shares(x)
        return np.column_stack([across, frame.y + frame.height * (1 - self._up.shares(y))])

    def series(self) -> Clip:
        """Return the marks of every series, cut off at the axes."""
        bar_width, shifts = looks.side_by_side(self._chart.series)
        items: list[Item] = []
        for number, series in enumerate(self._chart.series):
            if len(series.x):
                shifted = series._replace(x=series.x + shifts.get(number, 0))
                items += self._marks(shifted, looks.color_of(series, number), bar_width)
        x, y, width, height = self._frame
        area = marks.bar(np.array([x, y]), np.array([x + width, y + height]), 0)
        return Clip(items, [area.points])

    def _marks(self, series: Series, color: int, bar_width: float) -> Iterator[Item]:
        x, y, error, style, _, _ = series
        if style == "bars":
            feet = self._pixels(x - bar_width / 2, np.zeros(len(x)))
            for foot, top in zip(feet, self._pixels(x + bar_width / 2, y), strict=True):
                yield marks.bar(foot, top, color)
            color = self._plot.ink
        if error is not None:
            low, high = self._pixels(x, y - error), self._pixels(x, y + error)
            yield marks.error_bars(low, high, color, self._unit)
        yield from marks.of_points(self._pixels(x, y), style, color, self._unit)

    def _tick_length(self, label: str) -> float:
        return self._type * (_TICK if label else _TICK / 2)

    def axes(self) -> Iterator[Item]:
        """Yield the two axes, with their ticks and titles."""
        left, top, width, height = self._frame
        bottom = top + height
        size, ink = self._type, self._plot.ink
        rules = [np.array([[left, top], [left, bottom], [left + width, bottom]])]
        for share, label in _along(self._across, self._x_ticks):
            x = left + width * share
            rules.append(np.array([[x, bottom], [x, bottom + self._tick_length(label)]]))
            align = "right" if self._slant else "center"
            yield Words(label, x, bottom + (_GAP + 0.8) * size, size, ink, self._slant, align)
        for share, label in _along(self._up, self._y_ticks):
            y = bottom - height * share
            rules.append(np.array([[left, y], [left - self._tick_length(label), y]]))
            yield Words(
                label, left - _GAP * size, y + fonts.MIDDLE * size, size, ink, align="right"
            )
        yield marks.lines(rules, self._unit, ink)

        box, axes = self._plot.box, self._chart.axes
        size = looks.TITLE_TYPE * self._plot.size
        yield Words(printable(axes.x), left + width / 2, box.y + box.height - 0.7 * size, size, ink)
        yield Words(printable(axes.y), box.x + 1.2 * size, top + height / 2, size, ink, 90)

    def legend(self) -> Iterator[Item]:
        """Yield a key and a label for each series that has one, where they hide the least."""
        labelled = [(n, series) for n, series in enumerate(self._chart.series) if series.label]
        if not labelled:
            return
        size = self._type
        labels = [printable(series.label) for _, series in labelled]
        width = self._widest(labels) + (_KEY_LENGTH + 0.8) * size
        left, top = self._emptiest_place(width, len(labels) * _ROW_HEIGHT * size)
        for row, ((number, series), label) in enumerate(zip(labelled, labels, strict=True)):
            y = top + (row + 0.5) * _ROW_HEIGHT * size
            yield from self._key(left, y, series.style, looks.color_of(series, number))
            x = left + (_KEY_LENGTH + 0.8) * size
            yield Words(label, x, y + fonts.MIDDLE * size, size, self._plot.ink, align="left")

    def _key(self, left: float, y: float, style: str, color: int) -> Iterator[Item]:
        ends = np.array([[left, y], [left + _KEY_LENGTH * self._type, y]])
        middle = (ends[:1] + ends[1:]) / 2
        if style == "bars":
            half_height = np.array([0, 0.35 * self._type])
            yield marks.bar(ends[0] - half_height, ends[1] + half_height, color)
        elif style == "both":
            yield from marks.of_points(ends, "line", color, self._unit)
            yield from marks.of_points(middle, "points", color, self._unit)
        else:
            points = middle if style in ("points", "circles") else ends
            yield from marks.of_points(points, style, color, self._unit)

    def _emptiest_place(self, width: float, height: float) -> tuple[float, float]:
        """Return the top left corner of the place, among nine, that hides the fewest marks."""
        x, y, frame_width, frame_height = self._frame
        inset = 0.7 * self._type
        spare_width, spare_height = frame_width - width - 2 * inset, frame_height - height - inset
        places = [
            (x + inset + spare_width * across, y + spare_height * down)
            for down in (0, 1, 0.5)
            for across in (1, 0, 0.5)
        ]
        points = np.concatenate([self._traced(series) for series in self._chart.series])

        def hidden(corner: tuple[float, float]) -> int:
            offsets = points - corner
            is_near = (offsets > -inset) & (offsets < (width + inset, height + inset))
            return int(is_near.all(axis=1).sum())

        return min(places, key=hidden)

    def _traced(self, series: Series) -> Floats:
        """Return points on a series' line, or up its bars."""
        ends = self._pixels(series.x, series.y)
        starts = np.concatenate([ends[:1], ends[:-1]])
        if series.style == "bars":
            starts = self._pixels(series.x, np.zeros(len(ends)))
        elif series.style in ("points", "circles"):
            starts = ends
        shares = (np.arange(8) / 8)[:, None, None]
        return np.asarray(ends + (starts - ends) * shares).reshape(-1, 2)


def _along(scale: AxisScale, ticks: dict[float, str]) -> list[tuple[float, str]]:
    """Return how far along an axis each label is, of those that lie on it."""
    shares = scale.shares(np.array(list(ticks), np.float64)).tolist()
    labelled = zip(shares, ticks.values(), strict=True)
    return [(share, label) for share, label in labelled if -1e-6 <= share <= 1 + 1e-6]
