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
from patternlang.patterns.contour import Contour
from patternlang.runtime.state import Run

TITLE = "Colours"

_Level = Annotated[float, t.number(0, 255)]
_CANDIDATES = 32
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
    (*one, alpha), (*other, other_alpha) = (color.channels(np.asarray(c)) for c in (first, second))
    ends = zip(colorspace.to_oklab(*one), colorspace.to_oklab(*other), strict=True)
    red, green, blue = colorspace.from_oklab(*(a + (b - a) * along for a, b in ends))
    return color.pack(red, green, blue, alpha + (other_alpha - alpha) * along)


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
        recent = run.canvas.marks[-_CANDIDATES:]
        fills = [mark.fill for mark in recent if isinstance(mark, Contour) and mark.fill]
        apart_from = [run.figure.background, *fills[-2:]]
    stream, ids = draw(run, "random_color")
    others = np.array([other for other in apart_from if other & 255], np.int64)
    tries = np.arange(3 * _CANDIDATES, dtype=np.uint64).reshape(3, 1, -1)
    found = [np.empty(0, np.int64)]
    for start in range(0, ids.size, 4096):
        watch.poll()
        levels = stream.below(ids.reshape(-1, 1)[start : start + 4096] + tries, 256)
        if run.figure.colors:
            steps = np.array([8, 8, 4]).reshape(3, 1, 1)
            levels = levels * steps // 256 * 255 // (steps - 1)
        found.append(_first_apart(levels, others))
    return Color(np.concatenate(found) if ids.ndim else int(found[1][0]))


def _first_apart(levels: Array, others: Array) -> Array:
    """Pick from each row of candidates the first that is far from the others, or else the farthest.

    The axes of `levels` are red, green and blue; the rows; and the candidates.
    """
    lab = colorspace.to_oklab(*np.hstack([levels.reshape(3, -1), color.channels(others)[:3]]))
    lab[0], count = colorspace.toe(lab[0]), levels[0].size
    dL, da, db = lab[:, :count].reshape(*levels.shape, 1) - lab[:, None, None, count:]
    nearest = (dL * dL + da * da + db * db).min(axis=2, initial=_APART * _APART)
    # Capping the distance makes argmax take the first that is far enough.
    return np.asarray(color.pack(*levels[:, np.arange(len(nearest)), nearest.argmax(axis=1)]).rgba)
