"""A cell's reading of its neighbours, against a slow and literal one."""

import itertools
from collections import Counter

import numpy as np
import pytest
from support import fault, run, said, value

from patternlang.library.elements import cells
from patternlang.messages import corrections
from patternlang.messages.corrections import Correction

ROWS = [[3, 1, 0, 2, 2], [1, 4, 2, 0, 5], [0, 3, 1, 1, 2], [2, 0, 5, 3, 1]]
KERNELS = {
    "ring": [[1, 1, 1], [1, 0, 1], [1, 1, 1]],
    "far": [[1, 0, 0, 0, 1], [0, 0, 0, 0, 0], [0, 0, 0, 1, 0], [0, 0, 0, 0, 0], [0, 1, 0, 0, 1]],
    "light": [[0.5, 1, 0], [1, 0, 0.25], [0, 0, 1]],
    "heavy": [[0, 1, 0], [2, 0, 1], [0, 3, 0]],
}
ABSENCES = {
    "": set(),
    "erase when x == 1 and y == 0": {(1, 0)},
    "erase when x == 1 and y == 0; exclude when x == 1 and y < 2": {(1, 0), (1, 1)},
}


def folded(place, length, edges):
    if edges == "periodic":
        return place % length
    return -1 - place if place < 0 else min(place, 2 * length - 1 - place)


def votes_around(x, y, kernel, edges, absent):
    """The total weight of each value among the neighbours of a cell."""
    reach = len(kernel) // 2
    votes = Counter()
    for (row, column), weight in np.ndenumerate(kernel):
        across, down = folded(x + column - reach, 5, edges), folded(y + row - reach, 4, edges)
        if weight and (across, down) not in absent:
            votes[ROWS[down][across]] += weight
    return votes


def readings(own, votes):
    mean = sum(level * weight for level, weight in votes.items()) / votes.total()
    commonest = min(votes, key=lambda level: (-votes[level], level != own, level))
    return [votes[1], votes[own], mean, commonest]


@pytest.mark.parametrize("name", KERNELS)
@pytest.mark.parametrize("absence", ABSENCES)
@pytest.mark.parametrize(
    ("edges", "every", "batch"),
    [("periodic", 1, 100), ("reflect", 1, 10), ("periodic", 2, 10), ("reflect", 2, 100)],
)
def test_counts_means_and_majorities(name, absence, edges, every, batch, monkeypatch):
    monkeypatch.setattr(cells, "_BATCH", batch)
    found = run(f"""
        let near = kernel({KERNELS[name]})
        grid {ROWS}; {absence}
        let g = this
        blank [5, 4]; become [0, 0, 0, 0]
        become [count(1, near, of=g), count(max(cell(of=g), 0), near, of=g), neighbor_mean(near, of=g),
            majority(near, of=g)], edges="{edges}" when (x + y) % {every} == 0
    """).pattern.cells
    absent = ABSENCES[absence]
    for x, y in itertools.product(range(5), range(4)):
        if (x + y) % every == 0 and (x, y) not in absent:
            expected = readings(ROWS[y][x], votes_around(x, y, KERNELS[name], edges, absent))
            assert found[y, x].tolist() == pytest.approx(expected), (x, y)


@pytest.mark.parametrize("count", [255, 256])
def test_a_count_is_right_on_both_sides_of_a_byte(count):
    weights = [1] * 128 + [0] + [1] * (count - 128) + [0] * (256 - count)
    near = f"kernel([{weights}])"
    assert value(f"values(count(0, {near}) + count(cell, {near}))", "blank 1") == [2 * count]


def test_small_whole_numbers_do_not_overflow():
    assert value("values(neighbor_mean())", "grid [[200]]") == [200]
    assert value("values(neighbor(left) + cell)", "grid [[200]]") == [400]
    assert value("values(count(0) * count(0) * count(0))", "blank 1") == [512]


def test_counts_of_other_values_neighbours_or_bands_are_told_apart():
    counts = "1000 * count(1)[0] + 100 * count(2)[0] + 10 * count(1, box(3, 1))[0] + count(1)[1]"
    assert value(f"values({counts})", "blank 1; become [1, 2]") == [8020]


@pytest.mark.parametrize(
    ("reading", "first", "second"),
    [
        ("cell", [1, 2, 3], [7, 8, 9]),
        ("neighbor(left)", [3, 1, 2], [9, 7, 8]),
        ("count(8, box(3, 1))", [0, 0, 0], [1, 0, 1]),
        ("neighbor_mean(box(3, 1))", [2.5, 2, 1.5], [8.5, 8, 7.5]),
        ("majority(box(3, 1))", [2, 1, 1], [8, 7, 7]),
    ],
)
def test_each_band_is_read_by_its_number(reading, first, second):
    bands = "blank [3, 1]; become [x + 1, x + 7]"
    assert value(f"[values({reading}[0]), values({reading}[1])]", bands) == [first, second]
    if reading in ("cell", "neighbor(left)"):
        assert value(f"values({reading})", bands) == first
    else:
        assert "needs a grid with one band" in fault(f"{bands}; become {reading}")


@pytest.mark.parametrize(
    ("reading", "expected"),
    [
        ("cell(of=g)", [np.nan, 2, 3]),
        ("cell(of=g)[1]", [7, 8, np.nan]),
        ("neighbor(left, of=g)", [3, np.nan, 2]),
        ("neighbor(left, of=g)[1]", [np.nan, 7, 8]),
        ("neighbor_mean(box(3, 1), of=g)[1]", [8, 7, 7.5]),
    ],
)
def test_each_band_has_its_own_gaps(reading, expected):
    other = "blank [3, 1]; become [x + 1, x + 7]; erase values=[1, 9]; let g = this"
    np.testing.assert_array_equal(
        run(f"{other}; blank [3, 1]; become {reading} + 0").pattern, [expected]
    )


@pytest.mark.parametrize("reading", ["neighbor_mean", "majority"])
@pytest.mark.parametrize("weight", [0.5, 1, 2])
def test_a_value_is_missing_only_if_the_cell_and_its_neighbours_all_are(reading, weight):
    other = "grid [[1, 2, 3, 4]]; erase when x < 2; let g = this"
    spec = f"{other}; blank [4, 1]; become {reading}(kernel([[{weight}, 0, 0]]), of=g) + 0"
    np.testing.assert_array_equal(run(spec).pattern, [[4, np.nan, 3, 3]])


def test_a_gap_in_another_place_is_not_guarded_by_a_test_of_this_one():
    other = "grid [[1, 2]]; erase when x == 0; let g = this; blank [2, 1]"
    assert not said(f"{other}; erase when cell(of=g) < 2 or missing(of=g)")
    assert "count as -1" in said(f"{other}; erase when neighbor(left, of=g) < 2 or missing(of=g)")


def test_a_colour_is_read_whole_and_a_missing_one_is_clear():
    picture = "blank [3, 1]; become rgb(x, 9, 5); erase when x == 1"
    assert run(f"{picture}; become neighbor(left)").pattern.cells.tolist() == [
        [[2, 9, 5, 255], [0] * 4, [0] * 4]
    ]
    assert value("values(cell[1])", picture) == [9, 9]


@pytest.mark.parametrize(("paint", "is_corrected"), [("#010203", False), ("#01020304", True)])
def test_a_colour_is_read_with_its_opacity(paint, is_corrected):
    picture = f'blank 1; become "{paint}"; let picture = this'
    assert value("share(cell == rgb(1, 2, 3))", picture) == (not is_corrected)
    with corrections.collected() as corrected:
        copy = run(f"{picture}; blank 1; become cell(of=picture)").pattern
    assert copy.cells.tolist() == [[list(bytes.fromhex(paint[1:]))]]
    assert (Correction.OPACITY in corrected) == is_corrected
