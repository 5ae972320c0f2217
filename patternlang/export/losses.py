"""Notes that tell the user where a picture stretches, clips or leaves out the data."""

from collections.abc import Iterable

from patternlang.export import still_picture
from patternlang.export.run_data import RunData
from patternlang.messages import notes
from patternlang.messages.errors import listing
from patternlang.patterns.base import Pattern
from patternlang.patterns.color import to_hex
from patternlang.patterns.figure import Figure
from patternlang.patterns.grid import Georeference, Grid, Look

_DARK = 1 / 16
"""A grid whose greatest value is below this share of white looks black."""


def tell_about_grids(patterns: Iterable[Pattern], figure: Figure) -> None:
    """Say which values are stretched or clipped, and which bands are not shown."""
    from patternlang.export import exact_light
    from patternlang.models.colors import brightness

    for grid in brightness.grids_in(patterns):
        brightness.tell_scale(grid)
        exact_light.tell_if_too_faint(grid, figure)
        count = grid.bands.shape[2] - grid.alpha
        if count > (3 if grid.look == Look.COLOR else 1):
            first = "first three" if grid.look == Look.COLOR else "first"
            notes.tell(f"of the {count} bands, the picture shows only the {first}")
        if brightness.is_shaded(grid) and not figure.range:
            _tell_if_dark(grid)


def _tell_if_dark(grid: Grid) -> None:
    """Say if a grid looks black since its values were meant for a lower white."""
    from patternlang.models.colors import brightness

    levels, is_whole_stimulus = grid.levels or 0, grid.ppd and grid.black_and_white
    is_deep = levels > 256 and not grid.black_and_white
    if not (is_deep or is_whole_stimulus or (levels > 2 and grid.cells.dtype.kind == "f")):
        return
    greatest, white = brightness.shown_values(grid).max(), brightness.scale_of(grid)[1]
    if greatest < _DARK * white and (is_deep or is_whole_stimulus or 0 < greatest <= 1):
        hints = (
            ['for a colour to each value, write `palette "classes"`'] if is_whole_stimulus else []
        )
        message = f"the values go up to {greatest:g} and white is {white:g}, so it is dark"
        notes.tell(message, brightness.FIX_THE_RANGE, *hints)


def tell_about_still(run_data: RunData) -> None:
    """Apply `tell_about_grids` to a run's panels, under the figure's `range`."""
    from patternlang.models.colors.brightness import with_range

    tell_about_grids(
        [with_range(panel.pattern, run_data.figure.range) for panel in run_data.panels],
        run_data.figure,
    )


def tell_about_figure(run_data: RunData) -> None:
    """Say where the figure's settings do not do, or no longer do, what the spec counted on."""
    from patternlang.render import layout

    figure, measured = run_data.figure, run_data.background_measured
    grids = [panel.pattern for panel in run_data.panels if isinstance(panel.pattern, Grid)]
    if figure.ppd and len(grids) == len(run_data.panels):
        bare = still_picture.lone_grid(run_data)
        if not all(grid.ppd for grid in grids):
            notes.tell(
                "`ppd` does not size a grid",
                "start it with `blank degrees=`, or `overlay` it on a drawing",
            )
        elif not bare:
            notes.tell(
                "beside captions, a degree is no longer the spec's `ppd` pixels",
                "`{panel}` in the name writes each panel alone, at its true size",
            )
        elif bare.ppd != figure.ppd or layout.enlargement(bare, figure) != 1:
            notes.tell(
                "at this size a degree is no longer the spec's `ppd` pixels",
                "`overlay` the grid, to show it at its size in a larger picture",
            )
    if figure.ppd:
        from patternlang.export import resampling

        resampling.tell_of_lost_contrast(run_data)
    if run_data.rescaled:
        notes.tell("at this size a degree is no longer the spec's `ppd` pixels")
    if measured is not None and measured != figure.background:
        notes.tell(
            f"the measures used the spec's background, {to_hex(measured)}, "
            f"and do not hold on {to_hex(figure.background)}",
            "set it with `figure background=`, before the rules that measure",
        )


def tell_about_light(figure: Figure, ending: str, is_vector: bool) -> None:
    """Say where a format cannot give the light that the figure asks for."""
    if (figure.colors or is_vector) and (figure.bits > 8 or figure.dither):
        notes.tell(
            f"with {'`colors`' if figure.colors else 'vectors'}, colours "
            f"are rounded to 8 bits and not dithered",
            "a .png without `colors` is exact",
        )
    elif figure.bits > 8 and ending != ".png":
        notes.tell(
            "this file has 8 bits" + ", unless it is grey" * ending.startswith(".tif"),
            "a .png has 16",
        )
    if is_vector and figure.gamma not in (None, 1):
        notes.tell(
            "edges and windows are blended by the viewer, not for the figure's `gamma`",
            "a .png is exact",
        )


def tell_about_pixels(run_data: RunData, ending: str) -> None:
    """Say where a raster picture of one grid resamples or enlarges its cells, or alters values."""
    from patternlang.formats.pictures import grid_images
    from patternlang.render import layout

    if not (grid := still_picture.lone_grid(run_data)):
        return
    times, size = layout.enlargement(grid, run_data.figure), run_data.figure.size
    keep = f"`--size {grid.shape[1]}` or `figure size={grid.shape[1]}` gives one pixel to a cell"
    if not times:
        notes.tell(f"the {grid.size_text} grid is resampled to fit this size", keep)
        return
    width, height = grid.shape[1] * times, grid.shape[0] * times
    if not size and times > 1:
        enlarged = f"the {grid.size_text} grid is enlarged to {width}×{height}"
        notes.tell(f"{enlarged}, so that what is drawn on it stays sharp", keep)
    if size and (size.width, size.height or height) != (width, height):
        notes.tell(f"the picture is {width}×{height}, so that every cell is {times}×{times} pixels")
    if not (bare := still_picture.bare_grid(run_data)):
        return
    grid = bare[0]
    if ending in (".jpg", ".jpeg"):
        notes.tell("JPEG changes the cells' values a little", ".png keeps them")
    elif run_data.figure.bits > 8 or run_data.figure.dither or grid.ppd:
        return
    elif not grid_images.is_exact(grid):
        # Fractions that a spec has computed are shades, and a picture is what they are for.
        is_data = grid.geo or grid.look_guessed or grid.cells.dtype.kind != "f"
        if is_data:
            kind = ending[1:].upper()
            notes.tell(f"a {kind} shows this grid but cannot hold its values", ".tif and .npy can")
    elif grid_images.is_deep_gray(grid) and ending != ".png":
        notes.tell(f"its {grid.levels:,} levels are reduced to 256", ".png and .tif keep them")
    elif grid_images.is_deep_gray(grid) and grid.levels and grid.levels < 65536:
        top = grid.levels - 1
        notes.tell(
            f"it holds the values 0 to {top:,} in 16 bits, where white is 65,535, so it looks dark",
            f"`figure range=[0, {top}]` shows them at full scale",
        )


def tell_about_map(geo: Georeference) -> None:
    """Say what the input knew about a map, that no format but GeoTIFF keeps."""
    facts = {
        "class names": geo.extras["class_names"],
        "control points": geo.extras["control_points"],
        "sensor model (RPC)": geo.extras["sensor_model"],
        "scale and offset": geo.is_scaled,
    }
    if lost := [name for name, is_there in facts.items() if is_there]:
        notes.tell(f"it lacks the map's {listing(lost, 'and')}", "a .tif keeps all that")
