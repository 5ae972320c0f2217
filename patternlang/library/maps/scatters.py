"""Scattered points as the elements of a rule, and how their gaps are filled."""

from dataclasses import replace
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from patternlang.library.maps import placing
from patternlang.messages import notes
from patternlang.messages.errors import Fault
from patternlang.models.grids.neighborhoods import Neighborhood
from patternlang.numerics import Array, Flags, Floats
from patternlang.patterns.grid import Certainty
from patternlang.patterns.kind import Kind
from patternlang.patterns.scatter import Scatter
from patternlang.patterns.shape import Shape
from patternlang.runtime import gap_reads
from patternlang.runtime.elements import Deferred, Elements
from patternlang.runtime.state import Run

if TYPE_CHECKING:
    from patternlang.models.filling.voter_filling import Voting
    from patternlang.models.grids.voter import World

T = TypeVar("T")

_MOST_NEIGHBORS = 64


class Places(Elements):
    """Scattered points as the elements of a rule."""

    kind = Kind.SCATTER

    def __init__(self, points: Scatter) -> None:
        super().__init__(np.arange(len(points)))
        self.points = points

    def position(self) -> tuple[Floats, Floats]:
        return self.points.x[self.ids], self.points.y[self.ids]

    def value(self, argument: T | Deferred) -> T | Array:
        with gap_reads.logged(self.points) as log:
            found = super().value(argument)
        gap_reads.tell_of_a_condition(log)
        return found

    def inside(self, shape: Shape) -> Flags:
        marked = placing.marks_at(shape, self.points.x, self.points.y)
        return super().inside(shape) if marked is None else marked[self.ids]


def region(points: Scatter, where: Shape | bool | Deferred) -> Flags:
    """Flag the points that lie in a shape, or for which a condition holds."""
    places = Places(points)
    value = places.value(where)
    return np.broadcast_to(places.inside(value) if isinstance(value, Shape) else value, len(points))


def clustering(
    points: Scatter, among: Flags, counted: Flags | None = None, nearest_count: int = 4
) -> float | None:
    """Return the share of points that equal all of their nearest few neighbours.

    A point counts if it and those are all flagged in `among`, and if it is flagged in
    `counted`, where that is given. The result is None if no point counts.
    """
    from patternlang.models.filling import matching, nearest

    if len(points) <= nearest_count:
        return None
    groups = np.vstack(
        [np.arange(len(points)), nearest.nearest(points.x, points.y, nearest_count)[0].T]
    )
    groups = groups[:, among[groups].all(axis=0) & (True if counted is None else counted)]
    return matching.clustering(points.codes[groups]) if groups.size else None


def filled(
    run: Run,
    points: Scatter,
    neighbors: Neighborhood | int | str,
    method: "Voting | str",
    wanted: Flags | None,
) -> Scatter:
    """Return the points with their gaps filled, and with a `report`.

    `method` is the voter model's settings, or "likeliest" or "mean". Only `wanted` points are
    filled.

    `neighbors` is a number of nearest points, a neighbourhood, or "match", which seeks the number
    with which the filled points cluster as the known ones do.
    """
    from patternlang.models.filling import matching, nearest, voter_filling
    from patternlang.models.grids import voter

    known, gaps = points.known(), (points.codes < 0) & ~points.excluded
    gaps = gaps if wanted is None else gaps & wanted
    state = np.where(known, voter.FIXED, np.where(gaps, voter.FREE, voter.BARRED)).astype(np.uint8)
    radius = neighbors.radius if isinstance(neighbors, Neighborhood) else None
    count = (
        _MOST_NEIGHBORS
        if radius or isinstance(neighbors, str)
        else neighbors
        if isinstance(neighbors, int)
        else len(neighbors)
    )
    if (
        isinstance(neighbors, Neighborhood)
        and not radius
        and str(neighbors) not in ("moore", "von_neumann")
    ):
        raise Fault("among points, `neighbors` is a number or a `disk`", argument="neighbors")
    count = min(count, len(points) - 1)
    run.limits.check("cells", len(points) * count)
    found, squares = nearest.nearest(points.x, points.y, count)
    if radius and (squares[:, -1] <= radius * radius).any() and count < len(points) - 1:
        notes.tell(f"only the {count} nearest points within the disk are used")

    def world_of(nearest_count: int) -> "World":
        linked = (
            squares <= radius * radius
            if radius
            else np.broadcast_to(np.arange(count) < nearest_count, found.shape)
        )
        return voter_filling.without_dead_ends(
            voter.World.of_graph(state, *nearest.graph(found, linked))
        )

    def result(nearest_count: float) -> Scatter:
        world = world_of(round(nearest_count))
        if isinstance(method, str):
            return _expected(points, world, method)
        free, codes = np.flatnonzero(world.state == voter.FREE), points.codes.copy()
        codes[free] = codes[voter_filling.origins(world, free, method)]
        return replace(points, codes=codes, certainty=None)

    def of_filled(made: Scatter) -> float | None:
        return clustering(made, made.known(), gaps)

    goal, chosen = clustering(points, known), count
    if isinstance(neighbors, str):
        chosen = min(4, count)
        while chosen < count and (world_of(chosen).state[0][gaps] == voter.BARRED).any():
            chosen = min(2 * chosen, count)
        has_enough = np.count_nonzero(gaps) >= matching.FEWEST_MATCHED
        if goal is not None and has_enough and not isinstance(method, str):
            chosen = round(
                matching.closest(lambda n: of_filled(result(n)) or 0.0, goal, chosen, count)
            )
    made = result(chosen)
    done: Array = made.codes[gaps] >= 0
    report = {
        "filled": int(done.sum()),
        "unfilled": int(np.count_nonzero(made.codes < 0)),
        "unreached": int((~done).sum()),
        "known": goal,
        "made": of_filled(made),
    }
    report |= {"radius": radius} if radius else {"neighbors": chosen}
    return replace(
        made, report={name: value for name, value in report.items() if value is not None}
    )


def _expected(points: Scatter, world: "World", method: str) -> Scatter:
    """Return the points with the likeliest or the mean value in each gap."""
    from patternlang.models.filling import harmonic

    walk = harmonic.Walk.on_graph(world)
    if method == "mean":
        places, means, _ = harmonic.means(walk, points.numbers()[:, None])
        return replace(points.with_numbers(places, means[:, 0]), certainty=None)
    (places, found, chances), codes = harmonic.likeliest(walk, points.codes), points.codes.copy()
    codes[places] = found[:, 0]
    return replace(points, codes=codes, certainty=Certainty(codes.shape, places, chances))
