"""Writes the chosen seed and values into a spec's text, and leaves the rest as it is."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from patternlang.compiler.program import Program
from patternlang.export.recipe import StoredSetting
from patternlang.export.run_data import RunData
from patternlang.syntax import nodes
from patternlang.syntax.tokens import tokenize

_ESCAPES = str.maketrans({"\\": "\\\\", '"': '\\"', "\n": "\\n", "{": "\\{", "}": "\\}"})
_ITEM_NOTE = re.compile(r"^# Chosen as item (\d+): run it with --item \d+\n", re.MULTILINE)


class _Replacement(NamedTuple):
    """New text for what stands between two offsets."""

    start: int
    end: int
    text: str


def literal(value: object) -> str:
    """Write a number, boolean, string or list as it would be spelt in a spec."""
    if isinstance(value, list):
        return f"[{', '.join(map(literal, value))}]"
    if isinstance(value, str):
        return f'"{value.translate(_ESCAPES)}"'
    return repr(value).lower()


def chosen_item(text: str) -> str:
    """Return the item number from the comment that `written` adds, or "" if there is none."""
    note = _ITEM_NOTE.search(text)
    return note[1] if note else ""


def with_defaults(program: Program, values: Mapping[str, object]) -> str:
    """Return the spec's text with these values as the defaults of its parameters."""
    replacements = [
        _in_place_of(program.params[name].value, literal(value)) for name, value in values.items()
    ]
    return _replaced(program.source.text, replacements)


def written(program: Program, run_data: RunData, settings: Mapping[str, StoredSetting]) -> str:
    """Return the spec's text with the run's seed and the values of `settings` written in.

    No statement picks an item, so a comment says which was chosen.
    """
    replacements = []
    for name, param in program.params.items():
        if name in settings:
            value = _value_text(program, name, run_data.params[name], settings[name])
            replacements.append(_in_place_of(param.value, value))
    if run_data.seed != program.seed:
        replacements.append(_seed_replacement(program, run_data.seed))
    text = _replaced(program.source.text, replacements)
    text = _ITEM_NOTE.sub("", text)
    if item := run_data.item:
        return text.rstrip("\n") + f"\n# Chosen as item {item}: run it with --item {item}\n"
    return text


def _value_text(program: Program, name: str, value: object, given: StoredSetting) -> str:
    """Return the text to write into the spec for a parameter's value.

    A shape or a computed colour has no literal, so it stays as it was typed.
    """
    typed: str = given.get("text", "")
    may_be_computed = isinstance(value, str | list) and name not in program.defaults
    # A file's name may have brackets too, but then the value is the very text that was typed.
    if may_be_computed and "(" in typed and value != typed:
        return typed.strip()
    return literal(value)


def _seed_replacement(program: Program, seed: int) -> _Replacement:
    """Change the `seed` statement, or add one ahead of all but the version."""
    for statement in program.statements:
        if isinstance(statement, nodes.Seed):
            return _in_place_of(statement.value, str(seed))
    if not program.statements:
        return _Replacement(0, 0, f"seed {seed}\n")
    first = program.statements[0]
    if not isinstance(first, nodes.Version):
        return _Replacement(first.span.start, first.span.start, f"seed {seed}\n")
    end = first.span.end
    following = next(tokenize(program.source.text, end), None)
    if following and following.kind == "COMMENT":
        end = following.end
    return _Replacement(end, end, f"\nseed {seed}")


def _in_place_of(node: nodes.Expression, text: str) -> _Replacement:
    return _Replacement(node.span.start, node.span.end, text)


def _replaced(text: str, replacements: list[_Replacement]) -> str:
    # From the end, so that the offsets of the others still hold.
    for start, end, new in sorted(replacements, reverse=True):
        text = text[:start] + new + text[end:]
    return text
