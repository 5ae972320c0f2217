"""Writes the chosen seed and values into a spec's text, and leaves the rest as it is."""

import re
from collections.abc import Mapping

from patternlang.compiler.program import Program
from patternlang.export.recipe import StoredSetting
from patternlang.export.run_data import RunData
from patternlang.syntax import nodes

_ESCAPES = str.maketrans({"\\": "\\\\", '"': '\\"', "\n": "\\n", "{": "\\{", "}": "\\}"})
_ITEM_NOTE = re.compile(r"^# Chosen as item (\d+): run it with --item \d+\n", re.MULTILINE)


def literal(value: object) -> str:
    """Write a number, boolean, string or list as it would be spelt in a spec."""
    if isinstance(value, list):
        return f"[{', '.join(map(literal, value))}]"
    return f'"{value.translate(_ESCAPES)}"' if isinstance(value, str) else repr(value).lower()


def _value(program: Program, name: str, value: object, given: StoredSetting) -> str:
    """Return the text to write into the spec for a parameter's value.

    A shape or a computed colour has no literal, so it stays as it was typed.
    """
    typed = given.get("text", "")
    is_call = isinstance(value, str | list) and name not in program.defaults and "(" in typed
    return typed.strip() if is_call and value != typed else literal(value)


def _seed_edit(program: Program, seed: int) -> tuple[int, int, str]:
    for node in program.statements:
        if isinstance(node, nodes.Seed):
            return node.value.span.start, node.value.span.end, str(seed)
    text, first = program.source.text, next(iter(program.statements), None)
    if isinstance(first, nodes.Version):
        remark = re.match(r"[ \t]*#.*|", text[first.span.end :])
        end = first.span.end + (remark.end() if remark else 0)
        return end, end, f"\nseed {seed}"
    start = first.span.start if first else 0
    return start, start, f"seed {seed}\n"


def chosen_item(text: str) -> str:
    """Return the item number from the comment that `written` adds, or "" if there is none."""
    found = _ITEM_NOTE.search(text)
    return found[1] if found else ""


def with_defaults(program: Program, values: Mapping[str, object]) -> str:
    """Return the spec's text with these values as the defaults of its parameters."""
    places = {name: program.params[name].value.span for name in values}
    return _edited(program, [(*span[1:], literal(values[name])) for name, span in places.items()])


def _edited(program: Program, edits: list[tuple[int, int, str]]) -> str:
    text = program.source.text
    for start, end, new in sorted(edits, reverse=True):
        text = text[:start] + new + text[end:]
    return text


def written(program: Program, run_data: RunData, settings: Mapping[str, StoredSetting]) -> str:
    """Return the spec's text with the run's seed and the values of `settings` written in.

    No statement picks an item, so a comment says which was chosen.
    """
    edits = [
        (*node.value.span[1:], _value(program, name, run_data.params[name], settings[name]))
        for name, node in program.params.items()
        if name in settings
    ]
    edits += [_seed_edit(program, run_data.seed)] if run_data.seed != program.seed else []
    text, item = _ITEM_NOTE.sub("", _edited(program, edits)), run_data.item
    note = f"# Chosen as item {item}: run it with --item {item}\n"
    return text.rstrip("\n") + "\n" + note if item else text
