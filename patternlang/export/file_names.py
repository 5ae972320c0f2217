"""Names of outputs with fields in them, such as `out/{item:04}.png`."""

import re
from collections.abc import Mapping

from patternlang.runtime.settings import TypedSetting
from patternlang.runtime.values import formatted

_FIELD = re.compile(r"\{\{|\}\}|\{([^{}:]*)(?::([^{}]*))?\}")
PARTS = frozenset(["frame", "panel"])
"""The fields that make a file of each part of one result, unless a parameter has their name."""
OWN_FIELDS = ("name", "seed", "item", "index", *sorted(PARTS))
"""The fields that are not parameters."""


def is_number(value: object) -> bool:
    """Whether a field's value is a number or a boolean, and so cannot spell a file's name."""
    if isinstance(value, TypedSetting):
        return bool(
            re.fullmatch(r"\s*(-?[0-9]*\.?[0-9]+(e[-+]?[0-9]+)?|true|false)\s*", value.text)
        )
    return type(value) in (bool, int, float)


def fields(template: str) -> set[str]:
    """Return the names of the fields in a template, such as `item` for `out/{item:04}.png`."""
    return {found[1] for found in _FIELD.finditer(template) if found[1] is not None}


def _value(value: object, form: str) -> object:
    if not isinstance(value, TypedSetting):
        return value
    try:
        number = float(value.text) if form else value.text.strip()
    except ValueError:
        return value.text
    return int(number) if isinstance(number, float) and number.is_integer() else number


def filled(template: str, values: Mapping[str, object], last: bool = True) -> str:
    """Return the template with its fields replaced by `values`, made safe for a file's name.

    Fields that have no value stay as they are. `{{` and `}}` become single braces only in the
    `last` filling, so that an earlier one leaves a template for the next.
    """

    def text(found: re.Match[str]) -> str:
        name, form = found[1], found[2] or ""
        if name not in values:
            return found[0][0] if last and name is None else found[0]
        # A value is part of a file's name, and must not lead to another folder.
        written = re.sub(
            r'[\x00-\x1f/\\:*?"<>|{}]', "_", formatted(_value(values[name], form), form, 200)
        )
        return written if written.strip(".") else written.replace(".", "_")

    return _FIELD.sub(text, template)


def for_one_result(template: str, values: Mapping[str, object]) -> str:
    """Fill in all fields but those for the parts of a result."""
    return filled(template, values, not fields(template) & PARTS - values.keys())


def of_each_part(name: str, frames: int, panels: int) -> list[str]:
    """Return the files that a name stands for, given a result's numbers of frames and panels."""
    for part, count in ("frame", frames), ("panel", panels):
        if part in fields(name):
            return [filled(name, {part: number}) for number in range(count)]
    return [name]
