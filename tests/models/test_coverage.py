"""How much of a pixel a shape covers: with NumPy, with the compiled painter, and in measures."""

import numpy as np
import pytest
import shapely
from support import fault, run, value

from patternlang.models.drawings import compositing, coverage
from patternlang.models.drawings.color_areas import color_areas
from patternlang.models.drawings.compositing import Compositor
from patternlang.models.drawings.coverage import Window
from patternlang.patterns.bounds import Bounds
from patternlang.patterns.color import CLEAR, INK, WHITE
from patternlang.patterns.marks.contours import Copies
from patternlang.patterns.marks.outline import Outline

WINDOW = Window(3, 5, 23, 21)
ROWS, COLUMNS = np.mgrid[5:21, 3:23]
RED, BLUE = 0xFF0000FF, 0x0000FFFF
UNMOVED = [1, 0, 0, 1, 0, 0]
SEEDS = pytest.mark.parametrize("seed", range(6))


def areas_in_pixels(geometry):
    pixels = shapely.box(COLUMNS, ROWS, COLUMNS + 1, ROWS + 1)
    return shapely.area(shapely.intersection(pixels, geometry))


def line_in_pixels(points, radius):
    """The overlap of the line's width with a pixel's, both measured across the line."""
    away = shapely.distance(shapely.points(COLUMNS + 0.5, ROWS + 0.5), shapely.LineString(points))
    return np.clip(np.minimum(away + radius, 0.5) - np.maximum(away - radius, -0.5), 0, 1)


def scattered(seed, count):
    """Points in and around the window."""
    return np.random.default_rng(seed).uniform((-3, -1), (29, 27), (count, 2))


def shapes(outline, *matrices, fill=CLEAR, stroke=CLEAR, width=0.0):
    count = len(matrices)
    style = np.full(count, fill), np.full(count, stroke), np.full(count, width)
    return Copies((outline,), np.zeros(count, np.int32), np.array(matrices, float), *style)


def painted(*parts, values=None):
    """Colours times opacity, and opacity, from 0 to 1."""
    canvas = np.zeros((*WINDOW.shape, 4), np.float32)
    painter = Compositor(canvas, WINDOW, values)
    for part in parts:
        painter.paint([part])
    return canvas / 255


def numpy_line(points, radius):
    count = len(points) - 1
    tags = np.zeros(count, np.int64)
    mask, _ = coverage.lines(points[:-1], points[1:], np.full(count, radius), tags, WINDOW)
    return mask / 255


def compiled_line(points, radius, closed=False):
    canvas = np.zeros((*WINDOW.shape, 4), np.float32)
    style = np.array([2.0 * radius]), np.array([WHITE])
    Compositor(canvas, WINDOW).stroke(points, np.array([0]), *style, closed)
    return canvas[..., 3] / 255


def test_a_window_around_points_has_whole_pixels_and_stays_within():
    points = np.array([[6.7, 8.2], [9.1, 30]])
    assert WINDOW.shape == (16, 20)
    assert WINDOW.around(points) == (6, 8, 10, 21)
    assert WINDOW.around(points, 3.5) == (3, 5, 13, 21)
    assert WINDOW.around(np.array([[23.0, 8], [25, 9]])) is None


def test_numpy_covers_quarters_of_pixels_exactly():
    corners = np.array([[0.25, 0.5], [2.5, 0.5], [2.5, 2], [0.25, 2]])
    assert coverage.polygon(corners, Window(0, 0, 4, 3)).tolist() == [
        [95, 127, 63, 0],
        [191, 255, 127, 0],
        [0, 0, 0, 0],
    ]


@SEEDS
def test_both_painters_fill_the_true_area_of_a_triangle(seed):
    corners = scattered(seed, 3)
    true = areas_in_pixels(shapely.Polygon(corners))
    compiled = painted(shapes(Outline(corners), UNMOVED, fill=WHITE))[..., 3]
    assert compiled == pytest.approx(true, abs=1e-6)
    # Eight scan lines can miss a sixteenth of a pixel at an edge.
    assert coverage.polygon(corners, WINDOW) / 255 == pytest.approx(true, abs=1 / 16)


def test_both_painters_fill_by_the_even_odd_rule():
    twice_round = np.array([[4.0, 6], [14, 6], [14, 16], [4, 16], [4, 6], [8, 6], [8, 9], [4, 9]])
    true = areas_in_pixels(shapely.box(4, 6, 14, 16) - shapely.box(4, 6, 8, 9))
    assert (coverage.polygon(twice_round, WINDOW) == 255 * true).all()
    assert (painted(shapes(Outline(twice_round), UNMOVED, fill=WHITE))[..., 3] == true).all()


def test_upright_edges_may_lie_between_pixels_or_beyond_the_window():
    for left, right in (4.25, 9.5), (-7, 40):
        corners = np.array([[left, 6.5], [right, 6.5], [right, 9], [left, 9]])
        compiled = painted(shapes(Outline(corners), UNMOVED, fill=WHITE))[..., 3]
        assert compiled == pytest.approx(areas_in_pixels(shapely.Polygon(corners)))


@SEEDS
@pytest.mark.parametrize("radius", [0.2, 1.7, 4.5])
def test_both_painters_draw_the_same_line_to_within_rounding(seed, radius):
    points = scattered(seed, 5)
    true = line_in_pixels(points, radius)
    assert compiled_line(points, radius) == pytest.approx(true, abs=1e-6)
    assert numpy_line(points, radius) == pytest.approx(true, abs=0.51 / 255)


@pytest.mark.parametrize(
    "points",
    [
        [[9.3, 9.6], [9.3, 9.6]],
        [[-50, 9.2], [70, 9.9]],
        [[2.2, 0], [2.2, 40]],
        [[0, 21.7], [40, 21.7]],
        [[-9, -9], [-9, 40]],
    ],
)
def test_dots_and_level_lines_and_lines_beside_the_window(points):
    points = np.array(points, float)
    true = line_in_pixels(points, 1.5)
    assert compiled_line(points, 1.5) == pytest.approx(true, abs=1e-6)
    assert numpy_line(points, 1.5) == pytest.approx(true, abs=0.51 / 255)


def test_a_closed_line_comes_back_and_a_lone_point_is_a_dot():
    corners = np.array([[5.2, 7.1], [19.4, 9], [11, 18.3]])
    ring = line_in_pixels(corners[[0, 1, 2, 0]], 1)
    assert compiled_line(corners, 1, closed=True) == pytest.approx(ring, abs=1e-6)
    dot = line_in_pixels(corners[[0, 0]], 1)
    assert compiled_line(corners[:1], 1) == pytest.approx(dot, abs=1e-6)


def test_a_pixel_takes_the_tag_of_the_line_that_covers_most_of_it():
    starts, ends = np.array([[0, 0.75], [0, 1.25]]), np.array([[3, 0.75], [3, 1.25]])
    window = Window(0, 0, 3, 3)
    mask, tags = coverage.lines(starts, ends, np.full(2, 0.5), np.array([300, 7]), window)
    assert mask[:, 1].tolist() == [191, 191, 0]
    assert tags[:, 1].tolist()[:2] == [300, 7]


def test_small_batches_change_no_pixel(monkeypatch):
    points = scattered(0, 9)
    moves = [[1, 0, 0, 1, shift, 0] for shift in range(5)]
    many = shapes(Outline(points), *moves, fill=0xFF000080, stroke=0x0000FF80, width=1.0)

    def pictures():
        return coverage.polygon(points, WINDOW), numpy_line(points, 1), painted(many)

    at_once = pictures()
    monkeypatch.setattr(coverage, "_BATCH", 8)
    monkeypatch.setattr(compositing, "_ROWS_FOR_A_THREAD", 4)
    for whole, batched in zip(at_once, pictures(), strict=True):
        assert (whole == batched).all()


def test_a_matrix_shears_and_moves_an_outline():
    triangle = Outline(np.array([[0.0, 0], [1, 0], [0, 1]]))
    compiled = painted(shapes(triangle, [9, 2, -3, 8, 10, 7], fill=WHITE))[..., 3]
    true = areas_in_pixels(shapely.Polygon([[10, 7], [19, 9], [7, 15]]))
    assert compiled == pytest.approx(true, abs=1e-6)


@pytest.mark.parametrize("size", [0.05, 0.2, 1.5])
def test_an_ellipse_has_its_area_however_small(size):
    a, b, c, d = size * np.array([3, 1, -2, 2])
    compiled = painted(shapes(Outline.circle(), [a, b, c, d, 12.1, 13.05], fill=WHITE))[..., 3]
    ellipse = shapely.affinity.affine_transform(
        shapely.Point(0, 0).buffer(1, 256), [a, c, b, d, 12.1, 13.05]
    )
    assert compiled.sum() == pytest.approx(np.pi * 8 * size**2, rel=1e-5)
    assert compiled == pytest.approx(areas_in_pixels(ellipse), abs=0.02)


def test_a_speck_is_a_square_of_the_same_area():
    compiled = painted(shapes(Outline.circle(), [0.3, 0, 0, 0.3, 8.1, 8.8], fill=WHITE))[..., 3]
    half = 0.3 * np.sqrt(np.pi) / 2
    square = shapely.box(8.1 - half, 8.8 - half, 8.1 + half, 8.8 + half)
    assert compiled == pytest.approx(areas_in_pixels(square), abs=1e-6)


@pytest.mark.parametrize(("y", "radius"), [(0, 3), (26, 3), (12, 0.1)])
def test_a_circles_line_shows_though_the_circle_is_tiny_or_outside(y, radius):
    ring = shapes(Outline.circle(), [radius, 0, 0, radius, 12, y], stroke=WHITE, width=8.0)
    true = line_in_pixels(shapely.Point(12, y).buffer(radius, 64).exterior, 4)
    assert painted(ring)[..., 3] == pytest.approx(true, abs=0.03)


def test_a_line_lies_over_its_fill_and_is_laid_once_at_a_corner():
    square = Outline(np.array([[6.0, 8], [16, 8], [16, 18], [6, 18]]))
    picture = painted(shapes(square, UNMOVED, fill=0xFF663399, stroke=0x0000FF33, width=4.0))
    fill = 0.6 * np.array([1, 0.4, 0.2, 1])
    line = 0.2 * np.array([0, 0, 1, 1])
    assert picture[8, 8] == pytest.approx(fill)
    assert picture[2, 8] == pytest.approx(line)
    assert picture[3, 3] == pytest.approx(line + 0.8 * fill)


def test_a_table_of_values_stands_for_the_bytes():
    everything = shapes(Outline.circle(), [99, 0, 0, 99, 0, 0], fill=0x336600FF)
    picture = painted(everything, values=np.arange(256) ** 2 / 255)
    assert picture[4, 4] == pytest.approx([0.04, 0.16, 0, 1])


def areas(spec, extent=None):
    return color_areas(run(spec).pattern, extent).areas


def test_a_later_colour_hides_an_earlier_one_as_far_as_it_is_opaque():
    below = 'draw rect(1, 1, 4, 2), fill="red"\n'
    assert areas(below + 'draw rect(3, 1, 6, 1), fill="blue"') == pytest.approx({RED: 6, BLUE: 6})
    assert areas(below + 'draw rect(3, 1, 6, 1), fill="#0000ff33"') == pytest.approx(
        {RED: 8 - 0.2 * 2, BLUE: 0.2 * 6}
    )
    assert areas(below + 'draw rect(1, 1, 4, 2), fill="blue"') == pytest.approx({BLUE: 8})


def test_a_line_has_an_area_only_if_it_has_a_width():
    corner = "path([[0, 0], [6, 0], [6, 6]])"
    assert areas(f"draw {corner}") == {}
    # Two bars of 6 by 2 that share a square, two round ends, and a round corner.
    assert areas(f"draw {corner}, width=2") == pytest.approx({INK: 23 + 1.25 * np.pi}, rel=1e-3)
    framed = areas('draw rect(0, 0, 6, 6), fill="red", stroke="blue", width=2')
    assert framed == pytest.approx({RED: 16, BLUE: 44 + np.pi}, rel=1e-3)


def test_areas_are_cut_at_an_extent_and_kept_for_each():
    drawing = run('draw rect(0, 0, 4, 4), fill="red"; draw circle(9, 9, 1), fill="blue"').pattern
    assert color_areas(drawing, Bounds(3, 2, 7, 4)).areas == pytest.approx({RED: 2})
    assert color_areas(drawing).areas == pytest.approx({RED: 16, BLUE: np.pi}, rel=3e-3)


def test_a_pixel_has_the_colour_that_covers_most_of_it():
    spec = 'draw rect(0, 3, 10.6, 1), fill="red"; draw rect(0, 0, 10.4, 1), fill="blue"'
    colors = color_areas(run(spec).pattern, Bounds(0, 0, 256, 4)).colors
    assert colors.shape == (4, 256)
    assert colors[:, 9].tolist() == [RED, CLEAR, CLEAR, BLUE]
    assert colors[:, 10].tolist() == [RED, CLEAR, CLEAR, CLEAR]


def test_a_drawing_that_is_laid_on_another_is_measured_where_it_lies():
    tile = 'pattern tile() { draw rect(0, 0, 1, 1), fill="red" }\n'
    base = 'draw rect(0, 0, 4, 4), fill="blue"\n'
    assert value("area()", f"{tile}{base}overlay tile(), at=[3, 0], scale=5") == pytest.approx(37)
    grid = "pattern cells() { noise 4 }; polygon 3; overlay cells(); record a=area()"
    assert "holds a tree or a grid" in fault(grid)
