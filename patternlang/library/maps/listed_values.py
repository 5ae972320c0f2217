"""Finds the cells or points that hold some listed values, such as `values=[0, -9999.9]`."""

from typing import Annotated

import numpy as np

from patternlang.formats.tables.point_columns import plain
from patternlang.library import types as t
from patternlang.messages import corrections, notes
from patternlang.messages.corrections import Correction
from patternlang.messages.errors import Fault, did_you_mean, listing
from patternlang.numerics import Array, Flags
from patternlang.patterns.color import Color, channels
from patternlang.patterns.grid import Grid, Look
from patternlang.patterns.scatter import Scatter
from patternlang.runtime.operators import as_color
from patternlang.runtime.values import describe, varies

Listed = float | str | Color
_ONE = t.Type(
    "", lambda v: None if varies(v) else t.instance("", int, float, str, Color).convert(v)
)
Values = Annotated[
    list[Listed],
    t.either(
        "a number, colour or class name, or a list of them",
        t.list_of("", _ONE),
        t.mapped(_ONE, lambda one: [one]),
    ),
]


def _equal_to(cells: Array, number: float) -> Flags:
    """Compare in the cells' own type, since -9999.9 differs in single and double precision."""
    if cells.dtype.kind == "f":
        found: Flags = cells == cells.dtype.type(number)
        if float(cells.dtype.type(number)) != number and found.any():
            corrections.applied(Correction.SINGLE_PRECISION)
        return found
    return np.asarray(cells == (int(number) if number % 1 == 0 else number))


def _in_grid(grid: Grid, value: Listed) -> Flags:
    is_color = grid.look == Look.COLOR and grid.cells.dtype == np.uint8
    if isinstance(value, int | float):
        found = _equal_to(grid.bands[..., : -1 if grid.alpha else None], value)
        is_whole = is_color or grid.alpha
        return np.asarray(found.all(axis=2, keepdims=True)) if is_whole else found
    if is_color:
        same = grid.cells[..., :3] == channels(as_color(value).rgba)[:3]
        return np.asarray(same.all(axis=2, keepdims=True))
    names = _class_codes(grid)
    if names and isinstance(value, str) and not _is_in_palette(grid, value):
        for name, codes in names.items():
            if name.casefold() == value.strip().casefold():
                return np.isin(grid.bands, codes)
        if grid.palette is None or not _is_color(value):
            hints = did_you_mean(value, names) or [f"it has {listing([*names][:30], 'and')}"]
            raise Fault(f"this map has no class {describe(value)}", *hints, argument="values")
    if grid.palette is not None:
        return np.asarray((grid.palette == as_color(value).rgba)[grid.bands])
    raise Fault(f"the cells are numbers, so none can be {describe(value)}", argument="values")


def _class_codes(grid: Grid) -> dict[str, list[float]]:
    """Return the codes that each of a map's class names stands for."""
    if not grid.geo or not grid.geo.extras["class_names"]:
        return {}
    from patternlang.formats.maps import class_names

    return class_names.codes_by_name("".join(grid.geo.extras["class_names"].values()))


def _is_color(text: str) -> bool:
    try:
        as_color(text)
    except Fault:
        return False
    return True


def _is_in_palette(grid: Grid, text: str) -> bool:
    """Whether some cells have this colour. If none is "snow" in colour, that may name a class."""
    if grid.palette is None or not _is_color(text):
        return False
    return bool((grid.palette == as_color(text).rgba)[grid.bands].any())


def _in_points(points: Scatter, value: Listed) -> Flags:
    """Flag the points that have a value.

    Among names, a number that is not itself a name counts the classes from 0, as `cell` does.
    """
    name = (
        plain(str(value))
        if isinstance(value, str | Color)
        else repr(value + 0.0).removesuffix(".0")
    )
    if name in points.values:
        return np.asarray(points.codes == points.values.index(name))
    found = np.asarray(points.numbers() == (value if isinstance(value, int | float) else np.nan))
    if found.any():
        meant = points.values[points.codes[found][0]]
        notes.tell(f'{name} is taken for the number of the class "{meant}"', "its name works too")
    return found


def holding(pattern: Grid | Scatter, values: list[Listed], *, gaps_too: bool = False) -> Flags:
    """Flags for the points, or for each band of the cells, that hold one of the values.

    A colour matches as a whole, and a number matches the grey of that level. With `gaps_too`, a
    map's nodata value matches its missing cells. A value that occurs nowhere gets a note.
    """
    is_grid = isinstance(pattern, Grid)
    nodata = pattern.geo.nodata if isinstance(pattern, Grid) and pattern.geo else None
    found = np.zeros(pattern.bands.shape if isinstance(pattern, Grid) else len(pattern), np.bool_)
    for value in values:
        is_nodata = (
            nodata is not None
            and isinstance(value, int | float)
            and np.float32(value) == np.float32(nodata)
        )
        if isinstance(pattern, Grid):
            gaps = pattern.band_gaps()
            own = np.where(gaps, gaps_too and is_nodata, _in_grid(pattern, value))
        else:
            own = _in_points(pattern, value)
        if not own.any() and not is_nodata:
            hints = did_you_mean(str(value), pattern.values) if isinstance(pattern, Scatter) else ()
            notes.tell(
                f"no {'cell' if is_grid else 'point'} has the value {describe(value)}", *hints
            )
        found |= own
    return found
