"""Reads the values of the options that several commands share."""

import argparse
import os
import re
import unicodedata
from contextlib import suppress
from pathlib import Path
from typing import Any

from patternlang.api import examples
from patternlang.api.spec import Spec
from patternlang.cli.terminal import read_standard_input
from patternlang.limits.amounts import Limits
from patternlang.messages.errors import Fault
from patternlang.patterns import color
from patternlang.patterns.figure import THINNEST_PEN_MM, WIDEST_PEN_MM, Size, pens_named
from patternlang.runtime.settings import TypedSetting


def _refusal(fault: Fault) -> argparse.ArgumentTypeError:
    return argparse.ArgumentTypeError("; ".join([fault.message, *fault.hints]))


def whole(text: str) -> int:
    """Parse a whole number from 0 to 2^63 - 1."""
    if not re.fullmatch("[0-9]{1,19}", text.strip()) or int(text) >= 2**63:
        raise argparse.ArgumentTypeError(f"`{text}` is not a whole number from 0 to 2^63 - 1")
    return int(text)


def positive(text: str) -> int:
    """Parse a whole number of at least 1."""
    if not whole(text):
        raise argparse.ArgumentTypeError("this must be at least 1")
    return int(text)


def seed(text: str) -> int:
    """Parse a seed: a whole number, or `random` for a new one from the operating system."""
    if text == "random":
        return int.from_bytes(os.urandom(4))
    return whole(text)


def unquoted(text: str) -> str:
    """Strip enclosing single quotes, which cmd.exe passes on where other shells remove them."""
    if len(text) > 2 and text[0] == text[-1] == "'":
        return text[1:-1]
    return text


def assignment(text: str) -> tuple[str, str]:
    """Split `NAME=VALUE` into the name and the text of the value."""
    name, equals, value = unquoted(text).partition("=")
    if not equals or not name.strip():
        raise argparse.ArgumentTypeError(f"`{text}` is not of the form NAME=VALUE")
    return unicodedata.normalize("NFKC", name).strip(), value


def size(text: str) -> Size:
    """Parse a picture's size, such as `800`, `800x600` or `120mm`."""
    try:
        return Size.of(unquoted(text))
    except Fault as fault:
        raise _refusal(fault) from None


def background(text: str) -> str:
    """Check that the text names a colour, and return it without enclosing quotes."""
    text = unquoted(text)
    try:
        color.parse(text)
    except Fault as fault:
        raise _refusal(fault) from None
    return text


def pen(text: str) -> float:
    """Parse the width of a plotter's pen in millimetres, such as `0.3` or `0.3mm`."""
    number = text.lower().removesuffix("mm").strip()
    is_number = re.fullmatch(r"[0-9]*\.?[0-9]+", number)
    if not (is_number and THINNEST_PEN_MM <= float(number) <= WIDEST_PEN_MM):
        widths = f"from {THINNEST_PEN_MM} to {WIDEST_PEN_MM} mm"
        raise argparse.ArgumentTypeError(f"`{text}` is not a width {widths}")
    return float(number)


def pens(text: str) -> list[str]:
    """Parse a list of a plotter's pens, such as `black,crimson`."""
    texts = unquoted(text).split(",")
    try:
        pens_named(texts)
    except Fault as fault:
        raise _refusal(fault) from None
    return texts


def limit(text: str) -> tuple[str, float]:
    """Parse `NAME=N` into the name of a known limit and a number above 0."""
    name, value = assignment(text)
    try:
        # This refuses an unknown name, with a hint.
        Limits({name: 1})
    except Fault as fault:
        raise _refusal(fault) from None
    with suppress(ValueError):
        if float(value) > 0:
            return name, float(value)
    raise argparse.ArgumentTypeError(f"`{value}` is not a number above 0")


def add_specs(parser: argparse.ArgumentParser) -> None:
    """Add the SPEC arguments and the options for limits to the parser."""
    parser.add_argument(
        "specs",
        nargs="+",
        metavar="SPEC",
        help="a file, a picture that carries its spec, an example's name, or - for standard input",
    )
    add_limits(parser)


def add_limits(parser: argparse.ArgumentParser) -> None:
    """Add `--limit` and `--timeout` to the parser. Both append to the list `limit`."""
    changing: Any = {"action": "append", "dest": "limit", "default": []}
    parser.add_argument(
        "--limit",
        type=limit,
        metavar="NAME=N",
        help="change a limit on what a spec may ask for",
        **changing,
    )
    parser.add_argument(
        "--timeout",
        type=lambda text: limit(f"seconds={text}"),
        metavar="SECONDS",
        help="stop an item that takes longer",
        **changing,
    )


def add_choices(parser: argparse.ArgumentParser, with_item: bool = True) -> None:
    """Add `--seed`, `--set` and perhaps `--item` to the parser."""
    add = parser.add_argument
    add("--seed", type=seed, metavar="N|random", help="override the spec's seed")
    add(
        "--set",
        type=assignment,
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="override a `param`",
    )
    if with_item:
        add("--item", type=whole, metavar="K", help="which item of the set to make (default: 0)")


def add_outputs(parser: argparse.ArgumentParser, meaning: str) -> None:
    """Add `-o`, which may be given several times. `meaning` is its help."""
    parser.add_argument(
        "-o", "--output", type=unquoted, action="append", default=[], metavar="OUT", help=meaning
    )


def add_workers(parser: argparse._ActionsContainer) -> None:
    """Add the flags that say where many runs are made, to a parser or to one of its groups."""
    add = parser.add_argument
    add("--jobs", type=positive, metavar="N", help="processes (default: one for each core)")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")


def spec_path(name: str) -> Path:
    """Return the path for a SPEC argument: the file of that name, or else the matching example."""
    if not os.path.lexists(name) and (example := examples.find(name)):
        return example
    return Path(name)


def settings(arguments: argparse.Namespace) -> dict[str, object]:
    """Return the parameters that `--set` gives, by name."""
    return {name: TypedSetting(value) for name, value in arguments.set}


def open_spec(name: str, arguments: argparse.Namespace) -> Spec:
    """Read and check the spec that a SPEC argument names; `-` is standard input."""
    changed_limits = dict(arguments.limit)
    if name != "-":
        return Spec.from_file(spec_path(name), limits=changed_limits)
    limits = Limits(changed_limits)
    return Spec.from_bytes(read_standard_input(limits), "<stdin>", None, limits)


def stem(name: str) -> str:
    """Return a spec's file name without its ending, or "pattern" for standard input."""
    if name == "-":
        return "pattern"
    return spec_path(name).stem
