"""The four ways to fill a grid.

Each takes the values and a `World`'s state, and gives a `Filling`.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from patternlang.limits import watch
from patternlang.messages import notes
from patternlang.models.filling.voter_filling import Voting, grid_world, origins
from patternlang.models.grids.neighborhoods import Neighborhood
from patternlang.models.grids.voter import FIXED, FREE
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
    return values[..., 0] if values.shape[-1] == 1 else labels_of(values)


def _rows(values: Array) -> Array:
    return values.reshape(-1, values.shape[-1])


def _described(neighbors: Neighborhood) -> dict[str, float]:
    return {"neighbors": len(neighbors)} | (
        {"radius": neighbors.radius} if neighbors.radius else {}
    )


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
    """Give each free cell all the bands of one fixed cell.

    With no `neighbors`, they are matched.
    """
    from patternlang.models.filling import matching

    report: dict[str, float] = {}
    is_matched = neighbors is None
    if neighbors is None:
        labels = _labels(values)
        known = matching.known_clustering(labels, state)
        neighbors, report = matching.matching(labels, state, known, edges, voting, by, grain)
        report |= {} if known is None else {"known": known}
    world = grid_world(state, neighbors, edges)
    free, steps = places_of(world.state, FREE), [0.0, 0.0]
    made = np.empty((len(free), values.shape[2]), values.dtype)

    def check_steps(taken: float) -> None:
        steps[1] = taken
        voting.check_steps(sum(steps))

    for start in range(0, len(free), _CELLS_AT_ONCE):
        part = slice(start, start + _CELLS_AT_ONCE)
        watch.poll("filling", start / len(free))
        sources = origins(
            world, free[part].astype(np.int64), voting._replace(check_steps=check_steps)
        )
        made[part], steps[:] = _rows(values).take(sources, axis=0), (sum(steps), 0)
    watch.poll("filling", 1)
    if (
        is_matched
        and (groups := matching.crosses(matching.sample(free, voting.stream), world.state)).size
    ):
        seen, is_new = _rows(values)[groups], world.state.ravel()[groups] == FREE
        seen[is_new] = made[np.searchsorted(free, groups[is_new].astype(free.dtype))]
        report["made"] = matching.clustering(_labels(seen))
    return Filling(free, made, report | _described(neighbors))


def likeliest(values: Array, state: Array, *, neighbors: Neighborhood, edges: str) -> Filling:
    """Give each free cell the value, in all bands together, that the voter model gives most
    often.
    """
    from patternlang.models.filling import harmonic

    labels = _labels(values)
    cells, found, chances = harmonic.likeliest(
        harmonic.Walk.on_grid(state, neighbors, edges), labels
    )
    if values.shape[2] > 1:
        fixed = np.flatnonzero(state == FIXED)
        distinct, examples = np.unique(labels.ravel()[fixed], return_index=True)
        found = _rows(values)[fixed[examples][np.searchsorted(distinct, found[:, 0])]]
    return Filling(cells, found, _described(neighbors), chances)


def mean(values: Array, state: Array, *, neighbors: Neighborhood, edges: str) -> Filling:
    """Give each free cell the voter model's expected value, in the cells' own type."""
    from patternlang.models.filling import harmonic

    cells, means, _ = harmonic.means(harmonic.Walk.on_grid(state, neighbors, edges), _rows(values))
    if values.dtype.kind != "f":
        notes.tell("the means are rounded to whole numbers, as the other cells are")
        means = np.rint(means)
    return Filling(cells, means.astype(values.dtype), _described(neighbors))


def by_patterns(
    values: Array, state: Array, *, are_classes: bool, edges: str, stream: Stream
) -> Filling:
    """Give each free cell all the bands of a fixed cell whose surroundings are like its own."""
    from patternlang.models.filling import arrangements

    compared = _labels(values).reshape(-1, 1) if are_classes else _rows(values)
    cells, sources = arrangements.sources(state, compared, are_classes, edges, stream)
    return Filling(cells, _rows(values)[sources], {})
