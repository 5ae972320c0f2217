"""The kind of picture that a bare grid becomes, and whether it keeps the cells' values."""

from dataclasses import replace

import numpy as np
import pytest

from patternlang.formats.pictures import grid_images
from patternlang.patterns.grid import Georeference, Grid, Look

CLASSES, GRAY, COLOR = Look.CLASSES, Look.GRAY, Look.COLOR
RED, GREEN, BLUE = 0xFF0000FF, 0x00FF00FF, 0x0000FFFF


def row(values, levels, look=GRAY, dtype="u1", gap=None, **more):
    """A grid of one row. `gap` is the index of a missing cell."""
    grid = Grid(np.array([values], dtype), levels, look, **more)
    if gap is None:
        return grid
    return grid.with_missing(np.arange(len(values))[None] == gap)


def bands(count, look, levels=256, dtype="u1", **more):
    return row([range(1, count + 1), range(11, count + 11)], levels, look, dtype, **more)


def seen(picture):
    return picture.mode, np.asarray(picture)[0].tolist()


@pytest.mark.parametrize(
    ("grid", "is_exact"),
    [
        (row([0, 1], 2, CLASSES), True),
        (row([0, 1], 256), True),
        (row([0, 1], 257, dtype="u2"), True),
        (row([0, 1], 257, CLASSES, "u2"), False),
        (row([0, 1], None, dtype="f4"), False),
        (row([0, 1], 256, dtype="f4"), False),
        (row([0, 1], 256, dtype="u2"), True),
        (row([0, 1], 256, black_and_white=(0, 255)), True),
        (row([0, 1], 256, black_and_white=(1, 255)), False),
        (row([0, 1], 256, black_and_white=(0, 254)), False),
        (row([0, 1], 256, black_and_white=(0, 256)), False),
        (row([0, 1], 256, black_and_white=(-1, 255)), False),
        (row([0, 1], 100, black_and_white=(0, 99)), False),
        (row([0, 1], 256, dtype="f4", black_and_white=(0, 255)), False),
        (row([0, 1], 65536, dtype="u2", black_and_white=(0, 65535)), True),
        (row([0, 1], 65536, CLASSES, "u2", black_and_white=(0, 65535)), False),
        (bands(2, GRAY, alpha=True), True),
        (bands(2, CLASSES, alpha=True), True),
        (bands(2, GRAY), False),
        (bands(3, GRAY), False),
        (bands(3, CLASSES), False),
        (bands(3, GRAY, alpha=True), False),
        (bands(3, COLOR), True),
        (bands(3, COLOR, gap=0), True),
        (bands(3, COLOR, alpha=True), False),
        (bands(4, COLOR), False),
        (bands(4, COLOR, alpha=True), True),
        (bands(3, COLOR, levels=255), False),
        (bands(3, COLOR, levels=257), False),
        (bands(3, COLOR, dtype="u2"), False),
        (bands(3, COLOR, dtype="bool"), False),
        (bands(3, COLOR).with_missing(np.eye(2, 3, dtype=bool)[None]), False),
    ],
)
def test_whether_a_picture_keeps_the_values(grid, is_exact):
    assert grid_images.is_exact(grid) is is_exact


@pytest.mark.parametrize(
    ("grid", "is_deep"),
    [
        *[(row([0], levels, dtype="u4"), True) for levels in (257, 65535, 65536)],
        *[(row([0], levels, dtype="u4"), False) for levels in (None, 255, 256, 65537)],
        (row([0], 300, dtype="i2"), True),
        (row([0], 300, dtype="f4"), False),
        (row([0], 300, CLASSES, "u2"), False),
        (bands(2, GRAY, 300, "u2"), False),
    ],
)
def test_grey_that_needs_16_bits(grid, is_deep):
    assert grid_images.is_deep_gray(grid) is is_deep


@pytest.mark.parametrize(
    ("grid", "mode", "pixels"),
    [
        (row([7, 200], 256), "L", [7, 200]),
        (row([7, 200], 256, dtype="u2"), "L", [7, 200]),
        (row([7, 200], 256, dtype="f4"), "L", [7, 200]),
        (row([7, 200], 256, gap=0), "LA", [[0, 0], [200, 255]]),
        (row([7, 200], 256, black_and_white=(0, 51)), "L", [35, 255]),
        (row([7, 200], 255), "P", [7, 200]),
        (row([7, 200], 256, CLASSES), "P", [7, 200]),
        (row([1, 2], 3, CLASSES, "i8"), "P", [1, 2]),
        (row([1, 2], 3, CLASSES, black_and_white=(0, 5)), "L", [51, 102]),
        (row([0, 1], 257, CLASSES, "u2"), "RGB", [[0, 0x72, 0xB2], [0xE6, 0x9F, 0]]),
        (row([7, 256], 257, dtype="i4"), "I;16", [7, 256]),
        (row([1, 3, 9], 300, dtype="u2", black_and_white=(0, 3)), "I;16", [21845, 65535, 65535]),
        (row([-1, 0, 4], None, dtype="f8"), "L", [0, 51, 255]),
        (bands(2, GRAY, alpha=True), "LA", [[1, 2], [11, 12]]),
        (bands(2, GRAY), "L", [1, 11]),
        (bands(3, GRAY), "L", [1, 11]),
        (bands(3, COLOR), "RGB", [[1, 2, 3], [11, 12, 13]]),
        (bands(4, COLOR), "RGB", [[1, 2, 3], [11, 12, 13]]),
        (bands(3, COLOR, black_and_white=(0, 51)), "RGB", [[5, 10, 15], [55, 60, 65]]),
        (bands(3, COLOR, gap=1), "RGBA", [[1, 2, 3, 255], [0, 0, 0, 0]]),
        (bands(4, COLOR, dtype="u2", alpha=True), "RGBA", [[1, 2, 3, 4], [11, 12, 13, 14]]),
    ],
)
def test_the_bands_and_levels_of_the_picture(grid, mode, pixels):
    assert seen(grid_images.image(grid)) == (mode, pixels)


def test_deep_grey_in_bytes():
    grid = row([0, 257 * 7, 65535], 65536, dtype="u2")
    assert seen(grid_images.image(grid, in_bytes=True)) == ("L", [0, 7, 255])
    ranged = replace(grid, black_and_white=(0, 257 * 35))
    assert seen(grid_images.image(ranged, in_bytes=True)) == ("L", [0, 51, 255])


@pytest.mark.parametrize(
    ("last", "mode", "entries"),
    [
        (BLUE, "RGB", [255, 0, 0, 0, 0, 255]),
        (0x0000FFFE, "RGBA", [255, 0, 0, 255, 0, 0, 255, 254]),
        (0x0000FF7F, "RGBA", [255, 0, 0, 255, 0, 0, 255, 127]),
    ],
)
def test_a_palette_has_opacity_only_if_a_colour_needs_it(last, mode, entries):
    picture = grid_images.image(row([1, 0], 2, CLASSES, palette=np.array([RED, last])))
    assert (picture.palette.mode, picture.getpalette(None)) == (mode, entries)


def test_gaps_get_one_more_entry_in_a_palette():
    grid = row([2, 1, 0], 3, CLASSES, gap=1, palette=np.array([RED, GREEN, BLUE]))
    picture = grid_images.image(grid)
    assert seen(picture) == ("P", [2, 3, 0])
    assert picture.getpalette(None) == list(bytes.fromhex("ff0000ff 00ff00ff 0000ffff 00000000"))
    assert grid.cells.tolist() == [[2, 0, 0]]


@pytest.mark.parametrize("levels", [256, 300])
@pytest.mark.parametrize("free", [0, 100, 255])
def test_gaps_take_the_one_free_entry_of_a_full_palette(free, levels):
    grid = row(range(256), levels, CLASSES, "u2", gap=free, palette=np.full(levels, RED))
    picture = grid_images.image(grid)
    assert seen(picture) == ("P", list(range(256)))
    assert picture.getpalette(None)[3::4] == [0 if code == free else 255 for code in range(256)]


def test_with_no_free_entry_the_colours_are_written():
    grid = row([0, *range(256)], 256, CLASSES, gap=0, palette=np.full(256, RED))
    assert seen(grid_images.image(grid)) == ("RGBA", [[0, 0, 0, 0]] + 256 * [[255, 0, 0, 255]])


@pytest.mark.parametrize(
    ("values", "levels", "spare"),
    [([5, 299], 300, 65535), ([5, 65535], 65536, 65534), (range(1, 65536), 65536, 0)],
)
def test_gaps_in_deep_grey_take_the_greatest_free_level(values, levels, spare):
    picture = grid_images.image(row([0, *values], levels, dtype="u2", gap=0))
    assert seen(picture) == ("I;16", [spare, *values])
    assert picture.info == {"transparency": spare}


def test_with_no_free_level_deep_grey_is_written_in_bytes():
    mode, pixels = seen(grid_images.image(row([0, *range(65536)], 65536, dtype="u2", gap=0)))
    assert (mode, pixels[0], pixels[1], pixels[-1]) == ("LA", [0, 0], [0, 255], [255, 255])


@pytest.mark.parametrize(
    ("grid", "mode"),
    [
        (bands(3, COLOR), "RGB"),
        (bands(2, GRAY, alpha=True), "LA"),
        (row([1, 2], 256), "L"),
        (row([1, 2], 256, black_and_white=(0, 5)), "L"),
        (row([1, 2], 3, CLASSES), "P"),
        (row([1, 999], 1000, dtype="u2"), "I;16"),
        (row([-1, 2], None, dtype="i4"), "I"),
        (row([0.5, 2], None, dtype="f4"), "F"),
        (row([0.5, 2], None, dtype="f4", gap=1), "F"),
    ],
)
def test_a_tiff_that_pillow_can_write(grid, mode):
    picture = grid_images.for_tiff(grid)
    assert picture.mode == mode
    np.testing.assert_array_equal(np.asarray(picture), grid.array())


@pytest.mark.parametrize(
    "grid",
    [
        row([1, 2], 256, geo=Georeference(None, (1, 0, 0, 0, 1, 0), None, {})),
        bands(3, COLOR, gap=0),
        bands(3, GRAY),
        row([1, 2], None),
        row([0, 1], 2, CLASSES, palette=np.array([RED, 0xFFFFFF80])),
        *[row([1, 2], 256, dtype=dtype, gap=0) for dtype in ("u1", "u2", "i4", "f8")],
        *[row([1, 2], None, dtype=dtype) for dtype in ("i1", "i2", "u4", "i8", "f8")],
    ],
)
def test_a_tiff_that_pillow_cannot_write(grid):
    assert grid_images.for_tiff(grid) is None
