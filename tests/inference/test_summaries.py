"""The measures of trees, grids, drawings and veins, on patterns that can be measured by hand."""

import math

import numpy as np
import pytest

from patternlang.formats.maps.arrays import grid_from
from patternlang.formats.trees import swc_reading
from patternlang.inference.picture_summaries import GridSummarizer, PictureSummarizer
from patternlang.inference.summaries import quantiles
from patternlang.inference.tree_summaries import TreeSummarizer
from patternlang.inference.vein_summaries import VeinSummarizer
from patternlang.limits.amounts import Limits
from patternlang.patterns.grid import Grid, Look, grid_of_pixels


def tree_of(*points):
    """Each point has x, y and the number of its parent, counting from 1."""
    lines = [f"{n} 3 {x} {y} 0 1 {parent}" for n, (x, y, parent) in enumerate(points, 1)]
    return swc_reading.read("\n".join(lines), Limits())


def assert_has(summaries, expected, tolerance=1e-6):
    assert {name: summaries[name] for name in expected} == pytest.approx(expected, abs=tolerance)


def test_quantiles():
    expected = {"low n": 1, "median n": 5, "high n": 9, "mean n": 6}
    assert quantiles("n", np.array([*range(10), 21.0])) == expected
    assert set(quantiles("n", np.array([]), otherwise=7).values()) == {7}


FORK = tree_of((0, 0, -1), (0, 4, 1), (0, 12, 2), (3, 4, 2))
"""A stem of 4 goes straight on for 8, and has a side branch of 3 at a right angle."""


def test_a_trees_scales():
    assert TreeSummarizer.like(FORK) == (6, 12)


def test_a_fork():
    # The three steps end at (0, 4), (0, 12) and (3, 4), with weights of 4, 8 and 3.
    moments = np.linalg.eigvalsh(np.cov([[0, 0, 3], [4, 12, 4]], aweights=[4, 8, 3], ddof=0))
    spread = math.sqrt(moments.sum())
    expected = {
        "total length": 15,
        "tips": 2,
        "stems": 1,
        "tips for each unit of length": 2 / 15,
        "mean inner segment length": 4.01,
        "mean end segment length": 5.51,
        "mean fork angle": 90,
        "mean turn of a side branch": 90,
        "turn of the straighter branch at a fork": 0,
        "asymmetry": 0,
        "spread": spread,
        "offset from the root": math.hypot(9, 124) / 15 / spread,
        "height above the root": 124 / 15 / spread,
        "length for each unit of area": 15 / spread**2,
        "Sholl crossings at 1.5": 1,
        "Sholl crossings at 4.5": 2,
        "Sholl crossings at 8": 1,
        "upward share": 12 / 15,
        "upward share of end segments": 8 / 11,
        "outward share": (4 + 8 + 3 * 3 / 5) / 15,
        "tortuosity": 1,
    }
    assert_has(TreeSummarizer(stride=1, reach=10).of(FORK), expected)


def test_the_bends_of_a_line():
    """It goes two steps up and three to the right, so that only the third step turns."""
    line = tree_of((0, 0, -1), (0, 1, 1), (0, 2, 2), (1, 2, 3), (2, 2, 4), (3, 2, 5))
    expected = {
        "bending": 90 / 4,
        "bending of end segments": 90 / 4,
        "bending at a segment's start": 0,
        "median bending": 0,
        "wide bending": (90 + 45) / 2,
        "tortuosity": 5 / math.hypot(3, 2),
        "mean inner segment length": 5,
    }
    assert_has(TreeSummarizer(stride=1, reach=1).of(line), expected)


def test_stripes_of_classes():
    grid = Grid(np.tile(np.uint8([0, 1, 1, 1]), (6, 3)), 2)
    summarizer = GridSummarizer.like(grid)
    assert summarizer == (True, True, (1, 2))
    expected = {
        "agreement along rows, 1 apart": 6 / 11,
        "agreement along rows, 2 apart": 5 / 10,
        "agreement down columns, 2 apart": 1,
        "cluster probability": 3 / 10,
        "entropy given left and above": 0,
        "share of the largest class": 0.75,
        "share of the second class": 0.25,
        "share of the third class": 0,
        "share of the light class": 0.75,
    }
    assert_has(summarizer.of(grid), expected)


def test_the_two_diagonals_are_told_apart():
    y, x = np.indices((6, 6))
    grid = grid_from((x - y) % 3)
    expected = {"agreement down to the right, 1 apart": 1, "agreement down to the left, 1 apart": 0}
    assert_has(GridSummarizer.like(grid).of(grid), expected)


def test_a_ramp_of_quantities():
    grid = Grid(np.tile(np.arange(256, dtype=np.uint8), (6, 1)), 256, Look.GRAY)
    deviation = math.sqrt((256**2 - 1) / 12)
    expected = {
        "mean brightness": 0.5,
        "contrast": deviation / 255,
        "difference along rows, 2 apart": 2 / deviation,
        "difference down columns, 1 apart": 0,
    }
    assert_has(GridSummarizer.like(grid).of(grid), expected)


def drawn(inked, color=(255, 0, 51), ground=(255, 255, 255)):
    return grid_of_pixels(np.where(inked[..., None], color, ground).astype(np.uint8))


@pytest.mark.parametrize("ground", [(255, 255, 255), (0, 0, 0)])
def test_a_disk_off_the_middle(ground):
    y, x = np.indices((150, 200))
    summaries = PictureSummarizer().of(drawn(np.hypot(x - 70, y - 80) <= 60, ground=ground))
    rings = {f"ink in ring {n} of 6": (2 * n - 1) / 36 for n in range(1, 7)}
    colors = {"red": 1, "green": 0, "blue": 0.2}
    assert_has(summaries, {"cover": 1, "aspect": 1, **rings, **colors}, 0.005)


def test_a_thin_upright_bar():
    """Along a line, the mean of the squared radius is a third, and its angles are 180° apart."""
    inked = np.zeros((403, 9), bool)
    inked[1:-1, 4] = True
    expected = {
        "aspect": 401,
        "symmetry of order 2": 1 / 3,
        "symmetry of order 3": 0,
        "symmetry of order 12": 1 / 3,
        "edges up at 16 pixels": 2,
    }
    assert_has(PictureSummarizer().of(drawn(inked)), expected, 0.005)


def test_level_stripes_have_their_edges_upwards():
    inked = np.zeros((20, 20), bool)
    inked[2:6, 2:18] = inked[14:18, 2:18] = True
    expected = {"edges up at 16 pixels": 4, "edges across at 16 pixels": 1}
    assert_has(PictureSummarizer().of(drawn(inked)), expected)


@pytest.mark.parametrize("dark_on_light", [True, False])
def test_a_cross_of_veins(dark_on_light):
    """Its upright has 61 pixels, and 20 above the bar. The bar has 21."""
    veins = np.zeros((70, 40), bool)
    veins[4:65, 20] = veins[24, 10:31] = True
    picture = Grid((veins != dark_on_light).astype(np.uint8), 2)
    summarizer = VeinSummarizer.like(picture)
    assert summarizer == (61, 1)
    y, x = np.nonzero(veins)
    spread = math.sqrt(x.var() + y.var())
    expected = {
        "tips": 4,
        "forks": 1,
        "aspect": 61 / 21,
        "length over spread": 81 / spread,
        "tips for each length": 4 * spread / 81,
        "height of the middle": (61 * 30 + 20 * 40) / 81 / 61,
        # Each arm loses the pixel beside the fork.
        "mean end length": (19 + 39 + 9 + 9) / 4 / spread,
        "mean inner length": 0,
        "upright share": (19 + 39 - 9 - 9) / 76,
        "straightness": 1,
        "mean distance to a vein": 0,
    }
    assert_has(summarizer.of(picture), expected)

    tree = tree_of((0, 0, -1), (0, 40, 1), (0, 60, 2), (-10, 40, 2), (10, 40, 2))
    assert_has(summarizer.of(tree), expected)
