import math
from itertools import combinations

import numpy as np
import pytest
from skimage import color
from support import SPECS, run, value

import patternlang

STIMULI = patternlang.Spec.from_file(SPECS["miyashita/stimuli"])


def light(image):
    return color.rgb2xyz(np.asarray(image.convert("RGB")))[..., 1]


def test_deflection_is_the_appendix_with_the_edges_own_direction():
    before, after = (
        np.asarray(run(f"polygon 5; deflect GA=0.3; {more}").pattern)
        for more in ("", "deflect GA=-0.2")
    )
    for n, (start, end) in enumerate(zip(before, np.roll(before, -1, axis=0), strict=True)):
        theta = math.atan2(*(end - start)[::-1])
        assert after[2 * n + 1] == pytest.approx(
            (start + end) / 2 - 0.2 * np.array([math.sin(theta), -math.cos(theta)])
        )
    corners = after @ [1, 1j]
    assert np.roll(corners, -4) == pytest.approx(corners * np.exp(2j * np.pi / 5))


@pytest.mark.parametrize("item", range(12))
def test_a_stimulus_clears_the_border_and_its_colours_stand_apart(item):
    result = STIMULI.run(item=item, params={"random_phase": True, "each_edge": item % 2 == 1})
    pixels = np.array(result.image())
    assert pixels.shape == (512, 512, 3) and pixels.any()
    pixels[8:-8, 8:-8] = 0
    assert not pixels.any()
    fills = [[0, 0, 0], *([*contour.fill.to_bytes(4)][:3] for contour in result.pattern.contours)]
    assert (
        min(math.dist(*pair) for pair in combinations(color.rgb2lab(np.uint8([fills]))[0], 2)) > 20
    )


def test_the_256_colour_mode():
    picture = STIMULI.run(params={"colors_256": True}).image()
    used = {pixel for _, pixel in picture.convert("RGB").getcolors()}
    assert (
        picture.mode == "P"
        and len(used) == 4
        and {blue for _, _, blue in used} <= {0, 85, 170, 255}
    )


def test_area_counts_overlaps_once_and_follows_even_odd():
    squares = 'draw rect(0, 0, 2, 2), fill="red"; draw rect(1, 1, 2, 2), fill="blue"'
    assert value("area()", squares) == pytest.approx(7, rel=2e-3)
    star = 'draw path([[cos(144 * n), sin(144 * n)] for n in 0..4], closed=true), fill="red"'
    inner = (3 - math.sqrt(5)) / 2
    points = 5 * inner * math.sin(math.radians(36)) - 2.5 * inner**2 * math.sin(math.radians(72))
    assert value("area()", star) == pytest.approx(points, rel=5e-3)


@pytest.mark.parametrize("level", [0.05, 0.3, 0.9])
def test_a_figures_luminance_is_what_its_pixels_show(level):
    result = run(
        f"figure size=1024; for r in [3, 2, 1] {{ polygon 5, radius=r; fill random_color() }}; set_luminance {level}"
    )
    picture = result.image(background="none")
    assert light(picture)[np.asarray(picture)[..., 3] == 255].mean() == pytest.approx(
        level, abs=0.004
    )


@pytest.mark.parametrize(
    "spec",
    [
        'figure extent=3, background="gray"; polygon 5; fill "tomato"; set_luminance 0.3, whole=true',
        'start sample("cat"); set_luminance 0.3',
    ],
)
def test_a_whole_pictures_luminance(spec):
    assert light(run(spec).image()).mean() == pytest.approx(0.3, abs=0.003)


def test_complexity_rises_with_depth():
    found = [
        value("complexity()", f'polygon 5; repeat {n} {{ deflect GA=-0.3 }}; fill "red"')
        for n in (0, 2, 4)
    ]
    assert found == sorted(set(found))


@pytest.mark.parametrize("figure", ["", ", extent=9", ", size=[333, 250]", ', title="a"'])
def test_a_degree_is_ppd_pixels(figure):
    picture = run(f'figure ppd=37{figure}; draw rect(-2, -1, 4, 2), fill="red"').image()
    red = 1 - np.asarray(picture)[..., 1] / 255 - (1 - np.asarray(picture)[..., 0] / 255)
    assert (red.sum(axis=1).max(), red.sum(axis=0).max()) == pytest.approx((148, 74), abs=0.2)


def test_pixels_per_degree():
    assert value("pixels_per_degree(1920, 53, 57)") == pytest.approx(
        1920 / 53 * 114 * math.tan(math.radians(0.5))
    )


def test_the_spiral_is_archimedes_and_clockwise_is_inward():
    def radii_along_x(turned):
        z = np.asarray(run(f"spiral turns=4, width=0; rotate {turned}").pattern) @ [1, 1j]
        return np.abs(z[(np.abs(np.angle(z)) < 1e-6) & (z != 0)])

    assert radii_along_x(0) == pytest.approx([0.25, 0.5, 0.75, 1])
    assert radii_along_x(-36) == pytest.approx(radii_along_x(0) - 0.025)
