"""The edges of measuring and setting light: what is said, what is kept, and what is refused."""

from dataclasses import replace

import numpy as np
import pytest
from light_support import LINEAR, cells, load, row
from support import corrections_in, fault, run, said, value

from patternlang.library import light, recoloring
from patternlang.messages import corrections, notes
from patternlang.messages.corrections import Correction
from patternlang.patterns.grid import Grid, Look

QUARTER = 'figure extent=[4, 2], background="#333"; draw rect(-2, -1, 1, 2), fill="#999"\n'
NOISE = "blank 4; become 0.5 + 0.01 * randn\n"
WILD_NOISE = "blank 4; become 0.5 + randn\n"
WEIGHTS = np.array([0.2126, 0.7152, 0.0722])


@pytest.mark.parametrize(
    ("spec", "is_told"),
    [
        ('polygon 3; fill "red"; record v=luminance()', True),
        ("blank 2; record v=contrast()", True),
        (row(0.2, 0.6) + 'set_contrast 0.1, values="light"', True),
        ('polygon 3; fill "red"; record v=area()', False),
    ],
)
def test_a_later_gamma_is_told_of_after_any_use_of_light(spec, is_told):
    assert ("before `gamma` was set" in said(f"{spec}; figure gamma=2")) == is_told


@pytest.mark.parametrize(("gamma", "is_told"), [("1.25 * 2", False), (2, True), (3, True)])
def test_only_another_gamma_is_told_of(gamma, is_told):
    spec = f"figure gamma=2.5; record v=level_for(0.5); figure gamma={gamma}"
    assert bool(said(spec)) == is_told


def test_a_quarter_of_the_picture_counts_for_a_quarter():
    measures = '[luminance(whole=true), contrast(whole=true), contrast("rms", whole=true)]'
    expected = [0.3, 0.5, np.std([0.6, 0.2, 0.2, 0.2]) / 0.3]
    assert value(measures, LINEAR + QUARTER) == pytest.approx(expected)


def test_a_covered_background_adds_no_light():
    spec = LINEAR + 'figure extent=2; polygon 4, radius=9; fill "#333"'
    assert value("luminance(whole=true)", spec) == pytest.approx(0.2)


def test_only_ink_follows_the_background():
    spec = 'figure background="black"; polygon 4; fill "#333"; polygon 3; fill "none"\n'
    assert value("luminance()", LINEAR + spec) == pytest.approx(0.2)


@pytest.mark.parametrize(("opacity", "is_told"), [(254, True), (255, False)])
def test_the_least_clearness_is_told_of(folder, opacity, is_told):
    assert ("as if opaque" in said(load([9, opacity]) + "record v=luminance()")) == is_told


def test_a_clear_cell_shows_each_band_of_the_background():
    spec = 'figure background="#336699", bits=16; blank 2, 1; window 0.25\n'
    behind = np.array([0.2, 0.4, 0.6])
    blend = 0.25 + 0.75 * behind
    assert value("luminance()", spec) == pytest.approx(((blend + 0.055) / 1.055) ** 2.4 @ WEIGHTS)
    assert value("luminance()", f"figure gamma=2; {spec}") == pytest.approx(
        (0.25 + 0.75 * behind**2) @ WEIGHTS
    )


def test_a_missing_cell_does_not_make_a_grid_partly_clear():
    spec = LINEAR + 'grid [[0, 1, 1]]; palette ["#333", "#999"]; erase when x == 2\n'
    assert run(spec + "record v=contrast()").background_measured is None
    assert cells(spec + "set_contrast 0.25")[:2] == pytest.approx([0.3, 0.5])


@pytest.mark.parametrize(
    ("luminance", "is_told"), [("-1e-9", False), ("-2e-9", True), ("1 + 1e-9", False), ("1 + 2e-9", True)]
)  # fmt: skip
def test_a_rounding_error_is_not_said_to_clip(luminance, is_told):
    assert bool(said(f"record v=level_for({luminance})")) == is_told


@pytest.mark.parametrize("level", [0, 1, 2, 50, 101, 102, 103, 200, 254, 255])
@pytest.mark.parametrize("off", [-0.4, 0.4])
def test_set_luminance_takes_the_nearest_grey(level, off):
    wanted = min(max((level + off) / 255, 0), 1)
    spec = f'{LINEAR}polygon 4; fill "#333"; set_luminance {wanted}'
    assert run(spec).pattern.contours[0].fill == level * 0x01010100 + 255


@pytest.mark.parametrize(
    ("boost", "expected"),
    [(0, [0, 0]), (0.5, [0.1, 0.4]), (1.5, [0.3, 1]), (2.5, [0.7, 1]), (3, [1, 1])],
)
def test_light_is_multiplied_and_then_mixed_with_white(boost, expected):
    assert light._boosted(np.array([0.2, 0.8]), boost) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("spec", "share"),
    [
        ('polygon 4; fill "#666"; set_luminance 0.99', None),
        ('polygon 4; fill "#7f7f7f"; set_luminance 1', None),
        ('polygon 4; fill "#880"; set_luminance 1', "100%"),
        ('polygon 4; fill "#00c"; set_luminance 0.5', "100%"),
        ('draw rect(0, 0, 3, 1), fill="#00c"; draw rect(3, 0, 1, 1), fill="#333"; set_luminance 0.9', "75%"),
        (QUARTER.replace("#999", "#990") + "set_luminance 0.39, whole=true", "100%"),
    ],
)  # fmt: skip
def test_a_colour_clips_if_doubling_takes_any_band_beyond_white(spec, share):
    found = said(LINEAR + spec)
    if share:
        assert found.startswith(f"{share} of the painted area")
    else:
        assert not found


@pytest.mark.parametrize(
    "spec",
    [
        'figure range=[0, 9]; polygon 4; fill "#333"',
        'figure range=[0, 9]; grid [[0, 1]]; palette ["#333", "#999"]',
        "figure ppd=2; blank degrees=1, value=128",
    ],
)
def test_a_range_that_was_not_used_is_left_alone(spec):
    result = run(f"{spec}; set_luminance 0.1")
    assert (result.figure.range, result.notes) == (run(spec).figure.range, [])


def test_exact_light_may_just_reach_white():
    spec = LINEAR + row(0.25, 0.5) + "set_luminance 0.75"
    assert (cells(spec).tolist(), said(spec)) == ([0.5, 1], "")


@pytest.mark.parametrize("level", [0.62, 0.63, 0.64, 0.65, 0.66, 0.67, 0.68, 0.69, 0.75, 0.9, 0.99])
def test_exact_light_that_clips_still_comes_to_its_level(level):
    found = cells(LINEAR + row(0.2, 0.9) + f"set_luminance {level}")
    assert found == pytest.approx([2 * level - 1, 1], abs=1e-7)


def test_excluded_cells_keep_their_light_and_missing_ones_stay_missing():
    spec = LINEAR + row(0.1, 0.3, 0.9, 0.7) + "exclude when x == 2; erase when x == 3\n"
    expected = [0.2, 0.6, 0.9, np.nan]
    assert cells(spec + "set_luminance 0.4") == pytest.approx(expected, nan_ok=True)
    assert cells(spec + "set_contrast 0.5, luminance=0.4") == pytest.approx(expected, nan_ok=True)


@pytest.mark.parametrize(
    ("before", "levels", "look"),
    [
        ("", 2, "gray"),
        ("figure range=[0, 1]", 2, "gray"),
        ("figure range=[0, 255]", None, "gray"),
        ("figure range=[-255, 1]; become -cell", None, "gray"),
        ('quantize 2; palette ["#633", "#999"]', 2, "color"),
        (NOISE, 2, "gray"),
    ],
)
def test_a_grid_whose_light_was_set_is_plain_grey_or_colour(folder, before, levels, look):
    grid = run(f"{load(0, 200)}{before}\nset_contrast 0.1").pattern
    assert (grid.levels, grid.look) == (levels, look)
    assert (grid.palette, grid.black_and_white) == (None, None)
    assert (grid.alpha, grid.look_guessed, grid.is_noise) == (False, False, False)


def test_light_is_written_between_the_ends_of_any_range():
    spec = LINEAR + "figure range=[3, 13]\n" + row(5, 9) + "set_contrast 0.25"
    assert cells(spec) == pytest.approx([6, 8])


@pytest.mark.parametrize(
    ("gamma", "grid", "arguments", "is_told"),
    [
        (2, NOISE, "", True),
        (0.5, NOISE, "", True),
        (1, NOISE, "", False),
        (2, NOISE, ', values="light"', False),
        (2, NOISE, ', values="levels"', False),
        (2, NOISE, ", luminance=0.5", False),
        (2, "figure range=[0, 1]; " + NOISE, "", False),
        (1, row(-0.5, 1.5), ', values="light"', True),
        (2, row(-0.5, 1.5), ', values="levels"', False),
    ],
)
def test_when_the_mean_light_is_a_guess(gamma, grid, arguments, is_told):
    found = said(f"figure gamma={gamma}\n{grid}set_contrast 0.1{arguments}")
    assert ("only a guess" in found) == is_told


@pytest.mark.parametrize(("gamma", "is_told"), [(0.5, True), (1, False), (2, True)])
def test_values_with_no_scale_are_said_to_be_light_unless_that_is_the_same(gamma, is_told):
    found = said(f"figure gamma={gamma}\n{row(-0.5, 1.5)}set_contrast 0.1, luminance=0.5")
    assert ("taken for light, not levels" in found) == is_told


@pytest.mark.parametrize(
    ("gamma", "grid", "is_corrected"),
    [(2, NOISE, True), (0.5, NOISE, True), (1, NOISE, False), (2, WILD_NOISE, False), (2, row(0.2, 0.6), False)],
)  # fmt: skip
def test_verify_can_name_noise_that_is_now_taken_for_light(gamma, grid, is_corrected):
    applied = corrections_in(f"figure gamma={gamma}\n{grid}set_contrast 0.1")
    assert (Correction.NOISE_AS_LIGHT in applied) == is_corrected


def test_levels_with_no_scale_are_clipped_to_black_and_white():
    spec = "figure gamma=2\n" + row(-0.5, 0.25, 1.5) + 'set_contrast 1, values="levels"'
    assert cells(spec) == pytest.approx([0, 0.25, 1], abs=1e-7)


def test_light_that_is_partly_clear_cannot_be_stretched():
    spec = row(0.2, 0.6) + "window 0.9; set_contrast 0.1"
    assert "partly clear" in fault(spec + ', values="light"')


def test_a_michelson_contrast_of_a_skewed_picture():
    found = cells(LINEAR + row(0.1, 0.7, 0.7, 0.9) + "set_contrast 0.3, luminance=0.45")
    assert (found.mean(), np.ptp(found) / (found[0] + found[3])) == pytest.approx((0.45, 0.3))
    assert (found[1] - found[0]) / np.ptp(found) == pytest.approx(0.75)


def test_a_colour_pictures_mean_keeps_its_hue_at_another_luminance(folder):
    spec = LINEAR + load([51, 102, 0], [153, 204, 0])
    spec += 'set_contrast contrast("rms"), "rms", luminance=0.75 * luminance(of=this)'
    assert cells(spec) == pytest.approx(0.75 * np.array([[0.2, 0.4, 0], [0.6, 0.8, 0]]))


@pytest.mark.parametrize(
    ("pixels", "is_corrected"),
    [
        ([[90, 90, 90], [160, 120, 100]], True),
        ([[90, 90, 100], [160, 120, 100]], False),
        ([[90, 100, 110], [90, 120, 130], [90, 140, 100]], False),
        ([[90, 90, 90], [160, 160, 160]], False),
    ],
)
def test_verify_can_name_the_greys_that_are_now_kept(folder, pixels, is_corrected):
    spec = f"{LINEAR}{load(*pixels)}set_contrast 0.1"
    assert (Correction.KEPT_GRAYS in corrections_in(spec)) == is_corrected
    assert said(spec) == ""


@pytest.mark.parametrize(
    ("color", "band", "end"),
    [([1.2, 0.5, 0.4], 0, 1), ([0.5, 0.4, -0.1], 2, 0), ([1.1, 0.5, -0.9], 2, 0)],
)
def test_a_colour_pales_until_its_farthest_band_fits(color, band, end):
    gray = color @ WEIGHTS
    kept = (end - gray) / (color[band] - gray)
    with notes.collected() as told:
        paled, other = light._paled_to_fit(np.array([color, [0.3, 0.5, 0.6]]))
    assert paled == pytest.approx(gray + kept * (np.array(color) - gray))
    assert other == pytest.approx([0.3, 0.5, 0.6])
    assert len(told) == 1


@pytest.mark.parametrize("color", [[1.1, 1.3, 1.2], [-0.1, -0.3, -0.2]])
def test_a_colour_whose_grey_is_beyond_the_display_becomes_that_grey(color):
    with notes.collected():
        assert light._paled_to_fit(np.array([color]))[0] == pytest.approx([color @ WEIGHTS] * 3)


@pytest.mark.parametrize("color", [[0, 0, 0], [1, 1, 1], [1, 0.5, 0], [1 + 1e-12, 0.5, 0]])
def test_a_colour_that_fits_is_not_said_to_pale(color):
    with notes.collected() as told:
        assert light._paled_to_fit(np.array([color], float))[0] == pytest.approx(color, abs=1e-9)
    assert not told


def unchanged(colors):
    return colors


@pytest.mark.parametrize(
    ("cell", "look", "expected"),
    [
        ([9, 9, 9], "gray", 9),
        ([8, 9, 9], "color", [8, 9, 9]),
        ([9, 8, 9], "color", [9, 8, 9]),
        ([9, 9, 8], "color", [9, 9, 8]),
        ([9, 9, 10], "color", [9, 9, 10]),
        ([9, 9, 9, 5], "gray", [9, 5]),
        ([7, 8, 9, 5], "color", [7, 8, 9, 5]),
    ],
)
def test_a_recoloured_grid_has_only_the_bands_that_it_needs(cell, look, expected):
    grid = Grid(np.uint8([[cell]]), 256, Look.COLOR, alpha=len(cell) == 4, look_guessed=True)
    with corrections.collected() as applied:
        after = recoloring.recolored(grid, unchanged)
    assert after.cells.tolist() == [[expected]]
    assert (after.look, after.levels, after.look_guessed) == (look, 256, False)
    assert (Correction.OPACITY in applied) == grid.alpha


@pytest.mark.parametrize(
    ("levels", "is_told"), [(None, False), (9, False), (256, False), (257, True)]
)
def test_more_levels_than_a_byte_holds_are_said_to_be_lost(levels, is_told):
    with notes.collected() as told:
        recoloring.recolored(Grid(np.uint16([[0, 8]]), levels, Look.GRAY), unchanged)
    assert bool(told) == is_told


def test_a_recoloured_gap_still_holds_0():
    grid = Grid(np.uint8([[5, 7]]), 256, Look.GRAY).with_missing(np.array([[True, False]]))
    grid = replace(grid, black_and_white=(0, 7))
    after = recoloring.recolored(grid, lambda colors: colors | 0x10101000)
    assert (after.cells.tolist(), after.black_and_white) == ([[0, 255]], None)
