"""Conversions between sRGB, linear light and Björn Ottosson's OKLab.

OKLab takes linear light to the responses of three cones, and their cube roots to L, a and b.
"""

import functools

import numpy as np

from patternlang.numerics import Flags, Floats, Reals, portable

Triple = tuple[Floats, Floats, Floats]
_Matrix = tuple[tuple[float, float, float], ...]

_LIGHT_TO_CONES = (
    (0.4122214708, 0.5363325363, 0.0514459929),
    (0.2119034982, 0.6806995451, 0.1073969566),
    (0.0883024619, 0.2817188376, 0.6299787005),
)
_CONES_TO_LAB = (
    (0.2104542553, 0.7936177850, -0.0040720468),
    (1.9779984951, -2.4285922050, 0.4505937099),
    (0.0259040371, 0.7827717662, -0.8086757660),
)
_LAB_TO_CONES = (
    (1.0, 0.3963377774, 0.2158037573),
    (1.0, -0.1055613458, -0.0638541728),
    (1.0, -0.0894841775, -1.2914855480),
)
_CONES_TO_LIGHT = (
    (4.0767416621, -3.3077115913, 0.2309699292),
    (-1.2684380046, 2.6097574011, -0.3413193965),
    (-0.0041960863, -0.7034186147, 1.7076147010),
)


def _times(matrix: _Matrix, u: Reals, v: Reals, w: Reals) -> Floats:
    """Multiply the vectors (u, v, w) by a matrix. The result has its parts on the first axis."""
    return np.stack([np.asarray(a * u + b * v + c * w) for a, b, c in matrix])


def to_light(level: Reals) -> Floats:
    """Convert sRGB levels, from 0 to 255, to linear light, from 0 to 1."""
    level = np.asarray(level)
    are_whole = level.dtype.kind in "iu" and level.size > 0
    if are_whole and level.min() >= 0 and level.max() <= 255:
        return np.asarray(_light_of_bytes()[level])
    share = level / 255
    return np.where(share <= 0.04045, share / 12.92, portable.power((share + 0.055) / 1.055, 2.4))


@functools.cache
def _light_of_bytes() -> Floats:
    return to_light(np.arange(256.0))


def from_light(light: Reals) -> Floats:
    """Convert linear light, clipped to 0 to 1, to sRGB levels from 0 to 255."""
    light = np.clip(light, 0.0, 1.0)
    curved = 1.055 * portable.power(light, 1 / 2.4) - 0.055
    return 255 * np.where(light <= 0.0031308, 12.92 * light, curved)


def luminance(red: Reals, green: Reals, blue: Reals) -> Floats:
    """Return the relative luminance of red, green and blue that are given as linear light."""
    return np.asarray(0.2126 * red + 0.7152 * green + 0.0722 * blue)


def to_oklab(red: Reals, green: Reals, blue: Reals) -> Floats:
    """Convert sRGB levels, from 0 to 255, to OKLab's L, a and b along the first axis."""
    levels = np.broadcast_arrays(red, green, blue)
    cones = _times(_LIGHT_TO_CONES, *to_light(np.stack(levels)))
    return _times(_CONES_TO_LAB, *portable.power(cones, 1 / 3))


def toe(lightness: Floats) -> Floats:
    """Convert OKLab's L to Ottosson's lightness for a screen.

    Plain L makes far too much of the steps near black.
    """
    scaled = 1.206 / 1.03 * lightness
    root = np.sqrt((scaled - 0.206) * (scaled - 0.206) + 0.12 * scaled)
    return np.asarray((scaled - 0.206 + root) / 2)


def _light_of_oklab(lightness: Reals, a: Reals, b: Reals) -> Floats:
    roots = _times(_LAB_TO_CONES, lightness, a, b)
    return _times(_CONES_TO_LIGHT, *(roots * roots * roots))


def from_oklab(lightness: Reals, a: Reals, b: Reals) -> Floats:
    """Convert OKLab to red, green and blue levels along the first axis, clipped to sRGB."""
    return from_light(_light_of_oklab(lightness, a, b))


def is_showable(lightness: Reals, a: Reals, b: Reals) -> Flags:
    """Whether sRGB can show an OKLab colour, give or take a rounding."""
    light = _light_of_oklab(lightness, a, b)
    return np.asarray(((light > -0.002) & (light < 1.01)).all(axis=0))


def from_hsl(hue: Reals, saturation: Reals, lightness: Reals) -> Triple:
    """Convert a hue in degrees, saturation and lightness to sRGB levels from 0 to 255."""
    swing = saturation * np.minimum(lightness, 1 - lightness)

    # Round the hues, in twelfths of a turn, a channel is high, falls, is low and rises again.
    def channel(twelfths_ahead: int) -> Floats:
        place = np.mod(twelfths_ahead + hue / 30, 12)
        ramp = np.clip(np.minimum(place - 3, 9 - place), -1, 1)
        return np.asarray(255 * (lightness - swing * ramp))

    return channel(0), channel(8), channel(4)
