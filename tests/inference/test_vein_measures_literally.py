"""Every measure by which veins are compared, against a reading pixel by pixel."""

import math
import sys
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from PIL import Image, ImageDraw
from scipy.spatial.distance import cdist
from skimage import measure, morphology
from support import four_summaries

from patternlang.formats.trees import swc_reading
from patternlang.inference import vein_summaries
from patternlang.inference.vein_summaries import VeinSummarizer
from patternlang.limits.amounts import Limits
from patternlang.messages.errors import Fault
from patternlang.patterns.grid import Grid, Look

ROUND = [(0, 1), (1, 1), (1, 0), (1, -1), (0, -1), (-1, -1), (-1, 0), (-1, 1), (0, 1)]


def picture_of(veins):
    return Grid(np.pad(veins, 9).astype(np.uint8), 2)


def measured(veins):
    return VeinSummarizer(1, 1).of(picture_of(veins))


@pytest.mark.parametrize("seed", range(3))
def test_every_measure_of_a_tangle(seed):
    canvas = Image.new("L", (60, 50))
    for line in np.random.default_rng(seed).integers(2, 48, (7, 6)).tolist():
        ImageDraw.Draw(canvas).line(line, fill=1)
    veins = np.asarray(canvas) > 0
    skeleton = morphology.skeletonize(veins)
    places = np.argwhere(skeleton)
    y, x = places.T
    spread = math.sqrt(((places - places.mean(axis=0)) ** 2).sum() / len(places))

    tips, forks = set(), set()
    segments = skeleton.copy()
    for row, column in places.tolist():
        walk = [bool(skeleton[row + dy, column + dx]) for dy, dx in ROUND]
        arms = list(pairwise(walk)).count((False, True))
        if arms == 1:
            tips.add((row, column))
        if arms >= 3:
            forks.add((row, column))
            segments[row - 1 : row + 2, column - 1 : column + 2] = False
    enclosed = [
        (row, column)
        for row, column in np.ndindex(skeleton.shape)
        if skeleton[row, : column + 1].any()
        and skeleton[row, column:].any()
        and skeleton[: row + 1, column].any()
        and skeleton[row:, column].any()
    ]

    labels = measure.label(segments, connectivity=2)
    ends, inner, long = [], [], []
    for label in range(1, labels.max() + 1):
        pixels = np.argwhere(labels == label)
        (ends if tips & set(map(tuple, pixels.tolist())) else inner).append(len(pixels) / spread)
        if len(pixels) >= 5:
            (across, along), axes = np.linalg.eigh(np.cov(pixels.T))
            dy, dx = axes[:, 1]
            long.append((len(pixels), dy**2 - dx**2, (along - across) / (along + across)))
    sizes, uprightness, straightness = np.transpose(long)

    assert measured(veins) == pytest.approx(
        {
            "length over spread": len(places) / spread,
            "aspect": (max(y) - min(y) + 1) / (max(x) - min(x) + 1),
            "tips": len(tips),
            "forks": len(forks),
            "tips for each length": len(tips) / (len(places) / spread),
            "height of the middle": np.mean(max(y) - y) / (max(y) - min(y) + 1),
            **four_summaries("distance to a vein", cdist(enclosed, places).min(axis=1) / spread),
            **four_summaries("inner length", inner),
            **four_summaries("end length", ends),
            "upright share": sizes @ uprightness / sizes.sum(),
            "straightness": sizes @ straightness / sizes.sum(),
        }
    )


def test_a_segment_needs_five_pixels_to_have_a_direction_and_a_dot_is_no_tip():
    veins = np.zeros((9, 9), bool)
    veins[0, :4] = veins[2, :6] = veins[4:, 8] = veins[8, 0] = True
    summaries = measured(veins)
    assert summaries["upright share"] == pytest.approx((5 - 6) / 11)
    assert (summaries["tips"], summaries["forks"]) == (6, 0)


def test_the_spread_is_at_least_a_pixel():
    blob = np.ones((4, 4), bool)
    length = morphology.skeletonize(np.pad(blob, 1)).sum()
    assert measured(blob)["length over spread"] == length


@pytest.mark.parametrize("width", [1, 3, 5, 7])
def test_the_side_and_the_width_of_a_bar(width):
    assert VeinSummarizer.like(picture_of(np.ones((width, 60), bool))) == (60, width)


@pytest.mark.parametrize("count", [0, 9, 10])
def test_veins_need_ten_pixels(count):
    bar = np.ones((1, count), bool)
    if count < 10:
        with pytest.raises(Fault, match="the picture shows no veins"):
            measured(bar)
    else:
        assert measured(bar)["tips"] == 2


@pytest.mark.parametrize(
    ("dark", "light", "veins"), [(12, 11, "light"), (11, 12, "dark"), (11, 11, "dark")]
)
def test_veins_are_the_rarer_part_or_else_the_dark_one(dark, light, veins):
    """Halfway between 100 and 201, 150 is still dark and 151 is light."""
    rows = [[100] + [150] * (dark - 1), [201] + [151] * (light - 1)]
    # The dark part has a gap, which tells it from the light one.
    cells = np.uint8([[*rows[0][:5], *rows[1], *rows[0][5:]]])
    found = vein_summaries._veins_in(Grid(cells, 256, Look.GRAY))
    expected = np.ones((1, light), bool) if veins == "light" else cells <= 150
    assert np.array_equal(found, np.pad(expected, 1))


@pytest.mark.parametrize("ground", [0.25, 0.75])
def test_a_tone_exactly_halfway_is_no_vein(monkeypatch, ground):
    tones = np.full((5, 12), ground)
    tones[2] = 1 - ground
    tones[3] = 0.5
    monkeypatch.setattr(vein_summaries, "brightness", lambda _: tones)
    assert vein_summaries._veins_in(None).shape == (3, 14)


@pytest.mark.parametrize(("length", "side"), [(700, 700), (701, 351), (1400, 700), (1401, 467)])
def test_a_picture_is_reduced_to_700_pixels_or_fewer(length, side):
    bar = picture_of(np.ones((6, length), bool))
    assert max(vein_summaries._veins_in(bar).shape) == side + 2


def test_a_reduced_pixel_is_vein_if_over_60_parts_in_255_were():
    """Blocks of 13 by 13 with 39, 40 and 41 pixels of vein have 59, 60 and 62 parts."""
    veins = np.zeros((13, 13 * 699), bool)
    veins[:, -13:] = True
    for block, count in enumerate([39, 40, 41]):
        veins[:, 13 * block : 13 * block + 13] = np.arange(169).reshape(13, 13) < count
    found = vein_summaries._veins_in(Grid(veins.astype(np.uint8), 2))
    assert np.argwhere(found).tolist() == [[1, 3], [1, 699]]


def hook(scale=1, depth=0):
    """It goes 16 up, and then has arms of 8 to the right and 4 to the left."""
    points = [(20, 50, -1), (20, 66, 1), (28, 66, 2), (16, 66, 2)]
    lines = [
        f"{n} 3 {x * scale} {y * scale} {n * depth} 1 {parent}"
        for n, (x, y, parent) in enumerate(points, 1)
    ]
    return swc_reading.read("\n".join(lines), Limits())


def cropped(flags):
    assert not (flags[0].any() or flags[-1].any() or flags[:, 0].any() or flags[:, -1].any())
    y, x = np.nonzero(flags)
    return flags[min(y) : max(y) + 1, min(x) : max(x) + 1]


@pytest.mark.parametrize(("scale", "depth"), [(1, 0), (1 / 64, 0), (8, 500)])
def test_a_tree_is_drawn_from_the_front_at_the_targets_size(scale, depth):
    expected = np.zeros((33, 25), bool)
    expected[0] = expected[:, 8] = True
    assert np.array_equal(cropped(VeinSummarizer(33, 1)._drawn(hook(scale, depth))), expected)


@pytest.mark.parametrize("width", [3, 5, 9])
def test_a_tree_is_drawn_with_the_targets_width_of_line(width):
    drawn = cropped(VeinSummarizer(32 + width, width)._drawn(hook()))
    assert drawn.shape == (33 + width // 2, 25)
    assert drawn[20].sum() == drawn[:, -1].sum() == width


def test_a_join_is_drawn_as_a_vein():
    looped = replace(hook(), joins=np.array([[2, 0]]))
    drawn = cropped(VeinSummarizer(33, 1)._drawn(looped))
    assert drawn[16].sum() == 2


def test_veins_need_their_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "skimage.morphology", None)
    with pytest.raises(Fault, match="comparing a tree with a picture needs the extra `infer`"):
        measured(np.ones((1, 12), bool))
