"""Every measure by which trees are compared, against a slow walk along the branches."""

import math

import numpy as np
import pytest
from support import four_summaries

from patternlang.formats.trees import swc_reading
from patternlang.inference.summaries import aspect, weighted_mean
from patternlang.inference.tree_summaries import TreeSummarizer
from patternlang.limits.amounts import Limits
from patternlang.messages import notes
from patternlang.messages.errors import Fault

norm = np.linalg.norm


def tree_of(points, parents, root_type=3):
    lines = [
        f"{n + 1} {root_type if parent < 0 else 3} {x} {y} {z} 1 {parent + 1 or -1}"
        for n, ((x, y, z), parent) in enumerate(zip(points, parents, strict=True))
    ]
    with notes.silenced():
        return swc_reading.read("\n".join(lines), Limits())


def random_tree(seed, scale, in_space, has_soma):
    """Crooked runs of steps, each from the middle of an earlier one. A soma has three stems."""
    chance = np.random.default_rng(seed)
    points, parents = [np.array([3.0, -7, 2 * in_space])], [-1]
    for run in range(12):
        is_stem = run < (3 if has_soma else 1)
        parent = 0 if is_stem else int(chance.integers(1, len(points)))
        heading = chance.normal(size=3)
        for _ in range(chance.integers(1, 9)):
            step = (heading / norm(heading) + chance.normal(0, 0.4, 3)) * (1, 1, in_space)
            points.append(points[parent] + step)
            parents.append(parent)
            parent = len(points) - 1
    return tree_of(scale * np.array(points), parents, 1 if has_soma else 3)


def angle(one, other):
    return math.degrees(math.acos(np.clip(one @ other / norm(one) / norm(other), -1, 1)))


class Walk:
    """A tree as lists of points. A segment has its base first."""

    def __init__(self, tree, has_soma):
        self.at = tree.array()
        self.parent = tree.parent.tolist()
        self.children = [np.flatnonzero(tree.parent == n).tolist() for n in range(len(tree))]
        starts = self.children[0] if has_soma else [0]
        self.segments = [segment for start in starts for segment in self.beyond(start)]

    def segment(self, base, first):
        points = [base, first]
        while len(self.children[points[-1]]) == 1:
            points += self.children[points[-1]]
        return points

    def beyond(self, base):
        own = [self.segment(base, child) for child in self.children[base]]
        return own + [later for segment in own for later in self.beyond(segment[-1])]

    def length(self, points):
        return norm(np.diff(self.at[points], axis=0), axis=1).sum()

    def back(self, point, distance):
        while self.parent[point] >= 0:
            step = self.at[self.parent[point]] - self.at[point]
            if distance <= norm(step):
                return self.at[point] + step * distance / norm(step)
            distance -= norm(step)
            point = self.parent[point]
        return self.at[point]


def sizes_of(walk, stride):
    ends = [walk.length(one) for one in walk.segments if not walk.children[one[-1]]]
    inner = [walk.length(one) for one in walk.segments if walk.children[one[-1]]]
    total = sum(ends + inner)
    return {
        "total length": total,
        "tips": len(ends),
        "tips for each unit of length": len(ends) / total,
        **four_summaries("inner segment length", np.add(inner, stride / 100)),
        **four_summaries("end segment length", np.add(ends, stride / 100)),
        "stems": len(walk.children[0]),
    }


def forks_of(walk, stride):
    angles, turns, asymmetries = [], [], []
    for fork, children in enumerate(walk.children):
        if len(children) == 2:
            sides = [walk.segment(fork, child) for child in children]
            ways = [
                walk.back(side[-1], max(walk.length(side) - stride, 0)) - walk.at[fork]
                for side in sides
            ]
            angles.append(angle(*ways))
            turns.append(
                sorted(angle(way, walk.at[fork] - walk.back(fork, stride)) for way in ways)
            )
            n, m = (1 + len(walk.beyond(side[-1])) for side in sides)
            asymmetries.append(abs(n - m) / (n + m))
    lesser, greater = np.transpose(turns)
    return {
        **four_summaries("fork angle", angles),
        **four_summaries("turn of a side branch", greater),
        "turn of the straighter branch at a fork": lesser.mean(),
        "asymmetry": np.mean(asymmetries),
    }


def extent_of(walk, reach):
    steps = [point for segment in walk.segments for point in segment[1:]]
    ends = walk.at[steps] - walk.at[0]
    starts = walk.at[np.take(walk.parent, steps)] - walk.at[0]
    weights = norm(ends - starts, axis=1)
    moments = np.linalg.eigvalsh(np.cov(ends.T, aweights=weights, ddof=0))
    spread = math.sqrt(moments.sum())
    middle = weights @ ends / weights.sum()
    crossings = {
        f"Sholl crossings at {radius:.3g}": np.sum(
            (norm(starts, axis=1) < radius) != (norm(ends, axis=1) < radius)
        )
        for radius in reach * np.array([0.15, 0.3, 0.45, 0.6, 0.8])
    }
    return {
        "spread": spread,
        "roundness": math.sqrt(moments.min() / moments.max()),
        "offset from the root": norm(middle) / spread,
        "height above the root": middle[1] / spread,
        "length for each unit of area": weights.sum() / spread**2,
        **crossings,
    }


def courses_of(walk, stride):
    entries = {}

    def add(name, value, weight):
        entries.setdefault(name, []).append((value, weight))

    for segment in walk.segments:
        is_end = not walk.children[segment[-1]]
        length = walk.length(segment)
        add("tortuosity", length / norm(walk.at[segment[-1]] - walk.at[segment[0]]), length)
        for count, point in enumerate(segment[1:], 2):
            weight = walk.length([walk.parent[point], point])
            strides = walk.length(segment[:count]) / stride
            here, one, two, _, far = (walk.back(point, n * stride) for n in range(5))
            upwards = (here - one)[1] / norm(here - one)
            outwards = math.cos(math.radians(angle(here - one, here - walk.at[0])))
            add("upward share", upwards, weight)
            add("outward share", outwards, weight)
            add("upward share of end segments", upwards, weight * is_end)
            if strides >= 2:
                bend = angle(here - one, one - two)
                add("bending", bend, weight)
                add("bending of end segments", bend, weight * is_end)
                add("bending at a segment's start", bend, weight * (strides < 3))
            if strides >= 4:
                add("wide bending", angle(here - two, two - far), weight)
    means = {
        name: sum(value * weight for value, weight in pairs) / sum(weight for _, weight in pairs)
        for name, pairs in entries.items()
    }
    return {**means, "median bending": np.median([bend for bend, _ in entries["bending"]])}


@pytest.mark.parametrize(
    ("seed", "scale", "in_space", "has_soma"),
    [(0, 1, False, False), (1, 0.01, True, False), (2, 7, True, True), (3, 0.1, False, True)],
)
def test_every_measure_of_a_crooked_tree(seed, scale, in_space, has_soma):
    tree = random_tree(seed, scale, in_space, has_soma)
    walk = Walk(tree, has_soma)
    stride, reach = 0.9 * scale, 7.7 * scale
    expected = sizes_of(walk, stride) | forks_of(walk, stride)
    expected |= extent_of(walk, reach) | courses_of(walk, stride)
    assert TreeSummarizer(stride, reach).of(tree) == pytest.approx(expected, rel=1e-6, abs=1e-5)


def upright(*heights):
    return tree_of([(5, 3 + height, 0) for height in heights], range(-1, len(heights) - 1))


def test_the_stride_is_the_upper_quartile_of_the_steps_or_a_sixtieth_of_the_reach():
    assert TreeSummarizer.like(upright(0, 1, 3, 7, 15, 31)) == pytest.approx((8, 31))
    assert TreeSummarizer.like(upright(0, 9, 10, 11, 12, 14)) == pytest.approx((2, 14))
    assert TreeSummarizer.like(upright(*range(91))) == pytest.approx((1.5, 90))


def test_one_short_step_has_a_least_spread_and_no_bends():
    summaries = TreeSummarizer(stride=30, reach=1).of(upright(0, 2))
    assert summaries["spread"] == pytest.approx(0.3)
    assert summaries["length for each unit of area"] == pytest.approx(2 / 0.09)
    for name in ("roundness", "bending", "median bending", "mean fork angle", "asymmetry"):
        assert summaries[name] == 0


def test_a_tree_needs_some_length():
    point = upright(0)
    with pytest.raises(Fault, match="the target has no branches to measure"):
        TreeSummarizer.like(point)
    with pytest.raises(Fault, match="the tree has no branches to measure"):
        TreeSummarizer(1, 1).of(point)


def test_a_weighted_mean_and_an_aspect():
    assert weighted_mean(np.array([1.0, 5, 9]), np.array([3, 1, 0])) == 2
    assert weighted_mean(np.array([1.0, 5]), np.zeros(2)) == 0
    assert aspect(np.array([4, 7]), np.array([2, 11])) == 2.5
