"""The points of a tree that may yet grow or branch, so that a round need not look at the rest.

A point leaves the frontier only if it fails the most generous arguments that any rule has given so
far. When a rule gives more generous ones, all points come back. An argument that is not a plain
number may have any value at a point, so it rules no point out.
"""

import math
from typing import NamedTuple

import numpy as np

from patternlang.models.trees.laws import SHORTEST_STEP, step_share
from patternlang.models.trees.skeleton import Skeleton
from patternlang.numerics import Array, Flags, Floats

_TURNS_BETWEEN_PRUNINGS = 8


class _BranchingLimits(NamedTuple):
    DBT: float
    DBL: float
    DDL: float


def _number_or(otherwise: float, argument: object) -> float:
    if isinstance(argument, int | float):
        return argument
    return otherwise


class Frontier:
    """The tips that may grow, and the points that may branch. It keeps the `dormant` column."""

    def __init__(self, points: Skeleton) -> None:
        self._points = points

        self._growers: Array = points.growing_tips()
        self._highest_DGT = 0.0
        self._U = 0.0
        self._reach = 0.0

        self._branchers = np.arange(points.count)
        self._most_generous = _BranchingLimits(DBT=0.0, DBL=math.inf, DDL=math.inf)
        self._last_pruned = 0

    def add(self, ids: Array) -> None:
        self._growers = np.concatenate([self._growers, ids])
        self._branchers = np.concatenate([self._branchers, ids])

    def drop_tip(self, tip: int) -> None:
        self._growers = self._growers[self._growers != tip]

    def restore_branchers(self) -> None:
        self._branchers = np.arange(self._points.count)

    def growers(self, DGT: object, U: object, reach: object) -> Array:
        """Return the tips that might grow under these arguments."""
        points = self._points
        DGT = max(self._highest_DGT, _number_or(math.inf, DGT))
        # A reading holds for one U and one reach. NaN equals nothing, so it counts as a change.
        U = _number_or(math.nan, U)
        reach = _number_or(math.nan, reach)
        is_unchanged = self._highest_DGT == DGT and self._U == U and self._reach == reach
        if not is_unchanged:
            self._highest_DGT = DGT
            self._U = U
            self._reach = reach
            self._wake_tips()
        is_still_a_tip: Flags = points.children[self._growers] == 0
        self._growers = self._growers[is_still_a_tip]
        return self._growers

    def _wake_tips(self) -> None:
        points = self._points
        if points.dormant.any():
            points.dormant[:] = False
            # Their segments may lengthen again, and so make room for branches.
            self.restore_branchers()
        self._growers = points.growing_tips()

    def retire_crowded(self, tips: Array, lowest: Floats) -> None:
        """Make those tips dormant whose lowest sample leaves no room under the highest DGT."""
        are_plain_numbers = math.isfinite(self._highest_DGT + self._U + self._reach)
        if are_plain_numbers:
            dormant = self._points.dormant
            dormant[tips] = step_share(self._highest_DGT, lowest) < SHORTEST_STEP
            self._growers = self._growers[~dormant[self._growers]]

    def branchers(self, DBT: object, DBL: object, DDL: object, serial: int) -> Array:
        """Return the points that might branch under these arguments, at the turn `serial`."""
        before = self._most_generous
        self._most_generous = _BranchingLimits(
            DBT=max(before.DBT, _number_or(math.inf, DBT)),
            DBL=min(before.DBL, _number_or(0.0, DBL)),
            DDL=min(before.DDL, _number_or(0.0, DDL)),
        )
        has_changed = self._most_generous != before
        if has_changed:
            self.restore_branchers()
        if has_changed or serial - self._last_pruned >= _TURNS_BETWEEN_PRUNINGS:
            self._prune_branchers()
            self._last_pruned = serial
        return self._branchers

    def _prune_branchers(self) -> None:
        """Drop the points for which a factor of PRB is 0 for good."""
        points = self._points
        DBT, DBL, DDL = self._most_generous
        ids = self._branchers[points.least_DMIN[self._branchers] < DBT]
        # DB can only fall. DD can rise, but only while the segment ends in a tip that is awake.
        DB, DD = points.distances(ids)
        apex = points.apex(ids)
        is_lengthening = (points.children[apex] == 0) & ~points.dormant[apex]
        self._branchers = ids[(DB > DBL) & (is_lengthening | (DD > DDL))]
