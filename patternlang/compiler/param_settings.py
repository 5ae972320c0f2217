"""Turns a caller's setting, typed text or a Python object, into a value for a `param`."""

import os
import re

import numpy as np

from patternlang.compiler.code import UNKNOWN, Unknown
from patternlang.compiler.context import Context
from patternlang.compiler.expressions import expression
from patternlang.compiler.resolver import resolve_expression
from patternlang.formats.disk.files import CarriedText, Files, GivenPath
from patternlang.formats.maps.arrays import grid_from
from patternlang.messages.errors import Fault, Source, Span, SpecError
from patternlang.patterns.base import Pattern
from patternlang.patterns.color import Color
from patternlang.runtime import operators
from patternlang.runtime.settings import TypedSetting
from patternlang.runtime.values import Value, describe, is_number, plain
from patternlang.syntax.parser import parse_expression

_TRUTHS = {"true": True, "false": False, "yes": True, "no": False, "on": True, "off": False}
_TYPE_NAMES = {bool: "true or false", int: "a whole number", float: "a number", list: "a list"}
_OPENING_QUOTES = "\"“„'‘"
_CLOSING_QUOTES = "\"”“'’"

# Whatever is written in the language goes to its parser. These match two things that are not.
_NUMBER_WITH_COMMAS = re.compile(r"\S?[\d.]+(,[\d.]+)+")
_WORDS_IN_BRACKETS = re.compile(r"\[(.*)\]")


def as_value(name: str, setting: object, default: Value, files: Files) -> Value:
    """Convert the setting of the parameter `name` to a value of the language."""
    if isinstance(setting, TypedSetting):
        return _from_text(name, setting, default, files)
    if isinstance(setting, np.ndarray) and setting.ndim > 1 and isinstance(default, Pattern):
        return grid_from(setting.copy())
    return _from_python(setting)


def fitted(name: str, value: Value, default: Value, among: Value | None) -> Value:
    """Convert a value to the type of its parameter's default, or raise a fault.

    If the parameter has a list of choices, return the equal choice, or else the value unchanged.
    """
    if type(among) is list:
        for option in among:
            if operators.equal(option, value) is True:
                return option
        return value
    if is_number(default) and is_number(value):
        ends = among if type(among) is tuple else ()
        allows_fractions = any(type(number) is float for number in (default, *ends))
        if allows_fractions:
            return float(value)
        if value == int(value):
            return plain(int(value))
        hint = f"a default written as `{default}.0` would allow fractions"
        raise Fault(f"`{name}` must be a whole number, not {describe(value)}", hint)
    if isinstance(default, Color):
        return operators.as_color(value)
    if _family(value) is not _family(default):
        raise Fault(f"`{name}` must be {_type_name(default)}, not {describe(value)}")
    return value


def _family(value: Value) -> type:
    """Return a value's most general class, so any shape can replace a shape, and text a string."""
    if type(value) is bool:
        # To Python, a truth is a kind of `int`.
        return bool
    *_, most_general, _object = type(value).__mro__
    return most_general


def _type_name(default: Value) -> str:
    if isinstance(default, str):
        return "text"
    return _TYPE_NAMES.get(type(default), f"like {default}")


def _from_python(value: object) -> Value:
    if isinstance(value, Pattern | CarriedText):
        return value
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, list | tuple | range):
        return [_from_python(item) for item in value]
    if isinstance(value, str | os.PathLike):
        return GivenPath(os.fspath(value))
    if type(value) not in (bool, int, float):
        raise Fault(f"a parameter cannot be set to a Python {type(value).__name__}")
    return plain(value)


def _from_text(name: str, setting: TypedSetting, default: Value, files: Files) -> Value:
    """Read what was typed as the type of the default suggests."""
    text = setting.text
    # Text keeps the mark of who chose it, which decides what it may open as a path.
    marked = CarriedText if setting.carried else GivenPath
    is_color_name = isinstance(default, Color) and "(" not in text
    if isinstance(default, str) or is_color_name:
        return marked(_unquoted(text))
    word = text.strip().lower()
    if type(default) is bool and word in _TRUTHS:
        return _TRUTHS[word]
    if is_number(default) and _NUMBER_WITH_COMMAS.fullmatch(text.strip()):
        hint = "a decimal takes a point, not a comma, and thousands take no separator"
        raise Fault(f"`{name}` must be {_type_name(default)}, not `{text}`", hint)

    value = _evaluated(text, files)
    if value is UNKNOWN and type(default) is list:
        value = _evaluated(f"[{text}]", files)
        if value is UNKNOWN and not any(map(is_number, default)):
            value = _bare_words(text, files)
    if value is UNKNOWN:
        raise Fault(f"`{name}` must be {_type_name(default)}, not `{text}`")
    if type(value) is list:
        return [marked(item) if isinstance(item, str) else item for item in value]
    if type(default) is list:
        return [value]
    return value


def _unquoted(text: str) -> str:
    """Take off any quotes around the text, be they straight or typographic."""
    trimmed = text.strip()
    if len(trimmed) >= 2 and trimmed[0] in _OPENING_QUOTES and trimmed[-1] in _CLOSING_QUOTES:
        return trimmed[1:-1]
    return text


def _bare_words(text: str, files: Files) -> Value | Unknown:
    """Read a list written without quotes, as in `water,open sea`. UNKNOWN if it looks like code."""
    bracketed = _WORDS_IN_BRACKETS.fullmatch(text.strip())
    if bracketed:
        text = bracketed[1]
    words = [word.strip() for word in text.split(",")]
    if "" in words or any(sign in text for sign in '[]"'):
        return UNKNOWN
    entries: list[Value] = []
    for word in words:
        value = _evaluated(word, files)
        entries.append(value if is_number(value) else word)
    return entries


def _evaluated(text: str, files: Files) -> Value | Unknown:
    """Evaluate text as a constant expression with no spec around it, or return UNKNOWN."""
    source = Source("--set", text.strip())
    try:
        node = parse_expression(Span(source, 0, len(source.text)), files.limits)
    except SpecError:
        return UNKNOWN
    context = Context(files, resolve_expression(node, files))
    return expression(context, node).constant
