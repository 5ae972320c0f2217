"""Remembers the points whose next step would leave their outline, to spare probing them again.

Such a point stays blocked for as long as the rule's arguments and the density around it stay the
same.
"""

import numpy as np

from patternlang.models.trees.skeleton import Skeleton
from patternlang.numerics import Array, Flags, Floats, Reals
from patternlang.numerics.jit import lean_kernel

_MOST_PAIRS = 1 << 22
"""Beyond this many pairs of a blocked and a new point, probing again is quicker than comparing."""
_MARGIN = 1.001
"""A squared radius is widened by this, so that rounding cannot hide a point that a probe senses."""


def are_same(one: object, other: object) -> bool:
    """Whether two arguments, or tuples of them, are sure to be the same at every point."""
    # An array's entries belong to the points that were in hand, which may be others each time.
    if type(one) is np.ndarray or type(other) is np.ndarray:
        return False
    if isinstance(one, tuple) and isinstance(other, tuple) and type(one) is type(other):
        return len(one) == len(other) and all(map(are_same, one, other))
    return one is other or (type(one) in (int, float) and one == other)


class Blocked:
    """The points that one rule has found blocked, each with the radius within which it senses."""

    def __init__(self) -> None:
        self._law: object = None
        self._ids = np.empty(0, np.int64)
        self._radii = np.empty(0)
        self._is_blocked = np.zeros(0, np.bool_)
        self._points_seen = 0

    def are_free(self, ids: Array, law: object, points: Skeleton) -> Flags:
        """Flag those of `ids` that are not known to be blocked under this law."""
        if len(self._is_blocked) < points.count:
            self._is_blocked = np.concatenate([self._is_blocked, np.zeros(points.count, np.bool_)])
        pairs = len(self._ids) * (points.count - self._points_seen)
        if not are_same(law, self._law) or pairs > _MOST_PAIRS:
            self._law = law
            self._release_all()
        elif pairs:
            self._release_near_new(points)
        self._points_seen = points.count
        return np.asarray(~self._is_blocked[ids])

    def add(self, ids: Array, is_blocked: Flags, radii: Reals) -> None:
        """Remember which of `ids` are blocked. `are_free` must just have flagged them all."""
        if not is_blocked.any():
            return
        blocked = ids[is_blocked]
        self._is_blocked[blocked] = True
        self._ids = np.concatenate([self._ids, blocked])
        self._radii = np.concatenate([self._radii, np.broadcast_to(radii, len(ids))[is_blocked]])

    def _release_all(self) -> None:
        self._is_blocked[self._ids] = False
        self._ids = self._ids[:0]
        self._radii = self._radii[:0]

    def _release_near_new(self, points: Skeleton) -> None:
        start, stop = self._points_seen, points.count
        _release_near(points.x, points.y, start, stop, self._ids, self._radii, self._is_blocked)
        stays = self._is_blocked[self._ids]
        self._ids = self._ids[stays]
        self._radii = self._radii[stays]


@lean_kernel
def _release_near(
    x: Floats, y: Floats, start: int, stop: int, ids: Array, radii: Floats, is_blocked: Flags
) -> None:
    """Clear the flag of each of `ids` that may sense one of the points `start` to `stop`.

    In space, leaving out z only releases some more.
    """
    for n in range(len(ids)):
        point = ids[n]
        for new in range(start, stop):
            dx = x[new] - x[point]
            dy = y[new] - y[point]
            if dx * dx + dy * dy <= _MARGIN * radii[n] * radii[n]:
                is_blocked[point] = False
                break
