"""The types of built-ins' arguments. Each checks a value and converts it for Python."""

import math
import operator
from collections.abc import Callable
from typing import Annotated, Any, NamedTuple, TypeAlias, TypeVar

import numpy as np

from patternlang.kinds import shape_of
from patternlang.limits import watch
from patternlang.messages.errors import Fault, did_you_mean, listing
from patternlang.numerics import Array, Reals
from patternlang.patterns.base import Pattern
from patternlang.patterns.color import Color
from patternlang.patterns.marks.hatch import Hatch
from patternlang.patterns.shape import Line, Lines, Shape
from patternlang.patterns.solids import Cuboid, Sphere, Wires
from patternlang.runtime.elements import Deferred
from patternlang.runtime.operators import as_color
from patternlang.runtime.values import (
    BYTES_IN_A_LIST,
    Texts,
    Value,
    as_text,
    describe,
    is_number,
    varies,
)

FARTHEST = 1e9
"""No coordinate is larger, so that squares and cell numbers cannot overflow."""
_LARGEST_EXACT = 2**53
"""A float holds every whole number up to this."""
_LONGEST_TEXT = 10_000
_LONGEST_MISSPELLING = 40
"""Only so much of a wrong word is compared with the right ones, which is slow for long text."""


class Type(NamedTuple):
    """An argument's type: its name in messages, and a function that checks and converts a value.

    `convert` returns None for a value of another type, or raises a fault that says more. A type
    that is only a part of another needs no name.
    """

    name: str
    convert: Callable[[Value], Any]
    words: tuple[str, ...] = ()
    """The strings that it takes by name, for an editor to offer."""


T = TypeVar("T")
Each: TypeAlias = T | Deferred
"""A rule's argument that may mention local names."""
Many: TypeAlias = T | Array
"""A function's argument that may be an array, with a value for each element."""


def number(
    low: float = -math.inf, high: float = math.inf, *, above: bool = False, whole: bool = False
) -> Type:
    """Make the type of numbers from `low` to `high`. With `above`, `low` itself is left out."""
    clears_low = operator.gt if above else operator.ge
    takes_any = low == -math.inf and high == math.inf and not whole

    def convert(value: Value) -> object:
        if type(value) is np.ndarray:
            return convert_array(value)
        if not is_number(value):
            return None
        # The type's name leaves so high a bound out, and so would not explain the refusal.
        if high >= FARTHEST and abs(value) > high:
            raise Fault(f"{describe(value)} is too large here", f"the most is {high:.10g}")
        if not (clears_low(value, low) and value <= high):
            return None
        if not whole:
            return value
        return int(value) if value % 1 == 0 else None

    def convert_array(values: Array) -> Array | None:
        if not takes_any:
            fits = clears_low(values, low) & (values <= high)
            if whole:
                fits &= values % 1 == 0
            if not np.all(fits):
                return None
        return values.astype(np.float64, copy=False)

    return Type(_name_of_numbers(low, high, above, whole), convert)


def _name_of_numbers(low: float, high: float, above: bool, whole: bool) -> str:
    """Name a type of numbers. A bound that only guards against overflow is left out."""
    noun = "a whole number" if whole else "a number"
    shows_high = high < FARTHEST
    if above and shows_high:
        return f"{noun} above {low:g} and up to {high:g}"
    if above:
        return f"{noun} above {low:g}"
    if abs(low) >= FARTHEST:
        return noun
    if shows_high:
        return f"{noun} from {low:g} to {high:,.12g}"
    return f"{noun}, at least {low:g}"


def one_of(*words: str) -> Type:
    """Make a type that accepts only these strings, and suggests one for a near miss."""
    choices = listing(f'"{word}"' for word in words)

    def convert(value: Value) -> object:
        if not isinstance(value, str):
            return None
        if value not in words:
            hints = did_you_mean(value[:_LONGEST_MISSPELLING], words)
            raise Fault(f"{describe(value)} is not one of {choices}", *hints)
        return value

    return Type(choices, convert, words)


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
        for option in types:
            converted = option.convert(value)
            if converted is not None:
                return converted
        return None

    words = tuple(word for option in types for word in option.words)
    return Type(name, convert, words)


def mapped(base: Type, change: Callable[..., object]) -> Type:
    """Make a type that converts by `base` and then by `change`, which may refuse with None."""

    def convert(value: Value) -> object:
        converted = base.convert(value)
        return None if converted is None else change(converted)

    return base._replace(convert=convert)


def one_or_several(name: str, entry: Type, least: int = 0, most: float = math.inf) -> Type:
    """Make a type like `list_of`, which also takes a single entry as a list of one."""
    return either(name, mapped(entry, lambda one: [one]), list_of("", entry, least, most))


def _coordinates(name: str, *lengths: int) -> Type:
    """Make the type of points with one of these numbers of coordinates, each of which may vary."""

    def convert(value: Value) -> object:
        if type(value) is not list or len(value) not in lengths:
            return None
        point = tuple(map(COORDINATE.convert, value))
        for coordinate in point:
            if coordinate is None:
                return None
        return point

    return Type(name, convert)


def _if_truths(value: bool | Array) -> object:
    return value if np.asarray(value).dtype == np.bool_ else None


def _dot_at(point: tuple[Reals, ...]) -> Shape | None:
    """Make a shape of a single point, in the plane or in space. Give None if the point varies."""
    if any(type(coordinate) is np.ndarray for coordinate in point):
        return None
    row = np.array([point], np.float64)
    if len(point) == 2:
        return Lines((Line(row, False),))
    return Wires(row, row)


def area(shape: Shape) -> Shape:
    """Return the shape as one with an inside, or raise a fault if it has none."""
    if not shape.has_area:
        shape = shape.closed_up()
    if not shape.has_area:
        raise Fault(
            "this shape has no inside",
            "close a path with `path(points, closed=true)`; a tree must end where it began",
            "`distance(shape)` and `scatter along=shape` take a line",
        )
    return shape


def _flat(shape: Shape) -> Shape:
    if isinstance(shape, Sphere | Cuboid):
        raise Fault("this needs a shape in the plane", "`prune when not inside(shape)` takes any")
    return shape


def _text(value: Value) -> str:
    return as_text(value, _LONGEST_TEXT)


NUMBER = number()
COORDINATE = number(-FARTHEST, FARTHEST)
COUNTED = either("a number", NUMBER, mapped(instance("", bool), int))
"""A number, or a truth that counts as 1 or 0."""
TRUTH = mapped(instance("true or false", bool, np.ndarray), _if_truths)
POINT = _coordinates("a point [x, y]", 2)
POSITION = _coordinates("a point [x, y] or [x, y, z]", 2, 3)
PATTERN = instance("a pattern", Pattern)
SHAPE = either("a shape or a pattern", instance("", Shape), mapped(PATTERN, shape_of))
COLOR = mapped(instance("a colour", str, Texts, Color), lambda value: as_color(value).rgba)
CLAIM = instance("true or false", bool)
"""A condition whose compared values are kept in `run.compared_values`."""
LATER = Type("any value", lambda value: value)
"""An argument that the built-in computes itself, by calling it."""
NUMBERS = list_of("a list of numbers", COUNTED)
LENGTH = number(0, FARTHEST, above=True)
LENGTHS = either(
    "a length or [width, height]",
    mapped(LENGTH, lambda side: [side, side]),
    list_of("", LENGTH, 2, 2),
)

# The annotations for built-ins' parameters: what the Python function gets, and the type in a spec.
Anything = Annotated[Value, Type("any value", lambda value: value)]
Later = Annotated[Callable[[], Value], LATER]
Number = Annotated[float, COUNTED]
Coordinate = Annotated[float, COORDINATE]
Angle = Annotated[float, COORDINATE._replace(name="an angle in degrees")]
Positive = Annotated[float, number(0, FARTHEST, above=True)]
NonNegative = Annotated[float, number(0, FARTHEST)]
Share = Annotated[float, number(0, 1)]
Whole = Annotated[int, number(-_LARGEST_EXACT, _LARGEST_EXACT, whole=True)]
Count = Annotated[int, number(1, _LARGEST_EXACT, whole=True)]
CountOrZero = Annotated[int, number(0, _LARGEST_EXACT, whole=True)]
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
Fill = Annotated[
    Hatch, either("a colour or a hatch", instance("", Hatch), mapped(COLOR, Hatch.solid))
]
AnyPattern = Annotated[Pattern, PATTERN]
AnyShape = Annotated[Shape, SHAPE]
Area = Annotated[Shape, mapped(SHAPE, area)]
FlatArea = Annotated[Shape, mapped(mapped(SHAPE, area), _flat)]
Place = Annotated[Shape, either("a shape, a pattern or a point", SHAPE, mapped(POSITION, _dot_at))]
Scale = Annotated[float, number(1e-6, 1e6)]
