"""The one typeface: DejaVu Sans, which matplotlib ships and which has Greek and accents."""

import functools
import importlib.util
from pathlib import Path

from PIL import ImageFont

from patternlang.messages import notes
from patternlang.messages.errors import printable

FAMILY = "DejaVu Sans, Verdana, sans-serif"
LEADING = 1.3
"""The distance from one baseline to the next, as a share of the type's size."""
MIDDLE = 0.35
"""The distance from the baseline to the middle of a line, as a share of the type's size."""


@functools.cache
def file() -> Path:
    """Return the path of the font file that matplotlib ships."""
    # Importing matplotlib to ask would take longer than drawing most pictures.
    found = importlib.util.find_spec("matplotlib")
    assert found and found.origin
    return Path(found.origin).parent / "mpl-data" / "fonts" / "ttf" / "DejaVuSans.ttf"


@functools.lru_cache(64)
def font(size: float) -> ImageFont.FreeTypeFont:
    """Load the font at a size in pixels."""
    return ImageFont.truetype(str(file()), size)


def width(line: str, size: float) -> float:
    """Measure the width of one line of text, in the same units as `size`."""
    return font(200).getlength(line) * size / 200


@functools.lru_cache(4096)
def _has_letter(character: str) -> bool:
    """Whether the font has a character. It draws the same box for every one that it lacks."""
    shape, box = (bytes(font(20).getmask(one)) for one in (character, "\U0010fffd"))
    return shape != box


def tell_missing_letters(text: str) -> None:
    """Say which characters will be drawn as boxes."""
    lacking = [c for c in dict.fromkeys(text) if not c.isascii() and not _has_letter(c)]
    if lacking:
        message = f"the font has no {' '.join(lacking[:8])}, so a box stands in for each"
        notes.tell(message, "an .svg leaves the choice of font to its viewer")


def lines(text: str) -> list[str]:
    """Split text into lines with no control characters. Empty text has no lines."""
    return [printable(line) for line in text.split("\n")] if text else []


def wrapped(text: str, size: float, room: float) -> list[str]:
    """Split text into lines, breaking between words so that they fit the width `room`."""
    found: list[str] = []
    for line in lines(text):
        first, *words = line.split(" ")
        found.append(first)
        for word in words:
            if width(f"{found[-1]} {word}", size) <= room:
                found[-1] += f" {word}"
            else:
                found.append(word)
    return found
