import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image
from scipy import ndimage, stats
from support import run, value


def sent_and_received(bits, channel):
    result = run(
        f"noise size=200; become floor(rand * 2^{bits}); become 2^{bits} - 1 when x + y == 0; show; transmit {channel}"
    )
    return result.panels[0].pattern.cells.astype(int), result.pattern.cells.astype(int)


@pytest.mark.parametrize("bits", [1, 3, 7, 8, 12, 16])
@pytest.mark.parametrize("code", ["natural", "gray"])
def test_bits_of_the_code_word_flip_independently(bits, code):
    def flips(p):
        a, b = sent_and_received(bits, f'bsc(p={p}, code="{code}")')
        changed = a ^ b if code == "natural" else (a ^ a >> 1) ^ (b ^ b >> 1)
        return changed.ravel() >> np.arange(bits)[:, None] & 1

    assert not flips(0).any() and flips(1).all()
    some = flips(0.2)
    assert np.abs(some.mean(axis=1) - 0.2).max() < 4 * 0.4 / 200
    assert np.abs(np.corrcoef(some) - np.eye(bits)).max() < 4.5 / 200


def test_a_listed_code():
    code = np.array([5, 0, 7, 2, 1, 6, 3, 4])
    a, b = sent_and_received(3, f"bsc(p=1, code={[f'{word:03b}' for word in code]})")
    assert (code[a] ^ code[b] == 7).all()


@given(st.permutations(range(8)), st.floats(0, 1), st.sampled_from([1, 2]))
def test_code_error_against_a_literal_sum(code, p, power):
    flips = [[(a ^ b).bit_count() for b in code] for a in code]
    terms = [
        abs(i - j) ** power * p ** flips[i][j] * (1 - p) ** (3 - flips[i][j])
        for i, j in np.ndindex(8, 8)
    ]
    assert value(f"code_error({code}, p={p}, power={power})") == pytest.approx(sum(terms) / 8)


def test_known_errors_and_classes():
    errors = '[code_error(c, 7, p=0.18, power=k) for k in [2, 1] for c in ["natural", "gray"]]'
    assert value(errors) == pytest.approx([982.98, 1170.123236, 19.487397, 19.487397])
    counts = "[[len(c), c[0][0], sum([one[0] for one in c])] for c in [code_classes(power=k) for k in 1..2]]"
    assert value(counts) == [[32, 1536, 40320], [211, 48, 40320]]


def test_snr_asked_for_comes_out():
    before = "noise size=400, weights=[1 for n in 1..128]; let sent = this; transmit "
    assert value("snr(sent)", before + "bsc(snr=16)") == pytest.approx(16, abs=0.15)
    clipped = run(before + "awgn(snr=12); record v=snr(sent)")
    assert (
        12.5 < (came := clipped.records[0]["v"]) < 14
        and f"{came:.1f} dB" in clipped.notes[0].message
    )


def test_unclipped_noise_is_gaussian():
    noise = run("noise weights=[1, 0]; transmit awgn(sigma=3, clip=false)").pattern.cells
    assert stats.kstest(noise.ravel() / 3, "norm").pvalue > 1e-3


def cat(rules):
    return run(f'start sample("cat"); {rules}').image()


@pytest.mark.parametrize("size", [(100, 70), (600, 500), (451, 7)])
def test_resize_and_grayscale_against_pillow(size):
    ours, theirs = (
        cat(f"resize {list(size)}; grayscale"),
        cat("").resize(size, Image.Resampling.BILINEAR),
    )
    assert np.abs(np.asarray(ours, int) - theirs.convert("L")).max() <= 1


def test_a_palette_is_as_good_as_pillows():
    def error(picture):
        return np.mean((np.asarray(picture.convert("RGB"), float) - cat("")) ** 2)

    assert len(cat("quantize 16").getcolors()) == 16
    assert error(cat("quantize 16")) < 1.05 * error(cat("").quantize(16))


@pytest.mark.parametrize("before", ["", "grayscale;"])
def test_dithering_keeps_the_local_mean_as_well_as_pillows(before):
    original, ours = cat(before).convert("RGB"), cat(before + "quantize 16, dither=true")

    def error(picture):
        difference = np.asarray(picture.convert("RGB"), float) - original
        return np.abs(ndimage.uniform_filter(difference, (8, 8, 1))).mean()

    assert error(ours) < 1.1 * error(original.quantize(palette=ours))
    assert error(ours) < error(cat(before + "quantize 16"))


def test_grey_steps_drop_the_low_bits():
    assert (np.asarray(cat("grayscale; quantize 128")) == np.asarray(cat("grayscale")) >> 1).all()
