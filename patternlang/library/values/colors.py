"""Making colours. Wherever one is wanted, a CSS name or "#rrggbb" will do as well."""

from typing import Annotated

import numpy as np

from patternlang.library import types as t
from patternlang.library.declare import function, random_function
from patternlang.library.types import Many
from patternlang.library.values.chance import draw
from patternlang.limits import watch
from patternlang.messages import notes
from patternlang.models.colors import colorspace
from patternlang.numerics import Array, Reals, portable
from patternlang.patterns import color
from patternlang.patterns.color import Color
from patternlang.patterns.marks.contours import Contour
from patternlang.runtime.state import Run

TITLE = "Colours"

_Level = Annotated[float, t.number(0, 255)]
_CANDIDATES = 32
"""How many colours `random_color` draws, to find one that stands apart."""
_RECENT_MARKS = 32
"""How far back it looks for the last two fills."""
_ROWS_AT_ONCE = 4096
_PALETTE_STEPS = (8, 8, 4)
"""How many reds, greens and blues there are in a picture with a palette."""
_APART = 0.25
"""In OKLab, where black and white are 1 apart and about 0.02 can just be seen."""


@function
def rgb(
    red: Many[_Level], green: Many[_Level], blue: Many[_Level], alpha: Many[t.Share] = 1
) -> Color:
    """A colour from its sRGB levels, each from 0 to 255. `alpha` is its opacity, from 0 to 1.

    Args:
        red: the level of red
        green: the level of green
        blue: the level of blue
        alpha: the opacity, from 0 for clear to 1 for opaque

    Example:
        polygon 6; fill rgb(255, 99, 71)
    """
    return color.pack(red, green, blue, 255 * alpha)


@function
def hsl(
    hue: Many[t.Angle],
    saturation: Many[t.Share],
    lightness: Many[t.Share],
    alpha: Many[t.Share] = 1,
) -> Color:
    """A colour from hue, saturation and lightness.

    Args:
        hue: the angle on the colour wheel: 0 is red, 120 green and 240 blue
        saturation: from 0 for grey to 1 for the pure colour
        lightness: from 0 for black, through 0.5 for the pure colour, to 1 for white
        alpha: the opacity, from 0 for clear to 1 for opaque

    Example:
        polygon 6; fill hsl(200, 0.7, 0.5)
    """
    return color.pack(*colorspace.from_hsl(hue, saturation, lightness), 255 * alpha)


@function
def oklch(
    lightness: Many[t.Share], chroma: Many[t.Share], hue: Many[t.Angle], alpha: Many[t.Share] = 1
) -> Color:
    """A colour in OKLCH, where equal steps look about equal. It is clipped to what sRGB can show.

    Args:
        lightness: from 0 for black to 1 for white
        chroma: from 0 for grey; screens reach about 0.3
        hue: the angle on the colour wheel
        alpha: the opacity, from 0 for clear to 1 for opaque

    Example:
        for k in 0..5 { draw circle(2 * k, 0, 0.9), fill=oklch(0.7, 0.12, 60 * k) }
    """
    cos, sin = portable.cos_sin(hue)
    lab = np.broadcast_arrays(lightness, chroma * cos, chroma * sin)
    if not colorspace.is_showable(*lab).all():
        notes.tell(
            "this colour lies beyond what sRGB can show, and is clipped",
            "a lower chroma keeps its lightness and hue",
        )
    red, green, blue = colorspace.from_oklab(*lab)
    return color.pack(red, green, blue, 255 * alpha)


@function
def mix(first: Many[t.Paint], second: Many[t.Paint], share: Many[t.Number] = 0.5) -> Color:
    """A colour part of the way from one to another, through OKLab.

    Args:
        first: the colour at share 0 and below
        second: the colour at share 1 and above
        share: how far along

    Example:
        sprout; repeat 30 { grow; branch }
        stroke color=mix("navy", "tomato", depth / 20)
    """
    along: Reals = np.clip(share, 0, 1)
    *first_rgb, first_alpha = color.channels(np.asarray(first))
    *second_rgb, second_alpha = color.channels(np.asarray(second))
    ends = zip(colorspace.to_oklab(*first_rgb), colorspace.to_oklab(*second_rgb), strict=True)
    lab = [start + (end - start) * along for start, end in ends]
    red, green, blue = colorspace.from_oklab(*lab)
    return color.pack(red, green, blue, first_alpha + (second_alpha - first_alpha) * along)


@random_function("hsl(360 * rand, 1, 0.5)")
def random_color(
    run: Run,
    apart_from: Annotated[list[int], t.list_of("a list of colours", t.COLOR)] | None = None,
) -> Color:
    """A random colour that stands apart from some others.

    Under `figure colors=`, it is one of the 256 with 8 reds, 8 greens and 4 blues.

    Args:
        apart_from: the colours to keep away from; unless given, the figure's background and the
            last two fills

    Example:
        figure background="black"
        for size in [3, 2, 1] { polygon 6, radius=size; fill random_color() }
    """
    if apart_from is None:
        recent = run.canvas.marks[-_RECENT_MARKS:]
        fills = [mark.fill for mark in recent if isinstance(mark, Contour) and mark.fill]
        apart_from = [run.figure.background, *fills[-2:]]
    # The last byte is the opacity, and nothing need stand apart from what cannot be seen.
    others = np.array([other for other in apart_from if other & 255], np.int64)

    stream, indices = draw(run, "random_color")
    # A row stands for one colour that is wanted. It reads the stream from its own index on, once
    # for each channel of each candidate.
    rows = indices.reshape(-1, 1)
    offsets = np.arange(3 * _CANDIDATES, dtype=np.uint64).reshape(3, 1, _CANDIDATES)
    picked = [np.empty(0, np.int64)]
    for start in range(0, len(rows), _ROWS_AT_ONCE):
        watch.poll()
        levels = stream.below(rows[start : start + _ROWS_AT_ONCE] + offsets, 256)
        if run.figure.colors:
            levels = _on_the_palette(levels)
        picked.append(_first_apart(levels, others))
    rgba = np.concatenate(picked)
    return Color(rgba if indices.ndim else int(rgba[0]))


def _on_the_palette(levels: Array) -> Array:
    """Move levels from 0 to 255 to the palette's steps. The first axis is red, green and blue."""
    steps = np.array(_PALETTE_STEPS).reshape(3, 1, 1)
    step_taken = levels * steps // 256
    return np.asarray(step_taken * 255 // (steps - 1))


def _first_apart(levels: Array, others: Array) -> Array:
    """Pick from each row of candidates the first that is far from the others, or else the farthest.

    The axes of `levels` are red, green and blue; the rows; and the candidates. `others` and the
    result are packed colours.
    """
    _, row_count, candidate_count = levels.shape
    total = row_count * candidate_count
    # The candidates and the others are converted in one go, and then parted again.
    others_levels = color.channels(others)[:3]
    lab = colorspace.to_oklab(*np.hstack([levels.reshape(3, total), others_levels]))
    lab[0] = colorspace.toe(lab[0])
    candidates_lab = lab[:, :total].reshape(3, row_count, candidate_count, 1)
    others_lab = lab[:, None, None, total:]

    dL, da, db = candidates_lab - others_lab
    # Capping the squared distance makes argmax take the first that is far enough.
    to_nearest = (dL * dL + da * da + db * db).min(axis=2, initial=_APART * _APART)
    best = to_nearest.argmax(axis=1)
    red, green, blue = levels[:, np.arange(row_count), best]
    return np.asarray(color.pack(red, green, blue).rgba)
