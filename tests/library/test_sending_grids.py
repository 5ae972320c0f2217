"""Sending a grid through a channel, and the codes that it is sent in."""

import numpy as np
import pytest
from support import fault, run, said, value

RAMP = "grid [0..7, 0..7, 0..7]"


def cells_after(spec):
    return run(spec).pattern.cells


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("record v=bsc()", "either `p` or `snr`"),
        ("record v=bsc(0.1, snr=3)", "either `p` or `snr`"),
        ("record v=awgn()", "either `sigma` or `snr`"),
        ("record v=awgn(1, snr=3)", "either `sigma` or `snr`"),
        ('record v=code_words("gray")', "needs `bits`"),
        ("record v=code_words(0..3, 1)", "has 2 bits, but should have 1"),
        ("record v=code_words(0..3, 3)", "has 2 bits, but should have 3"),
        ("record v=code_words(0..131071)", "not 131072"),
        ("record v=code_words([])", "not 0"),
        ("record v=code_words([0, 1, 2, 4])", "from 0 to 3 once"),
        ("record v=code_words([0, 1, 2, 2])", "from 0 to 3 once"),
        ('record v=code_words(["0", "2"])', "from 0 to 1 once"),
        ("blank 1, -1; transmit bsc(0.1)", "no fixed levels"),
        ("blank 1, -1; transmit awgn(snr=3)", "no fixed levels"),
        ("blank 1, 0.5; transmit bsc(0.1)", "`quantize 2`"),
        ("blank 1, 4; transmit bsc(0.1)", "`quantize 8`"),
        ('blank 1; palette ["red"]; transmit awgn(1)', "a palette's colours"),
        ("blank 1; record v=snr(this)", "the S/N is infinite"),
    ],
)
def test_what_is_refused(spec, message):
    assert message in fault(spec)


def test_a_code_is_named_or_listed():
    assert value('code_words("natural", 2)') == [0, 1, 2, 3]
    assert value('code_words(["10", 0, "11", 1], 2)') == [2, 0, 3, 1]


def test_errors_are_squared_unless_told():
    # The bits of the natural code are worth 1 and 2. If both flip, the error is 3 or 1.
    assert value('code_polynomial("natural", 2)') == [0, 1 + 4, 0]
    assert value('code_polynomial("natural", 2, power=1)') == [0, 1 + 2, -1]
    assert value('code_error("natural", 2, p=0.25)') == 5 / 4
    assert value('code_error("natural", 2, p=0.25, power=1)') == 3 / 4 - 1 / 16
    assert value("code_classes(2)[0]") == [8, [0, 5, 0], [0, 1, 2, 3]]


def test_the_classes_are_of_codes_with_three_bits_unless_told():
    assert value("code_classes()[0][1]") == [0, 1 + 4 + 16, 0, 0]


def test_gaps_and_opacity_are_not_sent():
    assert cells_after("grid [[0, 1]]; erase when x == 0; transmit bsc(1)").tolist() == [[0, 0]]
    assert cells_after('blank 1; become "#01020304"; transmit bsc(1)').tolist() == [
        [[254, 253, 252, 4]]
    ]
    assert cells_after('blank 1; become "#010203"; transmit bsc(1)').tolist() == [[[254, 253, 252]]]


def test_no_noise_changes_nothing():
    assert cells_after(f"{RAMP}; transmit awgn(0, clip=false)").tolist() == [list(range(8))] * 3
    assert not said(f"{RAMP}; transmit awgn(0)")


def test_decibels_are_the_peak_over_sigma():
    by_snr = cells_after(f"{RAMP}; transmit awgn(snr=20, clip=false)")
    np.testing.assert_allclose(by_snr, cells_after(f"{RAMP}; transmit awgn(0.7, clip=false)"))


def test_what_arrives_is_rounded_and_clipped_and_its_true_ratio_is_told():
    sent = f"{RAMP}; exclude when x == 3; transmit"
    noisy = cells_after(f"{sent} awgn(5, clip=false)")
    assert noisy.min() < -1 and noisy.max() > 8
    received = cells_after(f"{sent} awgn(5)")
    assert received.dtype == np.uint8
    assert received.tolist() == noisy.round().clip(0, 7).tolist()
    errors = np.delete(received - np.arange(8.0), 3, axis=1)
    assert f"S/N = {10 * np.log10(7**2 / np.mean(errors**2)):.1f} dB" in said(f"{sent} awgn(5)")


def test_a_grid_without_levels_is_not_clipped():
    sent = "blank 2, -1; transmit"
    assert (
        cells_after(f"{sent} awgn(1)").tolist()
        == cells_after(f"{sent} awgn(1, clip=false)").tolist()
    )


def test_a_grid_with_no_known_cell_is_sent_in_silence():
    assert "S/N" not in said("blank 2; exclude when x >= 0; transmit awgn(1)")


def test_only_cells_that_both_grids_know_are_compared():
    spec = "grid [[9, 9, 9, 9]]; erase when x == 0; let original = this; grid [[1, 2, 6, 8]]; exclude when x == 1"
    assert value("[mse(original), mse(original, within=x == 2)]", spec) == [5, 9]
    assert value("snr(original, within=x == 3)", spec) == pytest.approx(20 * np.log10(9))


def test_grids_of_other_sizes_are_not_compared():
    message = "this pattern is 3×2, but the original is 2×3"
    assert message in fault(
        "blank [2, 3]; let original = this; blank [3, 2]; record v=mse(original)"
    )
    assert "is 2×3, but the original is 3×2" in fault(
        "blank [3, 2]; let original = this; blank [2, 3]; record v=mse(original)"
    )
