"""`mirror`, on drawings, trees and grids."""

import numpy as np
import pytest
from support import fault, run, said, write_map

GRID = "grid [[1, 2, 3], [4, 5, 6], [7, 8, 9]]\n"


@pytest.mark.parametrize(
    ("axis", "signs"),
    [
        ("x", [(1, 1), (-1, 1)]),
        ("y", [(1, 1), (1, -1)]),
        ("both", [(1, 1), (-1, 1), (1, -1), (-1, -1)]),
    ],
)
def test_a_drawing_gains_its_images(axis, signs):
    contours = run(f'draw path([[1, 2], [3, 8]]); mirror "{axis}"').pattern.contours
    expected = [[[x, 2 * y], [3 * x, 8 * y]] for x, y in signs]
    assert [contour.points.tolist() for contour in contours] == expected


@pytest.mark.parametrize(
    ("arguments", "cells"),
    [
        ("", [[1, 2, 1], [4, 5, 4], [1, 2, 1]]),
        ('"x"', [[1, 2, 1], [4, 5, 4], [7, 8, 7]]),
        ('"y"', [[1, 2, 3], [4, 5, 6], [1, 2, 3]]),
        ('part="top_right"', [[3, 2, 3], [6, 5, 6], [3, 2, 3]]),
        ('part="bottom_left"', [[7, 8, 7], [4, 5, 4], [7, 8, 7]]),
        ('part="bottom_right"', [[9, 8, 9], [6, 5, 6], [9, 8, 9]]),
        ('"x", rect(1, 0, 2, 2)', [[2, 3, 3, 2], [5, 6, 6, 5]]),
        ('"y", rect(1, 0, 2, 2)', [[2, 3], [5, 6], [5, 6], [2, 3]]),
        ("part=rect(1, 0, 2, 2)", [[2, 3, 3, 2], [5, 6, 6, 5], [5, 6, 6, 5], [2, 3, 3, 2]]),
    ],
)
def test_a_part_of_a_grid_is_reflected(arguments, cells):
    result = run(f"{GRID}mirror {arguments}")
    assert result.pattern.cells.tolist() == cells
    assert not result.notes


def test_a_doubled_part_counts_towards_the_cells_limit():
    spec = f"{GRID}mirror part=rect(0, 0, 3, 2)"
    assert run(spec, limits={"cells": 24}).pattern.shape == (4, 6)
    assert "`cells` limit" in fault(spec, limits={"cells": 23})


def test_only_a_grid_has_a_part():
    assert "only a grid has a `part`" in fault('polygon 3; mirror part="top_left"')


@pytest.mark.parametrize(
    ("part", "marks", "note"),
    [('"top_left"', 1, "only the cells are mirrored"), ("rect(0, 0, 2, 2)", 0, "is dropped")],
)
def test_what_becomes_of_the_marks_on_a_grid_is_said(part, marks, note):
    spec = f"{GRID}polygon 3; mirror part={part}"
    assert len(run(spec).pattern.marks) == marks
    assert note in said(spec)


@pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")
def test_a_doubled_part_of_a_map_loses_its_place(folder):
    write_map("placed.tif", np.float32([[1, 2]]))
    write_map("bare.tif", np.float32([[1, 2]]), crs=None, transform=None, nodata=-1)
    spec = 'load "{}.tif"; mirror part=rect(0, 0, 2, 1)'
    assert run(spec.format("placed")).pattern.geo is None
    assert "no place on the earth" in said(spec.format("placed"))
    assert "no place on the earth" not in said(spec.format("bare"))


def test_a_trees_halves_are_painted_as_one_unless_it_has_layers_already():
    assert run('polygon 3; sprout; mirror "x"').pattern.coats == ()
    assert run('sprout; polygon 3; fan 2; mirror "x"').pattern.coats != ()
