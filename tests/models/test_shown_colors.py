"""The areas of a drawing's colours, where they are faint, tiny, or at the side of an extent."""

import numpy as np
import pytest
from support import run

from patternlang.models.drawings.color_areas import color_areas
from patternlang.patterns.bounds import Bounds
from patternlang.patterns.color import CLEAR

RED, BLUE = 0xFF0000FF, 0x0000FFFF
ONE_TO_ONE = Bounds(0, 0, 256, 8)


def measured(spec, extent=None):
    return color_areas(run(spec).pattern, extent)


@pytest.mark.parametrize("opacity", [0, 1, 2, 127, 128, 255])
@pytest.mark.parametrize(
    "rule",
    ["draw rect(0, 2, 256, 4), fill={}", "draw path([[-9, 4], [300, 4]]), width=4, stroke={}"],
)
def test_a_colour_shows_as_far_as_it_is_opaque(rule, opacity):
    areas, colors = measured(rule.format(f'"#ff0000{opacity:02x}"'), ONE_TO_ONE)
    assert areas == pytest.approx({RED: 1024 * opacity / 255} if opacity else {}, rel=1e-9)
    assert colors[4, 9] == (0xFF000000 + opacity if opacity > 127 else CLEAR)


@pytest.mark.parametrize(
    ("sides", "shape"),
    [((8, 2), (64, 256)), ((0.003, 0.01), (256, 77)), ((900, 1), (1, 256)), ((1, 900), (256, 1))],
)
def test_the_longer_side_has_256_pixels_and_the_other_at_least_one(sides, shape):
    areas, colors = measured(f'draw rect(-3, 5, {sides[0]}, {sides[1]}), fill="red"')
    assert colors.shape == shape
    assert areas[RED] == pytest.approx(np.prod(sides), rel=0.15)


def test_a_line_widens_the_bounds_by_half_its_width_and_no_line_by_nothing():
    assert measured("draw path([[0, 0], [6, 0]]), width=2").colors.shape == (64, 256)
    assert measured("draw path([[0, 0], [6, 0]])").colors.shape == (1, 256)
    assert measured("draw path([[2, 2], [2, 2]])").areas == {}


def test_a_contour_outside_the_extent_does_not_hide_those_below_it():
    spec = 'draw rect(0, 0, 3, 2), fill="red"; draw rect(-50, 0, 9, 9), fill="blue"'
    assert measured(spec, ONE_TO_ONE).areas == pytest.approx({RED: 6})


@pytest.mark.parametrize("width", [0.5, 1, 5])
def test_a_line_between_pixels_keeps_its_whole_width(width):
    spec = f'draw path([[-9, 4.1], [300, 4.1]]), width={width}, stroke="blue"'
    assert measured(spec, ONE_TO_ONE).areas == pytest.approx({BLUE: 256 * width}, abs=1)


def test_an_open_line_has_all_its_edges_but_no_way_back():
    spec = 'draw path([[9, -9], [9, 20], [40, 20], [40, 4], [300, 4]]), width=2, stroke="blue"'
    assert measured(spec, ONE_TO_ONE).areas == pytest.approx(
        {BLUE: 2 * 8 + 2 * 4 + 2 * 216 - 1 + np.pi / 4}, abs=0.1
    )
