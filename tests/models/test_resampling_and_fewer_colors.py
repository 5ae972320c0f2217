"""Resampling, median cut and nearest colours, against Pillow and literal readings."""

from collections import Counter
from fractions import Fraction
from itertools import accumulate

import numpy as np
import pytest
from PIL import Image

from patternlang.models.colors import dither, imaging


def test_the_old_cell_under_the_centre_of_each_new_one():
    for old in range(1, 9):
        for new in range(1, 9):
            expected = [int(Fraction(2 * n + 1, 2) / new * old) for n in range(new)]
            assert imaging.nearest_places(old, new).tolist() == expected


@pytest.mark.parametrize("height", [1, 2, 3, 5, 8, 9, 13, 14, 40])
@pytest.mark.parametrize("width", [1, 4, 7, 11, 25])
def test_resampling_is_pillows_triangle_filter(height, width):
    values = np.random.default_rng(0).uniform(0, 255, (13, 11, 2)).astype(np.float32)
    bands = [Image.fromarray(values[..., band].copy()) for band in (0, 1)]
    expected = np.dstack(
        [band.resize((width, height), Image.Resampling.BILINEAR) for band in bands]
    )
    np.testing.assert_allclose(imaging.resampled(values, height, width), expected, atol=1e-3)


@pytest.mark.parametrize(
    ("height", "width", "first"),
    [
        (5, 7, "columns"),
        (6, 9, "rows"),
        (6, 10, "rows"),
        (7, 10, "columns"),
        (1, 1, "columns"),
        (2, 3, "rows"),
    ],
)
def test_the_array_in_between_is_the_smaller(monkeypatch, height, width, first):
    """The order decides the last bits, too. At a tie, rows go first."""
    counts = []
    rows = imaging._resampled_rows

    def counted(values, count):
        counts.append((len(values), count))
        return rows(values, count)

    monkeypatch.setattr(imaging, "_resampled_rows", counted)
    imaging.resampled(np.zeros((4, 6)), height, width)
    assert counts[0] == ((4, height) if first == "rows" else (6, width))


def test_luma_by_bt_601_rounds_halves_up_and_keeps_the_type():
    colors = np.random.default_rng(0).integers(0, 65536, (9000, 3), np.uint16)
    thousandths = colors.astype(int) @ [299, 587, 114]
    assert {499, 500} <= set(thousandths % 1000)
    whole, real = imaging.luma(colors), imaging.luma(colors.astype(np.float32))
    assert (whole.dtype, real.dtype) == (np.uint16, np.float32)
    assert np.array_equal(whole, np.floor(thousandths / 1000 + 0.5))
    assert np.array_equal(imaging.luma(colors.astype(np.int32)), whole)
    np.testing.assert_allclose(real, thousandths / 1000, rtol=1e-6)
    assert imaging.luma(np.full((1, 3), 0.25)) == pytest.approx(0.25)


def cut_by_hand(colors, count):
    uses = Counter(map(tuple, colors.tolist()))

    def mean(box):
        pixels = [color for color in box for _ in range(uses[color])]
        return tuple(int(sum(band) / len(pixels) + 0.5) for band in zip(*pixels, strict=True))

    def errors(box):
        middle = mean(box)
        return [sum(uses[c] * (c[band] - middle[band]) ** 2 for c in box) for band in range(3)]

    boxes = [sorted(uses)]
    while len(boxes) < min(count, len(uses)):
        worst = max(boxes, key=lambda box: max(errors(box)))
        boxes.remove(worst)
        band = int(np.argmax(errors(worst)))
        worst.sort(key=lambda color: color[band])
        so_far = list(accumulate(uses[color] for color in worst))
        cut = max(sum(pixels < so_far[-1] // 2 for pixels in so_far), 1)
        boxes += [worst[:cut], worst[cut:]]
    return sorted(map(list, {mean(box) for box in boxes}))


@pytest.mark.parametrize("count", [1, 2, 3, 5, 8, 20])
def test_median_cut_against_a_literal_reading(count):
    chance = np.random.default_rng(count)
    for _ in range(6):
        # No two colours are equal in any band, so no order is left to chance.
        colors = np.uint8([chance.permutation(256)[:12] for _ in range(3)]).T
        colors = colors.repeat(chance.choice([1, 1, 2, 3, 20], 12), axis=0)
        assert imaging.median_cut(colors, count).tolist() == cut_by_hand(colors, count)


def test_median_cut_parts_colours_that_differ_by_one():
    colors = np.uint8([[7, 7, 7], [7, 7, 8]])
    assert imaging.median_cut(colors, 1).tolist() == [[7, 7, 8]]
    assert imaging.median_cut(colors, 2).tolist() == colors.tolist()


@pytest.mark.parametrize(
    ("flat", "steps", "expected"),
    [
        (5, [], False),
        (2, [3], True),
        (1, [3], False),
        (3, [3, -3, 3], False),
        (4, [3, -3, 3], True),
        (2, [3, -3, 3], False),
        (9, [4, -3, 1], True),
        (9, [4, -2, 1], False),
        (9, [3, -3, 2, -2], False),
        (9, [3, -3, 3, -1, 1], True),
        (9, [3, -3, 1, -1, 1], False),
    ],
)
def test_patches_need_over_half_to_be_flat_and_over_half_of_the_changes_to_leap(
    flat, steps, expected
):
    codes = np.array([5, 10, 40, 41, 90])
    row = codes[np.cumsum([0] * (flat + 1) + steps)]
    assert imaging.lies_in_patches(np.array([row, row]), codes) is expected


def nearest(pixels, colors, diffuse):
    pixels = np.array([pixels], float)
    known = np.ones(pixels.shape[:2], bool)
    return dither.nearest(pixels, known, np.array(colors, float), diffuse)[0].tolist()


def test_a_grey_halfway_goes_up_and_one_beyond_the_ends_takes_the_end():
    grays = [[-99], [47.9], [48], [79.9], [80], [999]]
    assert nearest(grays, [[32], [64], [96]], False) == [0, 0, 1, 1, 2, 2]


@pytest.mark.parametrize("bands", [2, 3])
def test_of_equally_near_colours_the_first_is_taken(bands):
    colors = np.repeat([[9], [1], [5]], bands, axis=1)
    pixels = np.repeat([[7], [3], [3.1], [6.9], [9]], bands, axis=1)
    assert nearest(pixels, colors, False) == [0, 1, 2, 2, 0]


@pytest.mark.parametrize("count", [2, 5, 81])
@pytest.mark.parametrize("margin", [-0.01, 0.01])
def test_the_error_of_a_colour_is_limited_by_the_size_of_the_palette(count, margin):
    """The first pixel is far too red or too dark, and the second is left just by the middle."""
    colors = [[0, 0, 0]] + [[100, 0, 0]] * (count - 1)
    passed_on = 7 / 16 * 96 / count**0.25
    side = int(margin > 0)
    assert nearest([[999, 0, 0], [50 - passed_on + margin, 0, 0]], colors, True) == [1, side]
    assert nearest([[-999, 0, 0], [50 + passed_on + margin, 0, 0]], colors, True) == [0, side]
