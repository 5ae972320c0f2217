"""The numbers by which two trees are compared."""

import math
from typing import NamedTuple

import numpy as np

from patternlang.inference.summaries import Summaries, quantiles, weighted_mean
from patternlang.messages.errors import Fault
from patternlang.models.trees import measures
from patternlang.models.trees.segments import Segments
from patternlang.numerics import Array, Floats, vectors
from patternlang.patterns.tree import Tree

_SHOLL_SHARES = (0.15, 0.3, 0.45, 0.6, 0.8)
_MOST_STRIDES_IN_REACH = 60


class TreeSummarizer(NamedTuple):
    """Measures trees on the scales of a target.

    Angles are taken over a `stride` along the branches, so that uneven tracing does not show in
    them. Sholl's circles are shares of `reach`.
    """

    stride: float
    reach: float

    @classmethod
    def like(cls, target: Tree) -> "TreeSummarizer":
        lengths = target.length[target.parent >= 0]
        if not lengths.any():
            raise Fault("the target has no branches to measure")
        points = target.array()
        reach = float(vectors.norm(points - points[0]).max())
        stride = float(max(np.quantile(lengths, 0.75), reach / _MOST_STRIDES_IN_REACH))
        return cls(stride, reach)

    @property
    def _least_length(self) -> float:
        """What is added to a length, or taken in its place, so that none is zero."""
        return self.stride / 100

    def of(self, tree: Tree) -> Summaries:
        segments = Segments(tree)
        # A step is known by the point that it leads to, and counts by its length.
        steps = np.flatnonzero(segments.has_step)
        weights = tree.length[steps]
        if not weights.sum():
            raise Fault("the tree has no branches to measure")
        return {
            **self._sizes(tree, segments, total=float(weights.sum())),
            **self._forks(segments),
            **self._extent(segments, steps, weights),
            **self._courses(segments, steps, weights),
        }

    def _sizes(self, tree: Tree, segments: Segments, total: float) -> Summaries:
        tips = int(segments.is_end.sum())
        lengths = segments.lengths() + self._least_length
        parents = tree.parent[tree.parent >= 0]
        return {
            "total length": total,
            "tips": tips,
            "tips for each unit of length": tips / total,
            **quantiles("inner segment length", lengths[~segments.is_end], otherwise=total),
            **quantiles("end segment length", lengths[segments.is_end]),
            "stems": int(np.count_nonzero(tree.parent[parents] < 0)),
        }

    def _forks(self, segments: Segments) -> Summaries:
        """Measure the forks of two branches."""
        # For each segment: the first stride out of its base, and the last stride into that.
        base = segments.points[segments.base]
        beyond_first_stride = np.maximum(segments.lengths() - self.stride, 0)
        outgoing = segments.back_from(segments.apex, beyond_first_stride) - base
        incoming = base - segments.back_from(segments.base, self.stride)

        one, other = segments.pairs()
        one_turn = vectors.angle_between(outgoing[one], incoming[one])
        other_turn = vectors.angle_between(outgoing[other], incoming[other])
        lesser_turn = np.minimum(one_turn, other_turn)
        equally = np.ones(len(one))
        return {
            **quantiles("fork angle", vectors.angle_between(outgoing[one], outgoing[other])),
            **quantiles("turn of a side branch", np.maximum(one_turn, other_turn)),
            "turn of the straighter branch at a fork": weighted_mean(lesser_turn, equally),
            "asymmetry": weighted_mean(segments.asymmetries(), equally),
        }

    def _extent(self, segments: Segments, steps: Array, weights: Floats) -> Summaries:
        """Measure how the tree's length is spread about its middle and its root."""
        root = segments.points[0]
        points = segments.points[steps]
        middle = np.average(points, axis=0, weights=weights)
        moments = measures.principal_moments(points, weights)
        spread = math.sqrt(max(sum(moments), self._least_length * self._least_length))
        summaries = {
            "spread": spread,
            "roundness": math.sqrt(max(moments[0], 0) / max(moments[-1], 1e-300)),
            "offset from the root": float(vectors.norm(middle - root)) / spread,
            "height above the root": float(middle[1] - root[1]) / spread,
            "length for each unit of area": float(weights.sum()) / spread**2,
        }
        radii = [share * self.reach for share in _SHOLL_SHARES]
        for radius, crossings in zip(radii, segments.sholl(root, radii), strict=True):
            summaries[f"Sholl crossings at {radius:.3g}"] = crossings
        return summaries

    def _courses(self, segments: Segments, steps: Array, weights: Floats) -> Summaries:
        """Measure which ways the branches run, and how they bend."""
        here = segments.points[steps]
        one_back = segments.back_from(steps, self.stride)
        two_back = segments.back_from(steps, 2 * self.stride)
        four_back = segments.back_from(steps, 4 * self.stride)
        directions = vectors.unit(here - one_back)
        upwards = directions[:, 1]
        outwards = vectors.dot(directions, vectors.unit(here - segments.points[0]))
        bends = vectors.angle_between(here - one_back, one_back - two_back)
        wide_bends = vectors.angle_between(here - two_back, two_back - four_back)

        segment = segments.number[steps]
        in_end_segment = segments.is_end[segment]
        # A bend counts only if it lies within one segment, since forks are measured apart.
        from_base = segments.depth[steps] - segments.depth[segments.base[segment]]
        has_bend = from_base >= 2 * self.stride
        has_first_bend = has_bend & (from_base < 3 * self.stride)
        has_wide_bend = from_base >= 4 * self.stride
        median_bend = np.quantile(bends[has_bend], 0.5) if has_bend.any() else 0
        return {
            "upward share": weighted_mean(upwards, weights),
            "outward share": weighted_mean(outwards, weights),
            "upward share of end segments": weighted_mean(upwards, weights * in_end_segment),
            "bending at a segment's start": weighted_mean(bends, weights * has_first_bend),
            "bending": weighted_mean(bends, weights * has_bend),
            "bending of end segments": weighted_mean(bends, weights * in_end_segment * has_bend),
            "median bending": float(median_bend),
            "wide bending": weighted_mean(wide_bends, weights * has_wide_bend),
            "tortuosity": weighted_mean(segments.tortuosities(), segments.lengths()),
        }
