"""Each kernel that has a twin in NumPy gives the same bits, and a short run does without Numba."""

import sys

import numpy as np
import pytest
from support import python

from patternlang.models.signals import spectrum
from patternlang.numerics import elementary, fourier, jit, portable, streams, twins
from patternlang.numerics.streams import AliasTable, Stream


@pytest.fixture
def in_numpy(monkeypatch):
    monkeypatch.setattr(portable, "is_worth_a_kernel", lambda _: False)


def awkward_numbers():
    """Eighths of a turn, the ends of exp's range, their neighbours, and numbers of every size."""
    chance = np.random.default_rng(0)
    edges = np.r_[45.0 * np.arange(-40, 40), 709.7, 709.8, -708.5, -745.1, -745.2, 1e15, 5e-324]
    return np.concatenate(
        [
            edges,
            np.nextafter(edges, -np.inf),
            np.nextafter(edges, np.inf),
            chance.uniform(-900, 900, 50_000),
            chance.normal(size=9000) * 10.0 ** chance.uniform(-20, 14, 9000),
            [1e300, -1e300],
        ]
    )


def bits(arrays):
    return np.array(arrays).tobytes()


@pytest.mark.parametrize("below", [1e15, np.inf])
def test_the_cosines_and_sines_of_an_array(in_numpy, below):
    degrees = awkward_numbers()
    degrees = degrees[np.abs(degrees) < below]
    assert bits(elementary.cos_sin_of_all(degrees)) == bits(portable.cos_sin(degrees))


def test_the_cosine_and_sine_of_one_angle():
    for degrees in [*awkward_numbers()[::97], 90.0, -0.0, 1e15, 3e18, -1e300]:
        assert bits(elementary.cos_sin(degrees)) == bits(portable.cos_sin(degrees))


def test_exp(in_numpy):
    x = awkward_numbers()
    assert bits(elementary.exp_of_all(x)) == bits(portable.exp(x))


def test_picks_by_weight(monkeypatch):
    table = AliasTable.of(np.array([5.0, 1, 0, 3, 0.2]))
    by_kernel = table.picks(Stream(9), 70, 5000)
    monkeypatch.setattr(streams, "is_worth_a_kernel", lambda _: False)
    assert bits(by_kernel) == bits(table.picks(Stream(9), 70, 5000))


def test_a_streams_numbers():
    stream = Stream(2**63 + 12345)
    indices = np.array([0, 1, 2, 1000, 2**40])
    assert [jit.bits_at(stream.key, n) for n in indices] == stream.bits(indices).tolist()
    assert [jit.uniform_at(stream.key, n) for n in indices] == stream.uniform(indices).tolist()


@pytest.mark.parametrize("length", [2, 8, 512])
def test_the_fourier_transform_of_a_row(length):
    row = np.random.default_rng(length).normal(size=(1, length))
    assert bits(fourier.forward((row, np.zeros_like(row)))) == bits(spectrum.fourier(row))


def test_twins_give_way_once_they_have_cost_as_much_as_loading_numba(monkeypatch):
    monkeypatch.setattr(twins, "_nanoseconds_in_twins", 0.0)
    assert twins.is_worth_a_kernel(1)
    monkeypatch.delitem(sys.modules, "patternlang.numerics.jit")
    assert [twins.is_worth_a_kernel(1.2e8) for _ in range(3)] == [False, False, True]


def test_a_short_run_loads_no_numba():
    spec = (
        "noise 64; transmit bsc(p=0.1); become sin(3.1 * x) * exp(-y / 9); "
        "record s=spectrum([sin(n) for n in 1..64])"
    )
    script = f"import sys, patternlang; patternlang.run({spec!r}); print('numba' in sys.modules)"
    assert python("-c", script).stdout.strip() == "False"
