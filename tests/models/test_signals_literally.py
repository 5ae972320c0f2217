"""Codes, channels and spectra, against literal readings and SciPy."""

import dataclasses
from collections import Counter
from fractions import Fraction
from itertools import permutations

import numpy as np
import pytest
from scipy import signal

from patternlang.messages.errors import Fault
from patternlang.models.signals import channels, codes, spectrum
from patternlang.models.signals.channels import Binary, Gaussian
from patternlang.numerics.streams import Stream


@pytest.mark.parametrize("bits", [0, 1, 2, 5])
def test_the_natural_and_the_gray_code_are_harpers_and_can_be_decoded(bits):
    signals = list(range(2**bits))
    assert codes.natural(bits).tolist() == signals
    for code in codes.natural(bits), codes.gray(bits):
        assert codes.bits_of(code) == bits
        assert codes.decoder(code)[code].tolist() == signals
        assert codes.is_harper(code.tolist())


def test_each_bit_of_a_gray_word_turns_all_below_it():
    words = 1 << np.arange(32)
    assert codes.from_gray(words).tolist() == [2 ** (bit + 1) - 1 for bit in range(32)]
    assert words[-1] == 2**31, "the words that were given must not change"


@pytest.mark.parametrize("bits", [0, 1, 3, 5])
def test_harpers_scheme_settles_ties_by_chance(bits):
    code = []
    for chance in Stream(bits).uniform(np.arange(2**bits)):
        free = [word for word in range(2**bits) if word not in code]
        near = [sum((word ^ taken).bit_count() == 1 for taken in code) for word in free]
        best = [word for word, count in zip(free, near, strict=True) if count == max(near)]
        code.append(best[int(chance * len(best))])
    assert codes.harper(bits, Stream(bits)) == code


def test_a_code_of_two_bits_is_harpers_if_it_starts_with_neighbours():
    every = list(permutations(range(4)))
    assert codes.every_code(2).tolist() == list(map(list, every))
    assert [codes.is_harper(code) for code in every] == [a + b != 3 for a, b, _, _ in every]


def mean_error(code, power, p):
    bits = len(code).bit_length() - 1
    total = 0
    for sent, word in enumerate(code):
        for received, other in enumerate(code):
            flips = (word ^ other).bit_count()
            total += abs(sent - received) ** power * p**flips * (1 - p) ** (bits - flips)
    return total / len(code)


@pytest.mark.parametrize("power", [1, 2, 3])
@pytest.mark.parametrize("bits", [1, 3, 4])
def test_the_polynomial_of_any_code_is_its_mean_error(bits, power):
    code = np.random.default_rng(bits).permutation(2**bits)
    terms = codes.polynomial(codes.error_sums(codes.decoder(code), power))
    p = Fraction(2, 7)
    assert len(terms) == bits + 1
    assert sum(term * p**n for n, term in enumerate(terms)) == mean_error(code.tolist(), power, p)


@pytest.mark.parametrize("power", [1, 2])
def test_classes_hold_the_codes_of_equal_error_with_the_best_first(power):
    p = Fraction(1, 1000)
    errors = {code: mean_error(code, power, p) for code in permutations(range(4))}
    expected = [
        (size, error, next(list(code) for code in errors if errors[code] == error))
        for error, size in sorted(Counter(errors.values()).items())
    ]
    found = [
        (size, sum(term * p**n for n, term in enumerate(terms)), example)
        for size, terms, example in codes.classes(2, power)
    ]
    assert found == expected


@pytest.mark.parametrize(
    ("p", "snr", "bits", "chance"),
    [
        (0.25, None, 3, 0.25),
        (0, None, 3, 0),
        (None, 20, 0, 0),
        (None, 0, 1, 1),
        (None, 20, 1, 0.01),
        (None, 10, 2, 0.9 / 5),
        (None, 30, 3, 0.049 / 21),
    ],
)
def test_the_chance_of_a_flip(p, snr, bits, chance):
    assert Binary(p, snr, "natural").chance(bits) == pytest.approx(chance)


def test_no_channel_flips_more_than_every_bit():
    with pytest.raises(Fault, match=r"no binary channel is as noisy as -0\.01 dB at 1 bit"):
        Binary(None, -0.01, "natural").chance(1)


@pytest.mark.parametrize("channel", [Binary(0.1, None, "gray"), Gaussian(1, None, True)])
def test_a_channel_is_a_value_that_cannot_change(channel):
    assert len({channel, dataclasses.replace(channel)}) == 1
    with pytest.raises(dataclasses.FrozenInstanceError):
        channel.snr = 3


def flips(bits, p, count=3000):
    return channels.through_bsc(np.zeros(count, np.int64), bits, p, "natural", Stream(1))


@pytest.mark.parametrize("bits", [1, 7, 8, 9, 16, 17, 20])
def test_each_bit_flips_on_its_own(bits):
    assert flips(bits, 0, 9).tolist() == [0] * 9
    assert flips(bits, 1, 9).tolist() == [2**bits - 1] * 9
    flipped = flips(bits, 0.2)[:, None] >> np.arange(bits) & 1
    # The tolerance is over four standard errors.
    both = np.where(np.eye(bits), 0.2, 0.04)
    np.testing.assert_allclose(flipped.T @ flipped / 3000, both, atol=0.035)


def test_each_byte_of_a_word_has_its_own_chance_whatever_follows_it():
    assert np.array_equal(flips(20, 0.3) % 2**8, flips(8, 0.3))
    assert np.array_equal(flips(20, 0.3) % 2**16, flips(16, 0.3))


@pytest.mark.parametrize("name", ["natural", "gray", "listed"])
def test_a_signal_is_encoded_and_flipped_and_decoded(name):
    chance = np.random.default_rng(0)
    words = {
        "natural": list(range(8)),
        "gray": [0, 1, 3, 2, 6, 7, 5, 4],
        "listed": [5, 0, 7, 1, 2, 6, 4, 3],
    }[name]
    sent = chance.integers(0, 8, (100, 170), np.uint8)
    code = np.array(words) if name == "listed" else name
    received = channels.through_bsc(sent, 3, 0.3, code, Stream(1))
    assert received.dtype == np.uint8
    changes = np.take(words, sent) ^ np.take(words, received)
    assert np.array_equal(changes, flips(3, 0.3, sent.size).reshape(sent.shape))


def test_gaussian_noise_is_added_to_each_signal():
    sent = np.arange(17000).reshape(100, 170)
    expected = sent + 2.5 * Stream(1).normal(sent)
    np.testing.assert_allclose(channels.through_awgn(sent, 2.5, Stream(1)), expected)


@pytest.mark.parametrize("shape", [(1,), (2,), (16,), (3, 8), (2, 3, 4)])
def test_the_transform_is_numpys(shape):
    values = np.random.default_rng(0).normal(size=shape)
    real, imaginary = spectrum.fourier(values)
    np.testing.assert_allclose(real + 1j * imaginary, np.fft.fft(values), atol=1e-12)


@pytest.mark.parametrize(("count", "length"), [(8, 8), (11, 8), (12, 8), (50, 4), (99, 32)])
def test_welchs_method_is_scipys(count, length):
    series = np.random.default_rng(0).normal(5, 1, count)
    expected = np.array(signal.welch(series, nperseg=length))[:, 1:]
    np.testing.assert_allclose(spectrum.welch(series, length), expected)
