"""Vectors, slices, threads and transforms, against values by hand and other libraries."""

import math

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from patternlang.numerics import fourier, portable, slices, threads, vectors
from patternlang.numerics.streams import AliasTable, Stream, Streams


@pytest.mark.parametrize("shape", [(1, 1), (4, 8), (5, 12), (7, 3)])
def test_the_transform_of_a_grid_is_numpys(shape):
    real, imaginary = np.random.default_rng(0).normal(size=(2, *shape))
    spectrum = fourier.forward((real, imaginary))
    wanted = np.fft.fft2(real + 1j * imaginary)
    np.testing.assert_allclose(spectrum[0] + 1j * spectrum[1], wanted, atol=1e-12)
    np.testing.assert_allclose(fourier.backward(spectrum), real, atol=1e-12)


@pytest.mark.parametrize("axis", "xyz")
def test_a_rotation_is_scipys(axis):
    wanted = Rotation.from_euler(axis, 25, degrees=True).as_matrix()
    np.testing.assert_allclose(vectors.rotation(axis, 25), wanted, atol=1e-15)


def test_across_is_to_the_right_and_x_for_a_vector_along_z():
    headings = np.array([[0, 1.0, 0], [0.6, 0, 0.8], [0, 0, 1]])
    assert vectors.across(headings).tolist() == [[1, 0, 0], [0, -1, 0], [1, 0, 0]]


def test_angles_between_vectors():
    others = np.array([[5.0, 0, 0], [1, 1, 0], [0, 0, 3], [-2, 0, 0]])
    assert vectors.angle_between(np.array([2.0, 0, 0]), others) == pytest.approx([0, 45, 90, 180])


def test_wrapping_keeps_180_and_not_its_negative():
    angles = np.array([-180.0, 180, 181, -181, 720])
    assert portable.wrap(angles).tolist() == [180, 180, -179, 179, 0]


def test_powers_at_their_special_cases():
    bases = np.array([0, 0, 9, -2, 2, -8])
    exponents = np.array([0, 1.5, 0.5, -3, 0, 1 / 3])
    np.testing.assert_equal(portable.power(bases, exponents), [1, 0, 3, -0.125, 1, math.nan])


def test_an_alias_table_gives_each_index_its_share():
    weights = np.array([5.0, 1, 0, 3, 0.2, 2])
    table = AliasTable.of(weights)
    shares = np.zeros(6)
    for slot in range(6):
        stands = table.cut[slot] / 2**32
        shares[slot] += stands / 6
        shares[table.other[slot]] += (1 - stands) / 6
    assert shares == pytest.approx(weights / weights.sum(), abs=1e-9)


@pytest.mark.parametrize("weights", [[1, 3], [2, 0, 1, 1]])
def test_a_weighted_draw_is_the_first_whose_running_share_exceeds_the_uniform_one(weights):
    stream = Stream(4)
    indices = np.arange(200)
    running = np.cumsum(weights) / sum(weights)
    wanted = [np.argmax(running > chance) for chance in stream.uniform(indices)]
    assert stream.weighted(indices, np.array(weights)).tolist() == wanted
    assert stream.weighted(indices, np.tile(weights, (200, 1))).tolist() == wanted


def test_rewinding_hands_out_the_same_streams_again():
    streams = Streams(0)
    streams.next("a")
    mark = streams.saved_state()
    second = streams.next("a").key
    for _ in range(2):
        streams.rewind(mark)
        assert streams.next("a").key == second


def test_slices_cover_the_range_once():
    assert list(slices.slices(5, steps_each=2**24)) == [(0, 2), (2, 4), (4, 5)]
    assert list(slices.slices(2, steps_each=2**40)) == [(0, 1), (1, 2)]


def test_strips_are_a_multiple_high(monkeypatch):
    monkeypatch.setattr(slices, "_ENTRIES_IN_A_STRIP", 70)
    assert list(slices.strips((10, 5, 2))) == [slice(0, 7), slice(7, 10)]
    assert list(slices.strips((10, 5, 2), multiple=3)) == [slice(0, 6), slice(6, 10)]


def test_the_places_of_a_value_are_found_across_strips(monkeypatch):
    monkeypatch.setattr(slices, "_ENTRIES_IN_A_STRIP", 20)
    cells = np.random.default_rng(0).integers(0, 3, (11, 7))
    assert slices.places_of(cells, 2).tolist() == np.flatnonzero(cells == 2).tolist()


@pytest.mark.parametrize(
    ("worthwhile", "wanted"),
    [(6, [(5, 16)]), (5, [(5, 10), (10, 16)]), (1, [(5, 8), (8, 12), (12, 16)])],
)
def test_a_range_is_shared_among_threads_as_far_as_is_worthwhile(monkeypatch, worthwhile, wanted):
    monkeypatch.setattr(threads, "cores", lambda: 3)
    monkeypatch.setattr(threads, "most", 8)
    shares = []
    threads.in_shares(lambda start, stop: shares.append((start, stop)), 5, 16, worthwhile)
    assert sorted(shares) == wanted
