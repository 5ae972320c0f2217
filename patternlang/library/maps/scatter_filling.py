"""Fills the gaps among scattered points from their nearest neighbours. It needs Numba."""

from dataclasses import replace

import numpy as np

from patternlang.messages import notes
from patternlang.messages.errors import Fault
from patternlang.models.filling import harmonic, matching, nearest, voter_filling
from patternlang.models.filling.voter_filling import Voting
from patternlang.models.grids.neighborhoods import Neighborhood
from patternlang.models.grids.voter import BARRED, FIXED, FREE, World
from patternlang.numerics import Flags
from patternlang.patterns.grid import Certainty
from patternlang.patterns.scatter import Scatter
from patternlang.runtime.state import Run

_MOST_NEIGHBORS = 64
_FEWEST_NEIGHBORS = 4
"""The number of neighbours that a match starts from."""
_COMPARED = 4
"""With how many of its nearest a point is compared, as a cell is with the four beside it."""


def clustering(
    points: Scatter, among: Flags, counted: Flags | None = None, nearest_count: int = _COMPARED
) -> float | None:
    """Return the share of points that equal all of their nearest few neighbours.

    A point counts if it and those are all flagged in `among`, and if it is flagged in
    `counted`, where that is given. The result is None if no point counts.
    """
    if len(points) <= nearest_count:
        return None
    others = nearest.nearest(points.x, points.y, nearest_count)[0]
    # Each column is a point, with its nearest others below it.
    groups = np.vstack([np.arange(len(points)), others.T])
    counts = among[groups].all(axis=0)
    if counted is not None:
        counts = counts & counted
    groups = groups[:, counts]
    if not groups.size:
        return None
    return matching.clustering(points.codes[groups])


def filled(
    run: Run,
    points: Scatter,
    neighbors: Neighborhood | int | str,
    method: Voting | str,
    wanted: Flags | None,
) -> Scatter:
    """Return the points with their gaps filled, and with a `report`.

    `method` is the voter model's settings, or "likeliest" or "mean". Only `wanted` points are
    filled.

    `neighbors` is a number of nearest points, a neighbourhood, or "match", which seeks the number
    with which the filled points cluster as the known ones do.
    """
    gaps = (points.codes < 0) & ~points.excluded
    if wanted is not None:
        gaps &= wanted
    count = min(_most_neighbors(neighbors), len(points) - 1)
    run.limits.check("cells", len(points) * count)
    radius = neighbors.radius if isinstance(neighbors, Neighborhood) else None
    filler = _PointFiller(points, gaps, method, count, radius)

    known_clustering = clustering(points, points.known())
    if isinstance(neighbors, str):
        count = filler.count_to_match(known_clustering)
    result = filler.filled(count)

    is_reached = result.codes[gaps] >= 0
    report = {
        "filled": int(is_reached.sum()),
        "unfilled": int(np.count_nonzero(result.codes < 0)),
        "unreached": int((~is_reached).sum()),
        "known": known_clustering,
        "made": filler.clustering_in_gaps(result),
    }
    if radius:
        report["radius"] = radius
    else:
        report["neighbors"] = count
    measured = {name: value for name, value in report.items() if value is not None}
    return replace(result, report=measured)


def _most_neighbors(neighbors: Neighborhood | int | str) -> int:
    """Return how many nearest points must be found for each point."""
    if isinstance(neighbors, int):
        return neighbors
    if isinstance(neighbors, str) or neighbors.radius:
        return _MOST_NEIGHBORS
    count = len(neighbors)
    if str(neighbors) not in ("moore", "von_neumann"):
        raise Fault("among points, `neighbors` is a number or a `disk`", argument="neighbors")
    return count


class _PointFiller:
    """Fills some gaps by one method, with any number of neighbours up to `most`.

    With a `radius`, the neighbours are instead those of the `most` nearest that lie within it.
    """

    def __init__(
        self, points: Scatter, gaps: Flags, method: Voting | str, most: int, radius: float | None
    ) -> None:
        self._points = points
        self._gaps = gaps
        self._method = method
        self._most = most
        self._state = np.full(len(points), BARRED, np.uint8)
        self._state[gaps] = FREE
        self._state[points.known()] = FIXED

        self._nearest, squared_distances = nearest.nearest(points.x, points.y, most)
        self._in_disk: Flags | None = None
        if radius:
            self._in_disk = squared_distances <= radius * radius
            if most < len(points) - 1 and self._in_disk[:, -1].any():
                notes.tell(f"only the {most} nearest points within the disk are used")

    def filled(self, count: int) -> Scatter:
        """Return the points as they are filled from so many neighbours."""
        world = self._world(count)
        if isinstance(self._method, str):
            return _expected(self._points, world, self._method)
        free = np.flatnonzero(world.state == FREE)
        codes = self._points.codes.copy()
        codes[free] = codes[voter_filling.origins(world, free, self._method)]
        return replace(self._points, codes=codes, certainty=None)

    def clustering_in_gaps(self, result: Scatter) -> float | None:
        return clustering(result, result.known(), self._gaps)

    def count_to_match(self, goal: float | None) -> int:
        """Return the number of neighbours with which the filled points cluster nearest to `goal`.

        It is at least enough to reach every gap. Only the voter model is matched.
        """
        fewest = min(_FEWEST_NEIGHBORS, self._most)
        while fewest < self._most and not self._reaches_every_gap(fewest):
            fewest = min(2 * fewest, self._most)
        has_enough_gaps = np.count_nonzero(self._gaps) >= matching.FEWEST_MATCHED
        if goal is None or not has_enough_gaps or isinstance(self._method, str):
            return fewest

        def trial(count: float) -> float:
            return self.clustering_in_gaps(self.filled(round(count))) or 0.0

        return round(matching.closest_width(trial, goal, fewest, self._most))

    def _reaches_every_gap(self, count: int) -> bool:
        state = self._world(count).state[0]
        return not (state[self._gaps] == BARRED).any()

    def _world(self, count: int) -> World:
        """Link each point to its neighbours. A gap that no link leads out of is barred."""
        linked = self._in_disk
        if linked is None:
            linked = np.broadcast_to(np.arange(self._most) < count, self._nearest.shape)
        world = World.of_graph(self._state, *nearest.graph(self._nearest, linked))
        return voter_filling.without_dead_ends(world)


def _expected(points: Scatter, world: World, method: str) -> Scatter:
    """Return the points with the likeliest or the mean value in each gap."""
    walk = harmonic.Walk.on_graph(world)
    if method == "mean":
        places, means, _ = harmonic.means(walk, points.numbers()[:, None])
        return replace(points.with_numbers(places, means[:, 0]), certainty=None)
    places, likeliest, chances = harmonic.likeliest(walk, points.codes)
    codes = points.codes.copy()
    codes[places] = likeliest[:, 0]
    return replace(points, codes=codes, certainty=Certainty(codes.shape, places, chances))
