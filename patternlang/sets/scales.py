"""The scales that a picture chooses for itself, which may differ between a set's items."""

from patternlang.export.run_data import RunData
from patternlang.kinds import handler_of
from patternlang.models.colors import brightness
from patternlang.render import flattening

DIFFERENCES = {
    "brightness": "the items differ in what black and white stand for, since each is stretched by "
    "itself; `figure range=[low, high]` gives them one scale",
    "size": "the items differ in scale, since each fills its own picture; `figure extent=` gives "
    "them one",
}
"""The note for each kind of scale."""


def chosen_by(run_data: RunData) -> dict[str, tuple[float, ...]]:
    """Return the scales that a run's picture chose for itself, keyed as in `DIFFERENCES`.

    "brightness" is the values of black and white, over the frames or else the first panel. "size"
    is the longer side of what the first panel draws.
    """
    figure = run_data.figure
    pattern = run_data.panels[0].pattern
    scales: dict[str, tuple[float, ...]] = {}

    shown = [pattern]
    if run_data.frames:
        shown = [frame.pattern for frame in run_data.frames]
    grids = [grid for grid in brightness.grids_in(shown) if brightness.is_shaded(grid)]
    if grids and not figure.range:
        lows, highs = zip(*map(brightness.scale_of, grids), strict=True)
        scales["brightness"] = (min(lows), max(highs))

    if handler_of(pattern.kind).is_line_art and not (figure.extent or figure.ppd):
        bounds = flattening.bounds(list(flattening.flatten(pattern)), 0)
        scales["size"] = (max(bounds.width, bounds.height),)
    return scales
