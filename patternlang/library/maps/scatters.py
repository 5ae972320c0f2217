"""Passes on what other modules import from here: `Places`, and the filling of scattered points."""

from typing import TYPE_CHECKING

from patternlang.library.elements.places import Places
from patternlang.models.grids.neighborhoods import Neighborhood
from patternlang.numerics import Flags
from patternlang.patterns.scatter import Scatter
from patternlang.runtime.state import Run

if TYPE_CHECKING:
    from patternlang.models.filling.voter_filling import Voting

__all__ = ["Places", "filled"]


def filled(
    run: Run,
    points: Scatter,
    neighbors: Neighborhood | int | str,
    method: "Voting | str",
    wanted: Flags | None,
) -> Scatter:
    """Return the points with their gaps filled, as `scatter_filling.filled` does."""
    # It needs Numba, which a spec that fills no points should not wait for.
    from patternlang.library.maps import scatter_filling

    return scatter_filling.filled(run, points, neighbors, method, wanted)
