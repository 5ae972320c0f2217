"""The light that a grid's cells give, read and written without rounding to whole levels."""

from dataclasses import replace

import numpy as np

from patternlang.library.maps import meanings
from patternlang.messages import notes
from patternlang.messages.errors import Fault
from patternlang.models.colors import brightness, display
from patternlang.numerics import Floats, portable
from patternlang.patterns.color import channels
from patternlang.patterns.grid import Grid, Look
from patternlang.runtime.state import Run


def mean(values: Floats) -> float:
    """Return the mean of the luminances of some cells."""
    require_some(values)
    return portable.total(values) / values.size


def require_some(values: Floats) -> None:
    """Raise a fault if there are no cells to measure."""
    if not values.size:
        raise Fault("no cell here has a value")


def _levels(run: Run, grid: Grid) -> tuple[Floats, Floats]:
    """Return the cells' levels and opacity, as the figure shows them."""
    run.measured_light = True
    shown = brightness.with_range(grid, run.figure.range)
    brightness.tell_scale(shown)
    return display.exact_levels(shown)


def seen(run: Run, grid: Grid) -> Floats:
    """Return each cell's luminance. Where a cell is partly clear, the background shows through."""
    levels, opacity = _levels(run, grid)
    gamma = run.figure.gamma
    if grid.marks:
        notes.tell(
            "what is drawn over the grid is not measured", "`rasterize` first, to measure it"
        )
    if (opacity[grid.known()] == 1).all():
        return display.luminance_of(display.light_of(levels, gamma))
    run.background_measured = run.figure.background
    behind = np.array(channels(run.figure.background)[:3])
    opacity = opacity[..., None]
    # As in the picture, colours blend by level unless the figure has a `gamma`.
    if gamma is None:
        return display.luminance_of(display.light_of(behind + (levels - behind) * opacity, gamma))
    behind = display.light_of(behind, gamma)
    return display.luminance_of(behind + (display.light_of(levels, gamma) - behind) * opacity)


def of_opaque(run: Run, grid: Grid) -> Floats:
    """Return the light of an opaque grid's cells, with a last axis of one band or three."""
    levels, opacity = _levels(run, grid)
    if (opacity[grid.known()] < 1).any():
        raise Fault(
            "this grid is partly clear, so its light depends on what is behind it",
            "set the light first, and then use `window`",
        )
    return display.light_of(levels, run.figure.gamma)


def grid_with(run: Run, grid: Grid, light: Floats) -> Grid:
    """Return the grid with values that give this light: 0 to 1, or the figure's range."""
    black, white = run.figure.range or (0, 1)
    if grid.excluded is not None:
        light = np.where(grid.excluded[..., None], of_opaque(run, grid), light)
    cells = black + display.level_of(light, run.figure.gamma) / 255 * (white - black)
    is_gray = light.shape[2] == 1
    relit = replace(
        meanings.with_new_meaning(grid),
        cells=cells[..., 0] if is_gray else cells,
        levels=2 if (black, white) == (0, 1) else None,
        look=Look.GRAY if is_gray else Look.COLOR,
        palette=None,
        alpha=False,
        look_guessed=False,
        black_and_white=None,
        is_noise=False,
    )
    return relit.with_missing(grid.missing)
