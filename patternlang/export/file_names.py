"""Names of outputs with fields in them, such as `out/{item:04}.png`."""

import re
from collections.abc import Mapping

from patternlang.runtime.settings import TypedSetting
from patternlang.runtime.values import formatted

_FIELD = re.compile(r"\{\{|\}\}|\{([^{}:]*)(?::([^{}]*))?\}")
"""A doubled brace, or a field with its name and any format."""
_NUMBER = re.compile(r"\s*(-?[0-9]*\.?[0-9]+(e[-+]?[0-9]+)?|true|false)\s*")
_UNSAFE = re.compile(r'[\x00-\x1f/\\:*?"<>|{}]')
_LONGEST_VALUE = 200

PARTS = frozenset(["frame", "panel"])
"""The fields that make a file of each part of one result, unless a parameter has their name."""
OWN_FIELDS = ("name", "seed", "item", "index", *sorted(PARTS))
"""The fields that are not parameters."""


def is_number(value: object) -> bool:
    """Whether a field's value is a number or a boolean, and so cannot spell a file's name."""
    if isinstance(value, TypedSetting):
        return bool(_NUMBER.fullmatch(value.text))
    return type(value) in (bool, int, float)


def fields(template: str) -> set[str]:
    """Return the names of the fields in a template, such as `item` for `out/{item:04}.png`."""
    return {match[1] for match in _FIELD.finditer(template) if match[1] is not None}


def _ready_for(form: str, value: object) -> object:
    """Return a value that a format such as `04` applies to. A typed setting is only text."""
    if not isinstance(value, TypedSetting):
        return value
    if not form:
        return value.text.strip()
    try:
        number = float(value.text)
    except ValueError:
        return value.text
    return int(number) if number.is_integer() else number


def _safe(text: str) -> str:
    """Make text fit to be part of a file's name: it must not lead to another folder."""
    text = _UNSAFE.sub("_", text)
    is_all_dots = not text.strip(".")
    return text.replace(".", "_") if is_all_dots else text


def filled(template: str, values: Mapping[str, object], last: bool = True) -> str:
    """Return the template with its fields replaced by `values`, made safe for a file's name.

    Fields that have no value stay as they are. `{{` and `}}` become single braces only in the
    `last` filling, so that an earlier one leaves a template for the next.
    """

    def replacement(match: re.Match[str]) -> str:
        written, name = match[0], match[1]
        if name is None:
            return written[0] if last else written
        if name not in values:
            return written
        form = match[2] or ""
        return _safe(formatted(_ready_for(form, values[name]), form, _LONGEST_VALUE))

    return _FIELD.sub(replacement, template)


def for_one_result(template: str, values: Mapping[str, object]) -> str:
    """Fill in all fields but those for the parts of a result."""
    parts_left = (fields(template) & PARTS) - values.keys()
    return filled(template, values, last=not parts_left)


def of_each_part(name: str, frames: int, panels: int) -> list[str]:
    """Return the files that a name stands for, given a result's numbers of frames and panels."""
    if "frame" in fields(name):
        return [filled(name, {"frame": number}) for number in range(frames)]
    if "panel" in fields(name):
        return [filled(name, {"panel": number}) for number in range(panels)]
    return [name]
