"""The one typeface: DejaVu Sans, which matplotlib ships and which has Greek and accents."""

import functools
import importlib.util
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import TYPE_CHECKING

from patternlang.host import IN_A_BROWSER
from patternlang.messages import notes
from patternlang.messages.errors import printable

if TYPE_CHECKING:
    from PIL.ImageFont import FreeTypeFont

FAMILY = "DejaVu Sans, Verdana, sans-serif"
LEADING = 1.3
"""The distance from one baseline to the next, as a share of the type's size."""
MIDDLE = 0.35
"""The distance from the baseline to the middle of a line, as a share of the type's size."""
_MEASURING_SIZE = 200
"""Text is measured at one large size and scaled, so that its width is in proportion to its size."""
_NO_FONT_HAS = "\U0010fffd"
_MOST_LETTERS_TOLD = 8

_feeds_a_digest = ContextVar("feeds a digest", default=False)


@functools.cache
def file() -> Path:
    """Return the path of the font file that matplotlib ships."""
    # Importing matplotlib to ask would take longer than drawing most pictures.
    package = importlib.util.find_spec("matplotlib")
    assert package and package.origin
    return Path(package.origin).parent / "mpl-data" / "fonts" / "ttf" / "DejaVuSans.ttf"


@contextmanager
def feeding_a_digest() -> Iterator[None]:
    """Have a browser say if the block measures or draws words, which it does in its own way."""
    token = _feeds_a_digest.set(True)
    try:
        yield
    finally:
        _feeds_a_digest.reset(token)


def font(size: float) -> "FreeTypeFont":
    """Return the font at a size in pixels."""
    if IN_A_BROWSER and _feeds_a_digest.get():
        notes.tell("a browser sets words a little differently, so the command's digest may differ")
    return _loaded(size)


@functools.lru_cache(64)
def _loaded(size: float) -> "FreeTypeFont":
    # A figure without words can be laid out without loading Pillow.
    from PIL import ImageFont

    return ImageFont.truetype(str(file()), size)


def baseline(number: int, count: int) -> float:
    """Return how far one of so many lines of text has its baseline above their middle, in ems."""
    lines_above_middle = (count - 1) / 2 - number
    return lines_above_middle * LEADING - MIDDLE


def width(line: str, size: float) -> float:
    """Measure the width of one line of text, in the same units as `size`."""
    return font(_MEASURING_SIZE).getlength(line) * size / _MEASURING_SIZE


@functools.lru_cache(4096)
def _has_letter(character: str) -> bool:
    """Whether the font has a character. It draws the same box for every one that it lacks."""
    small = font(20)
    return bytes(small.getmask(character)) != bytes(small.getmask(_NO_FONT_HAS))


def tell_missing_letters(text: str) -> None:
    """Say which characters will be drawn as boxes."""
    lacking = [c for c in dict.fromkeys(text) if not c.isascii() and not _has_letter(c)]
    if lacking:
        letters = " ".join(lacking[:_MOST_LETTERS_TOLD])
        notes.tell(
            f"the font has no {letters}, so a box stands in for each",
            "an .svg leaves the choice of font to its viewer",
        )


def lines(text: str) -> list[str]:
    """Split text into lines with no control characters. Empty text has no lines."""
    return [printable(line) for line in text.split("\n")] if text else []


def wrapped(text: str, size: float, room: float) -> list[str]:
    """Split text into lines, breaking between words so that they fit the width `room`."""
    rows: list[str] = []
    for line in lines(text):
        first, *words = line.split(" ")
        rows.append(first)
        for word in words:
            if width(f"{rows[-1]} {word}", size) <= room:
                rows[-1] += f" {word}"
            else:
                rows.append(word)
    return rows
