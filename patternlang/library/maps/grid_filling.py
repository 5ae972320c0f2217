"""Fills a grid's gaps by the voter model: all bands together, or in groups with equal gaps."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from patternlang import corrections
from patternlang.corrections import Correction
from patternlang.models.grids.neighborhoods import Neighborhood
from patternlang.numerics import Flags
from patternlang.patterns.grid import Grid

if TYPE_CHECKING:
    from patternlang.models.filling.voter_filling import Method


def filled(
    grid: Grid, neighbors: Neighborhood | str, edges: str, holes_only: bool, method: "Method"
) -> Grid:
    """Return the grid with its gaps filled, and with a `report` of what was filled and how."""
    gaps, bands, left = grid.band_gaps(), grid.bands.copy(), grid.band_gaps().copy()
    report: dict[str, float] = {}
    outside, unreached = np.zeros(grid.shape, np.bool_), np.zeros(grid.shape, np.bool_)
    for group in _bands_by_gaps(grid) if grid.missing is not None else []:
        missing = gaps[..., group[0]]
        wanted = _holes(missing, grid.holes) if holes_only else missing
        outside |= missing & ~wanted
        wanted = wanted if grid.excluded is None else wanted & ~grid.excluded
        cells = grid.cells if grid.band_missing is None else np.ascontiguousarray(bands[..., group])
        part = Grid(cells, grid.levels, missing=missing, excluded=grid.excluded)
        if wanted.any() and part.known().any():
            part = _filled_together(part, wanted, neighbors, edges, method)
            bands[..., group], left[..., group] = part.bands, part.band_gaps()
            report = {**part.report, **report}
        unreached |= wanted & left[..., group[0]]
    counted = {
        "filled": (gaps & ~left).any(axis=2),
        "unfilled": left.any(axis=2),
        "outside": outside,
        "unreached": unreached,
    }
    report |= {name: int(np.count_nonzero(flags)) for name, flags in counted.items()}
    return replace(grid, cells=bands.reshape(grid.cells.shape), report=report).with_missing(left)


def _bands_by_gaps(grid: Grid) -> list[list[int]]:
    """Return the bands' numbers, in groups whose gaps are the same."""
    if grid.band_missing is None:
        return [list(range(grid.bands.shape[2]))]
    groups: dict[bytes, list[int]] = {}
    for band in range(grid.bands.shape[2]):
        groups.setdefault(np.packbits(grid.band_missing[..., band]).tobytes(), []).append(band)
    return list(groups.values())


def _holes(missing: Flags, declared: Flags | None) -> Flags:
    """Flag the gaps that do not reach the grid's edge, and those that were erased as holes."""
    from patternlang.models.filling import voter_filling

    enclosed = voter_filling.inner_holes(missing)
    if declared is None or not (missing & declared & ~enclosed).any():
        return enclosed
    corrections.applied(Correction.CLOUD_AT_EDGE)
    return voter_filling.inner_holes(missing & ~declared) | (missing & declared)


def _filled_together(
    grid: Grid, wanted: Flags, neighbors: Neighborhood | str, edges: str, method: "Method"
) -> Grid:
    """Fill the `wanted` cells, each with all the bands of one known cell."""
    from patternlang.models.filling import voter_filling
    from patternlang.models.grids import voter

    assert grid.missing is not None
    known = grid.known()
    state = np.where(known, np.uint8(voter.FIXED), np.uint8(voter.BARRED))
    state[wanted] = voter.FREE
    report: dict[str, float | None] = {}
    if matched := isinstance(neighbors, str):
        labels = grid.labels()
        report["known"] = voter_filling.known_clustering(labels, known)
        neighbors = voter_filling.matching(labels, state, report["known"], edges, method)
    assert isinstance(neighbors, Neighborhood)
    world = voter_filling.grid_world(state, neighbors, edges)
    free = np.flatnonzero(world.state == voter.FREE)
    origins = voter_filling.origins(world, free, method)
    values, left = grid.cells.copy(), grid.missing.copy()
    # Viewed as one item, a pixel is copied whole, and faster than band by band.
    pixels = values.reshape(known.size, -1).view(f"V{values.nbytes // known.size}").ravel()
    pixels[free], left.ravel()[free] = pixels[origins], False
    made = replace(grid, cells=values, missing=left)
    if matched:
        groups = voter_filling.crosses(voter_filling.sample(free, method.stream), world.state)
        report["made"] = (
            voter_filling.clustering(made.labels().ravel()[groups]) if groups.size else None
        )
    report |= {"radius": neighbors.radius, "neighbors": len(neighbors)}
    return replace(made, report={key: value for key, value in report.items() if value is not None})
