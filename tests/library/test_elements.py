"""The elements of every kind of pattern, and the watch for gaps and for waves that are too fine."""

from pathlib import Path

import pytest
from support import fault, run, said, value

from patternlang.library.elements import cells

TREE = "sprout; fan 2, spread=180"  # The points are (0, 0), (0, 1), (1, 1) and (-1, 1).
GRID = "grid [[1, 2, 3], [4, 5, 6]]"
SCATTER = 'load "points.csv"'
WITH_GAP = "grid [[1, 2, 3]]; erase when x == 0"
COUNTS_AS_MINUS_ONE = "count as -1"


@pytest.fixture(autouse=True)
def points(folder):
    Path("points.csv").write_text("x,y,z\n0,5,7\n1,6,\n2,7,9\n3,8,7\n")


def test_elements_come_in_order_with_their_places():
    assert value("values(10 * x + y)", GRID) == [0, 10, 20, 1, 11, 21]
    assert value("values(10 * x + y)", SCATTER) == [5, 27, 38]
    assert value("values(abs(x) + 10 * y + z)", TREE) == pytest.approx([0, 10, 11, 11])


def test_a_subset_of_cells_keeps_its_places_and_values():
    assert value("values(100 * cell + 10 * x + y, cell % 2 == 0)", GRID) == [210, 401, 621]


def test_a_subset_of_a_subset_sees_its_own_part_of_a_named_value():
    function = "let f(v) = (v if v > 4 else -v) if v > 2 else 0"
    assert value("values(f(cell))", f"{function}\n{GRID}") == [0, 0, -3, -4, 5, 6]


@pytest.mark.parametrize("batch", [1, 3, 5, 100])
def test_batches_cover_every_cell_once(batch, monkeypatch):
    monkeypatch.setattr(cells, "_BATCH", batch)
    assert value("values(cell)", GRID) == [1, 2, 3, 4, 5, 6]
    assert value("values(cell)", f"{GRID}; erase when cell == 2 or cell == 6") == [1, 3, 4, 5]
    assert value("share(rect(0.5, 0.5, 2, 1))", GRID) == 2 / 6


def test_a_shape_or_a_condition_picks_scattered_points():
    assert value("values(x)", f"{SCATTER}; erase circle(2, 7, 0.5)") == [0, 3]
    assert value("values(x)", f"{SCATTER}; erase when cell == 7") == [2]


def test_points_counts_those_that_are_picked():
    assert value("[points(), points(false), points(tip), points(y < 0.5)]", TREE) == [4, 0, 2, 1]


def test_inside_and_distance():
    assert value("values(cell, inside(rect(0.5, -1, 5, 1.5)))", GRID) == [2, 3]
    assert value("values(cell, cell > 2 and inside(circle(2, 1, 1.1)))", GRID) == [3, 5, 6]
    assert value("values(distance([3, 4]))", GRID)[0] == 5
    assert value("values(distance([3, 9]))", SCATTER)[0] == 5
    assert value("values(distance(sphere(0, 0, 5, 1)))", "sprout at=[0, 0, 2]")[0] == 2
    assert value("values(distance(boundary(circle(0, 0, 3))))", "sprout") == pytest.approx(
        [3, 2], abs=0.01
    )


def test_an_open_contour_has_one_edge_fewer_and_an_edge_lies_at_its_middle():
    corners = "[[0, 0], [2, 0], [2, 2]]"
    assert value("vertices()", f"draw path({corners}); deflect GA=1") == 5
    assert value("vertices()", f"draw path({corners}, closed=true); deflect GA=1") == 6
    assert value("vertices()", f"draw path({corners}); deflect GA=1 when x == 2 and y == 1") == 4


def test_another_pattern_must_match_in_size():
    other = f"{GRID}; let other = this\n"
    assert "is 2×3, but this is 3×2" in fault(f"{other}blank size=[2, 3]; become cell(of=other)")
    assert "is 3×2, but this is 4 points" in fault(
        f"{SCATTER}; let other = this; {GRID}; erase when cell(of=other) > 1"
    )
    assert "is 3×2×2, but the original is 3×2" in fault(
        f"{other}become [x, y]; record v=mse(other)"
    )
    assert "no cell here" in fault(f"{other}record v=mse(other, within=x > 5)")


def test_two_tables_are_paired_row_by_row():
    Path("moved.csv").write_text("x,y,z\n9,5,1\n1,6,2\n2,7,3\n3,8,4\n")
    reading = f'load "moved.csv"; let other = this; {SCATTER}'
    assert value("values(cell(of=other))", reading) == [1, 3, 4]
    assert "paired row by row" in said(f"{reading}; erase when cell(of=other) > 3")
    assert not said(f"{SCATTER}; erase when cell(of=this) > 8")
    assert "only band 0" in fault(f"{SCATTER}; erase when cell[1] > 0")


@pytest.mark.parametrize(
    ("condition", "is_told"),
    [
        ("neighbor(left) < 3", True),
        ("neighbor(left) + 1 > 0", True),
        ("neighbor(left) > 2", False),
        ("neighbor(left) == -1", False),
        ("neighbor(left) < 0", False),
        ("cell < 3", False),
        ("cell(of=other) < 3", True),
        ("cell(of=other) < 3 or missing(of=other)", False),
        ("neighbor(left, of=other) < 3 or missing(of=other)", True),
    ],
)
def test_a_gap_that_may_decide_a_condition_is_told_of(condition, is_told):
    spec = (
        f"{WITH_GAP}; let other = this; grid [[3, 2, 1]]; erase when x == 0; erase when {condition}"
    )
    assert (COUNTS_AS_MINUS_ONE in said(spec)) == is_told


def test_scattered_points_watch_for_gaps_too():
    spec = f"{SCATTER}; let other = this; erase when x == 0; erase when cell(of=other) < 8"
    assert COUNTS_AS_MINUS_ONE in said(spec)


@pytest.mark.parametrize(
    ("expression", "known_values"),
    [
        ("neighbor(left) + 1", [3]),
        ("sqrt(neighbor(left) + 0.25) * 2", [3]),
        ("max(neighbor(left), 0)", [0, 2]),
        ("neighbor(left) * (neighbor(left) >= 0)", [0, 2]),
        ("neighbor(left) > 1", [0, 1]),
    ],
)
def test_only_a_value_computed_from_a_gap_goes_missing(expression, known_values):
    assert value("values(cell)", f"{WITH_GAP}; become {expression}") == known_values


@pytest.mark.parametrize("axis", ["x_deg", "y_deg"])
def test_a_wave_of_over_half_a_cycle_to_a_pixel_is_told_of(axis):
    stimulus = "figure ppd=8; blank degrees=4; become sin"
    assert "up to 5 cycles a degree, but 8 pixels hold only 4" in said(f"{stimulus}(1800 * {axis})")
    assert "cycles a degree" not in said(f"{stimulus}(1440 * {axis})")


def test_a_random_phase_is_no_wave():
    assert "cycles a degree" not in said("figure ppd=8; blank degrees=4; become sin(3600 * rand)")


def test_one_point_can_be_filled_from_a_disk():
    Path("one.csv").write_text("x,y,z\n0,0,1\n")
    assert run('load "one.csv"; inpaint neighbors=disk(2)').pattern.codes.tolist() == [0]


def write_line(values):
    """Write points at x = 0, 1, 2 ... with these values, of which "" is missing."""
    rows = "".join(f"{x},0,{z}\n" for x, z in enumerate(values))
    Path("line.csv").write_text(f"x,y,z\n{rows}")


def test_a_disk_reaches_points_on_its_rim_and_no_farther():
    Path("line.csv").write_text("x,y,z\n0,0,1\n2,0,\n4,0,4\n7,0,\n")
    filled = run('load "line.csv"; inpaint neighbors=disk(2), method="mean"').pattern
    assert filled.numbers()[1] == pytest.approx(2.5)
    assert filled.report == {"filled": 1, "unfilled": 1, "unreached": 1, "radius": 2}


def test_a_match_starts_from_four_neighbours_and_doubles_until_it_reaches_every_gap():
    write_line([1, 1, 1, "", 1, 1, 1, 1, 1, 1])
    assert run('load "line.csv"; inpaint').pattern.report["neighbors"] == 4
    known = "".join(f"{x},0,1\n" for x in range(10))
    far_gaps = "".join(f"{x},0,\n" for x in range(100, 106))
    Path("line.csv").write_text(f"x,y,z\n{known}{far_gaps}")
    report = run('load "line.csv"; inpaint').pattern.report
    assert (report["neighbors"], report["filled"]) == (8, 6)


def test_only_the_wanted_points_are_filled():
    write_line([1, "", 1, 1, "", 1])
    filled = run('load "line.csv"; inpaint neighbors=2, within=x < 3').pattern
    assert filled.codes.tolist() == [0, 0, 0, 0, -1, 0]
    assert "a number or a `disk`" in fault('load "line.csv"; inpaint neighbors=box(3)')


def test_points_cluster_if_they_equal_their_nearest():
    # Of the seven, only the first three have no 2 among their four nearest.
    write_line([1, 1, 1, 1, 1, 2, 2])
    assert value("cluster_probability()", 'load "line.csv"') == 3 / 7
    assert "too few" in fault(f"{SCATTER}; record v=cluster_probability()")
