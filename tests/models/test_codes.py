"""Codes and channels against the formulas in Huang's reports."""

import numpy as np
import pytest
from support import fault, run

from patternlang.models.signals import channels, codes
from patternlang.models.signals.channels import Binary, Gaussian
from patternlang.numerics.streams import Stream


def mean_error(code, power, p):
    sums = codes.error_sums(codes.decoder(np.array(code)), power)
    return sum(float(term) * p**n for n, term in enumerate(codes.polynomial(sums)))


def test_grays_code():
    assert codes.gray(3).tolist() == [0b000, 0b001, 0b011, 0b010, 0b110, 0b111, 0b101, 0b100]
    signals = np.array([0, 5, 2**17 + 3, 2**32 - 1])
    assert codes.from_gray(signals ^ (signals >> 1)).tolist() == signals.tolist()


@pytest.mark.parametrize("n", [1, 2, 5])
def test_the_mean_square_errors_of_the_natural_and_the_gray_code(n):
    p = 0.13
    q = 1 - 2 * p
    assert mean_error(codes.natural(n), 2, p) == pytest.approx((4**n - 1) / 3 * p)
    theorem_1 = (4**n - 1) / 6 - q / 2 * (4**n - q**n) / (4 - q)
    assert mean_error(codes.gray(n), 2, p) == pytest.approx(theorem_1)


@pytest.mark.parametrize("seed", range(3))
def test_every_harper_code_has_the_same_mean_absolute_error(seed):
    p = 0.13
    code = codes.harper(4, Stream(seed))
    assert sorted(code) == list(range(16))
    assert mean_error(code, 1, p) == pytest.approx(p * (2**4 - (1 - p) ** 4) / (1 + p))


def test_harpers_scheme_against_a_literal_reading():
    def follows_the_scheme(code):
        for signal in range(len(code)):
            numbered = code[:signal]
            near = [sum((a ^ b).bit_count() == 1 for b in numbered) for a in code[signal:]]
            if near[0] < max(near):
                return False
        return True

    some = codes.every_code(3)[::37].tolist()
    wanted = [follows_the_scheme(code) for code in some]
    assert any(wanted)
    assert [codes.is_harper(code) for code in some] == wanted


def test_the_best_class_of_two_bits_is_that_of_the_natural_code():
    classes = codes.classes(2, power=2)
    assert [size for size, _, _ in classes] == [8, 8, 8]
    assert classes[0].polynomial == [0, 5, 0]
    assert classes[0].example == [0, 1, 2, 3]


def test_signal_to_noise_by_equations_2_and_4():
    assert channels.noise_for(20, 127) == pytest.approx(12.7)
    assert channels.snr_for(12.7**2, 127) == pytest.approx(20)
    assert Binary(None, 20, "natural").chance(7) == pytest.approx(12.7**2 * 3 / (4**7 - 1))
    assert "no binary channel is as noisy" in fault("noise 4; transmit bsc(snr=-1)")


@pytest.mark.parametrize(
    ("channel", "text"),
    [
        (Binary(0.1, None, "natural"), "BSC, p = 0.1"),
        (Binary(None, 20, "gray"), "BSC, S/N = 20 dB, Gray code"),
        (Binary(0.1, None, (1, 0)), "BSC, p = 0.1, listed code"),
        (Gaussian(3, None, True), "Gaussian, σ = 3"),
        (Gaussian(None, 12, True), "Gaussian, S/N = 12 dB"),
    ],
)
def test_a_channel_describes_itself(channel, text):
    assert str(channel) == text


def test_noise_does_not_depend_on_the_size_of_a_batch(monkeypatch):
    def received():
        sent = np.arange(1000).reshape(10, 100)
        binary = channels.through_bsc(sent, 10, 0.2, "natural", Stream(1))
        return binary.tolist(), channels.through_awgn(sent, 2.0, Stream(1)).tolist()

    whole = received()
    monkeypatch.setattr(channels, "_BATCH", 64)
    assert received() == whole


@pytest.mark.parametrize("strength", ["p=0.5", "snr=9"])
def test_a_picture_of_one_level_has_no_bits_to_flip(strength):
    assert not run(f"noise 4, weights=[1]; transmit bsc({strength})").pattern.cells.any()
