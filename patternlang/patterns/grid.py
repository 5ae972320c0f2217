"""A grid of cells."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from patternlang.limits import watch
from patternlang.messages.text_enum import TextEnum
from patternlang.numerics import Array, Flags
from patternlang.numerics.slices import strips
from patternlang.patterns.base import Pattern
from patternlang.patterns.digest import Digestible
from patternlang.patterns.kind import Kind
from patternlang.patterns.transform import Transform


class Look(TextEnum):
    """What a grid's values stand for, and so how they are shown."""

    CLASSES = "classes"
    GRAY = "gray"
    COLOR = "color"


PER_BAND = ("descriptions", "scales", "offsets", "units")
"""The facts about a map, among a georeference's `extras`, that have an entry for each band."""
_VALUES_AT_ONCE = 1 << 20


class Georeference(NamedTuple):
    """A map's place on the earth, and whatever else its file says besides the cells.

    `transform` holds a, b, c, d, e, f of an affine map. `extras` has the rest, to be written back:
    tags, control points, tiling and so on. Its "roles" say what each band is, such as "gray" or
    "alpha", and are empty once the cells are no longer the file's values.
    """

    crs: str | None
    transform: tuple[float, ...]
    nodata: float | None
    extras: Mapping[str, Any]

    @property
    def is_placed(self) -> bool:
        """Whether the transform says where the cells are."""
        return bool(self.extras["placed"])

    @property
    def is_in_degrees(self) -> bool:
        """Whether the transform gives longitudes and latitudes."""
        return self.is_placed and bool(self.extras.get("in_degrees"))

    def spans_the_globe(self, width: int) -> bool:
        """Whether a map of so many columns goes once round the earth, to within half a cell."""
        a, b, _, d = self.transform[:4]
        is_skewed = b != 0 or d != 0
        if not self.is_in_degrees or is_skewed:
            return False
        cell_width = abs(a)
        return abs(cell_width * width - 360) < cell_width / 2

    @property
    def is_scaled(self) -> bool:
        """Whether the cells are stored numbers, which a scale or an offset turns into values."""
        if not self.extras["roles"]:
            return False
        return any(scale != 1 for scale in self.extras["scales"]) or any(self.extras["offsets"])

    def of_band(self, number: int) -> Georeference:
        """Return the georeference of a grid that has only this one of its bands."""
        extras = dict(self.extras)
        for name in (*PER_BAND, "band_tags"):
            extras[name] = extras[name][number : number + 1]
        # Class names are kept under their band's number from 1, as GDAL counts.
        names = extras["class_names"].get(str(number + 1))
        extras["class_names"] = {"1": names} if names else {}
        band_count = len(extras["roles"])
        if number >= band_count:
            # The band was added after loading, so the file says nothing of it.
            extras["roles"] = []
        elif band_count > 1:
            extras["roles"] = ["gray"]
        return self._replace(extras=extras)

    def for_other_values(self) -> Georeference:
        """Return the same place on the earth, without what the file said about its values."""
        extras = {**self.extras, "tags": {}, "roles": [], "class_names": {}, "has_mask": False}
        return self._replace(nodata=None, extras=extras)

    def without_meaning(self) -> Georeference:
        """Return it without the scales, units and names that told what the old values meant."""
        count = len(self.extras["roles"])
        # NetCDF repeats a variable's own tags among the file's, after its name and a `#`.
        variables = {tags.get("NETCDF_VARNAME") for tags in self.extras["band_tags"]}
        tags = self.extras["tags"]
        plain: dict[str, object] = {
            "descriptions": (None,) * count,
            "scales": (1.0,) * count,
            "offsets": (0.0,) * count,
            "units": (None,) * count,
            "band_tags": [{}] * count,
            "class_names": {},
            "tags": {name: tags[name] for name in tags if name.partition("#")[0] not in variables},
        }
        return self._replace(extras={**self.extras, **plain})

    def shifted(self, x: float, y: float, across: float = 1, down: float = 1) -> Georeference:
        """Return the georeference of a cropped or resized grid.

        The new grid starts at old cell (x, y). Each of its cells is `across` old cells wide and
        `down` old cells high.
        """
        a, b, c, d, e, f = self.transform
        corner_x = c + a * x + b * y
        corner_y = f + d * x + e * y
        moved = (a * across, b * down, corner_x, d * across, e * down, corner_y)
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


class Certainty(NamedTuple):
    """The flat indices of some filled cells, and the probability of each one's value.

    `shape` is that of the grid when they were filled, and `values` are all its values just after.
    """

    shape: tuple[int, ...]
    places: Array
    chances: Array
    values: Array | None = None


def narrowest(levels: int) -> np.dtype[np.generic]:
    """Return the smallest integer type that holds cells with this many levels."""
    return np.min_scalar_type(max(levels - 1, 0))


@dataclass(frozen=True, eq=False, repr=False)
class Grid(Pattern):
    """Cells in rows and columns. `numpy.asarray` gives them, with NaN where they are missing.

    Attributes:
        cells: rows, columns and, if there are several bands, a third axis; 0 where missing
        levels: the values run from 0 to `levels` - 1; None for data with no fixed range
        look: whether the values are "classes", "gray" or "color"
        palette: a colour for each class, as 0xRRGGBBAA, or None
        alpha: whether the last band is opacity
        missing: the cells that lack a value in any band; None if there are none
        band_missing: the same for each band, if the bands differ in their gaps
        excluded: the cells that are neither changed nor copied; None if there are none
        missing_color: the colour of missing cells in a figure
        geo: a map's place on the earth, and the rest that its file said
        report: what the last `inpaint` found
        holes: missing cells that count as holes even where they touch the outside
        look_guessed: whether the file failed to tell classes from quantities
        black_and_white: the values that are drawn as black and as white, if that is fixed
        certainty: how likely each filled value is, after `inpaint method="likeliest"`
        ppd: its cells to a degree of visual angle, after `blank degrees=`
        is_noise: whether its values come of `randn`, and so are no levels of a display
        look_is_chosen: whether the spec has said how its values are shown, as `palette` does
        place: where it lies, after `move`, `scale`, `rotate` or `fit`; else None. This takes a
            column and minus a row to the plane, in which the grid's marks then lie too.

    The digest leaves out `geo` and what follows it, but for `place`.

    Example:
        >>> grid = patternlang.run("grid [[0, 1], [2, 1]]; erase when cell == 2").pattern
        >>> np.asarray(grid).tolist()
        [[0.0, 1.0], [nan, 1.0]]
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
    certainty: Certainty | None = None
    ppd: float | None = None
    is_noise: bool = False
    look_is_chosen: bool = False
    place: Transform | None = None

    @property
    def kind(self) -> Kind:
        return Kind.GRID

    @property
    def shape(self) -> tuple[int, int]:
        return self.cells.shape[0], self.cells.shape[1]

    @property
    def size_text(self) -> str:
        height, width = self.shape
        return f"{width}×{height}"

    def data(self) -> tuple[Digestible, ...]:
        style = self.levels, self.look, self.palette, self.alpha, self.missing_color
        always = self.cells, self.gaps, self.excluded, style
        if self.place is None:
            return always
        return *always, self.place.coefficients(), self.place.x, self.place.y

    @property
    def gaps(self) -> Flags | None:
        """`band_missing` if the bands differ in their gaps, and otherwise `missing`."""
        return self.missing if self.band_missing is None else self.band_missing

    @property
    def bands(self) -> Array:
        """The cells with a third axis, even if there is one band."""
        return self.cells.reshape(*self.shape, -1)

    def band_gaps(self) -> Flags:
        """For each entry of `bands`, whether it is missing.

        Example:
            >>> grid = patternlang.run("grid [[0, 1], [2, 1]]; erase when cell == 2").pattern
            >>> grid.band_gaps()[1].tolist()
            [[True], [False]]
        """
        if self.gaps is None:
            return np.broadcast_to(False, self.bands.shape)
        return np.broadcast_to(self.gaps.reshape(*self.shape, -1), self.bands.shape)

    def array(self) -> Array:
        """Return the cells. If some are missing, they are given as floats with NaN in the gaps."""
        if self.missing is None:
            return self.cells
        values = self.cells.astype(np.promote_types(self.cells.dtype, np.float32))
        values[self.gaps] = np.nan
        return values

    def known(self) -> Flags:
        """For each cell, whether it takes part in rules: it is neither missing nor excluded.

        Example:
            >>> grid = patternlang.run("grid [[0, 1], [2, 1]]; erase when cell == 2").pattern
            >>> grid.known().tolist()
            [[True, True], [False, True]]
        """
        known = np.ones(self.shape, np.bool_)
        for flags in (self.missing, self.excluded):
            if flags is not None:
                known[flags] = False
        return known

    def with_missing(self, missing: Flags | None) -> Grid:
        """The grid with exactly these gaps.

        Args:
            missing: a flag for each cell, or for each band of each cell; None for no gaps

        Example:
            >>> grid = patternlang.run("grid [[0, 1], [2, 1]]; erase when cell == 2").pattern
            >>> bool(grid.with_missing(None).known().all())
            True
        """
        if missing is None or not missing.any():
            return replace(self, missing=None, band_missing=None, holes=None)
        by_band = None
        if missing.ndim == 3:
            in_any_band = np.asarray(missing.any(axis=2))
            if (missing != in_any_band[..., None]).any():
                by_band = missing
            missing = in_any_band
        gaps = missing if by_band is None else by_band
        # A gap holds 0. The cells are copied only if one does not, since a map may be large.
        cells = self.cells
        if any(cells[rows][gaps[rows]].any() for rows in strips(cells.shape)):
            cells = cells.copy()
            cells[gaps] = 0
        holes = None if self.holes is None else self.holes & missing
        return replace(self, cells=cells, missing=missing, band_missing=by_band, holes=holes)

    def erased(self, flags: Flags) -> Grid:
        """The grid with these gaps as well as its own.

        Args:
            flags: a flag for each cell, or for each band of each cell

        Example:
            >>> grid = patternlang.run("grid [[0, 1], [2, 1]]; erase when cell == 2").pattern
            >>> int(grid.erased(grid.cells == 1).known().sum())
            1
        """
        if self.gaps is None:
            return self.with_missing(flags)
        by_band = (*self.shape, -1)
        return self.with_missing(self.gaps.reshape(by_band) | flags.reshape(by_band))

    def picked(self, rows: Array, columns: Array) -> Grid:
        """A grid made of some of its rows and columns.

        Args:
            rows: the indices of the rows, in their new order
            columns: those of the columns

        Example:
            >>> grid = patternlang.run("grid [[0, 1], [2, 1]]; erase when cell == 2").pattern
            >>> grid.picked([0], [1, 0]).cells.tolist()
            [[1, 0]]
        """

        def picked_flags(flags: Flags | None) -> Flags | None:
            if flags is None:
                return None
            kept = flags.take(rows, 0).take(columns, 1)
            return kept if kept.any() else None

        grid = replace(
            self,
            cells=self.cells.take(rows, 0).take(columns, 1),
            excluded=picked_flags(self.excluded),
            holes=picked_flags(self.holes),
            certainty=None,
        )
        return grid.with_missing(picked_flags(self.gaps))

    def labels(self) -> Array:
        """One number for each cell, which is the same for cells that are equal in every band.

        Example:
            >>> grid = patternlang.run("grid [[0, 1], [2, 1]]; erase when cell == 2").pattern
            >>> grid.labels()[0].tolist()
            [0, 1]
        """
        return labels_of(self.cells) if self.cells.ndim == 3 else self.cells


def labels_of(cells: Array) -> Array:
    """Reduce the last axis (the bands) to one number, which is the same only for equal cells."""
    bands = cells.shape[-1]
    if cells.dtype == np.uint8 and bands <= 4:
        # Packing the bytes into one word saves sorting the cells.
        labels: Array = cells[..., 0].astype(np.uint32)
        for band in range(1, bands):
            labels = labels << 8 | cells[..., band]
        return labels
    ranks = np.unique(cells.reshape(-1, bands), axis=0, return_inverse=True)[1]
    return ranks.reshape(cells.shape[:-1])


def distinct_values(values: Array, most: int) -> Array | None:
    """Return the distinct values in rising order, or None once there are more than `most`."""
    flat = values.ravel()
    seen: Array = flat[:0]
    for start in range(0, flat.size, _VALUES_AT_ONCE):
        watch.poll()
        part = flat[start : start + _VALUES_AT_ONCE]
        if part.dtype == np.uint8:
            # Deleting the bytes that have been seen is many times as quick as a search.
            new = np.frombuffer(part.tobytes().translate(None, seen.tobytes()), np.uint8)
        else:
            new = part[~np.isin(part, seen)]
        seen = np.union1d(seen, new)
        if len(seen) > most:
            return None
    return seen


def with_opacity(grid: Grid, opacity: Array) -> Grid:
    """Apply an opacity to each cell of a grid. Fully clear cells become missing.

    The opacity is added as an alpha band only if some cell is partly clear.
    """
    assert grid.levels
    opaque = grid.levels - 1
    if ((opacity != 0) & (opacity != opaque)).any():
        grid = replace(grid, cells=np.dstack([grid.cells, opacity]), alpha=True)
    return grid.with_missing(opacity == 0)


def grid_of_pixels(pixels: Array) -> Grid:
    """Make a colour grid from rows of RGB or RGBA bytes."""
    solid = Grid(pixels[..., :3], 256, Look.COLOR)
    if pixels.shape[2] == 4:
        return with_opacity(solid, pixels[..., 3])
    return solid


def runs_of(cells: Array, most: int) -> Array | None:
    """Return the x, y and length of each run of equal cells in a row, or None if over `most`."""
    begins_a_run = np.ones(cells.shape, np.bool_)
    begins_a_run[:, 1:] = cells[:, 1:] != cells[:, :-1]
    if np.count_nonzero(begins_a_run) > most:
        return None
    starts = np.flatnonzero(begins_a_run)
    y, x = np.divmod(starts, cells.shape[1])
    return np.column_stack([x, y, np.diff(starts, append=cells.size)])
