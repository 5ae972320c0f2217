"""The value, or the mask, that marks a grid's gaps in a file."""

import numpy as np
import pytest

from patternlang.formats.maps import nodata
from patternlang.messages import notes
from patternlang.patterns.grid import Georeference, Grid, Look

NAN = float("nan")
INF = float("inf")
LARGEST_SINGLE = (2 - 2**-23) * 2.0**127


def row_of(cells, kind, declared=None, *, had_mask=False, look=Look.GRAY):
    """A grid of one row, with a gap for each None."""
    cells = np.array([cells], object)
    gaps = np.equal(cells, None)
    geo = Georeference(None, (1, 0, 0, 0, 1, 0), declared, {"has_mask": had_mask})
    return Grid(np.where(gaps, 0, cells).astype(kind), None, look, geo=geo).with_missing(gaps)


def choice(grid):
    with notes.collected() as told:
        value, with_mask = nodata.for_geotiff(grid)
    return "nan" if value != value else value, with_mask, told


def cannot(value, marker=None):
    rest = f", and {marker} marks the gaps" if marker else ""
    return [f"{value} cannot stand for nodata among these cells{rest}"]


@pytest.mark.parametrize(
    ("kind", "declared", "fits"),
    [
        ("u1", 0, True),
        ("u1", 255, True),
        ("u1", -1, False),
        ("u1", 256, False),
        ("u1", 2.5, False),
        ("u1", NAN, False),
        ("i1", -128, True),
        ("i1", -129, False),
        ("f4", 2.5, True),
        ("f4", -LARGEST_SINGLE, True),
        ("f4", -1e39, False),
        ("f4", INF, True),
        ("f8", -1e39, True),
    ],
)
def test_a_declared_value_is_kept_if_it_fits_the_type(kind, declared, fits):
    kept = declared if fits else None
    assert choice(row_of([7], kind, declared))[:2] == (kept, False)
    assert choice(row_of([7], kind, declared, had_mask=True)) == (kept, True, [])


@pytest.mark.parametrize(
    ("cells", "kind", "declared", "expected"),
    [
        ([1], "u1", None, (None, False, [])),
        ([1], "f4", None, (None, False, [])),
        ([1, None], "u1", None, (None, True, [])),
        ([1, None], "f4", None, ("nan", False, [])),
        ([1, None], "u1", 0, (0, False, [])),
        ([1, 3, None], "u1", 2, (2, False, [])),
        ([1], "u1", 1, (None, False, cannot(1))),
        ([1], "f4", 1, (None, False, cannot(1))),
        ([0.1, None], "f4", 0.1, ("nan", False, cannot("0.10000000000000001", "nan"))),
        ([0, None], "f4", 0.5, (0.5, False, [])),
        ([[1, None]], "u1", None, (255, False, [])),
        ([[1, None]], "u1", 9, (9, False, [])),
        ([[1, None]], "i2", 1, (32767, False, cannot(1, 32767))),
        ([[127, None]], "i1", None, (-128, False, [])),
        ([[0, None], [1, 255]], "u1", None, (2, False, [])),
        ([[0, None], [2, 255]], "u1", None, (1, False, [])),
        ([[1, None]], "u8", None, (2**53, False, [])),
        ([[2**53, None]], "i8", None, (-(2**53), False, [])),
        ([[1, None]], "f8", None, ("nan", False, [])),
    ],
)
def test_what_marks_the_gaps_of_a_geotiff(cells, kind, declared, expected):
    assert choice(row_of(cells, kind, declared)) == expected


def test_a_mask_is_kept_unless_the_bands_differ():
    assert choice(row_of([1.5, None], "f4", had_mask=True)) == (None, True, [])
    assert choice(row_of([[1, None]], "u1", had_mask=True)) == (255, False, [])


def test_bands_are_masked_whole_when_no_value_can_serve():
    told = ["no value is free to mark one band's gaps, so those cells are masked whole"]
    assert choice(row_of([[n, None] for n in range(256)], "u1")) == (None, True, told)
    assert choice(row_of([[1, 2, None]], "u1", look=Look.COLOR)) == (None, True, told)


@pytest.mark.parametrize(
    ("color", "kind", "look", "is_kept"),
    [
        ([9, 9, 1], "u1", Look.COLOR, True),
        ([9, 9, 9], "u1", Look.COLOR, False),
        ([9, 9, 1], "u2", Look.COLOR, False),
        ([9, 9, 1], "i1", Look.COLOR, False),
        ([9, 9, 1], "u1", Look.GRAY, False),
        ([9, 9, 1], "u1", Look.CLASSES, False),
    ],
)
def test_a_colour_of_bytes_clashes_only_in_all_its_bands(color, kind, look, is_kept):
    grid = row_of([color, [1, 1, 1], [None] * 3], kind, 9, look=look)
    assert choice(grid)[:2] == ((9, False) if is_kept else (None, True))


@pytest.mark.parametrize(
    ("cells", "kind", "declared", "written"),
    [
        ([1], "i2", None, "None"),
        ([1], "i2", 1.0, "None"),
        ([1], "i2", 5.0, "5"),
        ([1], "f4", 5.5, "5.5"),
        ([1, None], "f4", NAN, "-9999"),
        ([1, None], "f4", -INF, "-9999"),
        ([-10000, 1, None], "i2", 1.0, "-9999"),
        ([-9999, 32767, None], "i2", None, "-32768"),
        ([-9999, -20000, None], "f8", None, "-40000.0"),
        # Twice the lowest value is beyond the type.
        ([-9999, -3e38, None], "f4", None, "-10000"),
        ([-9999, -10000, -1e308, None], "f8", None, "-10001"),
    ],
)
def test_what_marks_the_gaps_in_text(cells, kind, declared, written):
    assert repr(nodata.for_text(row_of(cells, kind, declared))) == written
