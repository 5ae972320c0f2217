"""However a grid's cells are cut up or picked out for an expression, its values are the same."""

import pytest
from support import fault, run

from patternlang.library.elements import cells
from patternlang.library.grids.neighbor_reading import NeighborReader

START = "noise size=[37, 23], weights=[3, 2, 1]; "


@pytest.mark.parametrize(
    "rule",
    [
        "become count(1) == 3 or (cell == 1 and count(1, disk(2)) > 2 and rand < 0.7)",
        "become 1 / cell if cell > 0 else rand + neighbor_mean(disk(2))",
        "become cell > 0 and log(cell) < rand",
        'become neighbor_mean() + count(cell) + neighbor(left) * x - y, edges="reflect"',
        "become cell == 300 or cell < 1.5 and inside(rect(3.5, 2, 20, 9))",
        "erase when rand < 0.2; become count(1) + neighbor_mean() when cell != 2",
    ],
)
def test_short_cuts_change_nothing(rule, monkeypatch):
    usual = run(START + rule).digest
    monkeypatch.setattr(cells, "_BATCH", 80)
    assert run(START + rule).digest == usual
    monkeypatch.setattr(cells.Cells, "is_dense", False)
    monkeypatch.setattr(NeighborReader, "_each_counts_once", lambda *_: False)
    assert run(START + rule).digest == usual


def test_a_side_that_is_not_taken_says_nothing():
    assert not run(
        START + 'become oklch(0.7, 0.05 + 0.3 * cell, 200) if cell == 0 else "red"'
    ).notes


def test_overflow_is_still_a_fault():
    assert "too large" in fault(START + "become (cell + 1) * 1e308 * 10")
