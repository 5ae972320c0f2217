"""The values of `--sweep NAME=VALUES`."""

import argparse
import json
import re
from decimal import Decimal

from patternlang.api.spec import Spec
from patternlang.cli.options import assignment
from patternlang.messages.errors import SpecError
from patternlang.runtime.settings import TypedSetting

_NUMBER = r"\s*([-+]?(?:[0-9]+(?:\.[0-9]+)?|\.[0-9]+))\s*"
_RANGE = re.compile(rf"{_NUMBER}\.\.{_NUMBER}(?::{_NUMBER})?")
_MOST_STEPS = 100_000


def _parts(text: str) -> list[str]:
    """Split at the commas that no bracket or quote encloses."""
    parts = [""]
    depth = 0
    # A piece is a whole quoted string, or else one character.
    for piece in re.findall(r'"[^"]*"|.', text, re.DOTALL):
        if piece in ("(", "["):
            depth += 1
        elif piece in (")", "]"):
            depth -= 1
        if piece == "," and depth == 0:
            parts.append("")
        else:
            parts[-1] += piece
    return [part.strip() for part in parts if part.strip()]


def _expanded(part: str) -> list[str]:
    """Return the values of a range such as `1..5`. Any other text is one value."""
    match = _RANGE.fullmatch(part)
    if not match:
        return [part]
    # With decimals, three steps of 0.1 come to exactly 0.3.
    first = Decimal(match[1])
    last = Decimal(match[2])
    step = Decimal(match[3] or 1)
    is_range = step != 0 and 0 <= (last - first) / step < _MOST_STEPS
    if not is_range or (match[3] is None and (last - first) % 1):
        hint = "a range is like `1..5`, or `0..1:0.25` with a step"
        raise argparse.ArgumentTypeError(f"`{part}` does not run from one end to the other; {hint}")
    steps = int((last - first) / step)
    return [f"{(first + n * step).normalize():f}" for n in range(steps + 1)]


def _as_typed(value: object) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, float):
        return f"{value:.12g}"
    return json.dumps(value)


def _evaluated(expression: str) -> list[str]:
    """Return the values of a list that is written in the language."""
    try:
        value = Spec(f"record v={expression}", name="--sweep").run().records[0]["v"]
    except SpecError as error:
        raise argparse.ArgumentTypeError(f"`{expression}`: {error.message}") from None
    if isinstance(value, list):
        return [_as_typed(entry) for entry in value]
    return [_as_typed(value)]


def sweep(text: str) -> tuple[str, list[TypedSetting]]:
    """Parse `NAME=VALUES` into the name and its distinct values.

    The values are written like `1,2,5`, `1..5`, `0..1:0.25`, `[1, 2]` or `linspace(0, 1, 5)`.
    """
    name, given = assignment(text)
    parts = _parts(given.replace("−", "-"))
    if len(parts) == 1 and parts[0].startswith(("[", "linspace(")):
        values = _evaluated(parts[0])
    else:
        values = [value for part in parts for value in _expanded(part)]
    if not values:
        raise argparse.ArgumentTypeError(f"`{text}` gives no values")
    return name, [TypedSetting(value) for value in dict.fromkeys(values)]
