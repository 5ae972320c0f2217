"""Filters, scrambles and windows: their values, refusals and notes."""

import numpy as np
import pytest
from support import fault, grid_after, said, value

from patternlang.library.elements import frequencies
from patternlang.library.grids import spectra
from patternlang.patterns.grid import Grid, Look

ROWS = np.array([[3, 1, 0, 2, 7], [1, 4, 9, 0, 5], [0, 3, 1, 8, 2]])
GRID = f"grid {ROWS.tolist()}"


@pytest.mark.parametrize("use", ["filter 1", "scramble", "record v=band_power()"])
@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ("erase when x == 0", "needs every cell"),
        ("exclude when x == 0", "needs every cell"),
        ("window 0.5", "partly clear"),
        ('palette ["red", "blue"]', "codes for colours"),
    ],
)
def test_some_grids_have_no_spectrum(use, rule, message):
    assert message in fault(f"grid [[0, 1]]; {rule}; {use}")


def test_power_is_measured_in_one_band():
    assert "needs a grid with one band" in fault("blank 2; become [x, y]; record v=band_power()")


def test_a_result_that_overflows_is_refused():
    assert "the result is too large" in fault("grid [[0, 9]]; filter 1e308")


@pytest.mark.parametrize("batch", [1, 4, 100])
@pytest.mark.parametrize(("figure", "scale"), [("", 1), ("figure ppd=7", 7)])
def test_every_wave_of_a_grid_with_odd_sides_gets_its_own_gain(batch, figure, scale, monkeypatch):
    monkeypatch.setattr(frequencies, "_BATCH", batch)
    down, across = np.meshgrid(*map(np.fft.fftfreq, ROWS.shape), indexing="ij")
    gain = 2 + scale * np.hypot(down, across) + np.degrees(np.arctan2(-down, across)) % 180
    expected = np.fft.ifft2(np.fft.fft2(ROWS) * gain).real
    filtered = grid_after(f"{figure}\n{GRID}; filter 2 + frequency + orientation")
    np.testing.assert_allclose(filtered.cells, expected, atol=1e-9)


def test_a_random_gain_is_the_same_in_any_batches(monkeypatch):
    whole = grid_after(f"{GRID}; filter frequency * uniform(1, 2)").digest
    monkeypatch.setattr(frequencies, "_BATCH", 4)
    assert grid_after(f"{GRID}; filter frequency * uniform(1, 2)").digest == whole


def test_a_gain_may_fail_only_for_the_mean():
    assert "zero" in fault("blank [4, 1]; filter 1 / (frequency - 0.25)")
    assert grid_after("grid [[3]]; filter 1 / frequency").cells.tolist() == [[3]]


@pytest.mark.parametrize("condition", ["true", "frequency < 0.3", "1 / frequency > 3.3"])
def test_power_leaves_out_the_mean_and_nothing_else(condition):
    frequency = np.hypot(*np.meshgrid(*map(np.fft.fftfreq, ROWS.shape), indexing="ij"))
    power = abs(np.fft.fft2(ROWS - ROWS.mean()) / ROWS.size) ** 2
    expected = power.sum() if condition == "true" else power[frequency < 0.3].sum()
    assert value(f"band_power({condition})", GRID) == pytest.approx(expected)


def test_a_grid_in_degrees_keeps_its_own_scale():
    spec = "figure ppd=4; blank degrees=[1, 0.25]; become x % 2; figure ppd=10"
    assert value("[band_power(frequency == 2), max(values(x_deg))]", spec) == pytest.approx(
        [0.25, 0.375]
    )


def test_degrees_need_a_scale():
    assert "size of a degree is not known" in fault("blank 2; become x_deg")
    assert "size of a degree is not known" in fault("blank degrees=2")
    assert value("values(y_deg)", "figure ppd=4; blank [1, 5]") == [0.5, 0.25, 0, -0.25, -0.5]
    assert value("values(x_deg)", "figure ppd=4; blank [4, 1]") == [-0.375, -0.125, 0.125, 0.375]


@pytest.mark.parametrize(
    ("spec", "finest"),
    [
        ("blank [2, 1]; filter frequency == 0", "0.5"),
        ("figure ppd=5; blank [2, 1]; filter 0", "2.5"),
        ("blank [2, 1]; filter frequency > 0", None),
        ("blank [4, 1]; filter frequency == 0.5", None),
        ("blank 1; filter 0", None),
    ],
)
def test_a_gain_that_passes_no_wave_is_told_of(spec, finest):
    note = f"this gain passes no wave along a row, the frequencies reach only {finest}"
    assert said(spec) == (note if finest else "")


@pytest.mark.parametrize(("rule", "done"), [("filter 1", "filtered"), ("scramble", "scrambled")])
def test_what_is_drawn_over_a_grid_is_said_to_stay(rule, done):
    assert f"only the cells are {done}" in said(f"blank 2; draw rect(0, 0, 1, 1); {rule}")
    assert not said(f"blank 2; {rule}")


def test_bands_are_filtered_apart_and_a_picture_stays_one():
    bands = grid_after('blank [2, 1]; become [x, 4 * x, 2]; filter frequency == 0, edges="reflect"')
    np.testing.assert_allclose(bands.cells, [[[0.5, 2, 2]] * 2], atol=1e-12)
    assert bands.look == "gray"
    assert grid_after('blank 2; become "red"; filter 0.5').look == "color"
    assert grid_after(f"{GRID}; filter 1").look == "gray"


@pytest.mark.parametrize(
    ("cell", "expected", "levels"),
    [
        (0, 0, 101),
        (100, 100, 101),
        (-0.9e-7, 0, 101),
        (100 + 0.9e-7, 100, 101),
        (-1.1e-7, -1.1e-7, None),
        (100 + 1.1e-7, 100 + 1.1e-7, None),
    ],
)
def test_only_rounding_is_clipped_to_the_levels(cell, expected, levels):
    grid = Grid(np.array([[cell]], float), 101, Look.GRAY, look_guessed=True)
    result = spectra.multiplied(grid, grid.bands, (np.ones((1, 1)), np.zeros(1)))
    assert (result.cells.item(), result.levels, result.look_guessed) == (expected, levels, False)


def test_a_scramble_shifts_by_up_to_half_a_cycle_either_way():
    spike = "blank [31, 1]; become x == 0"
    shifts = [
        np.angle(np.fft.fft(grid_after(f"{spike}; scramble {amount}").cells[0]), deg=True)[1:16]
        for amount in ("", 0.5, 0)
    ]
    np.testing.assert_allclose(shifts[0], 2 * shifts[1], atol=1e-6)
    np.testing.assert_allclose(shifts[2], 0, atol=1e-6)
    assert shifts[0].min() < -90 and shifts[0].max() > 90


@pytest.mark.parametrize(
    ("spec", "pixel", "dtype", "look"),
    [
        ("grid [[1]]; window 0.25", [1, 0.25], "f8", "gray"),
        ('grid [[4]]; palette "gray"; window 0.3', [4, 1.2], "f8", "gray"),
        ('grid [[4]]; palette "gray"; window 0.5; window 0.25', [4, 0.5], "f8", "gray"),
        ("blank 1, -3; window 0.5; window 0.25", [-3, 0.125], "f8", "gray"),
        ('grid [[1]]; palette ["red", "blue"]; window 0.25', [0, 0, 255, 64], "u1", "color"),
        ('blank 1; become "#01020380"; window 0.5', [1, 2, 3, 64], "u1", "color"),
        ('blank 1; become "red"; filter 1; window 0.5', [255, 0, 0, 127.5], "f8", "color"),
    ],
)
def test_an_opacity_runs_up_to_the_top_level(spec, pixel, dtype, look):
    grid = grid_after(spec)
    assert grid.cells[0, 0].tolist() == pytest.approx(pixel)
    assert (grid.cells.dtype, grid.look, grid.alpha) == (dtype, look, True)


def test_a_window_on_three_classes_makes_a_picture_and_keeps_its_gaps():
    grid = grid_after("grid [[1, 2]]; erase when x == 0; window 1")
    assert (grid.look, grid.cells[0, :, 3].tolist()) == ("color", [0, 255])
    assert grid.missing.tolist() == [[True, False]]


@pytest.mark.parametrize(
    ("spec", "times"),
    [
        ("blank degrees=1; window circle(1, 1, 1)", 1),
        ("blank degrees=1; window x > 0", 0),
        ("blank size=2; window circle(1, 1, 1)", 0),
        ("blank degrees=1; draw rect(0, 0, 1, 1)", 1),
        ("blank degrees=1; draw rect(0, 0, 1, 1); draw rect(1, 1, 1, 1)", 1),
        ("blank size=2; draw rect(0, 0, 1, 1)", 0),
        ("draw rect(0, 0, 1, 1)", 0),
    ],
)
def test_a_shape_on_a_grid_in_degrees_is_said_to_be_in_cells(spec, times):
    assert said(f"figure ppd=2; {spec}").count("in cells from the top left") == times
