"""The random trials that decide where a tree branches, and which points could still pass one.

A point's `least_DMIN` bounds its PRB from above. Only a point that could pass with that bound is
probed.
"""

from collections import defaultdict
from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from patternlang.models.drawings import geometry
from patternlang.models.trees.blocking import Blocked, are_same
from patternlang.models.trees.laws import SHORTEST_STEP, BranchLaw, take
from patternlang.models.trees.sensing import DensitySensor
from patternlang.models.trees.skeleton import Skeleton
from patternlang.numerics import Array, Flags, Floats, portable
from patternlang.numerics.streams import Stream

FAINTEST_CHANCE = 0.001
"""Below this PRB a point counts as unable to branch, for `old` and `stalled` alone."""


class Candidates(NamedTuple):
    """The points that one turn of a `branch` rule gave a chance, and on what terms.

    The stream `ties` chooses among samples that are equally low.
    """

    ids: Array
    law: BranchLaw
    ties: Stream
    site: Hashable

    def subset(self, chosen: Array) -> "Candidates":
        return Candidates(self.ids[chosen], take(self.law, chosen), self.ties, self.site)


class NewBranches(NamedTuple):
    """The points that branch, and the heading and the length of each branch's first step."""

    base: Array
    BRA: Floats
    length: Floats


class _Prospects(NamedTuple):
    """For each point, its chance and the step that it would take, and whether no tie was broken."""

    PRB: Floats
    BRA: Floats
    length: Floats
    is_certain: Flags


class _AblePoint(NamedTuple):
    """A point that can branch under a law, for as long as the tree has this many points."""

    point: int
    law: BranchLaw
    tree_size: int


class Branching:
    """Holds the trials for one tree, and remembers what need not be probed again."""

    def __init__(self, points: Skeleton, sensor: DensitySensor) -> None:
        self._points = points
        self._sensor = sensor
        self._blocked: defaultdict[Hashable, Blocked] = defaultdict(Blocked)
        self._known_able: _AblePoint | None = None

    def forget(self) -> None:
        """Drop all that is remembered, since the density has changed with no new point."""
        self._blocked.clear()
        self._known_able = None

    def new_branches(
        self, candidates: Candidates, spacing: Floats, trial: Floats
    ) -> NewBranches | None:
        """Return the branches, at most one on each segment; or None if no point had a hope.

        For each candidate, `spacing` is that of its law, and `trial` is a number from 0 to 1. It
        passes if that is below its PRB.
        """
        has_hope = trial < self._highest_PRB(candidates, spacing)
        hopeful = np.flatnonzero(self._without_blocked(candidates, has_hope))
        if not len(hopeful):
            return None
        candidates = candidates.subset(hopeful)
        trial = trial[hopeful]
        PRB, BRA, length, _ = self._prospects(candidates, spacing[hopeful])

        # Of a segment's successes, the one that passed its trial by the widest ratio branches.
        passed = np.flatnonzero(trial < PRB)
        best_first = passed[portable.stable_order(trial[passed] / PRB[passed])]
        segments = self._points.segment[candidates.ids[best_first]]
        _, first_of_each = np.unique(segments, return_index=True)
        chosen = np.sort(best_first[first_of_each])
        return NewBranches(candidates.ids[chosen], BRA[chosen], length[chosen])

    def able_points(self, turns: list[Candidates]) -> Array:
        """Return the candidates of these turns that would still have a chance, on their terms."""
        able = [np.empty(0, np.int64)]
        for candidates in turns:
            spacing = candidates.law.spacing(*self._points.distances(candidates.ids))
            has_hope = self._highest_PRB(candidates, spacing) >= FAINTEST_CHANCE
            has_hope = self._without_blocked(candidates, has_hope)
            hopeful = candidates.subset(has_hope)
            prospects = self._prospects(hopeful, spacing[has_hope])
            is_able = prospects.PRB >= FAINTEST_CHANCE
            able.append(hopeful.ids[is_able])
            certain = hopeful.ids[is_able & prospects.is_certain]
            if len(certain):
                self._known_able = _AblePoint(certain[0], candidates.law, self._points.count)
        return np.concatenate(able)

    def is_any_able(self, turns: list[Candidates]) -> bool:
        """Whether `able_points` would find any."""
        # A loop asks after each idle round, and a faint chance can take many rounds to come up.
        return self._is_one_known_able(turns) or len(self.able_points(turns)) > 0

    def _is_one_known_able(self, turns: list[Candidates]) -> bool:
        known = self._known_able
        if known is None or known.tree_size != self._points.count:
            return False
        return any(are_same(turn.law, known.law) and known.point in turn.ids for turn in turns)

    def _highest_PRB(self, candidates: Candidates, spacing: Floats) -> Floats:
        return candidates.law.room(self._points.least_DMIN[candidates.ids]) * spacing

    def _without_blocked(self, candidates: Candidates, flags: Flags) -> Flags:
        """Return the flags, less those of points whose branch is known to leave its outline."""
        ids, law, _, site = candidates
        if law.steering.within is None:
            return flags
        return flags & self._blocked[site].are_free(ids, law, self._points)

    def _prospects(self, candidates: Candidates, spacing: Floats) -> _Prospects:
        """Probe the candidates. PRB is 0 where the branch would leave its outline."""
        points = self._points
        ids, law, ties, site = candidates
        U = points.unit[ids]
        reach = points.reach[ids]
        reading = self._sensor.probe(ids, U, reach, law.steering, ties, law.STBR)
        room = law.room(reading.DMIN)
        PRB = room * spacing
        BRA = law.BRA(points.headings(ids), reading, points.space)
        length = U * np.maximum(room, SHORTEST_STEP)
        is_certain = reading.is_certain()
        if law.steering.within is not None:
            is_inside = geometry.contains(law.steering.within, *points.ahead(ids, BRA, length))
            self._blocked[site].add(ids, ~is_inside & is_certain, U * reach)
            PRB *= is_inside
        return _Prospects(PRB, BRA, length, is_certain)
