"""The types of built-ins' arguments. Each checks a value and converts it for Python."""

import math
from collections.abc import Callable
from typing import Annotated, Any, NamedTuple, TypeAlias, TypeVar

import numpy as np

from patternlang.kinds.handler import shape_of
from patternlang.limits import watch
from patternlang.messages.errors import Fault, did_you_mean, listing
from patternlang.numerics import Array, Reals
from patternlang.patterns.base import Pattern
from patternlang.patterns.color import Color
from patternlang.patterns.shape import Line, Lines, Shape
from patternlang.patterns.solids import Wires
from patternlang.runtime.elements import Deferred
from patternlang.runtime.operators import as_color
from patternlang.runtime.values import BYTES_IN_A_LIST, Value, as_text, describe, is_number, varies

FARTHEST = 1e9
"""No coordinate is larger, so that squares and cell numbers cannot overflow."""


class Type(NamedTuple):
    """An argument's type: its name in messages, and a function that checks and converts a value.

    `convert` returns None for a value of another type, or raises a fault that says more.
    """

    name: str
    convert: Callable[[Value], Any]


T = TypeVar("T")
Each: TypeAlias = T | Deferred
"""A rule's argument that may mention local names."""
Many: TypeAlias = T | Array
"""A function's argument that may be an array, with a value for each element."""


def number(
    low: float = -math.inf, high: float = math.inf, *, above: bool = False, whole: bool = False
) -> Type:
    """Make the type of numbers from `low` to `high`. With `above`, `low` itself is left out."""

    def convert(value: Value) -> object:
        if not (is_number(value) or type(value) is np.ndarray):
            return None
        if type(value) is np.ndarray and (low, high, whole) == (-math.inf, math.inf, False):
            return value.astype(np.float64, copy=False)
        fits = ((value > low) if above else (value >= low)) & (value <= high)
        if whole:
            fits &= value % 1 == 0
        if type(value) is np.ndarray:
            return value.astype(np.float64, copy=False) if np.all(fits) else None
        return (int(value) if whole else value) if fits else None

    words = "a whole number" if whole else "a number"
    if above:
        words += f" above {low:g}" + (f" and up to {high:g}" if high < FARTHEST else "")
    elif abs(low) < FARTHEST:
        words += f" from {low:g} to {high:,.12g}" if high < FARTHEST else f", at least {low:g}"

    def explained(value: Value) -> object:
        if is_number(value) and FARTHEST <= high < abs(value):
            raise Fault(f"{describe(value)} is too large here", f"the most is {high:g}")
        return convert(value)

    return Type(words, explained)


def one_of(*words: str) -> Type:
    """Make a type that accepts only these strings, and suggests one for a near miss."""

    def convert(value: Value) -> object:
        if isinstance(value, str) and value not in words:
            hints = did_you_mean(value[:40], words)
            raise Fault(f"{describe(value)} is not one of {choices}", *hints)
        return value if isinstance(value, str) else None

    choices = listing(f'"{word}"' for word in words)
    return Type(choices, convert)


def instance(name: str, *classes: type) -> Type:
    """Make a type that accepts instances of these classes, unchanged."""
    return Type(name, lambda value: value if isinstance(value, classes) else None)


def list_of(name: str, entry: Type, least: int = 0, most: float = math.inf) -> Type:
    """Make the type of lists with `least` to `most` entries, each of type `entry`."""

    def convert(value: Value) -> object:
        if type(value) is not list or not least <= len(value) <= most:
            return None
        if value and type(value[0]) is list:
            # The rows may all be one list, which took little room. Their copies would not.
            watch.reserve(BYTES_IN_A_LIST * sum(len(row) for row in value if type(row) is list))
        if any(varies(item) for item in value):
            return None
        entries = [entry.convert(item) for item in value]
        return None if any(item is None for item in entries) else entries

    return Type(name, convert)


def either(name: str, *types: Type) -> Type:
    """Make a type that converts a value by the first of `types` that accepts it."""

    def convert(value: Value) -> object:
        return next((v for v in (t.convert(value) for t in types) if v is not None), None)

    return Type(name, convert)


def mapped(base: Type, change: Callable[..., object]) -> Type:
    """Make a type that converts by `base` and then by `change`, which may refuse with None."""

    def convert(value: Value) -> object:
        converted = base.convert(value)
        return None if converted is None else change(converted)

    return Type(base.name, convert)


def _point(value: Value) -> object:
    if type(value) is not list or len(value) != 2:
        return None
    x, y = (COORDINATE.convert(part) for part in value)
    return None if x is None or y is None else (x, y)


def _position(value: Value) -> object:
    if type(value) is not list or len(value) not in (2, 3):
        return None
    parts = tuple(COORDINATE.convert(part) for part in value)
    return None if any(part is None for part in parts) else parts


def _truth(value: Value) -> object:
    return value if np.asarray(value).dtype == np.bool_ else None


def area(shape: Shape) -> Shape:
    """Return the shape, or raise a fault if it has no inside."""
    if not shape.has_area:
        raise Fault("this shape has no inside", "close a path with `path(points, closed=true)`")
    return shape


def _text(value: Value) -> str:
    return as_text(value, 10_000)


NUMBER = number()
COORDINATE = number(-FARTHEST, FARTHEST)
COUNTED = either("a number", NUMBER, mapped(instance("", bool), int))
TRUTH = mapped(instance("true or false", bool, np.ndarray), _truth)
POINT = Type("a point [x, y]", _point)
POSITION = Type("a point [x, y] or [x, y, z]", _position)
PATTERN = instance("a pattern", Pattern)
SHAPE = either("a shape or a pattern", instance("", Shape), mapped(PATTERN, shape_of))
COLOR = mapped(instance("a colour", str, Color), lambda value: as_color(value).rgba)
CLAIM = instance("true or false", bool)
"""A condition whose compared values are kept in `run.compared_values`."""
LATER = Type("any value", lambda value: value)
"""An argument that the built-in computes itself, by calling it."""
NUMBERS = list_of("a list of numbers", COUNTED)
LENGTH = number(0, FARTHEST, above=True)
LENGTHS = either(
    "a length or [width, height]", mapped(LENGTH, lambda n: [n, n]), list_of("", LENGTH, 2, 2)
)


def _dot(point: tuple[Reals, ...]) -> Shape | None:
    if any(type(part) is np.ndarray for part in point):
        return None
    row = np.array([point], np.float64)
    return Lines((Line(row, False),)) if len(point) == 2 else Wires(row, row)


Anything = Annotated[Value, Type("any value", lambda value: value)]
Later = Annotated[Callable[[], Value], LATER]
Number = Annotated[float, COUNTED]
Coordinate = Annotated[float, COORDINATE]
Angle = Annotated[float, COORDINATE._replace(name="an angle in degrees")]
Positive = Annotated[float, number(0, FARTHEST, above=True)]
NonNegative = Annotated[float, number(0, FARTHEST)]
Share = Annotated[float, number(0, 1)]
Whole = Annotated[int, number(-(2**53), 2**53, whole=True)]
Count = Annotated[int, number(1, 2**53, whole=True)]
CountOrZero = Annotated[int, number(0, 2**53, whole=True)]
Truth = Annotated[bool, TRUTH]
Claim = Annotated[bool, CLAIM]
Text = Annotated[str, Type("text", _text)]
FileName = Annotated[str, instance("a file's name", str)]
Values = Annotated[list[Value], instance("a list", list)]
Numbers = Annotated[list[float], NUMBERS]
SomeNumbers = Annotated[list[float], list_of("a list of numbers, not empty", COUNTED, 1)]
Point = Annotated[tuple[float, float], POINT]
Position = Annotated[tuple[float, ...], POSITION]
Paint = Annotated[int, COLOR]
AnyPattern = Annotated[Pattern, PATTERN]
AnyShape = Annotated[Shape, SHAPE]
Area = Annotated[Shape, mapped(SHAPE, area)]
Place = Annotated[Shape, either("a shape, a pattern or a point", SHAPE, mapped(POSITION, _dot))]
Scale = Annotated[float, number(1e-6, 1e6)]
