"""The charts that a browser draws without matplotlib, beside matplotlib's."""

from xml.etree import ElementTree

import numpy as np
import pytest
from support import run

from patternlang.kinds import chart
from patternlang.kinds.charts import plain
from patternlang.kinds.charts.scales import scale_for
from patternlang.patterns.color import BLACK
from patternlang.render import charts
from patternlang.scene.items import Box, Plot, Words

CHARTS = [
    'plot [1, 2, 3], [2, 9, 4], label="a <b>"; plot [1, 3], [5, 6], style="dashed", label="c"',
    'plot [0, 1], [-0.002, 0.004], style="circles", error=[0.001, 0.002]; axes x="time", y="µ"',
    'plot [1, 2], [3, 4], style="bars"; plot [1, 2], [5, 1], style="bars", error=[1, 0.5]',
    'plot [1, 10, 1000], [1e-7, 0.1, 20], style="both"; axes log="both"',
    'plot [1, 2], [3, 4], style="dotted"; axes x_range=[5, 0], y_range=[0, 0.3]',
]


def plot_of(spec):
    return Plot(run(spec).pattern, Box(0, 0, 480, 320), 14, BLACK)


@pytest.mark.parametrize("spec", CHARTS)
def test_the_axes_span_what_matplotlibs_do(spec):
    plot = plot_of(spec)
    with charts._styled(plot):
        (axes,) = charts._figure(plot).axes
    for scale, wanted in zip(
        plain._scales(plot.chart), (axes.get_xlim(), axes.get_ylim()), strict=True
    ):
        ends = np.array([scale.start, scale.end])
        assert (10**ends if scale.is_log else ends) == pytest.approx(wanted, rel=1e-6)


@pytest.mark.parametrize(
    ("wanted", "is_log", "labels"),
    [
        ([0, 0.3], False, "0.0 0.1 0.2 0.3"),
        ([250, -120], False, "−100 0 100 200"),
        ([1, 50], True, "1 2 5 10 20 50"),
        ([1e-7, 1], True, "10⁻⁶ 10⁻⁴ 10⁻² 10⁰"),
        ([3, 4], True, "3.0 3.2 3.4 3.6 3.8 4.0"),
    ],
)
def test_ticks_are_round_and_say_where_they_are(wanted, is_log, labels):
    all_ticks = scale_for(np.zeros(0), wanted, is_log).ticks(5)
    ticks = {value: label for value, label in all_ticks.items() if label}
    assert " ".join(ticks.values()) == labels
    if "⁻" not in labels:
        assert list(ticks) == [float(label.replace("−", "-")) for label in labels.split()]


def test_a_point_lies_at_its_ticks():
    items = plain.items_of(
        plot_of('plot [20], [0.4], style="points"; axes x_range=[0, 100], y_range=[0, 1]')
    )
    (marker,) = items[0].items
    words = {item.text: item for item in items if isinstance(item, Words)}
    x, y = marker.points[0]
    assert x == pytest.approx(words["20"].x)
    assert y == pytest.approx(words["0.4"].y - 0.35 * words["0.4"].size)


def test_the_legend_keeps_off_the_line():
    def corner(ys):
        items = plain.items_of(plot_of(f'plot [0, 1], {ys}, label="mine"'))
        (label,) = (item for item in items if isinstance(item, Words) and item.text == "mine")
        return label.x > 240, label.y < 160

    assert corner([1, 0]) == (True, True) and corner([0, 1]) == (False, True)


@pytest.mark.parametrize(
    "spec",
    [
        *CHARTS,
        'plot [7], [7], style="dashed"',
        'plot [0, 0], [0, 0], style="dotted"',
        "plot [-1e99, 1e99], [1e-200, 2e-200]",
        'plot [1, 2], [1, 100], style="bars", error=[5, 5]; axes log="y"',
        'plot ["one <", "a very long name indeed", "and one more long name"], [1, 2, 3], style="bars"',
        "plot [1, 2], [3, 4]; figure size=[30, 20]",
    ],
)
def test_it_is_drawn_in_both_formats(monkeypatch, spec):
    monkeypatch.setattr(chart, "IN_A_BROWSER", True)
    monkeypatch.delattr(charts, "_figure")
    result = run(spec)
    texts = [
        node.text
        for node in ElementTree.fromstring(result.svg()).iter()
        if node.tag.endswith("text")
    ]
    assert len(texts) >= 3
    assert np.ptp(result.image().convert("L")) > 20
