"""An outcome's frames as files."""

import functools
from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import groupby
from typing import TYPE_CHECKING

from patternlang import notes
from patternlang.api import losses, stills
from patternlang.api.outcome import Outcome
from patternlang.errors import Fault
from patternlang.patterns.base import CHART, Pattern
from patternlang.patterns.figure import Panel, Size
from patternlang.patterns.grid import Grid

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
    losses.tell_about_grids([panel.pattern for panel in panels])
    if len({panel.pattern.kind == CHART for panel in panels}) > 1:
        first = stills.scene(replace(outcome, panels=panels[:1], figure=figure))
        figure = figure._replace(size=Size(first.width, first.height))
    recipe = outcome.recipe and outcome.recipe._replace(digest=outcome.digest)
    whole = replace(outcome, figure=figure, frames=[], recipe=recipe)
    return panels, lambda panel: replace(whole, panels=[panel])


def each_frame(outcome: Outcome) -> Iterator[tuple[Panel, Outcome]]:
    panels, still = _steadied(outcome)
    return ((panel, still(panel)) for panel in panels)


def _is_see_through(pattern: Pattern) -> bool:
    if not isinstance(pattern, Grid):
        return False
    has_clear_color = pattern.palette is not None and bool((pattern.palette & 255 < 255).any())
    return pattern.missing is not None or pattern.alpha or has_clear_color


def raster(ending: str, outcome: Outcome) -> bytes:
    """With no frames, the picture."""
    from patternlang.formats import animated

    panels, still = (
        _steadied(outcome) if outcome.frames else (outcome.panels[:1], lambda panel: outcome)
    )
    if outcome.frames and ending in animated.CLOCKS:
        _check_timing(outcome, panels, ending)
    holed = any(_is_see_through(panel.pattern) for panel in panels)
    mode = "RGBA" if holed or outcome.figure.background & 255 < 255 else "RGB"

    def draw(panel: Panel) -> "Image":
        return stills.image(still(panel), in_bytes=True).convert(mode)

    write = {".gif": animated.gif, ".apng": animated.apng, ".webp": animated.webp}[ending]
    return write(panels, seconds(outcome), outcome.figure.loop, functools.lru_cache(1)(draw))


def svg(outcome: Outcome) -> bytes:
    from patternlang.render import animated_svg

    panels, still = _steadied(outcome)
    times, loop = seconds(outcome), outcome.figure.loop
    return animated_svg.draw(panels, times, loop, lambda panel: stills.scene(still(panel))).encode()


def _check_timing(outcome: Outcome, panels: list[Panel], ending: str) -> None:
    """Refuse a format whose clock would take the motion away, and say if it only changes it."""
    from patternlang.formats import animated

    times, rate = seconds(outcome), animated.CLOCKS[ending][0]
    delays = animated.ticks(times, ending)
    if [Fraction(delay, rate) for delay in delays.values()] == times:
        return
    fastest = 1 / min(times)
    cause = f"counts in 1/{rate} s and cannot keep {float(fastest):g} frames a second"
    exact = ".apng and .svg are exact"
    runs = [
        (panel, [*numbers]) for panel, numbers in groupby(range(len(panels)), panels.__getitem__)
    ]
    flickers = (
        before == after and not delays.keys() & numbers
        for (before, _), (_, numbers), (after, _) in zip(runs, runs[1:], runs[2:], strict=False)
    )
    if any(flickers) or len({panels[number] for number in delays}) == 1 < len(runs):
        raise Fault(f"a {ending} file {cause}, so this flicker would be lost", exact)
    dropped = len(times) - len(delays)
    change = f"{dropped} of {len(times)} frames are left out" if dropped else "frames are uneven"
    notes.tell(f"this format {cause}: {change}, and the total time is kept", exact)
