"""Notes that tell the user where a picture stretches, clips or leaves out the data."""

from collections.abc import Iterable

from patternlang.export import exact_light, resampling, still_picture
from patternlang.export.run_data import RunData
from patternlang.messages import notes
from patternlang.messages.errors import listing
from patternlang.models.colors import brightness
from patternlang.patterns.base import Pattern
from patternlang.patterns.color import to_hex
from patternlang.patterns.figure import Figure
from patternlang.patterns.grid import Georeference, Grid, Look
from patternlang.patterns.placement import is_shown_as_cells
from patternlang.render import layout

_DARK = 1 / 16
"""A grid whose greatest value is below this share of white looks black."""
_DEGREE_IS_LOST = "a degree is no longer the spec's `ppd` pixels"


def tell_about_grids(patterns: Iterable[Pattern], figure: Figure) -> None:
    """Say which values are stretched or clipped, and which bands are not shown."""
    for grid in brightness.grids_in(patterns):
        brightness.tell_scale(grid)
        exact_light.tell_if_too_faint(grid, figure)
        _tell_of_hidden_bands(grid)
        if brightness.is_shaded(grid) and not figure.range:
            _tell_if_dark(grid)


def _tell_of_hidden_bands(grid: Grid) -> None:
    count = grid.bands.shape[2]
    if grid.alpha:
        count -= 1
    if grid.look == Look.COLOR and count > 3:
        notes.tell(f"of the {count} bands, the picture shows only the first three")
    elif grid.look != Look.COLOR and count > 1:
        notes.tell(f"of the {count} bands, the picture shows only the first")


def _tell_if_dark(grid: Grid) -> None:
    """Say if a grid looks black since its values were meant for a lower white."""
    levels = grid.levels or 0
    is_deep = levels > 256 and not grid.black_and_white
    is_whole_stimulus = grid.ppd and grid.black_and_white
    has_fractions = levels > 2 and grid.cells.dtype.kind == "f"
    if not (is_deep or is_whole_stimulus or has_fractions):
        return
    greatest = brightness.shown_values(grid).max()
    _, white = brightness.scale_of(grid)
    has_lower_white = is_deep or is_whole_stimulus or 0 < greatest <= 1
    if has_lower_white and greatest < _DARK * white:
        hints = [brightness.FIX_THE_RANGE]
        if is_whole_stimulus:
            hints.append('for a colour to each value, write `palette "classes"`')
        message = f"the values go up to {greatest:g} and white is {white:g}, so it is dark"
        notes.tell(message, *hints)


def tell_about_still(run_data: RunData) -> None:
    """Apply `tell_about_grids` to a run's panels, under the figure's `range`."""
    figure = run_data.figure
    patterns = [brightness.with_range(panel.pattern, figure.range) for panel in run_data.panels]
    tell_about_grids(patterns, figure)


def tell_about_figure(run_data: RunData) -> None:
    """Say where the figure's settings do not do, or no longer do, what the spec counted on."""
    figure = run_data.figure
    if figure.ppd:
        _tell_if_ppd_misses_grids(run_data)
        resampling.tell_of_lost_contrast(run_data)
    if run_data.rescaled:
        notes.tell(f"at this size {_DEGREE_IS_LOST}")
    measured = run_data.background_measured
    if measured is not None and measured != figure.background:
        notes.tell(
            f"the measures used the spec's background, {to_hex(measured)}, "
            f"and do not hold on {to_hex(figure.background)}",
            "set it with `figure background=`, before the rules that measure",
        )


def _tell_if_ppd_misses_grids(run_data: RunData) -> None:
    """Say if a figure of nothing but grids does not show them at its pixels per degree."""
    grids = [panel.pattern for panel in run_data.panels if is_shown_as_cells(panel.pattern)]
    if len(grids) < len(run_data.panels):
        return
    lone = still_picture.lone_grid(run_data)
    if not all(grid.ppd for grid in grids):
        notes.tell(
            "`ppd` does not size a grid",
            "start it with `blank degrees=`, or `overlay` it on a drawing",
        )
    elif not lone:
        notes.tell(
            f"in a figure with panels or words, {_DEGREE_IS_LOST}",
            "`{panel}` in the name writes each panel alone, at its true size",
        )
    elif lone.ppd != run_data.figure.ppd or layout.enlargement(lone, run_data.figure) != 1:
        notes.tell(
            f"at this size {_DEGREE_IS_LOST}",
            "`overlay` the grid, to show it at its size in a larger picture",
        )


def tell_about_light(figure: Figure, ending: str, is_vector: bool) -> None:
    """Say where a format cannot give the light that the figure asks for."""
    wants_fine_levels = figure.bits > 8 or figure.dither
    if wants_fine_levels and (figure.colors or is_vector):
        cause = "`colors`" if figure.colors else "vectors"
        notes.tell(
            f"with {cause}, colours are rounded to 8 bits and not dithered",
            "a .png without `colors` is exact",
        )
    elif figure.bits > 8 and ending.startswith(".tif"):
        notes.tell("this file has 8 bits, unless it is grey", "a .png has 16")
    elif figure.bits > 8 and ending != ".png":
        notes.tell("this file has 8 bits", "a .png has 16")
    if is_vector and figure.gamma not in (None, 1):
        notes.tell(
            "edges and windows are blended by the viewer, not for the figure's `gamma`",
            "a .png is exact",
        )


def tell_about_pixels(run_data: RunData, ending: str) -> None:
    """Say where a raster picture of one grid resamples or enlarges its cells, or alters values."""
    grid = still_picture.lone_grid(run_data)
    if not grid:
        return
    _tell_of_cell_size(grid, run_data.figure)
    bare = still_picture.bare_grid(run_data)
    if bare:
        _tell_of_changed_values(bare.grid, run_data.figure, ending)


def _tell_of_cell_size(grid: Grid, figure: Figure) -> None:
    rows, columns = grid.shape
    times = layout.enlargement(grid, figure)
    hint = f"`--size {columns}` or `figure size={columns}` gives one pixel to a cell"
    if not times:
        notes.tell(f"the {grid.size_text} grid is resampled to fit this size", hint)
        return
    width, height = columns * times, rows * times
    asked = figure.size
    if not asked and times > 1:
        enlarged = f"the {grid.size_text} grid is enlarged to {width}×{height}"
        notes.tell(f"{enlarged}, so that what is drawn on it stays sharp", hint)
    if asked and (asked.width, asked.height or height) != (width, height):
        notes.tell(f"the picture is {width}×{height}, so that every cell is {times}×{times} pixels")


def _tell_of_changed_values(grid: Grid, figure: Figure, ending: str) -> None:
    # This loads Pillow.
    from patternlang.formats.pictures import grid_images

    if ending in (".jpg", ".jpeg"):
        notes.tell("JPEG changes the cells' values a little", ".png keeps them")
        return
    is_stimulus = figure.bits > 8 or figure.dither or grid.ppd
    if is_stimulus:
        return
    if not grid_images.is_exact(grid):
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
    lost = [name for name, is_there in facts.items() if is_there]
    if lost:
        notes.tell(f"it lacks the map's {listing(lost, 'and')}", "a .tif keeps all that")
