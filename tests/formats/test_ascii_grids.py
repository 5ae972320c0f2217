"""Rasters as text: the header that is written, and the digits that are read."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import rasterio

from patternlang.formats.disk.files import Input
from patternlang.formats.maps import ascii_grid, other_rasters, text_rasters
from patternlang.limits.amounts import Limits
from patternlang.messages import corrections, notes
from patternlang.messages.corrections import Correction
from patternlang.messages.errors import Fault
from patternlang.patterns.grid import Georeference, Grid

GRID = Grid(np.uint8([[1, 2, 3], [4, 5, 6]]), 7)
NOT_SQUARE = "its cells are not square, which GDAL reads but ArcGIS does not; a .tif suits both"


def placed(*transform, is_placed=True):
    return replace(GRID, geo=Georeference(None, transform, None, {"placed": is_placed}))


def written(grid):
    with notes.collected() as told:
        return ascii_grid.encode(grid).decode().splitlines(), told


@pytest.mark.parametrize("grid", [GRID, placed(5, 0, 7, 0, 5, 9, is_placed=False)])
def test_a_grid_with_no_place_has_unit_cells_from_the_origin(grid):
    header = ["ncols 3", "nrows 2", "xllcorner 0", "yllcorner 0", "cellsize 1"]
    assert written(grid) == ([*header, "1 2 3", "4 5 6"], [])


def test_cells_that_are_not_square():
    lines, told = written(placed(0.5, 0, 100, 0, -0.25, 40))
    assert lines[2:-2] == ["xllcorner 100", "yllcorner 39.5", "dx 0.5", "dy 0.25"]
    assert told == [NOT_SQUARE]


@pytest.mark.parametrize("side", [0.001, 1000])
@pytest.mark.parametrize("error", [0, 9e-11, -9e-11, 11e-11, -11e-11])
def test_cells_are_square_to_ten_digits(side, error):
    lines, told = written(placed(side, 0, 0, 0, -side * (1 + error), 0))
    is_square = abs(error) < 1e-10
    assert (f"cellsize {side}" in lines, told) == (is_square, [] if is_square else [NOT_SQUARE])


@pytest.mark.parametrize(
    ("across", "skew", "other_skew", "down"),
    [(1, 1, 0, -1), (1, 0, 1, -1), (0, 0, 0, -1), (-0.5, 0, 0, -1), (1, 0, 0, 0), (1, 0, 0, 0.5)],
)
def test_a_turned_or_flipped_map_is_refused(across, skew, other_skew, down):
    with pytest.raises(Fault, match="turned or flipped"):
        written(placed(across, skew, 0, other_skew, down, 0))


def test_bands_are_refused_and_colours_are_said_to_be_lost():
    with pytest.raises(Fault, match="holds one band"):
        written(Grid(np.ones((1, 1, 2)), None))
    _, told = written(replace(GRID, palette=np.arange(7)))
    assert told == ["it has the values, but not their colours; a .tif keeps those"]


@pytest.mark.parametrize(
    ("cells", "first"), [(np.float32([[0.1, 0]]), "0.10000000149011612"), (np.uint8([[7, 0]]), "7")]
)
def test_values_and_gaps_are_written_in_full(cells, first):
    lines, _ = written(Grid(cells, None).with_missing(cells == 0))
    assert lines[-2:] == ["NODATA_value -9999", f"{first} -9999"]


def test_a_projection_in_esris_words():
    geo = Georeference(rasterio.CRS.from_epsg(4326).to_wkt(), (), None, {})
    assert ascii_grid.projection(geo).startswith(b'GEOGCS["GCS_WGS_1984"')
    assert ascii_grid.projection(geo._replace(crs=None)) is None


def read(text, name="a.asc", **limits):
    with notes.collected() as told, corrections.collected() as applied:
        grid = other_rasters.read(Input(Path(name), text.encode()), None, "", Limits(limits))
    return grid, told, applied


def esri(*rows, gap="-9999"):
    size = f"ncols {len(rows[0].split())}\nnrows {len(rows)}\n"
    place = "xllcorner 0\nyllcorner 0\ncellsize 1\n"
    return f"{size}{place}NODATA_value {gap}\n" + "\n".join(rows) + "\n"


@pytest.mark.parametrize(
    ("words", "kind"),
    [
        ("2147483647 1", "int32"),
        ("2147483648 1", "float64"),
        ("16777216.0 0.5", "float32"),
        ("1e15 0.5", "float64"),
        ("1e16 0.5", "float32"),
        ("-1e16 1.5e30", "float32"),
        ("9.007199e15 0.5", "float64"),
        ("9.0072e15 0.5", "float32"),
        ("1.2345678e-30 0.5", "float32"),
        ("1.23456781e-30 1e-30", "float64"),
        ("0.1 0.123456789", "float64"),
        ("8388608.5 0.1", "float64"),
        ("8388608.4 0.1", "float64"),
        ("nan 0.1", "float32"),
    ],
)
def test_doubles_are_used_only_if_digits_would_be_lost(words, kind):
    grid, told, applied = read(esri(words))
    assert (grid.cells.dtype, told) == (kind, [])
    assert applied == ({Correction.TEXT_DIGITS} if kind == "float64" else set())


@pytest.mark.parametrize("written", [16777216, 16777217])
def test_a_whole_number_must_be_read_exactly(written):
    assert text_rasters._differ(np.array([written + 0.25]), np.array([float(written)]))


def test_the_digits_of_the_nodata_value_do_not_count():
    grid, _, _ = read(esri("0.5 -1234.56789012", gap="-1234.56789012"))
    assert (grid.cells.dtype, grid.missing.tolist()) == ("float32", [[False, True]])


@pytest.mark.parametrize(
    ("number", "is_said"), [(2**53 - 1, False), (2**53, True), (-(2**53) - 2, True)]
)
def test_whole_numbers_beyond_a_double_are_said_to_be_rounded(number, is_said):
    _, told, _ = read(esri(f"1 {number}"))
    assert told == ["some of its values have more than 15 digits, and are rounded"] * is_said


def test_a_loss_in_an_early_strip_is_remembered(monkeypatch):
    monkeypatch.setattr(text_rasters, "strips", lambda *_: [slice(0, 1), slice(1, 2)])
    for rows in ("0.123456789 1", "0.5 1"), ("0.5 1", "0.123456789 1"):
        assert read(esri(*rows))[0].cells.dtype == "float64"


def test_the_limit_on_cells_comes_before_the_digits_are_compared(monkeypatch):
    text = esri("1 2 3", "4 5 6")
    assert read(text, cells=6)[0].shape == (2, 3)
    monkeypatch.delattr(text_rasters, "loses_digits")
    with pytest.raises(Fault, match="`cells` limit"):
        read(text, cells=5)


@pytest.mark.parametrize(
    ("word", "is_lost"), [("0.123456789", True), ("16777217", True), ("0.1234567", False)]
)
def test_an_xyz_file_says_what_single_precision_loses(word, is_lost):
    _, told, _ = read(f"0 1 2.5\n1 1 {word}\n0 0 3\n1 0 4\n", "a.xyz")
    assert ["single precision" in note for note in told] == [True] * is_lost


def test_an_xyz_file_of_whole_numbers_loses_nothing():
    grid, told, _ = read("0 1 2\n1 1 16777216\n0 0 3\n1 0 4\n", "a.xyz")
    assert (grid.cells[0, 1], told) == (16777216, [])
