"""Encodes the frames of a run as an animation, or as separate stills.

Each format's writer is imported when it is wanted, since it loads Pillow, PyAV or svgwrite.
"""

import functools
import importlib.util
from collections.abc import Collection, Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import groupby
from typing import TYPE_CHECKING

from patternlang.export import losses, still_picture
from patternlang.export.run_data import RunData, recipe_for_parts
from patternlang.kinds import handler_of
from patternlang.kinds.handler import Fit
from patternlang.messages import notes
from patternlang.messages.errors import Fault, missing_extra
from patternlang.patterns.base import Pattern
from patternlang.patterns.figure import Figure, Panel, Size
from patternlang.patterns.grid import Grid
from patternlang.render.frames import steadied
from patternlang.scene.items import Scene

if TYPE_CHECKING:
    from PIL.Image import Image


def _rate(figure: Figure) -> Fraction:
    return Fraction(figure.fps).limit_denominator(1_000_000)


def seconds(run_data: RunData) -> list[Fraction]:
    """Return how long each frame lasts. A run with no frames counts as one frame."""
    tick = 1 / _rate(run_data.figure)
    if not run_data.frames:
        return [tick]
    return [frame.seconds or tick for frame in run_data.frames]


def _steadied(run_data: RunData) -> tuple[list[Panel], RunData]:
    """Return the frames as panels, and the run in which `_still` shows them all at one scale."""
    panels, figure = steadied(run_data.frames, run_data.figure)
    losses.tell_about_grids([panel.pattern for panel in panels], figure)
    fills_any_box = [handler_of(panel.pattern.kind).fit is Fit.BOX for panel in panels]
    if any(fills_any_box) and not all(fills_any_box):
        # A chart would choose another size than the other frames do.
        first = still_picture.scene(replace(run_data, panels=panels[:1], figure=figure))
        figure = figure._replace(size=Size(first.width, first.height))
    return panels, replace(run_data, figure=figure, frames=[], recipe=recipe_for_parts(run_data))


def _still(steady: RunData, panel: Panel) -> RunData:
    return replace(steady, panels=[panel])


def each_frame(run_data: RunData) -> Iterator[tuple[Panel, RunData]]:
    """Yield each frame's panel, with a `RunData` that draws that frame as a still."""
    panels, steady = _steadied(run_data)
    return ((panel, _still(steady, panel)) for panel in panels)


def _is_see_through(pattern: Pattern) -> bool:
    if not isinstance(pattern, Grid):
        return False
    has_clear_color = pattern.palette is not None and bool((pattern.palette & 255 < 255).any())
    return pattern.missing is not None or pattern.alpha or has_clear_color


def raster(ending: str, run_data: RunData) -> bytes:
    """Encode the frames as the GIF, APNG or WebP that `ending` names. With no frames, the still."""
    from patternlang.formats.animations import animated

    times = seconds(run_data)
    if run_data.frames:
        panels, steady = _steadied(run_data)
        if ending in animated.CLOCKS:
            ticks_in_a_second, _ = animated.CLOCKS[ending]
            _check_timing(ending, panels, times, animated.ticks(times, ending), ticks_in_a_second)
    else:
        # One frame, which shows the whole figure.
        panels, steady = run_data.panels[:1], run_data
    has_clear_cells = any(_is_see_through(panel.pattern) for panel in panels)
    mode = "RGBA" if has_clear_cells or run_data.figure.background & 255 < 255 else "RGB"

    @functools.lru_cache(1)
    def draw(panel: Panel) -> "Image":
        still = _still(steady, panel) if run_data.frames else run_data
        return still_picture.image(still, in_bytes=True).convert(mode)

    write = {".gif": animated.gif, ".apng": animated.apng, ".webp": animated.webp}[ending]
    return write(panels, times, run_data.figure.loop, draw)


def movie(ending: str, run_data: RunData) -> bytes:
    """Encode the frames as the MP4 or WebM that `ending` names."""
    if not run_data.frames:
        raise Fault("a movie needs frames, and this spec makes none", "add `frame` inside a loop")
    if not importlib.util.find_spec("av"):
        raise missing_extra("a movie", "movies")
    from patternlang.formats.animations import movies

    panels, steady = _steadied(run_data)
    rate, repeats = movies.timing(seconds(run_data), _rate(run_data.figure))

    def draw(panel: Panel) -> "Image":
        return still_picture.on_white(still_picture.image(_still(steady, panel), in_bytes=True))

    frames = list(zip(panels, repeats, strict=True))
    return movies.encode(ending, frames, draw, rate, run_data.figure.lossless, run_data.carried())


def svg(run_data: RunData) -> bytes:
    """Encode the frames as an animated SVG."""
    from patternlang.render import animated_svg

    panels, steady = _steadied(run_data)

    def scene_of(panel: Panel) -> Scene:
        return still_picture.scene(_still(steady, panel))

    return animated_svg.draw(panels, seconds(run_data), run_data.figure.loop, scene_of).encode()


def _check_timing(
    ending: str, panels: list[Panel], times: list[Fraction], delays: dict[int, int], rate: int
) -> None:
    """Refuse a format whose coarse timing would lose a flicker; note any lesser change.

    The frames should last for `times`. The format counts `rate` ticks in a second, and `delays` has
    the ticks of the frames that it keeps, by their numbers.
    """
    if [Fraction(delay, rate) for delay in delays.values()] == times:
        return
    fastest = 1 / min(times)
    cause = f"counts in 1/{rate} s and cannot keep {float(fastest):g} frames a second"
    hint = ".apng, .svg and .mp4 are exact"
    if _loses_a_flicker(panels, kept=delays):
        raise Fault(f"a {ending} file {cause}, so this flicker would be lost", hint)
    dropped = len(times) - len(delays)
    change = f"{dropped} of {len(times)} frames are left out" if dropped else "frames are uneven"
    notes.tell(f"this format {cause}: {change}, and the total time is kept", hint)


def _loses_a_flicker(panels: list[Panel], kept: Collection[int]) -> bool:
    """Whether keeping only these frames stops all change, or drops the B of a sequence A, B, A."""
    if len(set(panels)) > 1 and len({panels[number] for number in kept}) == 1:
        return True
    pictures: list[Panel] = []
    is_shown: list[bool] = []
    for picture, numbers in groupby(range(len(panels)), key=lambda number: panels[number]):
        pictures.append(picture)
        is_shown.append(any(number in kept for number in numbers))
    return any(
        pictures[n - 1] == pictures[n + 1] and not is_shown[n] for n in range(1, len(pictures) - 1)
    )
