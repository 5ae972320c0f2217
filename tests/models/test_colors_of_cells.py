"""The colour, the level and the opacity in which each kind of cell is shown."""

import math

import numpy as np
import pytest
from PIL import ImageColor

from patternlang.models.colors import cell_colors, colorspace, display
from patternlang.patterns.grid import Georeference, Grid, Look

OKABE_AND_ITO = [
    (0, 114, 178),
    (230, 159, 0),
    (0, 158, 115),
    (240, 228, 66),
    (204, 121, 167),
    (86, 180, 233),
    (213, 94, 0),
    (0, 0, 0),
]
RED, CLEAR_BLUE = 0xFF0000FF, 0x0000FF33
ON_EARTH = Georeference(None, (1, 0, 0, 0, 1, 0), None, {})


def row(values, levels, look=Look.CLASSES, dtype=np.int64, **fields):
    return Grid(np.array([values], dtype), levels, look, **fields)


def polar(lightness, chroma, hue):
    turn = math.radians(hue)
    levels = colorspace.from_oklab(lightness, chroma * math.cos(turn), chroma * math.sin(turn))
    return [*np.rint(levels).tolist(), 255]


def distinct(number):
    if number < 8:
        return [*OKABE_AND_ITO[number], 255]
    n = number - 8
    return polar(0.42 + 0.46 * math.modf(0.382 * n)[0], 0.11, 20 + 137.5 * n)


def gray(*levels):
    return [[level, level, level, 255] for level in levels]


@pytest.mark.parametrize(
    "values",
    [tuple(map(str, range(count))) for count in (0, 1, 7, 8, 9, 16)]
    + [(*map(str, range(39)), "oak")],
)
def test_few_numbers_or_any_words_get_distinct_colours(values):
    colors = cell_colors.as_bytes(cell_colors.of_values(values))
    assert colors.tolist() == [distinct(n) for n in range(len(values))]


@pytest.mark.parametrize("count", [17, 60])
def test_many_numbers_lie_on_a_ramp_of_48_colours(count):
    numbers = np.random.default_rng(0).uniform(30, 37, count).tolist()
    steps = [round(47 * (n - min(numbers)) / (max(numbers) - min(numbers))) for n in numbers]
    expected = [polar(0.35 + 0.53 * step / 47, 0.13, 290 - 190 * step / 47) for step in steps]
    colors = cell_colors.as_bytes(cell_colors.of_values(tuple(map(str, numbers))))
    assert colors.tolist() == expected


@pytest.mark.parametrize(
    ("grid", "length"),
    [
        (row([0], 1), 2),
        (row([0], 2), 2),
        (row([0], 3), 3),
        (row([0], 256), 256),
        (row([0], 257), None),
        (row([0], None), None),
        (row([0], 1, Look.GRAY), 1),
        (row([0], 256, Look.GRAY, np.uint8), 256),
        (row([0], 4, Look.GRAY, float), None),
        (row([0], 4, Look.GRAY, black_and_white=(0, 1)), None),
        (row([[0, 0, 0]], 4, Look.COLOR), None),
        (row([255], 256, palette=np.arange(256)), 256),
        (row([255], 257, palette=np.arange(257)), 256),
        (row([256], 257, palette=np.arange(257)), None),
        (row([299], 300, palette=np.arange(300)), None),
        (row([0], 300, palette=np.arange(3)), 3),
    ],
)
def test_a_table_holds_up_to_256_colours_of_one_band(grid, length):
    table = cell_colors.color_table(grid)
    assert (None if table is None else len(table)) == length


@pytest.mark.parametrize(
    ("grid", "pixels"),
    [
        (row([0], 1), gray(0)),
        (row([0, 1], 2), gray(0, 255)),
        (row([0, 2], 3), [distinct(0), distinct(2)]),
        (row([0], 1, Look.GRAY), gray(0)),
        (row([0, 1], 2, Look.GRAY), gray(0, 255)),
        (row([0, 1, 2, 7], 8, Look.GRAY), gray(0, 36, 73, 255)),
        (row([0, 200, 1000], 1001, Look.GRAY), gray(0, 51, 255)),
        (row([-1, 0, 4], None, Look.GRAY, float), gray(0, 51, 255)),
        (row([0, 1], 2, palette=np.array([RED, CLEAR_BLUE])), [[255, 0, 0, 255], [0, 0, 255, 51]]),
        (row([299], 300, palette=np.arange(300)), [[0, 0, 1, 43]]),
        (row([1, 4092, 4094, -4091], None), [distinct(n) for n in (1, 4092, 1, 2)]),
        (row([[1, 2, 5]], 6, Look.COLOR), [[51, 102, 255, 255]]),
        (row([[1, 2, 5, 3]], 6, Look.COLOR, alpha=True), [[51, 102, 255, 153]]),
        (row([[1, 3]], 6, Look.GRAY, alpha=True), [[51, 51, 51, 153]]),
        (row([[1, 3]], 6, Look.GRAY), gray(51)),
    ],
)
def test_the_pixels_of_a_grid(grid, pixels):
    assert cell_colors.rgba(grid)[0].tolist() == pixels


@pytest.mark.parametrize(
    ("levels", "geo", "opacity"),
    [
        (11, None, [0.02, 0.5]),
        (11, ON_EARTH, [0.02, 0.5]),
        (None, ON_EARTH, [0.04, 1]),
        (None, None, [0.2, 1]),
    ],
)
def test_full_opacity_is_the_top_level_or_a_maps_greatest_or_1(levels, geo, opacity):
    cells = [[9, 8, 7, 0.2], [9, 8, 7, 5], [9, 8, 7, -1]]
    grid = row(cells, levels, Look.COLOR, float, alpha=True, geo=geo)
    assert display.exact_levels(grid)[1][0] == pytest.approx([*opacity, 0])
    assert cell_colors.rgba(grid)[0, :, 3] == pytest.approx(255 * np.array([*opacity, 0]), abs=0.5)


@pytest.mark.parametrize(
    ("levels", "fields", "gap"),
    [
        (1, {}, [0, 0, 0, 0]),
        (2, {}, [*ImageColor.getrgb("#999"), 255]),
        (3, {}, [0, 0, 0, 0]),
        (2, {"palette": np.array([RED, RED])}, [0, 0, 0, 0]),
        (2, {"missing_color": CLEAR_BLUE}, [0, 0, 255, 51]),
        (2, {"missing_color": 0}, [0, 0, 0, 0]),
    ],
)
def test_the_colour_of_a_gap(levels, fields, gap):
    grid = row([0, 0], levels, missing=np.array([[True, False]]), **fields)
    plain = cell_colors.rgba(grid)[0].tolist()
    assert plain[0] == [0, 0, 0, 0]
    assert cell_colors.in_a_figure(grid)[0].tolist() == [gap, plain[1]]


@pytest.mark.parametrize("dtype", [np.uint8, np.int8, np.int64, float])
@pytest.mark.parametrize("black", [-1, 0, 1])
def test_values_that_are_nearly_bytes_are_still_scaled(dtype, black):
    values = np.array([0, 1, 100, 127], dtype)
    for white, top in (255, 255), (254, 255), (256, 255), (255, 254), (255, 256):
        found = cell_colors.scaled(values, black, white, top)
        expected = np.interp(values, [black, white], [0, top])
        assert found == pytest.approx(expected, abs=0.500001)
        assert found.dtype == (np.uint16 if top > 255 else np.uint8)


def test_the_top_byte_moves_with_white_and_with_the_top_level():
    top = np.uint8([254, 255])
    assert cell_colors.scaled(top, 0, 254).tolist() == [255, 255]
    assert cell_colors.scaled(top, 0, 256).tolist() == [253, 254]
    assert cell_colors.scaled(top, 0, 255, 254).tolist() == [253, 254]


@pytest.mark.parametrize(
    ("black", "white", "levels"),
    [
        (2, 2, [0, 63.75, 255]),
        (2, 2.5, [0, 127.5, 255]),
        (3, 2, [255, 191.25, 0]),
        (1, 3, [0, 159.375, 255]),
    ],
)
def test_a_scale_may_be_narrow_or_reversed_or_have_no_width(black, white, levels):
    assert cell_colors.unrounded(np.array([1, 2.25, 4]), black, white).tolist() == levels


@pytest.mark.parametrize(
    ("colors", "levels"),
    [
        ([0x101010FF, 0x20202033], [[16], [32]]),
        ([0x101010FF, 0x20202133], [[16, 16, 16], [32, 32, 33]]),
        ([0x101010FF, 0x201F2033], [[16, 16, 16], [32, 31, 32]]),
        ([0x101010FF, 0x1F202033], [[16, 16, 16], [31, 32, 32]]),
    ],
)
def test_a_palette_of_greys_has_one_band_of_exact_levels(colors, levels):
    found, opacity = display.exact_levels(row([0, 1], 2, palette=np.array(colors)))
    assert (found[0].tolist(), opacity.tolist()) == (levels, [[1, 0.2]])


@pytest.mark.parametrize("gamma", [0.5, 1, 1.0, 2, 2.2])
def test_a_display_with_a_power_law(gamma):
    levels = np.array([0, 3, 100, 255])
    light = (levels / 255) ** gamma
    assert display.light_of(levels, gamma) == pytest.approx(light)
    assert display.level_of(light, gamma) == pytest.approx(levels)


def test_luminance_by_itu_r_bt_709():
    primaries = np.eye(3)[None] / 2
    assert display.luminance_of(primaries)[0] == pytest.approx([0.1063, 0.3576, 0.0361])
    assert display.luminance_of(np.array([[[0.25], [0.5]]])).tolist() == [[0.25, 0.5]]


@pytest.mark.parametrize("levels", [[], [0], [255], [-1, 9], [9, 256], [-300, 300], [10.31475]])
def test_srgbs_curve_goes_on_beyond_the_bytes(levels):
    """Level 10.31475 is the last on the straight foot."""
    given = np.array(levels) if levels else np.array([], int)
    light = [n / 255 / 12.92 if n < 10.4 else ((n / 255 + 0.055) / 1.055) ** 2.4 for n in levels]
    assert colorspace.to_light(given) == pytest.approx(light, rel=1e-6)


def test_light_is_clipped_on_its_way_to_srgb():
    assert colorspace.from_light(np.array([-0.5, 0.0031308, 1.5])) == pytest.approx(
        [0, 255 * 12.92 * 0.0031308, 255], rel=1e-9
    )


@pytest.mark.parametrize(
    ("light", "showable"), [(-0.0021, False), (-0.0019, True), (1.009, True), (1.011, False)]
)
def test_a_grey_is_showable_give_or_take_a_rounding(light, showable):
    assert colorspace.is_showable(np.cbrt([light, 0.5]), 0, 0).tolist() == [showable, True]


def test_the_toe_by_ottossons_formula():
    k1, k2 = 0.206, 0.03
    x = np.linspace(0, 1, 9) * (1 + k1) / (1 + k2)
    expected = (x - k1 + np.sqrt((x - k1) ** 2 + 4 * k2 * x)) / 2
    assert colorspace.toe(np.linspace(0, 1, 9)) == pytest.approx(expected)
