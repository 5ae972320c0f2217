"""`param`: a value that the caller may set, checked against its default's type and its range."""

import os
import re

import numpy as np

from patternlang.compiler.code import UNKNOWN, Unknown
from patternlang.compiler.context import Context
from patternlang.compiler.expressions import choices, expression
from patternlang.compiler.resolver import resolve_expression
from patternlang.formats.disk.files import CarriedText, GivenPath
from patternlang.formats.maps.arrays import grid_from
from patternlang.messages.errors import Fault, Source, Span, SpecError, did_you_mean
from patternlang.patterns.base import Pattern
from patternlang.patterns.color import Color
from patternlang.runtime import operators
from patternlang.runtime.call_frame import Action, CallFrame
from patternlang.runtime.settings import TypedSetting
from patternlang.runtime.state import Choice
from patternlang.runtime.values import Value, as_data, as_text, describe, is_number, plain
from patternlang.syntax import nodes
from patternlang.syntax.parser import parse_expression

_TRUTHS = {"true": True, "false": False, "yes": True, "no": False, "on": True, "off": False}
_QUOTED = re.compile(r'\s*["“„\'‘](.*)["”“\'’]\s*', re.DOTALL)


def param(context: Context, node: nodes.Param) -> Action:
    """Compile a `param`, which binds its name to the caller's setting or else to its default."""
    default = context.single(expression(context, node.value))
    allowed = context.single(choices(context, node.allowed)) if node.allowed else None
    name = node.name.name
    if allowed:
        context.apply(node.value.span, lambda v, a: _within(name, v, a), [default, allowed])
    variable = context.names.defined_at(node.name)
    settable = not context.in_used_spec
    if settable and isinstance(default.constant, bool | int | float | str):
        context.defaults[name] = default.constant

    def run_param(frame: CallFrame) -> None:
        run = frame.run
        value = default.run(frame)
        among = allowed.run(frame) if allowed else None
        try:
            if settable:
                allowed_data = among if among is None or type(among) is tuple else as_data(among)
                run.choices[name] = Choice(as_data(value), allowed_data)
            if settable and name in run.settings:
                given = _given(context, name, run.settings[name], value)
                run.user_texts.update(_user_texts(given))
                value = _checked(name, given, value, among)
            if among is not None:
                _within(name, value, among)
            if settable:
                run.params[name] = as_data(value)
        except Fault as fault:
            raise fault.at(node.span) from None
        frame.bind(variable, value)

    return run_param


def _within(name: str, value: Value, among: Value) -> None:
    if operators.compare("in", value, among):
        return
    if type(among) is tuple:
        low, high = map(as_text, among)
        raise Fault(f"`{name}` must be from {low} to {high}, not {describe(value)}")
    words = [option for option in among if isinstance(option, str)] if type(among) is list else []
    hints = did_you_mean(value, words) if isinstance(value, str) else ()
    raise Fault(f"`{name}` must be one of {describe(among)}, not {describe(value)}", *hints)


def _given(context: Context, name: str, given: object, default: Value) -> Value:
    """Convert a setting, whether typed text or a Python object, to a value of the language."""
    return (
        _read(context, name, given, default)
        if isinstance(given, TypedSetting)
        else _adopt(given, default)
    )


def _user_texts(value: Value) -> list[str]:
    if type(value) is list:
        return [text for item in value for text in _user_texts(item)]
    return [value] if isinstance(value, GivenPath) else []


def _checked(name: str, value: Value, default: Value, among: Value | None) -> Value:
    """Convert a setting to the type of its parameter's default, or raise a fault.

    If the parameter has a list of choices, return the equal choice, or else the setting unchanged.
    """
    if type(among) is list:
        return next((option for option in among if operators.equal(option, value) is True), value)
    if is_number(default) and is_number(value):
        ends = among if type(among) is tuple else ()
        if any(type(part) is float for part in (default, *ends)):
            return float(value)
        if value == int(value):
            return plain(int(value))
        hint = f"a default written as `{default}.0` would allow fractions"
        raise Fault(f"`{name}` must be a whole number, not {describe(value)}", hint)
    if isinstance(default, Color):
        return operators.as_color(value)
    if _family(value) is not _family(default):
        raise Fault(f"`{name}` must be {_kind(default)}, not {describe(value)}")
    return value


def _family(value: Value) -> type:
    """Return a value's most general class, so any shape can replace a shape, and text a string."""
    return type(value) if type(value) is bool else type(value).__mro__[-2]


def _kind(default: Value) -> str:
    names = {bool: "true or false", int: "a whole number", float: "a number", list: "a list"}
    return "text" if isinstance(default, str) else names.get(type(default), f"like {default}")


def _adopt(value: object, default: Value | None = None) -> Value:
    """Convert a Python object to a value of the language."""
    if isinstance(value, Pattern):
        return value
    if isinstance(value, np.ndarray) and value.ndim > 1 and isinstance(default, Pattern):
        return grid_from(value.copy())
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, list | tuple | range):
        return [_adopt(item) for item in value]
    if isinstance(value, str) or hasattr(value, "__fspath__"):
        return value if isinstance(value, CarriedText) else GivenPath(os.fspath(value))
    if type(value) not in (bool, int, float):
        raise Fault(f"a parameter cannot be set to a Python {type(value).__name__}")
    return plain(value)


def _read(context: Context, name: str, given: TypedSetting, default: Value) -> Value:
    text, marked = given.text, CarriedText if given.carried else GivenPath
    if isinstance(default, str) or (isinstance(default, Color) and "(" not in text):
        quoted = _QUOTED.fullmatch(text)
        return marked(quoted[1] if quoted else text)
    if type(default) is bool and text.strip().lower() in _TRUTHS:
        return _TRUTHS[text.strip().lower()]
    if is_number(default) and re.fullmatch(r"\s*\S?[\d.]+(,[\d.]+)+\s*", text):
        hint = "a decimal takes a point, not a comma, and thousands take no separator"
        raise Fault(f"`{name}` must be {_kind(default)}, not `{text}`", hint)
    value = _evaluated(context, text)
    if value is UNKNOWN and type(default) is list:
        value = _evaluated(context, f"[{text}]")
    if value is UNKNOWN and type(default) is list and not any(map(is_number, default)):
        value = _bare_words(context, text)
    if value is UNKNOWN:
        raise Fault(f"`{name}` must be {_kind(default)}, not `{text}`")
    if type(value) is list:
        return [marked(item) if isinstance(item, str) else item for item in value]
    return [value] if type(default) is list else value


def _bare_words(context: Context, text: str) -> Value | Unknown:
    """Read a list written without quotes, as in `water,open sea`. UNKNOWN if it looks like code."""
    words = [word.strip() for word in re.sub(r"^\s*\[(.*)\]\s*$", r"\1", text).split(",")]
    if not all(words) or re.search(r'[\[\]"]', "".join(words)):
        return UNKNOWN
    numbers = (_evaluated(context, word) for word in words)
    return [n if is_number(n) else word for n, word in zip(numbers, words, strict=True)]


def _evaluated(context: Context, text: str) -> Value | Unknown:
    """Evaluate text as a constant expression with no spec around it, or return UNKNOWN."""
    source = Source("--set", text.strip())
    try:
        node = parse_expression(Span(source, 0, len(source.text)), context.limits)
    except SpecError:
        return UNKNOWN
    return expression(
        Context(context.files, resolve_expression(node, context.files)), node
    ).constant
