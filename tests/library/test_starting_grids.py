"""The rules that start a grid, and the choice of its colours and levels."""

import numpy as np
import pytest
from support import fault, grid_after

from patternlang.library.grids import making

RED, BLUE = 0xFF0000FF, 0x0000FFFF


@pytest.mark.parametrize(
    ("spec", "dtype", "levels", "look"),
    [
        ("blank 1", "u1", 2, "classes"),
        ("blank 1, 4", "u1", 5, "classes"),
        ("blank 1, 0.5", "f8", 2, "gray"),
        ("grid [[0]]", "u1", 2, "classes"),
        ("grid [[0], [2]]", "u1", 3, "classes"),
        ("grid [[255]]", "u1", 256, "classes"),
        ("grid [[256]]", "u2", 257, "classes"),
        ("noise 1", "u1", 2, "classes"),
        ("noise 1, 1..257", "u2", 257, "classes"),
        ("tdpi 1, 0.5, 1", "u1", 2, "classes"),
    ],
)
def test_a_new_grid_has_the_levels_that_it_needs(spec, dtype, levels, look):
    grid = grid_after(spec)
    assert (grid.cells.dtype, grid.levels, grid.look) == (dtype, levels, look)


def test_a_blank_gives_every_cell_its_value():
    assert grid_after("blank [3, 2], 4").cells.tolist() == [[4] * 3] * 2
    assert grid_after("blank 1").cells.tolist() == [[0]]


def test_noise_is_the_same_in_any_batches(monkeypatch):
    whole = grid_after("noise [5, 3], 1..9").digest
    monkeypatch.setattr(making, "_DRAWS_AT_ONCE", 4)
    assert grid_after("noise [5, 3], 1..9").digest == whole


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("figure ppd=2; blank size=2, degrees=1", "not both"),
        ("grid [[1], [2, 3]]", "differ in length"),
        ("grid [[1], [2], [3, 4]]", "differ in length"),
        ("tdpi 2", "exactly one of"),
        ("tdpi 2, p=0.5, entropy=1", "exactly one of"),
        ("tdpi 2, p=0.5, entropy=1, run_length=2", "exactly one of"),
        ("markov [table(left) { _ -> 1, 0 }, table(up) { _ -> 1, 0, 0 }]", "number of levels"),
    ],
)
def test_arguments_that_do_not_go_together(spec, message):
    assert message in fault(spec)


def test_a_run_length_or_an_entropy_stands_for_a_p():
    assert grid_after("tdpi 2, run_length=4, size=9").digest == grid_after("tdpi 2, 0.75, 9").digest
    assert grid_after("tdpi 2, entropy=1, size=9").digest == grid_after("tdpi 2, 0.5, 9").digest


def test_the_first_table_gives_the_values_of_the_levels():
    spec = "grid [[7, 9, 7]]; markov [estimate_table([left]), table(up) { _ -> 1, 0 }], size=[2, 1]"
    assert sorted(grid_after(spec).cells[0]) == [7, 9]


@pytest.mark.parametrize(
    ("rect", "cells"),
    [
        ("0, 0, 3, 2", [[1, 2, 3], [4, 5, 6]]),
        ("1, 1, 1, 1", [[5]]),
        ("0.5, -0.5, 2, 1", [[2, 3]]),
        ("-1, 0, 2, 1", None),
        ("0, -1, 1, 2", None),
        ("1, 0, 3, 1", None),
        ("0, 1, 1, 2", None),
        ("0.2, 0, 0.5, 1", None),
        ("0, 0.2, 1, 0.5", None),
    ],
)
def test_a_part_must_hold_cells_and_lie_within_the_grid(rect, cells):
    spec = f"grid [[1, 2, 3], [4, 5, 6]]; crop rect({rect})"
    if cells:
        assert grid_after(spec).cells.tolist() == cells
    else:
        assert "does not lie within this 3×2 grid" in fault(spec)


def test_a_grid_lends_its_palette_or_its_look():
    lent = 'let other = this; grid [[1, 0]]; palette ["lime", "lime"]; palette other'
    assert grid_after(f'blank 1; palette ["red", "blue"]; {lent}').palette.tolist() == [RED, BLUE]
    for start, look in [
        ("blank 1", "classes"),
        ("blank 1, 0.5", "gray"),
        ('blank 1; become "red"', "gray"),
    ]:
        grid = grid_after(f"{start}; {lent}")
        assert (grid.palette, grid.look) == (None, look)


@pytest.mark.parametrize(
    ("arguments", "is_chosen", "missing_color"),
    [('"gray"', True, None), ("levels=9", True, None), ('missing="red"', False, RED)],
)
def test_colours_or_levels_replace_the_white_of_a_stimulus(arguments, is_chosen, missing_color):
    grid = grid_after(f"figure ppd=1; blank degrees=1, value=5; palette {arguments}")
    assert (grid.look_is_chosen, grid.missing_color) == (is_chosen, missing_color)
    assert grid.black_and_white == (None if is_chosen else (0, 255))


@pytest.mark.parametrize(
    ("values", "levels", "dtype"),
    [
        ([0, 3], 4, "u1"),
        ([1, 2], 256, "u1"),
        ([1, 2], 257, "u2"),
        ([0, 2.5], 4, "f8"),
        ([0.5, 3], 4, "f8"),
    ],
)
def test_whole_numbers_take_the_narrowest_type_for_their_levels(values, levels, dtype):
    first, second = values
    grid = grid_after(
        f"blank [2, 1], -1; become {second} if x > 0 else {first}; palette levels={levels}"
    )
    assert (grid.cells.tolist(), grid.levels, grid.cells.dtype) == ([values], levels, dtype)


def test_levels_must_cover_the_cells_and_be_covered_by_the_palette():
    assert "run from -0.5 to -0.5, and must lie from 0 to 4" in fault(
        "blank 1, -0.5; palette levels=5"
    )
    assert "run from 0 to 3.5, and must lie from 0 to 3" in fault(
        "blank 2; become 3.5 * x; palette levels=4"
    )
    for levels in (2, 3):
        assert (
            grid_after(f'blank 1; palette ["red", "red", "red"], levels={levels}').levels == levels
        )


def test_a_palette_makes_classes_of_whole_floats():
    grid = grid_after('blank [2, 1], -1; become x; palette ["red", "blue"]')
    assert (grid.cells.tolist(), grid.cells.dtype, grid.look) == ([[0, 1]], np.uint8, "classes")
    assert grid_after('grid [[300]]; become 0; palette ["red"]').cells.dtype == np.uint16


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        (-1, "whole numbers from 0"),
        (65536, "whole numbers from 0"),
        (70000, "whole numbers from 0"),
        (65535, "values up to 65535, but only 2"),
        ("[1, 1]", "one band"),
    ],
)
def test_cells_that_a_palette_cannot_colour(cell, message):
    assert message in fault(f'blank 1; become {cell}; palette ["red", "blue"]')
