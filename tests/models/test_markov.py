import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import value

from patternlang.models.grids import markov
from patternlang.models.grids.transitions import Offset, Table
from patternlang.numerics.streams import Stream

EARLIER = st.builds(Offset, st.integers(-4, 4), st.integers(-2, 0)).filter(
    lambda o: o[::-1] < (0, 0)
)


@given(
    st.lists(st.lists(EARLIER, max_size=3, unique=True), min_size=1, max_size=3),
    *(st.integers(1, most) for most in (4, 11, 6)),
)
def test_against_a_literal_reading(looks, levels, width, height):
    random = np.random.default_rng(0)
    tables = [Table(tuple(n), random.dirichlet([1] * levels, (levels,) * len(n))) for n in looks]
    chances, wanted = iter(Stream(3).uniform(np.arange(width * height))), {}
    for y in range(height):
        for x in range(width):
            odds = np.full(levels, 1 / levels)
            for table in reversed(tables):
                around = [wanted.get((x + dx, y + dy)) for dx, dy in table.neighbors]
                odds = odds if None in around else table.chances[tuple(around)]
            wanted[x, y] = int((next(chances) >= np.cumsum(odds)[:-1]).sum())
    assert markov.generate(tables, width, height, Stream(3)).ravel().tolist() == [*wanted.values()]


@pytest.mark.parametrize(
    ("kind", "agreements"), [(3, [0.830, 0.830, 0.718, 0.803]), (4, [0.830, 0.718, 0.644, 0.830])]
)
def test_agreement_in_theory_and_in_an_image(kind, agreements):
    each = 'for d in ["alpha", "beta", "epsilon", "pi"]]'
    assert value(f'[tdpi_theory("agreement", {kind}, 0.83, d) {each}') == pytest.approx(
        agreements, abs=6e-4
    )
    measured = value(f"[agreement(d) {each}", f"tdpi {kind}, p=0.83, size=2048")
    assert measured == pytest.approx(agreements, abs=3e-3)


def test_equation_25_fails_along_pi_in_class_3():
    measured = value('correlation("pi", 2)', "tdpi 3, p=0.83, size=2048")
    assert measured == pytest.approx(0.440, abs=0.01) and measured > (2 * 0.803 - 1) ** 2 + 0.05


@pytest.mark.parametrize(
    ("kind", "given"), [(1, ""), (2, "left"), (3, "up, left"), (4, "up_left, left")]
)
def test_from_a_wanted_run_length_or_entropy(kind, given):
    assert value("run_length()", f"tdpi {kind}, run_length=5, size=[4000, 500]") == pytest.approx(
        5, rel=0.02
    )
    assert value(f"entropy([{given}])", f"tdpi {kind}, entropy=0.6, size=1024") == pytest.approx(
        0.6, abs=0.01
    )
