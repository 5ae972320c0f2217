"""Colours, packed as 0xRRGGBBAA in sRGB."""

import re
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from patternlang.messages.errors import Fault, did_you_mean
from patternlang.numerics import Array, Reals
from patternlang.patterns.color_names import NAMED

INK = -1
"""Stands for black or white, whichever shows on the figure's background."""
CLEAR = 0
BLACK = 0x000000FF
WHITE = 0xFFFFFFFF

_HEX = re.compile(r"#([0-9a-f]{3,4}|[0-9a-f]{6}|[0-9a-f]{8})")


@dataclass(frozen=True)
class Color:
    """A colour as a value of the language: one packed number, or an array with one per element."""

    rgba: Any

    def __str__(self) -> str:
        return "ink" if self.rgba == INK else to_hex(self.rgba)


def pack(red: Reals, green: Reals, blue: Reals, alpha: Reals = 255) -> Color:
    """Make a colour from channels that run from 0 to 255. They are rounded and clipped."""
    r, g, b, a = (np.clip(np.rint(c), 0, 255).astype(np.int64) for c in (red, green, blue, alpha))
    rgba = r << 24 | g << 16 | b << 8 | a
    return Color(rgba if rgba.ndim else int(rgba))


Packed = TypeVar("Packed", int, Array)


def channels(rgba: Packed) -> tuple[Packed, Packed, Packed, Packed]:
    """Unpack a colour into red, green, blue and opacity, each from 0 to 255."""
    return rgba >> 24 & 255, rgba >> 16 & 255, rgba >> 8 & 255, rgba & 255


def opaque(rgba: int) -> int:
    """Return a colour at full opacity."""
    return rgba | 255


def packed_pixels(rgba: Array) -> Array:
    """Return a packed colour for each pixel of RGBA bytes, without a copy where that can be."""
    return np.ascontiguousarray(rgba).view(">u4")[..., 0]


def ink_on(background: int) -> int:
    """Return the ink that shows on a background: white on a dark, mostly opaque one, else black."""
    red, green, blue, alpha = channels(background)
    luma = (30 * red + 59 * green + 11 * blue) / 100
    return WHITE if alpha > 127 and luma < 110 else BLACK


def to_hex(rgba: int) -> str:
    """Write a colour as `#rrggbb`, or as `#rrggbbaa` if it is not opaque."""
    return f"#{rgba >> 8:06x}" if rgba & 255 == 255 else f"#{rgba:08x}"


def parse(text: str) -> int:
    """Read a packed colour from a CSS name, `none`, or `#` with 3, 4, 6 or 8 hex digits."""
    name = text.strip().lower()
    if name in ("none", "transparent"):
        return CLEAR
    code = _HEX.fullmatch(NAMED.get(name, name))
    if not code:
        raise Fault(
            f'"{text[:40]}" is not a colour',
            *did_you_mean(name[:40], NAMED),
            'use a CSS name, "#rrggbb", or `rgb()`, `hsl()` or `oklch()` without quotes',
        )
    digits = code[1]
    if len(digits) < 6:
        digits = "".join(2 * digit for digit in digits)
    return int(digits.ljust(8, "f"), 16)
