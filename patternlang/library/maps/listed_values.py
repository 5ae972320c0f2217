"""Finds the cells or points that hold some listed values, such as `values=[0, -9999.9]`."""

from typing import Annotated

import numpy as np

from patternlang.formats.tables.point_columns import normalized
from patternlang.library import types as t
from patternlang.messages import corrections, notes
from patternlang.messages.corrections import Correction
from patternlang.messages.errors import Fault, did_you_mean, listing
from patternlang.numerics import Array, Flags
from patternlang.patterns.color import Color, channels
from patternlang.patterns.grid import Grid, Look
from patternlang.patterns.scatter import Scatter
from patternlang.runtime.operators import as_color
from patternlang.runtime.values import Value, describe, varies

Listed = float | str | Color
_MOST_NAMES_IN_A_HINT = 30


def _one_value(value: Value) -> object:
    """Accept a number, a text or a colour, unless it differs from cell to cell."""
    if varies(value):
        return None
    return t.instance("", int, float, str, Color).convert(value)


_ONE = t.Type("", _one_value)
Values = Annotated[
    list[Listed], t.one_or_several("a number, colour or class name, or a list of them", _ONE)
]


def _equal_to(cells: Array, number: float) -> Flags:
    """Compare in the cells' own type, since -9999.9 differs in single and double precision."""
    if cells.dtype.kind == "f":
        rounded = cells.dtype.type(number)
        equal: Flags = cells == rounded
        if float(rounded) != number and equal.any():
            corrections.applied(Correction.SINGLE_PRECISION)
        return equal
    if number % 1 == 0:
        # A float would turn the cells into floats too, and large ones would lose digits.
        number = int(number)
    return np.asarray(cells == number)


def _in_grid(grid: Grid, value: Listed) -> Flags:
    """Flag each band of the cells that holds a value, or with one flag a colour as a whole."""
    is_color = grid.look == Look.COLOR and grid.cells.dtype == np.uint8
    if isinstance(value, int | float):
        bands = grid.bands[..., :-1] if grid.alpha else grid.bands
        equal = _equal_to(bands, value)
        if is_color or grid.alpha:
            return np.asarray(equal.all(axis=2, keepdims=True))
        return equal
    if is_color:
        equal = grid.cells[..., :3] == channels(as_color(value).rgba)[:3]
        return np.asarray(equal.all(axis=2, keepdims=True))
    if isinstance(value, str):
        codes = _codes_named(grid, value)
        if codes is not None:
            return np.isin(grid.bands, codes)
    if grid.palette is not None:
        return np.asarray((grid.palette == as_color(value).rgba)[grid.bands])
    raise Fault(f"the cells are numbers, so none can be {describe(value)}", argument="values")


def _codes_named(grid: Grid, text: str) -> list[float] | None:
    """Return the codes of the map's class of this name, or None if the text is to be a colour."""
    codes_by_name = _class_codes(grid)
    if not codes_by_name or _is_in_palette(grid, text):
        return None
    for name, codes in codes_by_name.items():
        if name.casefold() == text.strip().casefold():
            return codes
    if grid.palette is not None and _is_color(text):
        return None
    hints = list(did_you_mean(text, codes_by_name))
    if not hints:
        names = list(codes_by_name)[:_MOST_NAMES_IN_A_HINT]
        hints.append(f"it has {listing(names, 'and')}")
    raise Fault(f"this map has no class {describe(text)}", *hints, argument="values")


def _class_codes(grid: Grid) -> dict[str, list[float]]:
    """Return the codes that each of a map's class names stands for."""
    if not grid.geo or not grid.geo.extras["class_names"]:
        return {}
    from patternlang.formats.maps import class_names  # Start-up does without it.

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
    if isinstance(value, str | Color):
        name = normalized(str(value))
        number = np.nan
    else:
        name = repr(value + 0.0).removesuffix(".0")
        number = value
    if name in points.values:
        return np.asarray(points.codes == points.values.index(name))
    equal = np.asarray(points.numbers() == number)
    if equal.any():
        meant = points.values[points.codes[equal][0]]
        notes.tell(f'{name} is taken for the number of the class "{meant}"', "its name works too")
    return equal


def _is_nodata(grid: Grid, value: Listed) -> bool:
    if not grid.geo or grid.geo.nodata is None or not isinstance(value, int | float):
        return False
    return bool(np.float32(value) == np.float32(grid.geo.nodata))


def holding(pattern: Grid | Scatter, values: list[Listed], *, gaps_too: bool = False) -> Flags:
    """Flag the points, or each band of the cells, that hold one of the values.

    A colour matches as a whole, and a number matches the grey of that level. With `gaps_too`, a
    map's nodata value matches its missing cells. A value that occurs nowhere gets a note.
    """
    if isinstance(pattern, Grid):
        return _cells_holding(pattern, values, gaps_too)
    return _points_holding(pattern, values)


def _cells_holding(grid: Grid, values: list[Listed], gaps_too: bool) -> Flags:
    holds_any = np.zeros(grid.bands.shape, np.bool_)
    for value in values:
        is_nodata = _is_nodata(grid, value)
        holds = np.where(grid.band_gaps(), gaps_too and is_nodata, _in_grid(grid, value))
        if not holds.any() and not is_nodata:
            notes.tell(f"no cell has the value {describe(value)}")
        holds_any |= holds
    return holds_any


def _points_holding(points: Scatter, values: list[Listed]) -> Flags:
    holds_any = np.zeros(len(points), np.bool_)
    for value in values:
        holds = _in_points(points, value)
        if not holds.any():
            hints = did_you_mean(str(value), points.values)
            notes.tell(f"no point has the value {describe(value)}", *hints)
        holds_any |= holds
    return holds_any
