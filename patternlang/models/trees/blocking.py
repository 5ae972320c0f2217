"""Remembers the points whose next step would leave their outline, so that they are not probed
again.

Such a point stays blocked for as long as the rule's arguments and the density around it stay the
same.
"""

import numpy as np

from patternlang.models.trees.skeleton import Skeleton
from patternlang.numerics import Array, Flags, Floats
from patternlang.numerics.jit import lean_kernel

_MOST_PAIRS = 1 << 22
"""Beyond this many pairs of a blocked and a new point, probing again is quicker than comparing."""


def are_same(one: object, other: object) -> bool:
    """Whether two arguments, or tuples of them, are sure to be the same at every point."""
    if type(one) is np.ndarray or type(other) is np.ndarray:
        return False
    if isinstance(one, tuple) and isinstance(other, tuple) and type(one) is type(other):
        return len(one) == len(other) and all(map(are_same, one, other))
    return one is other or (type(one) in (int, float) and one == other)


class Blocked:
    """The points that one rule has found blocked."""

    def __init__(self) -> None:
        self._law: object = None
        self._ids, self._radii = np.empty(0, np.int64), np.empty(0)
        self._flags = np.zeros(0, np.bool_)
        self._seen = 0

    def free(self, ids: Array, law: object, points: Skeleton) -> Flags:
        """Flag those of `ids` that are not known to be blocked under this law."""
        if len(self._flags) < points.count:
            self._flags = np.concatenate([self._flags, np.zeros(points.count, np.bool_)])
        fresh = slice(self._seen, points.count)
        if (
            not are_same(law, self._law)
            or len(self._ids) * (fresh.stop - fresh.start) > _MOST_PAIRS
        ):
            self._flags[self._ids] = False
            self._law, self._ids, self._radii = law, self._ids[:0], self._radii[:0]
        elif len(self._ids) and self._seen < points.count:
            _release_near(
                points.x, points.y, fresh.start, fresh.stop, self._ids, self._radii, self._flags
            )
            still = self._flags[self._ids]
            self._ids, self._radii = self._ids[still], self._radii[still]
        self._seen = points.count
        return np.asarray(~self._flags[ids])

    def add(self, ids: Array, radii: Floats) -> None:
        """Mark points that `free` has just flagged. Each senses the density within its radius."""
        self._flags[ids] = True
        self._ids, self._radii = (
            np.concatenate([self._ids, ids]),
            np.concatenate([self._radii, radii]),
        )


@lean_kernel
def _release_near(
    x: Floats, y: Floats, start: int, stop: int, ids: Array, radii: Floats, flags: Flags
) -> None:
    """Clear the flag of each of `ids` that may sense one of the points `start` to `stop`.

    In space, leaving out z only releases some more.
    """
    for n in range(len(ids)):
        for new in range(start, stop):
            dx, dy = x[new] - x[ids[n]], y[new] - y[ids[n]]
            if dx * dx + dy * dy <= 1.001 * radii[n] * radii[n]:
                flags[ids[n]] = False
                break
