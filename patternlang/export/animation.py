"""Encodes the frames of a run as an animation, or as separate stills."""

import functools
import importlib.util
from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import groupby
from typing import TYPE_CHECKING

from patternlang.export import losses, still_picture
from patternlang.export.run_data import RunData
from patternlang.kinds import handler_of
from patternlang.kinds.handler import Fit
from patternlang.messages import notes
from patternlang.messages.errors import Fault, missing_extra
from patternlang.patterns.base import Pattern
from patternlang.patterns.figure import Figure, Panel, Size
from patternlang.patterns.grid import Grid

if TYPE_CHECKING:
    from PIL.Image import Image


def _rate(figure: Figure) -> Fraction:
    return Fraction(figure.fps).limit_denominator(1_000_000)


def seconds(run_data: RunData) -> list[Fraction]:
    """Return how long each frame lasts. A run with no frames counts as one frame."""
    tick = 1 / _rate(run_data.figure)
    return [frame.seconds or tick for frame in run_data.frames] or [tick]


def _steadied(run_data: RunData) -> tuple[list[Panel], Callable[[Panel], RunData]]:
    """Return the frames as panels, and a function that makes a still `RunData` of one panel."""
    from patternlang.render.frames import steadied

    panels, figure = steadied(run_data.frames, run_data.figure)
    losses.tell_about_grids([panel.pattern for panel in panels], figure)
    if len({handler_of(panel.pattern.kind).fit is Fit.BOX for panel in panels}) > 1:
        first = still_picture.scene(replace(run_data, panels=panels[:1], figure=figure))
        figure = figure._replace(size=Size(first.width, first.height))
    recipe = run_data.recipe and run_data.recipe._replace(digest=run_data.digest)
    whole = replace(run_data, figure=figure, frames=[], recipe=recipe)
    return panels, lambda panel: replace(whole, panels=[panel])


def each_frame(run_data: RunData) -> Iterator[tuple[Panel, RunData]]:
    """Yield each frame's panel, with a `RunData` that draws that frame as a still."""
    panels, still = _steadied(run_data)
    return ((panel, still(panel)) for panel in panels)


def _is_see_through(pattern: Pattern) -> bool:
    if not isinstance(pattern, Grid):
        return False
    has_clear_color = pattern.palette is not None and bool((pattern.palette & 255 < 255).any())
    return pattern.missing is not None or pattern.alpha or has_clear_color


def raster(ending: str, run_data: RunData) -> bytes:
    """Encode the frames as the GIF, APNG or WebP that `ending` names. With no frames, the still."""
    from patternlang.formats.animations import animated

    panels, still = (
        _steadied(run_data) if run_data.frames else (run_data.panels[:1], lambda panel: run_data)
    )
    if run_data.frames and ending in animated.CLOCKS:
        _check_timing(run_data, panels, ending)
    holed = any(_is_see_through(panel.pattern) for panel in panels)
    mode = "RGBA" if holed or run_data.figure.background & 255 < 255 else "RGB"

    def draw(panel: Panel) -> "Image":
        return still_picture.image(still(panel), in_bytes=True).convert(mode)

    write = {".gif": animated.gif, ".apng": animated.apng, ".webp": animated.webp}[ending]
    return write(panels, seconds(run_data), run_data.figure.loop, functools.lru_cache(1)(draw))


def movie(ending: str, run_data: RunData) -> bytes:
    """Encode the frames as the MP4 or WebM that `ending` names."""
    if not run_data.frames:
        raise Fault("a movie needs frames, and this spec makes none", "add `frame` inside a loop")
    if not importlib.util.find_spec("av"):
        raise missing_extra("a movie", "movies")
    from patternlang.formats.animations import movies

    panels, still = _steadied(run_data)
    rate, counts = movies.timing(seconds(run_data), _rate(run_data.figure))

    def draw(panel: Panel) -> "Image":
        return still_picture.on_white(still_picture.image(still(panel), in_bytes=True))

    held = [*zip(panels, counts, strict=True)]
    return movies.encode(ending, held, draw, rate, run_data.figure.lossless, run_data.carried())


def svg(run_data: RunData) -> bytes:
    """Encode the frames as an animated SVG."""
    from patternlang.render import animated_svg

    panels, still = _steadied(run_data)
    times, loop = seconds(run_data), run_data.figure.loop
    return animated_svg.draw(
        panels, times, loop, lambda panel: still_picture.scene(still(panel))
    ).encode()


def _check_timing(run_data: RunData, panels: list[Panel], ending: str) -> None:
    """Refuse a format whose coarse timing would lose a flicker; note any lesser change."""
    from patternlang.formats.animations import animated

    times, rate = seconds(run_data), animated.CLOCKS[ending][0]
    delays = animated.ticks(times, ending)
    if [Fraction(delay, rate) for delay in delays.values()] == times:
        return
    fastest = 1 / min(times)
    cause = f"counts in 1/{rate} s and cannot keep {float(fastest):g} frames a second"
    exact = ".apng, .svg and .mp4 are exact"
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
