"""Passes on the names that other modules import from here. Each lives where it is imported from."""

from collections.abc import Iterator

from patternlang.library.elements.cells import AllCells, Cells
from patternlang.library.elements.data import alongside
from patternlang.library.elements.picking import counted, paired, region
from patternlang.library.grids.access import grid_of, in_color, one_band
from patternlang.library.grids.grid_types import (
    NEIGHBORS,
    SIDE,
    SIDES,
    AGrid,
    EdgeMode,
    GridOrPoints,
    GridSize,
    Region,
)
from patternlang.patterns.grid import Grid
from patternlang.runtime.state import Run

__all__ = [
    "NEIGHBORS",
    "SIDE",
    "SIDES",
    "AGrid",
    "Cells",
    "EdgeMode",
    "GridOrPoints",
    "GridSize",
    "Region",
    "alongside",
    "batches",
    "counted",
    "grid_of",
    "in_color",
    "one_band",
    "paired",
    "region",
]


def batches(run: Run, grid: Grid) -> Iterator[Cells]:
    """Yield all cells, some rows at a time."""
    return AllCells(run, grid).batches()
