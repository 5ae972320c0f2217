"""The four ways to fill a grid.

Each takes the values, with their bands on a third axis, and a `World`'s state. It gives a
`Filling`. A method imports its own kernels, so that a run does not set up those of the others.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from patternlang.limits import watch
from patternlang.messages import notes
from patternlang.models.filling import matching
from patternlang.models.filling.voter_filling import Voting, grid_world, origins
from patternlang.models.grids.neighborhoods import Neighborhood
from patternlang.models.grids.voter import FIXED, FREE, World
from patternlang.numerics import Array
from patternlang.numerics.slices import places_of
from patternlang.numerics.streams import Stream
from patternlang.patterns.grid import labels_of

_CELLS_AT_ONCE = 1 << 21


class Filling(NamedTuple):
    """The flat indices of the cells that were filled, and a row of band values for each.

    `report` says how it was done, and `chances` how likely each cell's value is, if that is known.
    """

    cells: Array
    values: Array
    report: dict[str, float]
    chances: Array | None = None


Filler = Callable[[Array, Array], Filling]


def _labels(values: Array) -> Array:
    """Return one number for each cell, which is the same for cells that are equal in all bands."""
    if values.shape[-1] == 1:
        return values[..., 0]
    return labels_of(values)


def _rows(values: Array) -> Array:
    """Return a row of band values for each cell."""
    return values.reshape(-1, values.shape[-1])


def _report_on(neighbors: Neighborhood) -> dict[str, float]:
    report: dict[str, float] = {"neighbors": len(neighbors)}
    if neighbors.radius:
        report["radius"] = neighbors.radius
    return report


def by_voting(
    values: Array,
    state: Array,
    *,
    neighbors: Neighborhood | None,
    edges: str,
    voting: Voting,
    by: str,
    grain: bool,
) -> Filling:
    """Give each free cell all the bands of one fixed cell, by the voter model.

    With no `neighbors`, they are matched. The report then has the cluster probability of the
    "known" cells and of those that were "made", where these can be measured.
    """
    report: dict[str, float] = {}
    is_matched = neighbors is None
    if neighbors is None:
        labels = _labels(values)
        known = matching.known_clustering(labels, state)
        neighbors, report = matching.best_neighborhood(
            labels, state, known, edges, voting, by, grain
        )
        if known is not None:
            report["known"] = known
    world = grid_world(state, neighbors, edges)
    free = places_of(world.state, FREE)
    new_values = _voted_values(world, free, values, voting)
    if is_matched:
        crosses = matching.crosses(matching.sample(free, voting.stream), world.state)
        if crosses.size:
            # The grid itself is not filled yet, so the new values are looked up.
            crossed = _rows(values)[crosses]
            is_new = world.state.ravel()[crosses] == FREE
            crossed[is_new] = new_values[np.searchsorted(free, crosses[is_new].astype(free.dtype))]
            report["made"] = matching.clustering(_labels(crossed))
    return Filling(free, new_values, report | _report_on(neighbors))


def _voted_values(world: World, free: Array, values: Array, voting: Voting) -> Array:
    """Return the row of values that each free cell ends with, tracing a part of them at a time."""
    steps_in_earlier_parts = 0.0
    steps_in_all = 0.0

    def check_steps(steps_in_this_part: float) -> None:
        nonlocal steps_in_all
        steps_in_all = steps_in_earlier_parts + steps_in_this_part
        voting.check_steps(steps_in_all)

    voting_in_parts = voting._replace(check_steps=check_steps)
    new_values = np.empty((len(free), values.shape[2]), values.dtype)
    for start in range(0, len(free), _CELLS_AT_ONCE):
        watch.poll("filling", start / len(free))
        part = slice(start, start + _CELLS_AT_ONCE)
        sources = origins(world, free[part].astype(np.int64), voting_in_parts)
        new_values[part] = _rows(values).take(sources, axis=0)
        steps_in_earlier_parts = steps_in_all
    watch.poll("filling", 1)
    return new_values


def likeliest(values: Array, state: Array, *, neighbors: Neighborhood, edges: str) -> Filling:
    """Give each free cell the value that the voter model gives most often, all bands together."""
    from patternlang.models.filling import harmonic

    labels = _labels(values)
    walk = harmonic.Walk.on_grid(state, neighbors, edges)
    cells, winners, chances = harmonic.likeliest(walk, labels)
    if values.shape[2] > 1:
        # A label is turned back into its bands by way of some fixed cell that has it.
        fixed = np.flatnonzero(state == FIXED)
        distinct, first_places = np.unique(labels.ravel()[fixed], return_index=True)
        examples = fixed[first_places]
        winners = _rows(values)[examples[np.searchsorted(distinct, winners[:, 0])]]
    return Filling(cells, winners, _report_on(neighbors), chances)


def mean(values: Array, state: Array, *, neighbors: Neighborhood, edges: str) -> Filling:
    """Give each free cell the voter model's expected value, in the cells' own type."""
    from patternlang.models.filling import harmonic

    walk = harmonic.Walk.on_grid(state, neighbors, edges)
    cells, means, _ = harmonic.means(walk, _rows(values))
    if values.dtype.kind != "f":
        notes.tell("the means are rounded to whole numbers, as the other cells are")
        means = np.rint(means)
    return Filling(cells, means.astype(values.dtype), _report_on(neighbors))


def by_patterns(
    values: Array, state: Array, *, are_classes: bool, edges: str, stream: Stream
) -> Filling:
    """Give each free cell all the bands of a fixed cell whose surroundings are like its own."""
    from patternlang.models.filling import arrangements

    compared = _labels(values).reshape(-1, 1) if are_classes else _rows(values)
    cells, sources = arrangements.sources(state, compared, are_classes, edges, stream)
    return Filling(cells, _rows(values)[sources], {})
