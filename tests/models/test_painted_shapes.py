"""Many shapes on one canvas, and shapes at its sides, against the areas that Shapely gives."""

import numpy as np
import pytest
import shapely

from patternlang.models.drawings import compositing, coverage
from patternlang.models.drawings.compositing import Compositor
from patternlang.models.drawings.coverage import Window
from patternlang.numerics import threads
from patternlang.patterns.color import CLEAR, WHITE
from patternlang.patterns.marks.contours import Copies
from patternlang.patterns.marks.outline import Outline

WINDOW = Window(3, 5, 17, 16)
ROWS, COLUMNS = np.mgrid[5:16, 3:17]
PIXELS = shapely.box(COLUMNS, ROWS, COLUMNS + 1, ROWS + 1)
CENTRES = shapely.points(COLUMNS + 0.5, ROWS + 0.5)
OUTLINES = (
    Outline(np.array([[0.0, 0], [1, 0.2], [0.3, 1]])),
    Outline.circle(),
    Outline(np.array([[-1.0, -1], [1, -1], [1, 1], [-1, 1]]), closed=False),
    Outline(np.array([[-1.0, -1], [1, -1], [1, 1], [-1, 1]])),
)
TRIANGLE, CIRCLE, BRACKET, SQUARE = range(4)


def line_shares(points, radius, centres=CENTRES):
    away = shapely.distance(centres, shapely.LineString(points))
    return np.clip(np.minimum(away + radius, 0.5) - np.maximum(away - radius, -0.5), 0, 1)


def ring(radius):
    """A polygon with the unit circle's area, which strays a fiftieth of a pixel at this radius."""
    count = next((n for n in 2 ** np.arange(3, 10) if n * n >= 165 * radius), 1024)
    angles = 2 * np.pi * np.arange(count) / count
    corners = np.column_stack([np.cos(angles), np.sin(angles)])
    return corners * np.sqrt(np.pi / shapely.Polygon(corners).area)


def lay(canvas, color, shares):
    *rgb, alpha = int(color).to_bytes(4, "big")
    canvas += (np.array([*rgb, 255]) - canvas) * (shares * alpha / 255)[..., None]


def literally(rows):
    canvas = np.zeros((*WINDOW.shape, 4))
    for which, matrix, fill, stroke, width in rows:
        linear, centre = np.reshape(matrix[:4], (2, 2)), np.array(matrix[4:])
        radius = np.hypot(*linear).max()
        corners = (ring(radius) if which == CIRCLE else OUTLINES[which].points) @ linear + centre
        area = shapely.Polygon(corners)
        has_a_line = width > 0 and stroke % 256 > 0
        if which == CIRCLE and radius < 0.35 and not has_a_line:
            half = np.sqrt(area.area) / 2
            area = shapely.box(*centre - half, *centre + half)
        lay(canvas, fill, shapely.area(shapely.intersection(PIXELS, area)))
        if has_a_line:
            points = corners if which == BRACKET else [*corners, corners[0]]
            lay(canvas, stroke, line_shares(points, width / 2))
    return canvas


def assert_painted_literally(*rows):
    kinds = np.int32, float, np.int64, np.int64, float
    columns = [np.array(c, kind) for c, kind in zip(zip(*rows, strict=True), kinds, strict=True)]
    copies = Copies(OUTLINES, *columns)
    canvas = np.zeros((*WINDOW.shape, 4), np.float32)
    Compositor(canvas, WINDOW).paint([copies.rows(slice(1)), copies.rows(slice(1, None))])
    np.testing.assert_allclose(canvas, literally(rows), atol=2e-3)


@pytest.mark.parametrize("strips", [1, 2, 3, 5])
def test_shapes_of_every_kind_lie_over_one_another(strips, monkeypatch):
    monkeypatch.setattr(threads, "count", lambda worthwhile: strips)
    random = np.random.default_rng(strips)
    rows = []
    for n in range(40):
        linear = random.normal(size=4) * random.choice([0.15, 1, 3])
        matrix = [*linear, *random.uniform((1, 3), (19, 18))]
        fill, stroke = 256 * random.integers(2**24, size=2) + random.choice([0, 1, 60, 128], 2)
        rows.append((n % 4, matrix, fill, stroke, random.choice([0, 0.3, 1.1, 3])))
    assert_painted_literally(*rows)


@pytest.mark.parametrize(
    "radius", [0.34, 0.35, 0.385, 0.39, 1.55, 1.555, 6.2, 6.22, 1585, 1590, 9000]
)
def test_a_circle_is_a_square_or_a_polygon_with_enough_corners(radius):
    assert_painted_literally((CIRCLE, [radius, 0, 0, radius, 9.6 - radius, 10.1], WHITE, CLEAR, 0))


@pytest.mark.parametrize(
    "linear", [[0.3, 0, 0.2, 0.1], [0.1, 0.2, 0, 0.3], [0.2, 0.25, 0.25, -0.2]]
)
def test_an_ellipse_is_a_speck_only_if_it_is_small_both_ways(linear):
    assert_painted_literally((CIRCLE, [*linear, 8.1, 9.05], WHITE, CLEAR, 0))


@pytest.mark.parametrize("which", [CIRCLE, SQUARE])
@pytest.mark.parametrize(("size", "width"), [(0.2, 0), (2, 0), (2, 0.2), (3, 6)])
def test_a_shape_that_barely_reaches_the_canvas_shows(which, size, width):
    out = size + (width / 2 + 0.5 if width else 0) - (0.7 if width else 0.1)
    places = [(3 - out, 10.5), (17 + out, 10.5), (9.5, 5 - out), (9.5, 16 + out)]
    assert_painted_literally(
        *((which, [size, 0, 0, size, *place], WHITE, WHITE, width) for place in places)
    )


@pytest.mark.parametrize("lean", [0, 1e-12, 1e-3])
def test_upright_edges_leave_nothing_behind_for_the_next_shape(lean):
    places = [(8, 9), (8.25, 10.5), (16, 9), (16.5, 12), (3, 8), (1.75, 13), (10, 10)]
    assert_painted_literally(
        *((SQUARE, [2, 0, lean, 2, *place], 0x80C04060, CLEAR, 0) for place in places),
        (SQUARE, [20, 0, 0, 20, 9, 9], 0x0000FF20, CLEAR, 0),
    )


def test_painting_stays_within_its_arrays_and_can_go_on_after_any_shape(monkeypatch):
    # Compiled code does not check its indices, so the kernels' Python sources are run.
    for name in ("_paint", "_add_edge", "_blend", "_line", "_speck", "_extremes", "_span", "_lay"):
        monkeypatch.setattr(compositing, name, getattr(compositing, name).py_func)
    monkeypatch.setattr(compositing, "_WORK_IN_A_SLICE", 0)
    assert_painted_literally(
        (CIRCLE, [9000, 0, 0, 9000, -8990, 9], 0xFF000080, CLEAR, 0),
        (SQUARE, [9, 0, 0, 9, 10, 10], 0x00FF0040, 0x0000FF80, 7),
        (TRIANGLE, [30, 0, 0, 30, 4, 6], 0x0000FF40, CLEAR, 0),
        (CIRCLE, [0.3, 0, 0, 0.3, 17, 16], WHITE, CLEAR, 0),
    )


@pytest.mark.parametrize("closed", [False, True])
def test_each_stroked_line_has_its_own_points_width_and_colour(closed):
    points = np.random.default_rng(0).uniform((2, 4), (18, 17), (1110, 2))
    starts = np.array([0, 3, 5, 6, 10])
    widths, colors = np.array([2, 0.5, 3, 1, 0.1]), 0x4080C040 + 0x11223311 * np.arange(5)
    canvas = np.zeros((*WINDOW.shape, 4), np.float32)
    Compositor(canvas, WINDOW).stroke(points, starts, widths, colors, closed)
    wanted = np.zeros(canvas.shape)
    for line, width, color in zip(np.split(points, starts[1:]), widths, colors, strict=True):
        lay(wanted, color, line_shares([*line, line[0 if closed else -1]], width / 2))
    np.testing.assert_allclose(canvas, wanted, atol=2e-3)


@pytest.mark.parametrize("seed", range(4))
def test_numpy_fills_along_eight_scan_lines_in_256ths_of_a_pixel(seed):
    corners = np.random.default_rng(seed).uniform((-20, -3), (330, 9), (9, 2))
    edges = [*zip(corners, np.roll(corners, -1, axis=0), strict=True)]
    inside = np.zeros((4 * 8, 300 * 256), bool)
    for scan, y in enumerate(1 + (np.arange(32) + 0.5) / 8):
        for (x0, y0), (x1, y1) in edges:
            if (y0 > y) != (y1 > y):
                x = x0 + (y - y0) / (y1 - y0) * (x1 - x0)
                inside[scan, max(round((x - 2) * 256), 0) :] ^= True
    covered = inside.reshape(4, 8, 300, 256).sum(axis=(1, 3))
    wanted = (covered - covered // 256) // 8
    assert np.array_equal(coverage.polygon(corners, Window(2, 1, 302, 5)), wanted)


@pytest.mark.parametrize("window", [WINDOW, Window(9, 9, 10, 10), Window(3, 7, 17, 9)])
@pytest.mark.parametrize("seed", range(3))
def test_numpy_draws_lines_of_many_widths_with_their_tags(window, seed):
    random = np.random.default_rng(seed)
    starts = random.uniform((0, 2), (20, 19), (14, 2))
    ends = starts + random.normal(size=(14, 2)) * random.choice([0, 0.5, 9], (14, 1))
    radii = random.choice([0.05, 0.3, 0.9, 2], 14)
    tags = 2**24 - 1 - np.arange(14)
    rows, columns = np.mgrid[window.top : window.bottom, window.left : window.right]
    centres = shapely.points(columns + 0.5, rows + 0.5)
    each = zip(starts, ends, radii, strict=True)
    shares = 255 * np.array([line_shares([a, b], radius, centres) for a, b, radius in each])
    mask, found = coverage.lines(starts, ends, radii, tags, window)
    np.testing.assert_allclose(mask, shares.max(axis=0), atol=0.51)
    winners = np.where(mask, 2**24 - 1 - found.astype(int), 0)
    np.testing.assert_allclose(np.take_along_axis(shares, winners[None], 0)[0], mask, atol=0.51)


def test_lines_without_tags_give_tags_of_0():
    ends = np.array([[4.0, 6], [15, 14]])
    mask, tags = coverage.lines(ends[:1], ends[1:], np.ones(1), np.zeros(1, int), WINDOW)
    assert (mask.max(), tags.any()) == (255, False)


def test_a_window_around_points_needs_both_a_width_and_a_height():
    assert WINDOW.around(np.array([[5.0, 7], [8, 9]])) == (5, 7, 8, 9)
    assert WINDOW.around(np.array([[5.0, 7], [8, 7]])) is None
    assert WINDOW.around(np.array([[5.0, 20], [8, 30]])) is None
