"""Keeps what a map's file says about its values true, and says where it matters."""

from dataclasses import replace

from patternlang.messages import notes
from patternlang.messages.errors import listing
from patternlang.patterns.grid import Grid


def with_new_meaning(grid: Grid) -> Grid:
    """Drop the scale, units and names of a map whose values now stand for something else."""
    geo = grid.geo
    if not geo or not geo.extras["roles"]:
        return grid
    facts = {
        "scale and offset": geo.is_scaled,
        "units": any(geo.extras["units"]),
        "band names": any(geo.extras["descriptions"]),
        "class names": geo.extras["class_names"],
    }
    dropped = [name for name, is_there in facts.items() if is_there]
    if dropped:
        notes.tell(f"the values are new, so the map's {listing(dropped, 'and')} are dropped")
    return replace(grid, geo=geo.without_meaning())


def _scale_of(grid: Grid, band: int) -> tuple[float, float]:
    """Return the factor and the offset that turn a band's stored numbers into its values."""
    if not grid.geo or band >= len(grid.geo.extras["roles"]):
        return 1.0, 0.0
    return grid.geo.extras["scales"][band], grid.geo.extras["offsets"][band]


def tell_if_scaled(grid: Grid, band: int) -> None:
    """Say that a spec reads a band's stored numbers, if a GIS would show others."""
    scale, offset = _scale_of(grid, band)
    if scale == 1 and offset == 0:
        return
    formula = f"cell * {scale:.10g}"
    if offset:
        sign = "-" if offset < 0 else "+"
        formula += f" {sign} {abs(offset):.10g}"
    notes.tell(
        "`cell` is the number that the map stores, without its scale and offset",
        f"the value that a GIS shows is `{formula}`",
    )


def tell_if_scale_stays(grid: Grid) -> None:
    """Say that a map's scale applies to the new values of some cells, as to the old of the rest."""
    if grid.geo and grid.geo.is_scaled:
        notes.tell(
            "the map keeps its scale and offset, so a GIS applies them to the new values too",
            "a `become` with no `when` drops them",
        )


def tell_if_scaled_apart(one: Grid, other: Grid) -> None:
    """Say if two maps that are compared store the same value as different numbers."""
    if any(_scale_of(one, n) != _scale_of(other, n) for n in range(one.bands.shape[2])):
        notes.tell("the two maps differ in scale or offset, but their stored numbers are compared")
