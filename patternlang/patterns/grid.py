"""A grid of cells."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from patternlang.numerics import Array, Flags
from patternlang.patterns.base import GRID, Pattern

CLASSES, GRAY, COLOR = "classes", "gray", "color"


class Georeference(NamedTuple):
    """What a GeoTIFF says besides its cells. `transform` is a, b, c, d, e, f of an affine map."""

    crs: str | None
    transform: tuple[float, ...]
    nodata: float | None
    extras: Mapping[str, Any]

    def shifted(self, x: float, y: float, across: float = 1, down: float = 1) -> Georeference:
        """For a grid that starts at old cell (x, y), and whose cells are this many old ones."""
        a, b, c, d, e, f = self.transform
        moved = a * across, b * down, c + a * x + b * y, d * across, e * down, f + d * x + e * y
        return self._replace(transform=moved)


def narrowest(levels: int) -> Any:
    """The type that holds cells with this many levels."""
    return np.min_scalar_type(max(levels - 1, 0))


@dataclass(frozen=True, eq=False, repr=False)
class Grid(Pattern):
    """`cells` has rows, columns and, if there are several bands, a third axis.

    Values run from 0 to `levels` - 1; signed data has no `levels`. `look` says whether they are
    classes, brightness, or red, green and blue. With `alpha` the last band is opacity. `palette`
    has a colour for each class. A `missing` cell holds 0. An `excluded` one keeps what it has, and
    is neither changed nor copied. `report` is what the last `inpaint` found.
    """

    cells: Array
    levels: int | None
    look: str = CLASSES
    palette: Array | None = None
    alpha: bool = False
    missing: Flags | None = None
    excluded: Flags | None = None
    missing_color: int | None = None
    geo: Georeference | None = None
    report: Mapping[str, float] = field(default_factory=dict)

    @property
    def kind(self) -> str:
        return GRID

    @property
    def shape(self) -> tuple[int, int]:
        return self.cells.shape[0], self.cells.shape[1]

    @property
    def size_text(self) -> str:
        return "{1}×{0}".format(*self.shape)

    def data(self) -> tuple[Any, ...]:
        style = self.levels, self.look, self.palette, self.alpha, self.missing_color
        return self.cells, self.missing, self.excluded, style

    def array(self) -> Array:
        """The cells; as floats with NaN if some are missing."""
        if self.missing is None:
            return self.cells
        values = self.cells.astype(np.promote_types(self.cells.dtype, np.float32))
        values[self.missing] = np.nan
        return values

    def known(self) -> Flags:
        """The cells that take part: neither missing nor excluded."""
        known = np.ones(self.shape, np.bool_)
        for flags in (self.missing, self.excluded):
            if flags is not None:
                known[flags] = False
        return known

    def with_missing(self, missing: Flags | None) -> Grid:
        if missing is None or not missing.any():
            return replace(self, missing=None)
        cells = self.cells.copy()
        cells[missing] = 0
        return replace(self, cells=cells, missing=missing)

    def picked(self, rows: Array, columns: Array) -> Grid:
        """A grid made of these rows and columns."""

        def part(values: Array | None) -> Any:
            return None if values is None else values.take(rows, 0).take(columns, 1)

        missing, excluded = part(self.missing), part(self.excluded)
        return replace(
            self,
            cells=part(self.cells),
            missing=missing if np.any(missing) else None,
            excluded=excluded if np.any(excluded) else None,
        )

    def labels(self) -> Array:
        """One number for each cell, the same for cells that are equal in every band."""
        return labels_of(self.cells) if self.cells.ndim == 3 else self.cells


def labels_of(cells: Array) -> Array:
    """Reduces the last axis."""
    bands = cells.shape[-1]
    if cells.dtype == np.uint8 and bands <= 4:
        labels: Array = cells[..., 0].astype(np.uint32)
        for band in range(1, bands):
            labels = labels << 8 | cells[..., band]
        return labels
    ranks = np.unique(cells.reshape(-1, bands), axis=0, return_inverse=True)[1]
    return ranks.reshape(cells.shape[:-1])
