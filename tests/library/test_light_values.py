"""Luminance and contrast of pictures so small that they can be worked out by hand."""

import numpy as np
import pytest
from light_support import LINEAR, cells, load, row
from support import fault, run, said, value, write_map

HALF_RED = 'figure extent=[4, 2], background="#333"; draw rect(-2, -1, 2, 2), fill="red"\n'
TWO_GRAYS = 'draw rect(0, 0, 3, 1), fill="#333"; draw rect(3, 0, 1, 1), fill="#999"\n'


def fills(spec):
    return [contour.fill for contour in run(spec).pattern.contours]


@pytest.mark.parametrize(
    ("color", "expected"), [("red", 0.2126), ("blue", 0.0722), ("#808080", 0.21586)]
)
def test_luminance_is_srgbs(color, expected):
    assert value("luminance()", f'polygon 4; fill "{color}"') == pytest.approx(expected, abs=1e-5)


def test_colours_count_by_their_areas():
    measures = value('[luminance(), contrast(), contrast("rms")]', LINEAR + TWO_GRAYS)
    assert measures == pytest.approx([0.3, 0.5, 0.03**0.5 / 0.3])


def test_the_background_counts_only_in_the_whole_picture():
    measures = value("[luminance(), luminance(whole=true), contrast()]", LINEAR + HALF_RED)
    assert measures == pytest.approx([0.2126, (0.2126 + 0.2) / 2, 0])
    assert "no fixed size" in fault(TWO_GRAYS + "record l=luminance(whole=true)")


def test_a_background_that_is_covered_adds_no_contrast():
    assert value("contrast(whole=true)", 'figure extent=2; polygon 4, radius=9; fill "red"') == 0


def test_ink_is_what_shows_on_the_background():
    line = "polygon 4; stroke width=0.1"
    assert value('[luminance(), contrast(), contrast("rms")]', line) == [0, 0, 0]
    assert value("luminance()", f'figure background="navy"; {line}') == pytest.approx(1)
    assert "covers nothing" in fault("polygon 4; record l=luminance()")


@pytest.mark.parametrize(
    ("spec", "depends"),
    [
        (HALF_RED + "record l=luminance()", False),
        (HALF_RED + "record l=luminance(whole=true)", True),
        ("polygon 4; stroke width=0.1; record l=luminance()", True),
        ("blank 4, 1; record c=contrast()", False),
        ("blank 4, 1; window 0.5; record c=contrast()", True),
    ],
)
def test_another_background_is_said_to_spoil_the_measures_that_used_it(folder, spec, depends):
    notes = run(spec).save("a.png", background="teal")
    assert any("do not hold on #008080" in note for note in notes) == depends


def test_cells_count_by_their_numbers_and_missing_ones_not_at_all(folder):
    spec = LINEAR + load(51, 51, 51, 153, 255) + "erase rect(4, 0, 1, 1)"
    assert value("[luminance(), luminance(whole=true), contrast()]", spec) == pytest.approx(
        [0.3, 0.3, 0.5]
    )


@pytest.mark.parametrize(
    ("figure", "is_rounded"),
    [("", True), ('figure gamma="srgb"', False), ("figure bits=16", False), ("figure dither=true", False)],
)  # fmt: skip
def test_fractions_of_a_level_count_only_if_exact_light_is_asked_for(figure, is_rounded):
    level = 1 / 255 if is_rounded else 0.005
    assert value("luminance()", f"{figure}\n{row(0.005)}") == pytest.approx(level / 12.92)


def test_a_clear_cell_blends_by_level_unless_there_is_a_gamma():
    spec = 'figure bits=16, background="#333"; blank 2, 1; window 0.5'
    assert value("luminance()", spec) == pytest.approx((0.655 / 1.055) ** 2.4)
    assert value("luminance()", f"figure gamma=2; {spec}") == pytest.approx((1 + 0.04) / 2)


def test_what_a_measure_leaves_out_is_said():
    assert "as if opaque" in said("blank 4, 1; window 0.5; record l=luminance()")
    assert "as if opaque" in said("blank 4, 1; draw circle(1, 1, 1); record l=luminance()")
    assert "is not measured" in said("blank 4, 1; draw circle(1, 1, 1); record c=contrast()")
    assert said("blank 4, 1; record l=luminance(), c=contrast()") == ""


def test_contrast_within_a_part():
    spec = LINEAR + row(0.2, 0.6, 1.0)
    measures = value('[contrast(within=x < 2), contrast("rms", within=x > 0)]', spec)
    assert measures == pytest.approx([0.5, 0.25])
    assert "no cell here" in fault(spec + "record c=contrast(within=x > 5)")
    assert "only a grid" in fault(TWO_GRAYS + "record c=contrast(within=rect(0, 0, 1, 1))")


def test_level_for_undoes_the_gamma_and_says_when_it_clips():
    assert value("[level_for(0.25), level_for(2), level_for(-1)]", "figure gamma=2") == [0.5, 1, 0]
    for luminance, clips in (-0.001, True), (0, False), (1, False), (1.001, True):
        assert ("clipped" in said(f"record v=level_for({luminance})")) == clips


def test_set_luminance_multiplies_all_light_alike():
    assert fills(LINEAR + TWO_GRAYS + "set_luminance 0.1") == [0x111111FF, 0x333333FF]
    assert fills(LINEAR + TWO_GRAYS + "set_luminance 0.4") == [0x444444FF, 0xCCCCCCFF]
    assert said(LINEAR + TWO_GRAYS + "set_luminance 0.4") == ""


def test_beyond_twice_the_light_white_is_mixed_in():
    spec = LINEAR + 'polygon 4; fill "#33000080"; set_luminance 0.2 + 0.8 * 0.4 * 0.2126'
    # Doubled, the red is 0.4. A fifth of the way to white, it is 0.52 and the others are 0.2.
    assert fills(spec)[0] in (0x84333380, 0x85333380)


def test_set_luminance_says_how_much_clips(folder):
    assert "25% of the painted area" in said(LINEAR + TWO_GRAYS + "set_luminance 0.6")
    assert "50% of the pixels" in said(LINEAR + load(51, 204) + "set_luminance 0.7")


def test_the_background_bounds_the_luminance_of_the_whole():
    spec = LINEAR + HALF_RED + "set_luminance {}, whole=true"
    assert fills(spec.format(0.1)) == [0x000000FF]
    assert fills(spec.format(0.6)) == [0xFFFFFFFF]
    for level in 0.09, 0.61:
        assert "from 0.100 to 0.600" in fault(spec.format(level))


def test_set_luminance_colours_ink_and_adds_no_fill():
    spec = LINEAR + 'figure background="black"; polygon 4; stroke width=0.1; set_luminance 0.2'
    (contour,) = run(spec).pattern.contours
    assert (contour.fill, contour.stroke) == (0, 0x333333FF)


@pytest.mark.parametrize(
    "rules",
    [
        'grammar g { start -> put(circle(0, 0, 1), fill="#999") }; derive g',
        'pattern p() { polygon 4; fill "#999" }; draw rect(3, 0, 1, 1), fill="#999"; overlay p()',
    ],
)
def test_set_luminance_reaches_copies_and_laid_drawings(rules):
    assert value("luminance()", f"{LINEAR}{rules}; set_luminance 0.2") == pytest.approx(0.2)


@pytest.mark.parametrize(
    ("before", "level", "after"),
    [
        ([60, 144], 0.2, [30, 72]),
        ([[60, 200], [144, 100]], 0.2, [[30, 200], [72, 100]]),
        ([[0, 204, 0], [0, 0, 0]], 0.2 * 0.7152, [[0, 102, 0], [0, 0, 0]]),
    ],
)
def test_a_picture_in_bytes_keeps_its_bands(folder, before, level, after):
    assert cells(f"{LINEAR}{load(*before)}set_luminance {level}").tolist() == after


def test_a_palette_is_changed_in_place_of_the_cells():
    grid = run(LINEAR + 'grid [[0, 1]]; palette ["#333", "#999"]; set_luminance 0.4 / 3').pattern
    assert grid.cells.tolist() == [[0, 1]]
    assert grid.palette.tolist() == [0x111111FF, 0x333333FF]


def test_set_luminance_says_what_becomes_of_deep_values_and_of_a_range(folder):
    write_map("deep.tif", np.uint16([[1000, 65535]]))
    assert "65,536 levels are reduced to 256" in said('load "deep.tif"; set_luminance 0.1')
    spec = LINEAR + "figure range=[0, 10]; grid [[2, 6]]; set_luminance 0.4 / 3"
    assert "no longer applies" in said(spec)
    assert run(spec).figure.range is None
    assert cells(spec).tolist() == [17, 51]


def test_exact_light_is_multiplied_until_it_would_clip():
    spec = LINEAR + row(0.1, 0.5)
    assert cells(spec + "set_luminance 0.57") == pytest.approx([0.19, 0.95])
    assert said(spec + "set_luminance 0.57") == ""
    assert cells(spec + "set_luminance 0.8") == pytest.approx([0.6, 1], abs=1e-6)
    assert "the contrast falls" in said(spec + "set_luminance 0.8")
    assert cells(LINEAR + "figure bits=16; blank 2, 0; set_luminance 0.3") == pytest.approx(0.3)


def test_exact_light_is_written_in_the_figures_range():
    spec = LINEAR + "figure range=[-1, 3]\n" + row(-0.6, 1.0) + "set_luminance 0.15"
    assert cells(spec) == pytest.approx([-0.8, 0])


def test_light_cannot_be_set_through_a_window():
    assert "partly clear" in fault(LINEAR + row(0.1, 0.5) + "window 0.5; set_contrast 0.1")


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ("0.25, luminance=14 / 45", [4 / 15, 4 / 15, 4 / 15, 4 / 9]),
        ("1", [0, 0, 0, 1]),
        ('0.5 * sqrt(3), "rms"', [0.125, 0.125, 0.125, 0.625]),
        ('0.25 * sqrt(3), "rms", luminance=0.4', [0.3, 0.3, 0.3, 0.7]),
    ],
)
def test_set_contrast_stretches_about_the_mean(arguments, expected):
    spec = LINEAR + row(0.2, 0.2, 0.2, 0.4) + f"set_contrast {arguments}"
    assert cells(spec) == pytest.approx(expected)


def test_a_contrast_that_cannot_be_had():
    spec = LINEAR + row(0.6, 0.8)
    assert "cannot be above 1" in fault(spec + "set_contrast 1.01")
    assert "1 value would lie beyond" in fault(spec + "set_contrast 0.5")
    assert cells(spec + "set_contrast 0.5, clip=true") == pytest.approx([0.35, 1])
    assert "2 values would lie beyond" in fault(spec + 'set_contrast 1.1, "rms"')
    assert "all cells are equal" in fault(LINEAR + row(0.5, 0.5) + "set_contrast 0.1")


def test_values_are_levels_unless_they_are_said_to_be_light():
    spec = "figure gamma=2\n" + row(0.2, 0.6) + "set_contrast 0.5"
    assert cells(spec) ** 2 == pytest.approx([0.1, 0.3])
    assert cells(spec + ', values="light"') ** 2 == pytest.approx([0.2, 0.6])
    assert said(spec) == said(spec + ', values="light"') == ""


def test_values_with_no_scale_are_taken_for_light():
    spec = row(-0.5, 1.5) + "set_contrast 0.2"
    assert cells(f"figure gamma=2\n{spec}, luminance=0.25") ** 2 == pytest.approx([0.2, 0.3])
    assert "taken for light, not levels" in said(f"figure gamma=2\n{spec}")
    assert "not levels" not in said(LINEAR + spec)
    assert "only a guess" in said(LINEAR + spec)
    assert "only a guess" not in said(f"{LINEAR}{spec}, luminance=0.25")


def test_a_colour_picture_is_stretched_about_its_mean_colour(folder):
    spec = LINEAR + load([51, 102, 0], [153, 204, 0]) + 'set_contrast contrast("rms") / 2, "rms"'
    assert cells(spec) == pytest.approx(np.array([[0.3, 0.5, 0], [0.5, 0.7, 0]]))


def test_greys_stay_grey_and_colours_pale_to_fit(folder):
    spec = LINEAR + load([102, 102, 102], [255, 153, 0])
    spec += 'set_contrast 1.5 * contrast("rms"), "rms"'
    bright = 0.2126 + 0.6 * 0.7152
    step = (bright - 0.4) / 4
    gray, orange = cells(spec)
    assert gray == pytest.approx([0.4 - step] * 3)
    assert orange @ [0.2126, 0.7152, 0.0722] == pytest.approx(bright + step)
    assert orange[0] == pytest.approx(1)
    assert (orange[1] - orange[2]) / (orange[0] - orange[2]) == pytest.approx(0.6)
    assert "made paler" in said(spec)
