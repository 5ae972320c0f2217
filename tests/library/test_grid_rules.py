"""The rules that make and change grids, on grids small enough to work out by hand."""

import numpy as np
import pytest
from support import fault, grid_after, said, value

NINE = "grid [[1, 2, 3], [4, 5, 6], [7, 8, 9]]"


def cells_after(spec):
    return grid_after(spec).cells.tolist()


@pytest.mark.parametrize(
    ("name", "expected"),
    [("left", 4), ("up", 2), ("up_left", 1), ("up_right", 3), ("offset(1, 1)", 9)],
)
def test_the_neighbours_of_the_middle(name, expected):
    assert cells_after(f"{NINE}; become neighbor({name})")[1][1] == expected
    assert cells_after(f"{NINE}; become neighbor({name}) when cell == 5")[1][1] == expected


def test_edges_wrap_or_reflect():
    row = "grid [[1, 2, 3]]; become neighbor(offset(-2, 0))"
    assert cells_after(row) == [[2, 3, 1]]
    assert cells_after(f'{row}, edges="reflect"') == [[2, 1, 1]]


def test_a_mean_goes_by_weight_and_leaves_out_absent_neighbours():
    mean = "become neighbor_mean(kernel([[0, 1, 0], [3, 0, 0], [0, 0, 0]])) when cell == 5"
    assert cells_after(f"{NINE}; {mean}")[1][1] == (2 + 3 * 4) / 4
    assert cells_after(f"{NINE}; erase when cell == 2; {mean}")[1][1] == 4
    assert cells_after(f"{NINE}; exclude when cell == 4; {mean}")[1][1] == 2
    assert cells_after(f"{NINE}; erase when cell == 2; exclude when cell == 4; {mean}")[1][1] == 5
    assert cells_after(f"{NINE}; become neighbor_mean()")[0][0] == 44 / 8


def test_a_count_may_exceed_a_byte_or_vary_in_its_value():
    assert cells_after("blank size=2; become count(0, box(17))")[0][0] == 17 * 17 - 1
    assert cells_after("grid [[0, 0, 1]]; become count(cell, box(3, 1))") == [[1, 1, 0]]
    assert cells_after("grid [[0, 0, 1]]; become count(1, kernel([[2, 0, 5]]))") == [[2, 5, 0]]


def test_a_count_goes_by_weights_below_one():
    weighted = "become count(1, kernel([[0.25, 0, 0.5]]))"
    assert cells_after(f"grid [[0, 0, 1]]; {weighted}") == [[0.25, 0.5, 0]]


@pytest.mark.parametrize(("row", "middle"), [([3, 2, 1], 1), ([1, 3, 3], 3), ([2, 0, 2], 2)])
def test_a_tie_goes_to_the_cell_or_else_the_lowest(row, middle):
    assert cells_after(f"grid [{row}]; become majority(box(3, 1))")[0][1] == middle


def test_neighbourhoods_need_odd_sides():
    assert value("len(box(3))") == 8
    assert "an odd number" in fault("let n = box(4)")
    for rows in ("[[1, 1]]", "[[1], [1]]", "[[1], [1, 1, 1], [1]]"):
        assert "odd number of rows" in fault(f"let n = kernel({rows})")


@pytest.mark.parametrize(
    ("new", "levels", "look", "dtype"),
    [
        ("1", 3, "classes", np.uint8),
        ("255", 256, "classes", np.uint8),
        ("256", 257, "classes", np.uint16),
        ("65535", 65536, "classes", np.uint16),
        ("65536", None, "gray", np.float64),
        ("1.5", 3, "gray", np.float64),
        ("2.5", None, "gray", np.float64),
        ("-1", None, "gray", np.float64),
    ],
)
def test_a_grid_widens_as_far_as_its_new_values_need(new, levels, look, dtype):
    grid = grid_after(f"grid [[0, 2]]; become {new} when x == 0")
    assert grid.cells.tolist() == [[float(new), 2]]
    assert (grid.levels, grid.look, grid.cells.dtype) == (levels, look, dtype)


def test_a_fraction_between_whole_ends_is_kept():
    assert cells_after("blank size=[3, 1]; become x / 2") == [[0, 0.5, 1]]


def test_a_palette_is_dropped_only_if_it_lacks_a_colour():
    colored = 'grid [[0, 1]]; palette ["red", "blue", "lime"]'
    assert grid_after(f"{colored}; become 2 * cell").palette.tolist() == [
        0xFF0000FF,
        0x0000FFFF,
        0x00FF00FF,
    ]
    assert "no colour for 3" in said(f"{colored}; become 3 * cell")


def test_truths_for_all_cells_make_a_grid_black_and_white():
    grid = grid_after("blank size=[3, 1]; become x + 0.5; become cell > 1")
    assert (grid.cells.tolist(), grid.levels, grid.look) == ([[0, 1, 1]], 2, "classes")
    assert cells_after("blank size=[2, 1]; become [x, 5]; become 7") == [[7, 7]]


def test_colours_get_an_opacity_only_if_they_need_one():
    assert cells_after('grid [[0, 1]]; become "#102030" when x == 0') == [
        [[16, 32, 48], [255, 255, 255]]
    ]
    assert cells_after('grid [[0, 1]]; become "#10203040" when x == 1') == [
        [[0, 0, 0, 255], [16, 32, 48, 64]]
    ]
    assert cells_after('grid [[0]]; become "#10203040"; become cell') == [[[16, 32, 48, 64]]]


def test_a_list_makes_bands():
    banded = "blank size=[2, 1]; become [x, 7]"
    assert cells_after(f"{banded}; become [cell[1], 3] when x == 1") == [[[0, 7], [7, 3]]]
    assert cells_after(f"{banded}; band 1") == [[7, 7]]
    assert "numbered from 0 to 1" in fault(f"{banded}; band 2")
    assert "only band 0" in fault("blank size=2; band 1")
    assert "gives 3 bands, but the grid has 2" in fault(f"{banded}; become [1, 2, 3] when x == 0")


def test_filling_spares_excluded_cells_and_known_bands():
    spec = "grid [[1, 2, 3]]; erase when x < 2; exclude when x == 0; fill_missing 9"
    np.testing.assert_array_equal(grid_after(spec), [[np.nan, 9, 3]])
    banded = "blank size=[2, 1]; become [x + 1, 7]; erase values=[2]"
    assert cells_after(f"{banded}; fill_missing [8, 9]") == [[[1, 7], [8, 7]]]
    assert "each needs a value" in fault(f"{banded}; fill_missing 8")
    assert "1 value would be" in said(
        "grid [[1, 2, 3]]; erase when x < 2; fill_missing neighbor(left) + 1"
    )


def test_a_vote_copies_only_known_neighbours():
    spec = 'grid [[1, 2, 3]]; vote 1, kernel([[1, 0, 0]]), update="sync"'
    assert cells_after(spec) == [[3, 1, 2]]
    assert cells_after("grid [[1, 1, 2]]; exclude when x == 2; vote 20") == [[1, 1, 2]]


def test_sizes_are_width_then_height():
    for rule in ("blank", "noise", "tdpi 2, 0.5,"):
        assert grid_after(f"{rule} size=[5, 2]").cells.shape == (2, 5)
    assert grid_after("blank").cells.shape == (256, 256)
    assert grid_after("figure ppd=4; blank degrees=[2, 0.1]").cells.shape == (1, 8)
    assert "2° by 0.25°" in said("figure ppd=4; blank degrees=[2, 0.1]")
    assert not said("figure ppd=100; blank degrees=1.004")
    assert "differ in length" in fault("grid [[1, 2], [3]]")


def test_a_palette_checks_its_levels():
    assert grid_after("grid [[0, 2]]; palette levels=3").levels == 3
    assert "must lie from 0 to 1" in fault("grid [[0, 2]]; palette levels=2")
    assert "only 2 colours are given" in fault('grid [[0, 2]]; palette ["red", "blue"]')
    assert "has only 2 colours" in fault('grid [[0, 1]]; palette ["red", "blue"], levels=3')
    assert "whole numbers from 0" in fault('blank size=1, value=0.5; palette ["red"]')
    assert grid_after('grid [[0, 2]]; palette "gray"; palette "classes"').look == "classes"


def test_an_estimated_table_repeats_a_pattern_in_its_own_values():
    stripes = "grid [[3, 7, 9, 3, 7, 9, 3]]; markov estimate_table([left]), size=[6, 1]"
    row = cells_after(stripes)[0]
    follows = {3: 7, 7: 9, 9: 3}
    assert row[1:] == [follows[cell] for cell in row[:-1]]


def test_degrees_run_right_and_up_from_the_middle():
    stimulus = "figure ppd=2; blank degrees=[1.5, 1]"
    assert value("values(x_deg)", stimulus) == [-0.5, 0, 0.5] * 2
    assert value("values(y_deg)", stimulus) == [0.25] * 3 + [-0.25] * 3
    assert value("values(x_deg + y_deg, x == 2)", stimulus) == [0.75, 0.25]


def test_a_stimulus_has_white_at_1_or_at_255():
    assert grid_after("figure ppd=2; blank degrees=1, value=100").black_and_white == (0, 255)
    assert grid_after("figure ppd=2, bits=16; blank degrees=1, value=300").black_and_white == (
        0,
        65535,
    )
    assert grid_after("figure ppd=2; blank degrees=1, value=0.5").levels == 2
    assert grid_after("blank size=2, value=100").black_and_white is None


def test_windows_multiply():
    assert cells_after("grid [[1, 0]]; window 0.5; window x / 2") == [[[1, 0], [0, 0.25]]]
    assert cells_after('blank size=1; become "red"; window 0.25') == [[[255, 0, 0, 64]]]
    assert cells_after("grid [[1, 1]]; window circle(0, 0, 0.5)") == [[[1, 1], [1, 0]]]


SPECKLED = "blank size=[6, 4]; become (x * x + 3 * y * x + y) % 7 - 3"


@pytest.mark.parametrize("edges", ["periodic", "reflect"])
def test_a_filter_agrees_with_numpy(edges):
    cells = grid_after(SPECKLED).cells
    if edges == "reflect":
        cells = np.pad(cells, [(0, 4), (0, 6)], "symmetric")
    down, across = np.meshgrid(*map(np.fft.fftfreq, cells.shape), indexing="ij")
    orientation = np.degrees(np.arctan2(-down, across)) % 180
    gain = 1 + np.hypot(down, across) * orientation
    expected = np.fft.ifft2(np.fft.fft2(cells) * gain).real[:4, :6]
    filtered = grid_after(f'{SPECKLED}; filter 1 + frequency * orientation, edges="{edges}"')
    np.testing.assert_allclose(filtered.cells, expected, atol=1e-9)


def test_a_gain_with_no_value_at_0_keeps_the_mean_and_levels_stay_if_they_fit():
    assert value("mean(values(cell))", f"{NINE}; filter 1 / frequency") == pytest.approx(5)
    assert grid_after(f"{NINE}; filter 1").levels == 10
    assert grid_after(f"{NINE}; filter 1.01").levels is None
    assert "reach only 4" in said(f"figure ppd=8; {NINE}; filter frequency > 9")


def test_scrambling_keeps_amplitudes_and_bounds_the_shifts():
    before = np.fft.fft2(grid_after(SPECKLED).cells)
    after = np.fft.fft2(grid_after(f"{SPECKLED}; scramble 0.25").cells)
    np.testing.assert_allclose(abs(after), abs(before), atol=1e-9)
    present = abs(before) > 1e-6
    assert 20 < abs(np.angle(after[present] / before[present], deg=True)).max() <= 45


def test_all_waves_together_hold_the_variance():
    assert value("band_power()", NINE) == pytest.approx(np.var(range(1, 10)))


def test_measures_of_runs_and_information():
    row = "grid [[0, 0, 0, 1, 1, 2]]"
    assert value("[run_length(), run_variance()]", row) == pytest.approx([2, 2 / 3])
    assert value('run_length("β")', row) == 1
    assert value("redundancy()", "grid [[0, 3]]") == 0.5
    assert value("redundancy()", "blank size=[2, 1]; become [x, 0]") == 0.5
    assert value("share(cell == 0, within=x > 1)", row) == 0.25
    assert value("cluster_probability(kernel([[1, 0, 0]]))", row) == 3 / 5


@pytest.mark.parametrize(
    ("measure", "expected"),
    [
        ("entropy", 2 - 0.75 * np.log2(3)),
        ("redundancy", 0.75 * np.log2(3) - 1),
        ("agreement", 0.75**2 + 0.25**2),
        ("correlation", 0.5**2),
        ("contourness", 0.25),
        ("run_length", 4),
        ("run_variance", 0.75 / 0.25**2),
        ("run_lengths", 0.75 * 0.25),
    ],
)
def test_the_theory_of_a_markov_chain_along_a_row(measure, expected):
    assert value(f'tdpi_theory("{measure}", 2, 0.75, lag=2)') == pytest.approx(expected)


def test_a_channel_that_flips_every_bit():
    row = "grid [[0, 1, 2, 3]]"
    assert cells_after(f"{row}; transmit bsc(1)") == [[3, 2, 1, 0]]
    assert cells_after(f'{row}; transmit bsc(1, code=["00", "01", "11", "10"])') == [[2, 3, 0, 1]]
    assert cells_after(f"{row}; exclude when x == 0; transmit bsc(1)") == [[0, 2, 1, 0]]
    assert "`quantize 4`" in fault("grid [[0, 2]]; transmit bsc(1)")
    assert "has 1 bit, but should have 2" in fault(f"{row}; transmit bsc(1, code=[0, 1])")


def test_a_code_uses_each_word_once():
    assert "not 3" in fault("record v=code_words([0, 1, 2])")
    assert "not 1" in fault("record v=code_words([0])")
    assert "from 0 to 1 once" in fault("record v=code_words([1, 1])")


def test_the_peak_is_the_originals_top_level():
    spec = "grid [[0, 10]]; let original = this; grid [[1, 9]]"
    assert value("snr(original)", spec) == pytest.approx(20)
