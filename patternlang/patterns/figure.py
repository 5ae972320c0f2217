"""What a run hands to the renderer: panels, and the settings of the figure that holds them."""

import re
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from patternlang.messages.errors import Fault
from patternlang.patterns.base import Pattern
from patternlang.patterns.color import WHITE, parse

_MILLIMETRES = {"mm": 1.0, "cm": 10.0, "in": 25.4, "pt": 25.4 / 72}
_PAPERS = {
    "a0": (841.0, 1189.0),
    "a1": (594.0, 841.0),
    "a2": (420.0, 594.0),
    "a3": (297.0, 420.0),
    "a4": (210.0, 297.0),
    "a5": (148.0, 210.0),
    "a6": (105.0, 148.0),
    "letter": (215.9, 279.4),
}
_LENGTH = re.compile(r"\s*([0-9]+\.?[0-9]*|\.[0-9]+)\s*(px|mm|cm|in|pt)?\s*", re.IGNORECASE)
_BETWEEN_SIDES = re.compile("(?<![pP])[xX×,]")
"""The x of "px" does not part a width from a height."""
_NO_SIZE = "this is not a size", 'give pixels, or such as "120mm", "4x3in" or "A4"'

Gamma = float | str | None
"""What a display does to a level: a power, or "srgb". None is sRGB that nobody asked for."""

USUAL_PEN = 0.4
"""The width of a plotter's pen, in millimetres, unless another is given."""
THINNEST_PEN_MM = 0.01
WIDEST_PEN_MM = 100
MOST_PENS = 256


class Pen(NamedTuple):
    """One of a plotter's pens, after which its layer is named."""

    name: str
    color: int

    @classmethod
    def of(cls, text: str) -> "Pen":
        """Read a colour, which may have a name before it, as in "fineliner=black"."""
        name, _, color_text = (part.strip() for part in text.rpartition("="))
        color = parse(color_text)
        if color & 255 < 255:
            raise Fault(f"a pen has no opacity, so its colour cannot be {color_text}")
        return cls(name or color_text, color)


def pens_named(texts: Sequence[str]) -> tuple[Pen, ...]:
    """Read a list of pens, each as `Pen.of` does."""
    if not 1 <= len(texts) <= MOST_PENS:
        raise Fault(f"there must be from 1 to {MOST_PENS} pens")
    return tuple(map(Pen.of, texts))


class Panel(NamedTuple):
    """A pattern and its caption, as one part of a figure."""

    pattern: Pattern
    caption: str = ""


class Frame(NamedTuple):
    """One frame of an animation. With no `seconds`, it lasts one tick of the figure's `fps`."""

    pattern: Pattern
    caption: str = ""
    seconds: Fraction | None = None


class Size(NamedTuple):
    """A picture's size in pixels or, if `physical`, in millimetres.

    If `height` is None, the layout chooses it.
    """

    width: float
    height: float | None = None
    physical: bool = False

    @classmethod
    def of(cls, *sides: float | str) -> "Size":
        """Read a width, or a width and a height: each a number of pixels or text like "12cm".

        One text may also hold both, as in "4x3in", or name a paper.
        """
        if len(sides) == 1 and isinstance(sides[0], str):
            paper, _, way = sides[0].strip().lower().partition(" ")
            if paper in _PAPERS and way in ("", "portrait", "landscape"):
                width, height = sorted(_PAPERS[paper], reverse=way == "landscape")
                return cls(width, height, physical=True)
            sides = tuple(_BETWEEN_SIDES.split(sides[0]))
        written = [_number_and_unit(side) for side in sides]
        if len(written) not in (1, 2):
            raise Fault(*_NO_SIZE)

        _, last_unit = written[-1]
        physical = last_unit in _MILLIMETRES
        lengths = []
        for number, own_unit in written:
            unit = own_unit or last_unit
            if (unit in _MILLIMETRES) != physical:
                raise Fault("this size mixes pixels and lengths", "give both sides the same unit")
            lengths.append(number * _MILLIMETRES.get(unit, 1))
        if not all(1 <= length <= 1e6 for length in lengths):
            raise Fault("a picture's side must be from 1 to 1,000,000 pixels or millimetres")
        if len(lengths) == 1:
            return cls(lengths[0], None, physical)
        return cls(lengths[0], lengths[1], physical)


def _number_and_unit(side: float | str) -> tuple[float, str]:
    """Read one side of a size. Its unit is in lower case, or "" if it has none."""
    match = _LENGTH.fullmatch(side if isinstance(side, str) else f"{side:f}")
    if not match:
        raise Fault(*_NO_SIZE)
    number, unit = match.groups(default="")
    return float(number), unit.lower()


class Figure(NamedTuple):
    """The settings that `figure` gives. `extent` is the least x and y shown, then the greatest.

    `background_given` distinguishes a white background that was asked for from the default one.
    With a `pen`, a width in millimetres, the picture is only what a plotter can draw with it. Its
    colours then go to the `pens`, if there are any.
    """

    title: str = ""
    size: Size | None = None
    columns: int | None = None
    background: int = WHITE
    extent: tuple[float, float, float, float] | None = None
    same_scale: bool = False
    dpi: float = 300.0
    ppd: float | None = None
    fps: float = 25.0
    loop: bool = True
    colors: int | None = None
    range: tuple[float, float] | None = None
    background_given: bool = False
    pen: float | None = None
    view: tuple[float, float] = (0.0, 0.0)
    stereo: str = ""
    gamma: Gamma = None
    bits: int = 8
    dither: bool = False
    lossless: bool = False
    flicker: bool = False
    pens: tuple[Pen, ...] = ()
