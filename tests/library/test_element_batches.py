"""Elements give the same places, values and draws, however they are cut up or picked."""

from pathlib import Path

import numpy as np
import pytest
from support import fault, run, said, value

from patternlang.library.elements import cells
from patternlang.library.elements.edges import ContourEdges
from patternlang.library.elements.points import Points
from patternlang.limits.amounts import Limits
from patternlang.models.trees.growth import Growth
from patternlang.patterns.tree import SOMA

WIDE = "blank [3, 4]; become 3 * y + x"


@pytest.fixture(params=[2, 6, 9, 100])
def any_batches(request, monkeypatch):
    monkeypatch.setattr(cells, "_BATCH", request.param)


@pytest.mark.usefixtures("any_batches")
class TestCellsInBatches:
    def test_they_know_their_places(self):
        assert run(WIDE).pattern.cells.ravel().tolist() == list(range(12))
        assert value("values(10 * x + y, cell % 5 == 0)", WIDE) == [0, 21, 13]

    @pytest.mark.parametrize(
        ("shape", "inside"),
        [("rect(1, 2, 2, 1)", [7, 8]), ("circle(0, 3, 1.1)", [6, 9, 10]), ("mask", [2, 9])],
    )
    def test_they_lie_in_the_same_shapes(self, shape, inside):
        spec = f"{WIDE}; become cell == 2 or cell == 9; let mask = this; {WIDE}"
        assert value(f"values(cell, inside({shape}))", spec) == inside
        assert value(f"values(cell, inside({shape}))", f"{spec}; exclude when cell == 4") == inside
        assert np.flatnonzero(run(f"{spec}; erase {shape}").pattern.missing).tolist() == inside

    def test_a_window_reaches_every_row(self):
        opacities = run("blank [3, 4]; window y / 4").pattern.cells[..., 1]
        assert opacities.tolist() == [[y / 4] * 3 for y in range(4)]


def test_cells_draw_the_same_in_any_batches(monkeypatch):
    spec = f"{WIDE}; become rand; become cell + rand when rand < 0.7"
    whole = run(spec).digest
    monkeypatch.setattr(cells, "_BATCH", 3)
    assert run(spec).digest == whole


def test_a_count_for_some_cells_is_not_taken_for_that_of_all():
    spec = "grid [[1, 0, 0, 0]]; become count(1, box(3, 1)) + 5 when count(1, box(3, 1)) > 0"
    assert run(spec).pattern.cells.tolist() == [[1, 6, 0, 6]]


def test_a_mask_is_as_far_as_its_nearest_marked_cell():
    spec = "grid [[0, 0, 0, 1], [0, 0, 0, 0]]; let mask = this"
    distances = value("values(distance(mask))", spec)
    assert distances[3] == 0
    assert distances[0] - distances[1] == pytest.approx(1)


def test_waves_are_watched_along_both_sides_of_an_oblong_stimulus():
    for axis in ("x_deg", "y_deg"):
        assert "up to 5 cycles" in said(
            f"figure ppd=8; blank degrees=[4, 2]; become sin(1800 * {axis})"
        )
    assert not said("blank [32, 16]; become sin(225 * x)")


def test_another_grid_may_be_neither_larger_nor_smaller():
    assert "is 3×4, but this is 2×2" in fault(f"blank 2; let g = this; {WIDE}; become cell(of=g)")
    assert "is 3×4, but this is 5×5" in fault(f"blank 5; let g = this; {WIDE}; become cell(of=g)")


@pytest.mark.parametrize(
    ("closed", "middles"), [("false", [(1, 0), (2, 2)]), ("true", [(1, 0), (2, 2), (1, 2)])]
)
def test_an_edge_lies_at_its_middle(closed, middles):
    (contour,) = run(f"draw path([[0, 0], [2, 0], [2, 4]], closed={closed})").pattern.marks
    assert list(zip(*ContourEdges(contour).position(), strict=True)) == middles


@pytest.fixture
def tables(folder):
    Path("a.csv").write_text("x,y,z\n0,0,4\n1,0,\n2,0,6\n")
    Path("short.csv").write_text("x,y,z\n0,0,4\n1,0,5\n")
    Path("higher.csv").write_text("x,y,z\n0,1,4\n1,0,5\n2,0,6\n")


def test_tables_of_other_lengths_are_not_paired(tables):
    for own, other, sizes in [("a", "short", (3, 2)), ("short", "a", (2, 3))]:
        spec = (
            f'load "{other}.csv"; let other = this; load "{own}.csv"; erase when cell(of=other) > 5'
        )
        assert "is {} points, but this is {} points".format(*sizes) in fault(spec)
    assert "is 3×1, but this is 3 points" in fault(
        'load "a.csv"; let other = this; blank [3, 1]; become cell(of=other)'
    )


def test_points_that_differ_only_in_y_lie_in_other_places(tables):
    spec = 'load "higher.csv"; let other = this; load "a.csv"; erase when cell(of=other) > 5'
    assert "paired row by row" in said(spec)


def test_a_missing_point_reads_as_minus_one(tables):
    spec = 'load "a.csv"; let other = this; load "higher.csv"'
    assert value("values(cell(of=other)[0])", spec) == [4, -1, 6]


def test_a_test_for_missing_points_guards_their_values(tables):
    spec = 'load "a.csv"; let other = this; erase when x == 0; erase when cell(of=other) < 5'
    assert "count as -1" in said(spec)
    assert "count as -1" not in said(f"{spec} or missing(of=other)")
    assert "count as -1" not in said('load "a.csv"; erase when cell < 5')


def test_a_plane_tree_goes_into_space_only_for_a_place_in_space():
    assert run("sprout; sprout at=[5, 0]; grow").pattern.z is None
    assert value("values(z)", "sprout; sprout at=[5, 0, 2]") == [0, 0, 2, 2]
    assert value("values(z)", "sprout at=[0, 0, 1]; sprout at=[5, 0, 2]") == [1, 1, 2, 2]


def test_a_drawing_stays_behind_a_new_tree():
    assert len(run("polygon 3; sprout").pattern.backdrop) == 1


def test_only_a_root_of_its_type_is_a_cell_body():
    tree = run('soma stems=2, type="soma"; sprout at=[50, 0]').pattern
    assert (tree.type == SOMA).sum() > 1
    assert np.flatnonzero(Points(Growth(Limits(), tree)).are_somata()).tolist() == [0]


def test_points_are_compared_by_their_values_and_not_by_their_codes(tables):
    spec = 'load "higher.csv"; let original = this; load "a.csv"'
    assert value("accuracy(original)", spec) == 1
    assert "this pattern is 2, but the original is 3" in fault(
        f'{spec}; load "short.csv"; record v=accuracy(original)'
    )
