"""Colour spaces, scales of brightness, resampling and dithering, against independent values."""

import colorsys
from dataclasses import replace

import numpy as np
import pytest
from support import run

from patternlang.messages import notes
from patternlang.models.colors import brightness, cell_colors, colorspace, display, dither, imaging


def grid(rules):
    return run(rules).pattern


def row_of(*values):
    """A grid of real numbers, with no fixed levels."""
    blank = grid(f"blank [{len(values)}, 1]; become 0.5")
    return replace(blank, cells=np.array([values]), levels=None)


def test_hsl_is_that_of_colorsys():
    for hue, saturation, lightness in np.random.default_rng(0).uniform(size=(50, 3)):
        wanted = 255 * np.array(colorsys.hls_to_rgb(hue, lightness, saturation))
        assert colorspace.from_hsl(360 * hue, saturation, lightness) == pytest.approx(wanted)


@pytest.mark.parametrize(
    ("levels", "lab"),
    [
        ((255, 255, 255), (1, 0, 0)),
        ((255, 0, 0), (0.62796, 0.22486, 0.12585)),
        ((0, 255, 0), (0.86644, -0.23389, 0.17950)),
        ((0, 0, 255), (0.45201, -0.03246, -0.31153)),
    ],
)
def test_oklab_of_the_primaries(levels, lab):
    assert colorspace.to_oklab(*levels) == pytest.approx(lab, abs=1e-5)
    assert colorspace.from_oklab(*lab) == pytest.approx(levels, abs=0.3)
    assert colorspace.is_showable(*lab)
    assert not colorspace.is_showable(1.05 * lab[0], 1.2 * lab[1], 1.2 * lab[2])


def test_srgbs_curve_has_a_straight_foot():
    levels = np.array([0, 10, 11, 128, 255])
    light = [0, 10 / 255 / 12.92, 0.0033465, 0.2158605, 1]
    assert colorspace.to_light(levels) == pytest.approx(light, abs=1e-7)
    assert colorspace.to_light(levels.astype(float)) == pytest.approx(light, abs=1e-7)
    assert colorspace.from_light(np.array(light)) == pytest.approx(levels, abs=1e-3)


def test_the_toe_keeps_black_and_white_and_puts_middle_grey_near_a_half():
    lightness = np.array([0, 0.18419 ** (1 / 3), 1])
    assert colorspace.toe(lightness) == pytest.approx([0, 0.5, 1], abs=1e-3)


@pytest.mark.parametrize(("gamma", "light"), [(1, 0.2), (2, 0.04), ("srgb", 0.0331048)])
def test_a_display_turns_level_51_into_light_and_back(gamma, light):
    assert display.light_of(51, gamma) == pytest.approx(light, abs=1e-7)
    assert display.level_of(np.array([light, -1, 2]), gamma) == pytest.approx(
        [51, 0, 255], abs=1e-3
    )


def test_values_are_scaled_between_black_and_white():
    values = np.array([-9, 2, 3, 6, 99])
    assert cell_colors.scaled(values, 2, 6).tolist() == [0, 0, 64, 255, 255]
    assert cell_colors.scaled(values, 2, 6, top=1000).tolist() == [0, 0, 250, 1000, 1000]
    assert cell_colors.scaled(np.array([2]), 2, 2).tolist() == [0]


def test_exact_levels_are_not_rounded():
    levels, opacity = display.exact_levels(row_of(0.5, 1.5, 4.5))
    assert levels.ravel().tolist() == [0, 63.75, 255]
    assert opacity.tolist() == [[1, 1, 1]]


def test_missing_cells_take_no_part_in_the_scale():
    holed = replace(row_of(0.5, 1.5, 9.5), missing=np.array([[False, False, True]]))
    assert brightness.scale_of(holed) == (0.5, 1.5)


@pytest.mark.parametrize(
    ("rows", "gap"), [("[[0, 1]]", [153, 153, 153, 255]), ("[[0, 2]]", [0] * 4)]
)
def test_a_gap_is_grey_only_among_black_and_white(rows, gap):
    holed = grid(f"grid {rows}; erase when cell == 0")
    assert cell_colors.in_a_figure(holed)[0, 0].tolist() == gap


def test_the_share_of_clipped_values_is_told():
    ranged = brightness.with_range(row_of(0.5, 1, 2, 2.5), (1, 2))
    with notes.collected() as lines:
        brightness.tell_scale(ranged)
    assert lines[0].startswith("50% of the values are clipped: they run from 0.5 to 2.5")
    assert [brightness.percent(share) for share in (0.009, 0.01)] == ["under 1%", "1%"]


def test_frames_share_the_widest_scale_and_the_most_classes():
    frames = [row_of(0.5, 3), row_of(-2.5, 1.5), grid("grid [[0, 1]]")]
    scales = [brightness.scale_of(frame) for frame in brightness.on_one_scale(frames, None)]
    assert scales == [(-2.5, 3)] * 3
    frames = [grid("noise 4, weights=[1, 1]"), grid("noise 4, weights=[1, 1, 1]")]
    assert [frame.levels for frame in brightness.on_one_scale(frames, None)] == [3, 3]


def test_many_numbers_get_a_ramp_from_blue_to_yellow_and_few_get_distinct_colours():
    few = cell_colors.of_values(tuple(str(n) for n in range(16)))
    assert few[:8].tolist() == cell_colors.DISTINCT
    assert len(set(few)) == 16
    red, green, blue, _ = cell_colors.as_bytes(
        cell_colors.of_values(tuple(str(n) for n in range(17)))
    ).T
    assert blue[0] > max(red[0], green[0])
    assert blue[-1] < min(red[-1], green[-1])
    assert (np.diff(colorspace.to_oklab(red, green, blue)[0]) > 0).all()


def test_resampling_by_hand():
    assert imaging.nearest_places(5, 2).tolist() == [1, 3]
    assert imaging.resampled(np.array([[0, 8]]), 1, 4).tolist() == [[0, 2, 6, 8]]
    # The weights are 3, 3 and 1 in 7, since a fourth would lie beyond the edge.
    halved = imaging.resampled(np.array([[7], [0], [14], [0]]), 2, 1)
    assert halved.ravel() == pytest.approx([5, 6])


def test_luma_rounds_whole_numbers_to_the_nearest():
    primaries = 255 * np.eye(3)
    assert imaging.luma(primaries.astype(np.uint8)).tolist() == [76, 150, 29]
    assert imaging.luma(primaries) == pytest.approx([76.245, 149.685, 29.07])


def test_median_cut_splits_the_widest_band_and_stops_when_nothing_is_left_to_split():
    colors = np.uint8([[0, 0, 0], [1, 10, 0], [0, 200, 0], [0, 200, 0], [0, 200, 0], [0, 200, 0]])
    assert imaging.median_cut(colors, 2).tolist() == [[0, 200, 0], [1, 5, 0]]
    assert imaging.median_cut(colors, 9).tolist() == [[0, 0, 0], [0, 200, 0], [1, 10, 0]]


@pytest.mark.parametrize(
    ("row", "wanted"),
    [([0, 0, 0, 3, 3, 3], True), ([0, 0, 0, 2, 2, 2], False), ([0, 0, 3, 3, 0], False)],
)
def test_classes_lie_in_patches_with_leaps_between_them(row, wanted):
    assert imaging.lies_in_patches(np.array([row]), np.arange(4)) == wanted


@pytest.mark.parametrize("diffuse", [False, True])
@pytest.mark.parametrize("bands", [1, 3])
def test_dithering_is_floyd_and_steinbergs(bands, diffuse):
    chance = np.random.default_rng(bands)
    pixels = chance.uniform(0, 255, (9, 12, bands))
    known = chance.uniform(size=(9, 12)) > 0.1
    if bands == 1:
        colors = np.array([[20.0], [120], [220]])
        most_error = np.inf
    else:
        colors = chance.uniform(0, 255, (16, 3))
        most_error = 48

    wanted = np.zeros((9, 12), int)
    padded = np.pad(pixels, [(0, 1), (0, 1), (0, 0)])
    for y, x in np.argwhere(known):
        wanted[y, x] = np.linalg.norm(colors - padded[y, x], axis=1).argmin()
        error = np.clip(padded[y, x] - colors[wanted[y, x]], -most_error, most_error)
        if diffuse:
            for down, across, sixteenths in (0, 1, 7), (1, -1, 3), (1, 0, 5), (1, 1, 1):
                padded[y + down, x + across] += error * sixteenths / 16
    assert dither.nearest(pixels, known, colors, diffuse).tolist() == wanted.tolist()
