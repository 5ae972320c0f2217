"""The grid that an array of plain numbers becomes."""

import io

import numpy as np
import pytest

from patternlang.formats.maps import arrays
from patternlang.limits.amounts import Limits
from patternlang.messages import corrections, notes
from patternlang.messages.corrections import Correction
from patternlang.messages.errors import Fault


def npy(values, version=(1, 0)):
    out = io.BytesIO()
    np.lib.format.write_array(out, values, version)
    return out.getvalue()


def npy_with_header(header):
    return b"\x93NUMPY\1\0" + len(header).to_bytes(2, "little") + header.encode()


@pytest.mark.parametrize(
    "values",
    [
        np.ones(2),
        np.ones((1, 1, 1, 1)),
        np.ones((0, 2)),
        np.ones((1, 1), complex),
        np.array([["a"]]),
    ],
)
def test_what_is_no_grid(values):
    with pytest.raises(Fault, match="a grid cannot be made of"):
        arrays.grid_from(values)


@pytest.mark.parametrize(
    ("given", "kept"),
    [
        ("?", "u1"),
        (">i2", "i2"),
        ("i1", "i1"),
        ("u8", "u8"),
        (">f4", "f4"),
        ("f8", "f8"),
        ("g", "f8"),
    ],
)
def test_the_type_of_the_cells(given, kept):
    grid = arrays.grid_from(np.array([[[1], [0]]], given))
    assert (grid.cells.dtype, grid.cells.tolist()) == (np.dtype(kept), [[1, 0]])
    assert grid.look_guessed


@pytest.mark.parametrize(
    ("kind", "highest", "levels"),
    [("u4", 99, 2**32), ("i2", 255, 256), ("i2", 256, None), ("i2", 257, None), ("i1", 99, 256)],
)
def test_the_levels_of_many_whole_numbers(kind, highest, levels):
    assert arrays.grid_from(np.arange(highest + 1, dtype=kind)[None]).levels == levels


@pytest.mark.parametrize(("highest", "levels"), [(0, 2), (1, 2), (2, 3), (5, 6), (1000, 1001)])
def test_the_levels_of_classes(highest, levels):
    assert arrays.grid_from(np.array([[0, highest]])).levels == levels


@pytest.mark.parametrize(
    ("bands", "kind", "color", "look"),
    [
        (2, "u1", True, "gray"),
        (3, "u1", True, "color"),
        (4, "u1", True, "color"),
        (5, "f4", True, "color"),
        (3, "u1", False, "gray"),
        (3, "i1", None, "gray"),
    ],
)
def test_colour_can_be_decided(bands, kind, color, look):
    grid = arrays.grid_from(np.ones((1, 2, bands), kind), color=color)
    assert (grid.look, grid.alpha) == (look, False)


def test_gaps_in_bands_are_joined_with_those_given():
    values = np.ones((2, 3, 2))
    values[0, 0] = np.inf, 1
    values[0, 1] = np.inf, -np.inf
    values[1, 2] = np.nan, np.inf
    given = np.array([[False, False, True], [False, False, True]])
    with notes.collected() as told, corrections.collected() as applied:
        grid = arrays.grid_from(values, given)
    assert grid.band_missing.tolist() == [[[1, 0], [1, 1], [1, 1]], [[0, 0], [0, 0], [1, 1]]]
    assert told == ["it has 3 infinite values, taken as missing"]
    assert applied == {Correction.BANDS}


def test_gaps_that_all_bands_share_are_nothing_new():
    with notes.collected() as told, corrections.collected() as applied:
        grid = arrays.grid_from(np.array([[[np.nan, np.nan], [1, 2]]]))
    assert (grid.missing.tolist(), told, applied) == ([[True, False]], [], set())


@pytest.mark.parametrize("version", [(1, 0), (2, 0), (3, 0)])
def test_npy_of_any_version_is_held_to_the_limit(version):
    data = npy(np.arange(6).reshape(2, 3), version)
    assert arrays.read_npy(data, Limits({"cells": 6})).cells.tolist() == [[0, 1, 2], [3, 4, 5]]
    with pytest.raises(Fault, match="`cells` limit"):
        arrays.read_npy(data, Limits({"cells": 5}))


@pytest.mark.parametrize(
    "data",
    [
        npy(np.ones((2, 2)))[:-1],
        npy(np.ones((2, 2)))[:20],
        npy(np.array([[1, None]])),
        npy_with_header("{[]: 1}\n"),
        npy_with_header("{'descr': ',', 'fortran_order': False, 'shape': (1, 1)}\n"),
        npy_with_header("{'descr': '<f8', 'fortran_order': False, 'shape': (1, 1\n"),
    ],
    ids=["short", "no header", "objects", "bad key", "bad type", "open bracket"],
)
def test_npy_that_cannot_be_read(data):
    with pytest.raises(Fault, match="cut short or damaged, or is no array of numbers"):
        arrays.read_npy(data, Limits())
