"""The tables and formulas of the four classes for p = 4/5, at which r = 16/17, and at the ends."""

import numpy as np
import pytest
from scipy import stats

from patternlang.messages.errors import Fault
from patternlang.models.grids import tdpi

P = 0.8
CHAIN = [[0.8, 0.2], [0.2, 0.8]]
LAW = [[[16 / 17, 1 / 17], [0.5, 0.5]], [[0.5, 0.5], [1 / 17, 16 / 17]]]
EDGES = [([(-1, 0)], CHAIN), ([(0, -1)], CHAIN)]


@pytest.mark.parametrize(
    ("kind", "wanted"),
    [
        (1, [([], [0.8, 0.2])]),
        (2, [([(-1, 0)], CHAIN)]),
        (3, [([(0, -1), (-1, 0)], LAW), *EDGES]),
        (4, [([(-1, -1), (-1, 0)], LAW), *EDGES]),
    ],
)
def test_the_tables(kind, wanted):
    for table, (neighbors, chances) in zip(tdpi.tables(kind, P), wanted, strict=True):
        assert list(table.neighbors) == neighbors
        assert table.chances == pytest.approx(np.array(chances))


@pytest.mark.parametrize("kind", [1, 2, 3, 4])
def test_entropy_runs_from_plus_zero_to_one_and_can_be_undone(kind):
    assert [str(tdpi.entropy(kind, p)) for p in (0, 1, 0.5)] == ["0.0", "0.0", "1.0"]
    for p in 0.55, P, 0.999:
        assert tdpi.p_for_entropy(kind, tdpi.entropy(kind, p)) == pytest.approx(p, abs=1e-13)
    assert [tdpi.p_for_entropy(kind, wanted) for wanted in (0, 1, 1.5)] == [1, 0.5, 0.5]


@pytest.mark.parametrize(
    ("kind", "direction", "links"),
    [
        (2, "alpha", 1),
        (3, "alpha", 1),
        (3, "beta", 1),
        (3, "epsilon", 2),
        (4, "alpha", 1),
        (4, "pi", 1),
        (4, "beta", 2),
        (4, "epsilon", 3),
    ],
)
def test_a_line_of_cells_is_a_markov_chain(kind, direction, links):
    step = np.linalg.matrix_power(CHAIN, links)
    for lag in range(4):
        same = np.linalg.matrix_power(step, lag)[0, 0]
        assert tdpi.agreement(kind, P, direction, lag) == pytest.approx(same)
    runs = stats.geom(step[0, 1])
    shares = [tdpi.run_share(kind, P, direction, length) for length in range(5)]
    assert shares == pytest.approx(runs.pmf(range(5)))
    assert tdpi.run_variance(kind, P, direction) == pytest.approx(runs.var())


def test_independent_cells():
    assert [tdpi.agreement(1, P, "pi", lag) for lag in (0, 1, 5)] == pytest.approx([1, 0.68, 0.68])
    assert tdpi.agreement(2, P, "beta") == 0.5
    assert tdpi.run_share(2, P, "pi", 3) == pytest.approx(1 / 8)
    # Black runs have the mean 5 and the variance 20; white ones 5/4 and 5/16.
    assert tdpi.run_variance(1, P, "pi") == pytest.approx((20 + 5 / 16) / 2 + (15 / 8) ** 2)


def test_agreement_along_pi_in_class_3():
    assert tdpi.agreement(3, P, "pi") == pytest.approx(0.2 + 0.6 * 16 / 17)
    with pytest.raises(Fault, match="beyond lag 1") as raised:
        tdpi.agreement(3, P, "pi", 3)
    assert raised.value.argument == "lag"


@pytest.mark.parametrize("kind", [2, 3, 4])
def test_a_chain_may_have_runs_shorter_than_2(kind):
    assert [tdpi.p_for_run_length(kind, mean) for mean in (1, 1.25, 5)] == [0, 0.2, 0.8]
