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
_MOST = 100_000


def _parts(text: str) -> list[str]:
    """Split at the commas that no bracket or quote encloses."""
    parts, depth = [""], 0
    for piece in re.findall(r'"[^"]*"|.', text, re.S):
        depth += (piece in "([") - (piece in ")]")
        if piece == "," and not depth:
            parts.append("")
        else:
            parts[-1] += piece
    return [part.strip() for part in parts if part.strip()]


def _expanded(part: str) -> list[str]:
    if not (found := _RANGE.fullmatch(part)):
        return [part]
    first, last, step = Decimal(found[1]), Decimal(found[2]), Decimal(found[3] or 1)
    if not step or not 0 <= (last - first) / step < _MOST or (not found[3] and (last - first) % 1):
        hint = "a range is like `1..5`, or `0..1:0.25` with a step"
        raise argparse.ArgumentTypeError(
            f"`{found[0]}` does not run from one end to the other; {hint}"
        )
    return [f"{(first + n * step).normalize():f}" for n in range(int((last - first) / step) + 1)]


def _listed(text: str) -> list[str]:
    try:
        values = Spec(f"record v={text}", name="--sweep").run().records[0]["v"]
    except SpecError as error:
        raise argparse.ArgumentTypeError(f"`{text}`: {error.message}") from None
    each = values if isinstance(values, list) else [values]
    return [
        v if isinstance(v, str) else f"{v:.12g}" if isinstance(v, float) else json.dumps(v)
        for v in each
    ]


def sweep(text: str) -> tuple[str, list[TypedSetting]]:
    """Parse `NAME=VALUES` into the name and its distinct values.

    The values are written like `1,2,5`, `1..5`, `0..1:0.25`, `[1, 2]` or `linspace(0, 1, 5)`.
    """
    name, given = assignment(text)
    parts = _parts(given.replace("−", "-"))
    if len(parts) == 1 and parts[0].startswith(("[", "linspace(")):
        values = _listed(parts[0])
    else:
        values = [v for part in parts for v in _expanded(part)]
    if not values:
        raise argparse.ArgumentTypeError(f"`{text}` gives no values")
    return name, [TypedSetting(value) for value in dict.fromkeys(values)]
