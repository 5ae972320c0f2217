"""Which rows and neighbours a transition table takes, and how its odds become levels."""

import numpy as np
import pytest

from patternlang.messages.errors import Fault
from patternlang.models.grids import markov, transitions
from patternlang.models.grids.transitions import LEFT, UP, UP_LEFT, UP_RIGHT, Offset, Row, Table
from patternlang.numerics.streams import Stream


@pytest.mark.parametrize("dx", [-2, -1, 0, 1, 2])
@pytest.mark.parametrize("dy", [-2, -1, 0, 1, 2])
def test_a_neighbour_must_come_earlier_in_reading_order(dx, dy):
    if (dy, dx) < (0, 0):
        assert transitions.earlier_cell(Offset(dx, dy)) == (dx, dy)
    else:
        with pytest.raises(Fault, match=rf"offset\({dx}, {dy}\) has not been made yet"):
            transitions.earlier_cell(Offset(dx, dy))


def test_a_neighbour_must_be_an_offset():
    with pytest.raises(Fault, match="this is not one"):
        transitions.earlier_cell((-1, 0))


@pytest.mark.parametrize(
    ("cases", "chances"),
    [
        ([0, 2], [0, 0, 1]),
        ([None, 1.0], [0.25, 0.25, 0.5]),
        ([2, None], [1 + 0.9e-6, 0, 0]),
        ([0, 0], [0.5, 0.5 - 0.9e-6, 0]),
    ],
)
def test_a_good_row_is_kept_with_whole_levels(cases, chances):
    row = transitions.row(cases, chances, 2, 3)
    assert row == (tuple(cases), tuple(chances))
    assert float not in map(type, row.cases)


@pytest.mark.parametrize(
    ("cases", "chances", "message"),
    [
        ([0], [1, 0, 0], "has 1 levels? before `->`, for 2 neighbours"),
        ([0, 0, 0], [1, 0, 0], "has 3 levels before `->`, for 2 neighbours"),
        ([0, 0], [1, 0], "has 2 probabilities, but the first has 3"),
        ([0, 0], [1, 0, 0, 0], "has 4 probabilities, but the first has 3"),
        ([0, 0], [-1e-9, 0.5, 0.5], "a number from 0 to 1"),
        ([0, 0], [1 + 1.1e-6, 0, 0], "a number from 0 to 1"),
        ([0, 0], [True, 0, 0], "a number from 0 to 1"),
        ([0, 0], ["a", 0, 1], "a number from 0 to 1"),
        ([0, 0], [0.5, 0.5, 1.1e-6], "adds up to 1.0000011, not 1"),
        ([0, 0], [0.5, 0.5 - 1.1e-6, 0], "adds up to 0.9999989, not 1"),
        ([0, 0], [1, 1, 0], "adds up to 2, not 1"),
        *(([0, case], [1, 0, 0], "from 0 to 2$") for case in (3, -1, 0.5, True, "a")),
    ],
)
def test_a_faulty_row_is_refused(cases, chances, message):
    with pytest.raises(Fault, match=message):
        transitions.row(cases, chances, 2, 3)


def test_a_row_may_have_hundreds_of_levels():
    assert len(transitions.row([0] * 300, [1] + [0] * 299, 300, 300).chances) == 300
    with pytest.raises(Fault, match=r"from 0 to 299$"):
        transitions.row([300], [1] + [0] * 299, 1, 300)


def test_the_first_matching_row_wins():
    rows = [Row((1, 0), (0.1, 0.9)), Row((None, 0), (0.2, 0.8)), Row((None, None), (0.3, 0.7))]
    table = transitions.table([UP, LEFT], rows)
    assert table.chances[..., 0].tolist() == [[0.2, 0.3], [0.1, 0.3]]
    assert (table.levels, str(table)) == (2, "table(offset(0, -1), offset(-1, 0))")
    assert len({table, table}) == 1


def test_the_first_case_without_a_row_is_named():
    rows = [Row((0, None, None), (1, 0)), Row((1, 0, 0), (1, 0))]
    with pytest.raises(Fault, match=r"no row for the case 1, 0, 1\b") as raised:
        transitions.table([UP, LEFT, UP_RIGHT], rows)
    assert "add `1, 0, 1 -> ...`, or end with `_, _, _ -> ...`" in raised.value.hints[0]


def test_a_table_has_up_to_thirty_different_neighbours():
    def table(neighbors):
        return transitions.table(neighbors, [Row((None,) * len(neighbors), (1,))])

    far = [Offset(-n, 0) for n in range(1, 32)]
    assert table(far[:30]).chances.shape == (1,) * 31
    with pytest.raises(Fault, match="30 neighbours at most"):
        table(far)
    with pytest.raises(Fault, match="one neighbour twice"):
        table([UP, LEFT, UP])


@pytest.mark.parametrize("level", [0, 1])
@pytest.mark.parametrize("seed", range(6))
def test_a_random_number_that_equals_a_threshold_has_reached_it(level, seed):
    (chance,) = Stream(seed).uniform(np.arange(1))
    for threshold, wanted in (chance, level + 1), (chance + 2**-53, level):
        table = Table((), np.array([*[0] * level, threshold, 1 - threshold]))
        assert markov.generate([table], 1, 1, Stream(seed)).tolist() == [[wanted]]


@pytest.mark.parametrize("width", [1, 2, 3, 4, 5, 6, 9])
@pytest.mark.parametrize(
    "neighbors",
    [
        (Offset(-2, 0), LEFT),
        (Offset(-3, 0), UP_RIGHT, Offset(-2, 0)),
        (Offset(3, -1), UP_LEFT),
        (Offset(0, -9),),
        (Offset(7, -2),),
    ],
)
def test_a_cell_uses_the_first_table_whose_neighbours_exist(neighbors, width):
    random = np.random.default_rng(0)
    tables = [Table(n, random.dirichlet([0.3] * 5, (5,) * len(n))) for n in (neighbors, (UP,))]
    wanted = {}
    for cell, chance in enumerate(Stream(3).uniform(np.arange(7 * width))):
        y, x = divmod(cell, width)
        cases = [(t, [wanted.get((x + dx, y + dy)) for dx, dy in t.neighbors]) for t in tables]
        usable = [table.chances[tuple(case)] for table, case in cases if None not in case]
        odds = usable[0] if usable else [0.2] * 5
        wanted[x, y] = int((chance >= np.cumsum(odds)[:-1]).sum())
    assert markov.generate(tables, width, 7, Stream(3)).ravel().tolist() == [*wanted.values()]
