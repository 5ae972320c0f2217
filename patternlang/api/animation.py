"""An outcome's frames as files."""

import functools
from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING

from patternlang.api import stills
from patternlang.api.outcome import Outcome
from patternlang.patterns.base import CHART
from patternlang.patterns.figure import Panel, Size

if TYPE_CHECKING:
    from PIL.Image import Image

ENDINGS = (".gif", ".apng", ".webp")


def seconds(outcome: Outcome) -> list[Fraction]:
    tick = 1 / Fraction(outcome.figure.fps).limit_denominator(1_000_000)
    return [frame.seconds or tick for frame in outcome.frames] or [tick]


def _steadied(outcome: Outcome) -> tuple[list[Panel], Callable[[Panel], Outcome]]:
    """The frames as panels, and the way from one of them to a still of its own."""
    from patternlang.render.frames import steadied

    panels, figure = steadied(outcome.frames, outcome.figure)
    if len({panel.pattern.kind == CHART for panel in panels}) > 1:
        first = stills.scene(replace(outcome, panels=panels[:1], figure=figure))
        figure = figure._replace(size=Size(first.width, first.height))
    recipe = outcome.recipe and outcome.recipe._replace(digest=outcome.digest)
    whole = replace(outcome, figure=figure, frames=[], recipe=recipe)
    return panels, lambda panel: replace(whole, panels=[panel])


def each_frame(outcome: Outcome) -> Iterator[tuple[Panel, Outcome]]:
    panels, still = _steadied(outcome)
    return ((panel, still(panel)) for panel in panels)


def raster(ending: str, outcome: Outcome) -> bytes:
    """With no frames, the picture."""
    from patternlang.formats import animated

    panels, still = (
        _steadied(outcome) if outcome.frames else (outcome.panels[:1], lambda panel: outcome)
    )
    holed = any(getattr(panel.pattern, "missing", None) is not None for panel in panels)
    mode = "RGBA" if holed or outcome.figure.background & 255 < 255 else "RGB"

    def draw(panel: Panel) -> "Image":
        return stills.in_bytes(stills.image(still(panel))).convert(mode)

    write = {".gif": animated.gif, ".apng": animated.apng, ".webp": animated.webp}[ending]
    return write(panels, seconds(outcome), outcome.figure.loop, functools.lru_cache(1)(draw))


def svg(outcome: Outcome) -> bytes:
    from patternlang.render import animated_svg

    panels, still = _steadied(outcome)
    times, loop = seconds(outcome), outcome.figure.loop
    return animated_svg.draw(panels, times, loop, lambda panel: stills.scene(still(panel))).encode()


def timing_losses(outcome: Outcome, ending: str) -> list[str]:
    from patternlang.formats import animated

    if not outcome.frames or ending not in animated.CLOCKS:
        return []
    times, rate = seconds(outcome), animated.CLOCKS[ending][0]
    delays = animated.ticks(times, ending)
    if [Fraction(delay, rate) for delay in delays.values()] == times:
        return []
    dropped = len(times) - len(delays)
    change = f"{dropped} of {len(times)} frames are left out" if dropped else "frames are uneven"
    return [
        f"this format counts in 1/{rate} s and cannot keep {outcome.figure.fps:g} frames a second: "
        f"{change}, and the total time is kept; .apng and .svg are exact"
    ]
