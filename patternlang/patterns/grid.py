"""A grid of cells."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from patternlang.numerics import Array, Flags
from patternlang.patterns.base import Pattern
from patternlang.patterns.kind import Kind
from patternlang.words import Word


class Look(Word):
    """What a grid's values stand for, and so how they are shown."""

    CLASSES = "classes"
    GRAY = "gray"
    COLOR = "color"


class Georeference(NamedTuple):
    """What a map's file says besides its cells. `transform` is a, b, c, d, e, f of an affine map.

    `extras` has the rest, to be written back: tags, control points, tiling and so on.
    """

    crs: str | None
    transform: tuple[float, ...]
    nodata: float | None
    extras: Mapping[str, Any]

    @property
    def is_placed(self) -> bool:
        """Whether the transform says where the cells are."""
        return bool(self.extras["placed"])

    def shifted(self, x: float, y: float, across: float = 1, down: float = 1) -> Georeference:
        """For a grid that starts at old cell (x, y), and whose cells are this many old ones."""
        a, b, c, d, e, f = self.transform
        moved = a * across, b * down, c + a * x + b * y, d * across, e * down, f + d * x + e * y
        extras = dict(self.extras)
        extras["control_points"] = [
            {**point, "col": (point["col"] - x) / across, "row": (point["row"] - y) / down}
            for point in extras.get("control_points", [])
        ]
        if model := extras.get("sensor_model"):
            # A rational polynomial model counts from the centre of the first cell.
            extras["sensor_model"] = {
                **model,
                "samp_off": (model["samp_off"] + 0.5 - x) / across - 0.5,
                "line_off": (model["line_off"] + 0.5 - y) / down - 0.5,
                "samp_scale": model["samp_scale"] / across,
                "line_scale": model["line_scale"] / down,
            }
        return self._replace(transform=moved, extras=extras)


def narrowest(levels: int) -> Any:
    """The type that holds cells with this many levels."""
    return np.min_scalar_type(max(levels - 1, 0))


@dataclass(frozen=True, eq=False, repr=False)
class Grid(Pattern):
    """`cells` has rows, columns and, if there are several bands, a third axis.

    Values run from 0 to `levels` - 1; signed data has no `levels`. `look` says whether they are
    classes, brightness, or red, green and blue. With `alpha` the last band is opacity. `palette`
    has a colour for each class. A cell is `missing` if any band lacks a value, and holds 0 there;
    if some lack only a part of their bands, `band_missing` has a flag for each band. An `excluded`
    cell keeps what it has, and is neither changed nor copied.

    The digest leaves out the rest. `report` is what the last `inpaint` found. `holes` are missing
    cells that count as holes even where they touch the outside. `look_guessed` says that the file
    did not tell classes from quantities. `black_and_white` are the values that are drawn so.
    """

    cells: Array
    levels: int | None
    look: Look = Look.CLASSES
    palette: Array | None = None
    alpha: bool = False
    missing: Flags | None = None
    excluded: Flags | None = None
    missing_color: int | None = None
    geo: Georeference | None = None
    report: Mapping[str, float] = field(default_factory=dict)
    band_missing: Flags | None = None
    holes: Flags | None = None
    look_guessed: bool = False
    black_and_white: tuple[float, float] | None = None

    @property
    def kind(self) -> Kind:
        return Kind.GRID

    @property
    def shape(self) -> tuple[int, int]:
        return self.cells.shape[0], self.cells.shape[1]

    @property
    def size_text(self) -> str:
        return "{1}×{0}".format(*self.shape)

    def data(self) -> tuple[Any, ...]:
        style = self.levels, self.look, self.palette, self.alpha, self.missing_color
        return self.cells, self.gaps, self.excluded, style

    @property
    def gaps(self) -> Flags | None:
        """`band_missing` if the bands differ in their gaps, and otherwise `missing`."""
        return self.missing if self.band_missing is None else self.band_missing

    @property
    def bands(self) -> Array:
        """The cells with a third axis, even if there is one band."""
        return self.cells.reshape(*self.shape, -1)

    def band_gaps(self) -> Flags:
        """A flag for each entry of `bands`: whether it is missing."""
        gaps = False if self.gaps is None else self.gaps.reshape(*self.shape, -1)
        return np.broadcast_to(gaps, self.bands.shape)

    def array(self) -> Array:
        """The cells; as floats with NaN if some are missing."""
        if self.missing is None:
            return self.cells
        values = self.cells.astype(np.promote_types(self.cells.dtype, np.float32))
        values[self.gaps] = np.nan
        return values

    def known(self) -> Flags:
        """The cells that take part: neither missing nor excluded."""
        known = np.ones(self.shape, np.bool_)
        for flags in (self.missing, self.excluded):
            if flags is not None:
                known[flags] = False
        return known

    def with_missing(self, missing: Flags | None) -> Grid:
        """The grid with exactly these gaps: a flag for each cell, or for each band of each cell."""
        if missing is None or not missing.any():
            return replace(self, missing=None, band_missing=None, holes=None)
        by_band = None
        if missing.ndim == 3:
            by_band, missing = missing, np.asarray(missing.any(axis=2))
            by_band = None if (by_band == missing[..., None]).all() else by_band
        cells = self.cells.copy()
        cells[missing if by_band is None else by_band] = 0
        holes = None if self.holes is None else self.holes & missing
        return replace(self, cells=cells, missing=missing, band_missing=by_band, holes=holes)

    def erased(self, flags: Flags) -> Grid:
        """The grid with these gaps as well as its own. The flags are as for `with_missing`."""
        if self.gaps is None:
            return self.with_missing(flags)
        return self.with_missing(
            self.gaps.reshape(*self.shape, -1) | flags.reshape(*self.shape, -1)
        )

    def picked(self, rows: Array, columns: Array) -> Grid:
        """A grid made of these rows and columns."""

        def part(flags: Flags | None) -> Flags | None:
            kept = None if flags is None else flags.take(rows, 0).take(columns, 1)
            return kept if kept is not None and kept.any() else None

        cells = self.cells.take(rows, 0).take(columns, 1)
        made = replace(self, cells=cells, excluded=part(self.excluded), holes=part(self.holes))
        return made.with_missing(part(self.gaps))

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


def distinct_values(values: Array, most: int) -> Array | None:
    """The distinct values in rising order, or None as soon as there are more than `most`."""
    flat = values.ravel()
    seen: Array = flat[:0]
    for at in range(0, flat.size, 1 << 20):
        part = flat[at : at + (1 << 20)]
        seen = np.union1d(seen, part[~np.isin(part, seen)])
        if len(seen) > most:
            return None
    return seen


def with_opacity(grid: Grid, opacity: Array) -> Grid:
    """Clear pixels are missing. An alpha band stays only if some pixel is partly clear."""
    assert grid.levels
    if ((opacity != 0) & (opacity != grid.levels - 1)).any():
        grid = replace(grid, cells=np.dstack([grid.cells, opacity]), alpha=True)
    return grid.with_missing(opacity == 0)


def grid_of_pixels(pixels: Array) -> Grid:
    """A colour grid from rows of RGB or RGBA bytes."""
    solid = Grid(pixels[..., :3], 256, Look.COLOR)
    return with_opacity(solid, pixels[..., 3]) if pixels.shape[2] == 4 else solid
