"""Says how much contrast a stimulus loses where it does not land on whole pixels."""

import numpy as np

from patternlang.export.run_data import RunData
from patternlang.kinds.placed import Placed
from patternlang.messages import notes
from patternlang.models.colors import brightness, display
from patternlang.numerics import portable
from patternlang.patterns.grid import Grid
from patternlang.render import flattening

_NEGLIGIBLE = 0.01


def tell_of_lost_contrast(run_data: RunData) -> None:
    """Look at each grid in degrees that is laid on a drawing turned, or at another size."""
    ppd = run_data.figure.ppd
    drawings = [panel.pattern for panel in run_data.panels if not isinstance(panel.pattern, Grid)]
    if not ppd or not any(grid.ppd for grid in brightness.grids_in(drawings)):
        return
    resampled: dict[Grid, float] = {}
    for piece in (piece for drawing in drawings for piece in flattening.flatten(drawing)):
        if isinstance(piece, Placed) and isinstance(grid := piece.pattern, Grid) and grid.ppd:
            pixels = piece.place.scale * ppd
            if piece.place.angle % 90 or abs(pixels - max(round(pixels), 1)) > 1e-6:
                resampled[grid] = min(pixels, resampled.get(grid, pixels))
    loss = max((_loss(grid, pixels) for grid, pixels in resampled.items()), default=0)
    if loss > _NEGLIGIBLE:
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
    seen = (shades - portable.total(shades * opacity) / (portable.total(opacity) or 1)) * opacity
    # This feeds only a note, so NumPy's own transform will do.
    fft = np.fft  # noqa: TID251
    down, across = (fft.fftfreq(side) for side in seen.shape)
    gain = np.outer(*(np.sinc(waves) * np.sinc(waves / pixels) for waves in (down, across)))
    power = np.abs(fft.fft2(seen)) ** 2
    return float(1 - np.sqrt((power * gain**2).sum() / power.sum())) if power.sum() > 1e-6 else 0.0
