"""Božkov and Radil-Weiss's formulas, worked out by hand for p = 3/4, at which r = 9/10."""

import numpy as np
import pytest
from scipy import stats

from patternlang.messages.errors import Fault
from patternlang.models.grids import tdpi

P = 0.75


def test_entropy():
    binary = stats.entropy([3, 1], base=2)
    of_two_neighbours = 5 / 8 * stats.entropy([9, 1], base=2) + 3 / 8
    entropies = [tdpi.entropy(kind, P) for kind in (1, 2, 3, 4)]
    assert entropies == pytest.approx([binary, binary, of_two_neighbours, of_two_neighbours])
    assert tdpi.p_for_entropy(3, of_two_neighbours) == pytest.approx(P, abs=1e-12)
    assert tdpi.p_for_entropy(3, 1) == 0.5


@pytest.mark.parametrize(
    ("kind", "wanted"),
    [
        (1, [0, 0, 0, 0]),
        (2, [0.5, 0, 0, 0]),
        (3, [0.5, 0.5, 0.25, 0.4]),
        (4, [0.5, 0.25, 0.125, 0.5]),
    ],
)
def test_correlation_of_neighbours(kind, wanted):
    directions = ("alpha", "beta", "epsilon", "pi")
    assert [tdpi.correlation(kind, P, way, 1) for way in directions] == pytest.approx(wanted)
    assert tdpi.correlation(kind, P, "pi", 0) == 1
    assert tdpi.correlation(kind, P, "alpha", 3) == pytest.approx(wanted[0] ** 3)


def test_runs_of_independent_cells_mix_two_geometric_laws():
    lengths = np.arange(200)
    shares = (stats.geom.pmf(lengths, 1 - P) + stats.geom.pmf(lengths, P)) / 2
    mean = (shares * lengths).sum()
    assert [tdpi.run_share(1, P, "beta", n) for n in range(5)] == pytest.approx(shares[:5])
    assert tdpi.run_variance(1, P, "beta") == pytest.approx((shares * (lengths - mean) ** 2).sum())


def test_runs_of_a_chain_are_geometric():
    assert tdpi.run_share(2, P, "alpha", 3) == pytest.approx(9 / 64)
    assert tdpi.run_variance(2, P, "alpha") == pytest.approx(12)


def test_p_for_a_run_length():
    assert tdpi.p_for_run_length(2, 4) == P
    assert tdpi.p_for_run_length(1, 8 / 3) == pytest.approx(P)
    assert tdpi.p_for_run_length(1, 2) == 0.5
    with pytest.raises(Fault, match="at least 2"):
        tdpi.p_for_run_length(1, 1.99)


def test_class_3_has_no_closed_forms_along_pi():
    with pytest.raises(Fault, match="beyond lag 1"):
        tdpi.correlation(3, P, "pi", 2)
    with pytest.raises(Fault, match="only the mean"):
        tdpi.run_variance(3, P, "pi")
