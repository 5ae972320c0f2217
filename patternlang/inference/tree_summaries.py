"""The numbers by which two trees are compared."""

import math
from typing import NamedTuple

import numpy as np

from patternlang.messages.errors import Fault
from patternlang.models.trees import measures
from patternlang.models.trees.segments import Segments
from patternlang.numerics import Floats, vectors
from patternlang.patterns.tree import Tree

_SHOLL_SHARES = (0.15, 0.3, 0.45, 0.6, 0.8)


def quantiles(name: str, values: Floats, otherwise: float = 0.0) -> dict[str, float]:
    """Return the low, middle and high points and the mean of some values, by name."""
    found = (
        [*np.quantile(values, [0.1, 0.5, 0.9]), values.mean()] if len(values) else [otherwise] * 4
    )
    return {
        f"{word} {name}": float(value)
        for word, value in zip(("low", "median", "high", "mean"), found, strict=True)
    }


class TreeSummarizer(NamedTuple):
    """Measures trees on the scales of a target.

    Angles are taken over `step` along the branches, so that uneven tracing does not show in them.
    Sholl's circles are shares of `reach`.
    """

    step: float
    reach: float

    @classmethod
    def like(cls, target: Tree) -> "TreeSummarizer":
        lengths = target.length[target.parent >= 0]
        if not lengths.any():
            raise Fault("the target has no branches to measure")
        reach = float(vectors.norm(target.array() - target.array()[0]).max())
        return cls(float(max(np.quantile(lengths, 0.75), reach / 60)), reach)

    def of(self, tree: Tree) -> dict[str, float]:
        segments, tiny = Segments(tree), self.step / 100
        steps, lengths = np.flatnonzero(segments.steps), segments.lengths()
        weights, points = tree.length[steps], segments.points
        total, tips = float(weights.sum()), int(segments.is_end.sum())
        if not total:
            raise Fault("the tree has no branches to measure")
        found = {"total length": total, "tips": tips, "tips for each unit of length": tips / total}
        found |= quantiles("inner segment length", lengths[~segments.is_end] + tiny, total)
        found |= quantiles("end segment length", lengths[segments.is_end] + tiny)
        found["stems"] = int(np.count_nonzero(tree.parent[tree.parent[tree.parent >= 0]] < 0))
        found |= self._at_forks(tree, segments)

        middle = np.average(points[steps], axis=0, weights=weights)
        moments = measures.principal_moments(points[steps], weights)
        spread = math.sqrt(max(sum(moments), tiny * tiny))
        found |= {
            "spread": spread,
            "roundness": math.sqrt(max(moments[0], 0) / max(moments[-1], 1e-300)),
        }
        found["offset from the root"] = float(vectors.norm(middle - points[0])) / spread
        found["height above the root"] = float(middle[1] - points[0, 1]) / spread
        found["length for each unit of area"] = total / spread**2
        radii = [share * self.reach for share in _SHOLL_SHARES]
        found |= {
            f"Sholl crossings at {r:.3g}": n
            for r, n in zip(radii, segments.sholl(points[0], radii), strict=True)
        }

        near, far, farthest = (segments.back_from(steps, n * self.step) for n in (1, 2, 4))
        ways = vectors.unit(points[steps] - near)
        outwards = vectors.dot(ways, vectors.unit(points[steps] - points[0]))
        found["upward share"] = float(np.average(ways[:, 1], weights=weights))
        found["outward share"] = float(np.average(outwards, weights=weights))
        along, is_last = (
            segments.depth[steps] - segments.depth[segments.base[segments.number[steps]]],
            segments.is_end[segments.number[steps]],
        )
        found["upward share of end segments"] = _mean(ways[:, 1], weights * is_last)
        bends = vectors.angle_between(points[steps] - near, near - far)
        found["bending at a segment's start"] = _mean(
            bends, weights * ((along >= 2 * self.step) & (along < 3 * self.step))
        )
        found["bending"] = _mean(bends, weights * (along >= 2 * self.step))
        found["bending of end segments"] = _mean(
            bends, weights * is_last * (along >= 2 * self.step)
        )
        found["median bending"] = quantiles("", bends[along >= 2 * self.step])["median "]
        found["wide bending"] = _mean(
            vectors.angle_between(points[steps] - far, far - farthest),
            weights * (along >= 4 * self.step),
        )
        found["tortuosity"] = _mean(segments.tortuosities(), lengths)
        return found

    def _at_forks(self, tree: Tree, segments: Segments) -> dict[str, float]:
        lengths, base = segments.lengths(), segments.points[segments.base]
        ways = segments.back_from(segments.apex, np.maximum(lengths - self.step, 0)) - base
        stems = base - segments.back_from(segments.base, self.step)
        one, other = segments.pairs()
        turns = np.array([vectors.angle_between(ways[n], stems[n]) for n in (one, other)])
        found = quantiles("fork angle", vectors.angle_between(ways[one], ways[other]))
        found |= quantiles("turn of a side branch", turns.max(axis=0))
        found["turn of the straighter branch at a fork"] = _mean(
            turns.min(axis=0), np.ones(len(one))
        )
        found["asymmetry"] = _mean(segments.asymmetries(), np.ones(len(one)))
        return found


def _mean(values: Floats, weights: Floats) -> float:
    return float(np.average(values, weights=weights)) if weights.any() else 0.0
