"""How a grid's type, levels, look and bands follow the values that it is given."""

import numpy as np
import pytest
from support import fault, grid_after, run, said

from patternlang.library.grids.access import in_color, is_color_picture
from patternlang.library.grids.changes import size_of, with_changes
from patternlang.messages import corrections
from patternlang.messages.corrections import Correction
from patternlang.patterns.grid import Grid, Look

PALETTE = np.array([0xFF0000FF, 0x0000FFFF])


def style_of(grid):
    return grid.cells.dtype, grid.levels, grid.look


def with_first_cells(grid, values):
    return with_changes(grid, [(np.arange(len(values)), np.array(values))], whole=False)


def test_a_change_is_counted_by_its_cells():
    assert size_of(slice(3, 10)) == 7
    assert size_of(slice(4, 4)) == 0
    assert size_of(np.array([5, 9])) == 2


@pytest.mark.parametrize(
    ("dtype", "levels", "new", "expected"),
    [
        # Signed cells keep their type while the values fit it.
        ("i1", None, [-128, 127], ("i1", None, "classes")),
        ("i1", None, [1, 2], ("i1", None, "classes")),
        ("i1", None, [-129, 0], ("f8", None, "gray")),
        ("i1", None, [0, 128], ("f8", None, "gray")),
        ("i1", None, [0, 0.5], ("f8", None, "gray")),
        ("i1", 5, [-1, 1], ("i1", None, "classes")),
        ("u1", None, [1, 2], ("f8", None, "gray")),
        ("f4", None, [1, 2], ("f8", None, "gray")),
        # Levels beyond the most classes stay, but do not grow.
        ("u4", 70_000, [0, 69_999], ("u4", 70_000, "classes")),
        ("u4", 70_000, [0, 70_000], ("f8", None, "gray")),
        ("u1", 5, [0, 70_000], ("f8", None, "gray")),
        ("u2", 5, [0, 5], ("u2", 6, "classes")),
        ("u1", 5, [3.0, 4.0], ("u1", 5, "classes")),
        ("u1", 5, [1.0, 1.5, 3.0], ("f8", 5, "gray")),
        # Fractions keep the levels only if they lie within them.
        ("u1", 5, [0, 0.5, 4], ("f8", 5, "gray")),
        ("u1", 5, [0.5, 4.01], ("f8", None, "gray")),
        ("u1", 5, [-0.01, 4], ("f8", None, "gray")),
        ("u1", 6, [0.5, 6], ("f8", None, "gray")),
        ("u1", 2, [1, 2], ("u1", 3, "classes")),
    ],
)
def test_cells_widen_only_as_far_as_they_must(dtype, levels, new, expected):
    grid = with_first_cells(Grid(np.ones((1, 4), dtype), levels), new)
    assert grid.cells.tolist() == [[*new, 1, 1][:4]]
    assert style_of(grid) == expected


def test_every_batch_counts_towards_the_range_but_for_an_empty_one():
    grid = Grid(np.zeros((1, 3), np.uint8), 2)
    changes = [(slice(0, 1), True), (slice(1, 1), -0.5), (slice(1, 2), 300), (slice(2, 3), 2)]
    changed = with_changes(grid, changes, whole=True)
    assert changed.cells.tolist() == [[1, 300, 2]]
    assert style_of(changed) == ("u2", 301, "classes")
    assert not grid.cells.any()


def test_the_first_batch_tells_what_kind_the_values_are():
    grid = Grid(np.zeros((1, 2)), None, Look.GRAY)
    changed = with_changes(grid, [(slice(0, 1), True), (slice(1, 2), 3)], whole=True)
    assert style_of(changed) == ("u1", 4, "classes")


@pytest.mark.parametrize(
    ("grid", "expected"),
    [
        (Grid(np.zeros((1, 2), "u1"), 2, Look.GRAY), ("u1", 2, "classes")),
        (Grid(np.zeros((1, 2), "u1"), 2, Look.COLOR), ("u1", 2, "classes")),
        (Grid(np.zeros((1, 2), "u1"), 9, Look.GRAY), ("u1", 2, "classes")),
        (Grid(np.zeros((1, 2, 2), "u1"), 2), ("u1", 2, "classes")),
        (Grid(np.zeros((1, 2), "u1"), 9), ("u1", 9, "classes")),
        (Grid(np.zeros((1, 2), "u1"), 1), ("u1", 2, "classes")),
        (Grid(np.zeros((1, 2), "u1"), 2, palette=PALETTE[:1]), ("u1", 2, "classes")),
    ],
)
def test_truths_for_every_cell_make_classes(grid, expected):
    changed = with_changes(grid, [(slice(0, 2), np.array([True, False]))], whole=True)
    assert changed.cells.tolist() == [[1, 0]]
    assert style_of(changed) == expected
    assert (changed.palette, changed.alpha) == (None, False)


def test_greys_stay_greys_if_any_is_kept_or_the_values_are_numbers():
    greys = 'grid [[0, 8]]; palette "gray"'
    for rule in ("become true when x == 0", "exclude when x == 1; become true", "become x"):
        assert style_of(grid_after(f"{greys}; {rule}")) == ("u1", 9, "gray")


@pytest.mark.parametrize("new", ["0.5", "-1", "[cell]", "[1, 2]", '"red"', "2"])
def test_a_palette_goes_with_the_classes_that_it_coloured(new):
    assert grid_after(f'grid [[0, 1]]; palette ["red", "blue"]; become {new}').palette is None


def test_a_palette_is_dropped_by_any_value_beyond_it():
    colored = 'grid [[0, 1]]; palette ["red", "blue"]'
    assert not said(f"{colored}; become 1")
    assert said(f"{colored}; become 7") == "the palette has no colour for 7, and is dropped"
    assert with_first_cells(Grid(np.zeros((1, 2), "i1"), 2, palette=PALETTE), [-1]).palette is None


@pytest.mark.parametrize(
    ("guessed", "values", "whole", "stays"),
    [
        (True, 1, False, True),
        (True, 1, True, False),
        (False, 1, False, False),
        (True, [1], False, False),
    ],
)
def test_a_guessed_look_stays_only_while_old_cells_do(guessed, values, whole, stays):
    grid = Grid(np.zeros((1, 1), np.uint8), 3, look_guessed=guessed)
    assert with_changes(grid, [(slice(0, 1), values)], whole).look_guessed == stays


def test_a_list_makes_bands_of_floats_with_no_opacity():
    for before in ("", "become [1, 2, 3]", "window 0.5", 'become "red"'):
        grid = grid_after(f"grid [[0, 1]]; {before}\nbecome [x, 0.5]")
        assert grid.cells.tolist() == [[[0, 0.5], [1, 0.5]]]
        assert (*style_of(grid), grid.alpha) == ("f8", None, "gray", False)
    assert grid_after("grid [[0, 1]]; become [x, 5]; become [3]").cells.tolist() == [[3, 3]]
    assert grid_after("grid [[0, 1]]; become [3] when x == 0").cells.tolist() == [[3, 1]]


def test_cells_that_stay_keep_their_bands():
    assert "gives 2 bands, but the grid has 1" in fault(
        "blank size=[4, 3]; become [1, 2] when x > 0"
    )
    assert "gives 1 band, but the grid has 2" in fault(
        "blank 3; become [1, 2]; exclude when x > 0; become [1]"
    )
    assert "needs a grid with one band" in fault("blank 3; become [1, 2]; become 5 when x > 0")


def test_gaps_outlast_a_change_of_bands():
    gappy = "grid [[1, 1]]; erase when x == 0"
    for rule in ("become [1, 2]", "become [1, 2]; become 3", 'become "red"', 'become "#ff000080"'):
        grid = grid_after(f"{gappy}; {rule}")
        assert grid.missing.tolist() == [[True, False]]
        assert not grid.cells[0, 0].any()


def test_numbers_drop_an_opacity_with_a_note():
    assert said("blank 2; window 0.5; become 1") == "partial transparency is dropped"
    assert not said("blank 2; become [1, 2]; become 1")


@pytest.mark.parametrize(
    ("rules", "cells", "is_corrected"),
    [
        ('become "#010203"', [[1, 2, 3], [1, 2, 3]], False),
        ('become "#010203fe"', [[1, 2, 3, 254], [1, 2, 3, 254]], True),
        ('become "#010200" when x == 0', [[1, 2, 0], [255, 255, 255]], False),
        ('become "#01020304"; become "#050607"', [[5, 6, 7], [5, 6, 7]], True),
        ('window 0.2; become "#050607" when x == 0', [[5, 6, 7, 255], [255, 255, 255, 51]], True),
        (
            'become "red"; window 0.2; become "#050607" when x == 0',
            [[5, 6, 7, 255], [255, 0, 0, 51]],
            True,
        ),
        ('window 0.2; become "#05060708" when x == 0', [[5, 6, 7, 8], [255, 255, 255, 51]], True),
        ('window 1; become "#050607" when x == 0', [[5, 6, 7], [255, 255, 255]], False),
    ],
)
def test_a_picture_has_an_opacity_only_while_a_colour_needs_one(rules, cells, is_corrected):
    with corrections.collected() as corrected:
        result = run(f"grid [[0, 1]]; {rules}")
    grid = result.pattern
    assert grid.cells.tolist() == [cells]
    assert (*style_of(grid), grid.alpha) == ("u1", 256, "color", len(cells[0]) == 4)
    assert (Correction.OPACITY in corrected) == is_corrected
    assert not result.notes


@pytest.mark.parametrize(
    ("levels", "look", "expected"),
    [
        (256, Look.COLOR, True),
        (255, Look.COLOR, False),
        (65536, Look.COLOR, False),
        (256, Look.GRAY, False),
        (256, Look.CLASSES, False),
    ],
)
def test_a_colour_picture_has_bytes_for_red_green_and_blue(levels, look, expected):
    assert is_color_picture(Grid(np.zeros((1, 1, 3), np.uint16), levels, look)) == expected


@pytest.mark.parametrize(
    ("grid", "pixel", "is_corrected"),
    [
        (Grid(np.array([[0]], "u1"), 2, palette=np.array([0x010203FE] * 2)), [1, 2, 3, 254], True),
        (Grid(np.array([[0]], "u1"), 2, palette=np.array([0x010203FF] * 2)), [1, 2, 3], False),
        (Grid(np.array([[[9, 4]]], "u1"), 256, Look.GRAY, alpha=True), [9, 9, 9, 4], True),
        (Grid(np.array([[[1, 2, 3, 4]]], "u1"), 256, Look.COLOR, alpha=True), [1, 2, 3, 4], False),
        (Grid(np.array([[5]], "u1"), 9, Look.GRAY, black_and_white=(0, 5)), [255, 255, 255], False),
    ],
)
def test_a_grid_is_turned_into_the_colours_that_it_shows(grid, pixel, is_corrected):
    with corrections.collected() as corrected:
        picture = in_color(grid)
    assert picture.cells.tolist() == [[pixel]]
    assert (picture.levels, picture.look, picture.alpha) == (256, "color", len(pixel) == 4)
    assert (picture.palette, picture.black_and_white) == (None, None)
    assert (Correction.OPACITY in corrected) == is_corrected


def test_a_gap_gives_a_picture_no_opacity():
    picture = in_color(grid_after("grid [[1, 1, 1], [1, 1, 1]]; erase when x + y == 0"))
    assert picture.cells.shape == (2, 3, 3)
    assert np.argwhere(picture.missing).tolist() == [[0, 0]]
