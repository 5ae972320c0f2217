"""Resizing, quantizing, masks and the guess between classes and quantities, worked out by hand."""

from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from support import fault, run, said, value, write_map

from patternlang.patterns.grid import Georeference, distinct_values, runs_of

pytestmark = pytest.mark.usefixtures("folder")


def cells(spec):
    return run(spec).pattern.cells.tolist()


def missing(spec):
    return np.isnan(run(spec).pattern).astype(int).tolist()


@pytest.mark.parametrize(("size", "height"), [([4, 5], 3), ([5, 6], 2), ([9, 1], 1)])
def test_a_width_alone_rounds_the_height_to_the_nearest(size, height):
    # At width 2, the heights would be 2.5, 2.4 and 0.22.
    assert run(f"blank {size}; resize 2").pattern.shape == (height, 2)


def test_averages_are_rounded_and_leave_gaps_out():
    # The four cells weigh alike, and the mean of the three that are known is 8.67.
    write_map("a.tif", np.int16([[7, -1], [9, 10]]), nodata=-1)
    assert cells('load "a.tif"; resize 1, smooth=true') == [[9]]


@pytest.mark.parametrize(
    ("rule", "transform"),
    [
        ("resize [2, 1]", (90, 0, 300_000, 0, -120, 4_100_000)),
        ("crop rect(2, 1, 3, 2)", (30, 0, 300_060, 0, -30, 4_099_970)),
        ("crop [3, 1]", (30, 0, 300_030, 0, -30, 4_099_970)),
        ("pad [1, 2, 3, 4]", (30, 0, 299_970, 0, -30, 4_100_060)),
    ],
)
def test_a_map_stays_at_its_place(rule, transform):
    write_map("a.tif", np.ones((4, 6), np.uint8))
    assert run(f'load "a.tif"; {rule}').pattern.geo.transform == transform


def test_a_skewed_map_and_its_control_points_follow_a_shift():
    sensor = {"samp_off": 9.5, "line_off": 21.5, "samp_scale": 8, "line_scale": 8}
    extras = {"control_points": [{"col": 5, "row": 10}], "sensor_model": sensor}
    geo = Georeference(None, (1, 2, 100, 3, 4, 200), None, extras).shifted(1, 2, across=2, down=4)
    assert geo.transform == (2, 8, 105, 6, 16, 211)
    assert geo.extras["control_points"] == [{"col": 2, "row": 2}]
    wanted = {"samp_off": 4, "line_off": 4.5, "samp_scale": 4, "line_scale": 2}
    assert geo.extras["sensor_model"] == wanted


@pytest.mark.parametrize(
    ("cell_width", "skew", "spans"),
    [(10, 0, True), (-10.1, 0, True), (10.2, 0, False), (10, 1, False)],
)
def test_a_map_spans_the_globe_to_within_half_a_cell(cell_width, skew, spans):
    extras = {"placed": True, "in_degrees": True}
    geo = Georeference(None, (cell_width, skew, 0, 0, -10, 90), None, extras)
    assert geo.spans_the_globe(36) == spans


def test_margins_are_left_top_right_bottom():
    grid = run("grid [[1, 2]]; exclude when x == 1; pad [1, 2, 3, 0]").pattern
    assert grid.shape == (3, 6)
    assert np.argwhere(~grid.missing).tolist() == [[2, 1], [2, 2]]
    assert np.argwhere(grid.excluded).tolist() == [[2, 2]]


@pytest.mark.parametrize("rule", ["resize 2", "crop 2", "pad 1"])
def test_a_new_size_drops_what_was_drawn(rule):
    spec = f"blank 4; draw circle(1, 1, 1); {rule}"
    assert not run(spec).pattern.marks
    assert "is dropped" in said(spec)


def test_bytes_fall_into_equal_bins():
    Image.fromarray(np.uint8([[0, 63, 64, 191, 192, 255]])).save("a.png")
    assert cells('load "a.png"; quantize 4') == [[0, 0, 1, 2, 3, 3]]


def test_more_levels_are_spread_from_black_to_white():
    assert cells("grid [[0, 1, 2, 3]]; quantize 6") == [[0, 2, 3, 5]]


def test_data_with_no_levels_is_cut_between_its_extremes():
    write_map("a.tif", np.float32([[-10, -0.5, 0.5, 10.5, 20]]))
    assert cells('load "a.tif"; quantize 3') == [[0, 0, 1, 2, 2]]


def test_grayscale_keeps_the_first_band_with_its_own_gaps():
    write_map("a.tif", np.int16([[[1, 0, 3]], [[0, 5, 6]]]), nodata=0)
    spec = 'load "a.tif"; grayscale'
    assert missing(spec) == [[0, 1, 0]]
    assert "first of the 2 bands" in said(spec)
    assert "several bands" in fault('load "a.tif"; quantize 2')


def test_any_of_the_bits_or_values_marks():
    write_map("m.tif", np.uint8([[0, 1, 2, 4, 6, 128]]))
    erase = 'blank [6, 1]; erase mask("m.tif", '
    assert missing(erase + "bits=[1, 1, 7])") == [[0, 0, 1, 0, 1, 1]]
    assert missing(erase + "bits=0, values=4)") == [[0, 1, 0, 1, 0, 0]]
    assert "only the bits 0 to 7" in fault(erase + "bits=8)")


@pytest.mark.parametrize(
    ("count", "words"),
    [(3, "codes 0, 1 and 2,"), (24, "22 and 23,"), (26, "23 and 2 more,"), (257, "from 0 to 256")],
)
def test_a_mask_of_codes_is_refused_with_its_codes(count, words):
    write_map("m.tif", np.arange(count, dtype=np.uint16)[None])
    assert words in fault('blank 3; erase mask("m.tif")')


def test_a_middle_shade_is_a_soft_edge_unless_it_forms_an_area():
    spec = 'blank [5, 3]; erase mask("m.png")'
    Image.fromarray(np.uint8([[0, 200, 200, 255, 255]] * 3)).save("m.png")
    assert missing(spec) == [[0, 1, 1, 1, 1]] * 3
    Image.fromarray(np.uint8([[0, 200, 200, 200, 255]] * 3)).save("m.png")
    assert "does not say which" in fault(spec)


@pytest.mark.parametrize(("marked", "is_told"), [(2, False), (3, True)])
def test_a_mask_of_over_half_of_the_known_cells_is_doubted(marked, is_told):
    write_map("m.tif", np.uint8([np.arange(6) < marked]))
    spec = 'blank [6, 1]; erase when x > 3; erase mask("m.tif"), as_hole=true'
    assert ("over half" in said(spec)) == is_told


def test_exclusions_add_up_and_all_tests_must_hold():
    spec = (
        "grid [[1, 1, 2, 1, 1]]; exclude when x == 4; exclude rect(0, 0, 3, 1), values=1 when x > 0"
    )
    assert run(spec).pattern.excluded.tolist() == [[False, True, False, False, True]]


@pytest.mark.parametrize(("count", "are_classes"), [(64, True), (65, False)])
def test_up_to_64_whole_values_of_a_map_are_classes(count, are_classes):
    write_map("a.tif", np.arange(count, dtype=np.int16)[None])
    assert value("has_classes()", 'load "a.tif"') == are_classes


@pytest.mark.parametrize(("brightest", "are_classes"), [(127, True), (128, False)])
def test_a_few_greys_are_classes_only_if_they_are_dark(brightest, are_classes):
    Image.fromarray(np.uint8([[0, 9, brightest]])).save("a.png")
    assert value("has_classes()", 'load "a.png"') == are_classes


@pytest.mark.parametrize(
    ("values", "are_classes"),
    [("1 1 1 2 2 2", True), ("1 1 1 2 2", False), ("1.5 1.5 1.5", False), ("oak 2", True)],
)
def test_numbers_at_points_are_classes_if_whole_and_repeated(values, are_classes):
    rows = [f"{x},0,{text}" for x, text in enumerate(values.split())]
    Path("a.csv").write_text("\n".join(["x,y,z", *rows]))
    assert value("has_classes()", 'load "a.csv"') == are_classes


def test_a_guessed_class_map_refuses_a_mean_only_if_it_is_patchy_both_ways():
    stripes = np.int16([[1, 2, 3, 4]] * 4)
    spec = 'load "a.tif"; erase rect(1, 1, 1, 1); inpaint method="mean"'
    for speckled_one_way in (stripes, stripes.T):
        write_map("a.tif", speckled_one_way)
        assert "averaged as quantities" in said(spec)
    write_map("a.tif", stripes.repeat(3, axis=1))
    assert "would invent" in fault(spec)


def test_new_numbers_at_points_share_codes_and_have_ten_figures():
    Path("a.csv").write_text("x,y,z\n0,0,7\n1,0,\n2,0,\n3,0,\n")
    points = run('load "a.csv"').pattern.with_numbers([1, 2, 3], np.array([-0.0, 7.0, 2 / 3]))
    assert points.values == ("7", "0", "0.6666666667")
    assert points.codes.tolist() == [0, 1, 0, 2]


def test_runs_and_distinct_values_may_reach_their_limit():
    grid = np.uint8([[5, 5, 3], [3, 3, 3]])
    assert runs_of(grid, 3).tolist() == [[0, 0, 2], [2, 0, 1], [0, 1, 3]]
    assert runs_of(grid, 2) is None
    assert distinct_values(grid, 2).tolist() == [3, 5]
    assert distinct_values(grid, 1) is None
