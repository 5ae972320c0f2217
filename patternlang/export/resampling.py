"""Says how much contrast a stimulus loses where it does not land on whole pixels."""

from itertools import chain

import numpy as np

from patternlang.export.run_data import RunData
from patternlang.kinds.placed import Placed
from patternlang.messages import notes
from patternlang.models.colors import brightness, display
from patternlang.numerics import Floats, portable
from patternlang.patterns.grid import Grid
from patternlang.patterns.placement import is_shown_as_cells
from patternlang.render import flattening

_NEGLIGIBLE_LOSS = 0.01


def tell_of_lost_contrast(run_data: RunData) -> None:
    """Look at each grid in degrees that is laid on a drawing turned, or at another size."""
    ppd = run_data.figure.ppd
    drawings = [panel.pattern for panel in run_data.panels if not is_shown_as_cells(panel.pattern)]
    if not ppd or not any(grid.ppd for grid in brightness.grids_in(drawings)):
        return
    fewest_pixels: dict[Grid, float] = {}
    for piece in chain.from_iterable(map(flattening.flatten, drawings)):
        if isinstance(piece, Placed) and isinstance(piece.pattern, Grid) and piece.pattern.ppd:
            grid = piece.pattern
            place = piece.place.after(grid.place) if grid.place else piece.place
            pixels = place.scale * ppd
            is_turned = place.angle % 90 != 0
            is_between_pixels = abs(pixels - max(round(pixels), 1)) > 1e-6
            if is_turned or is_between_pixels:
                fewest_pixels[grid] = min(pixels, fewest_pixels.get(grid, pixels))
    loss = max((_loss(grid, pixels) for grid, pixels in fewest_pixels.items()), default=0)
    if loss > _NEGLIGIBLE_LOSS:
        notes.tell(
            f"a grid that is turned or scaled is resampled, and loses about {loss:.0%} of its "
            "contrast",
            "to lose none, turn or scale its formula, as in `x_deg * cos(a) + y_deg * sin(a)`",
        )


def _loss(grid: Grid, pixels: float) -> float:
    """Estimate the share of its rms contrast that a grid loses, at so many pixels to a cell.

    Each cell is a square, and each pixel averages another. Together they blur a wave as averaging
    over both widths does, which multiplies its amplitude by a sinc for each.
    """
    levels, opacity = display.exact_levels(grid)
    shades = display.luminance_of(levels)
    mean = portable.total(shades * opacity) / (portable.total(opacity) or 1)
    # This feeds only a note, so NumPy's own transform will do.
    fft = np.fft  # noqa: TID251
    power = np.abs(fft.fft2((shades - mean) * opacity)) ** 2
    if power.sum() <= 1e-6:
        return 0.0

    def gain_along(side: int) -> Floats:
        frequencies = fft.fftfreq(side)
        return np.asarray(np.sinc(frequencies) * np.sinc(frequencies / pixels))

    rows, columns = grid.shape
    gain = np.outer(gain_along(rows), gain_along(columns))
    return float(1 - np.sqrt((power * gain**2).sum() / power.sum()))
