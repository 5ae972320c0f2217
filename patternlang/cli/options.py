"""Reads the values of the options that several commands share."""

import argparse
import os
import re
import sys
import unicodedata
from pathlib import Path

from patternlang.api.spec import Spec
from patternlang.errors import Fault, Source
from patternlang.formats.files import Files
from patternlang.limits import Limits
from patternlang.patterns import color
from patternlang.patterns.figure import Size


def _refusal(fault: Fault) -> argparse.ArgumentTypeError:
    return argparse.ArgumentTypeError("; ".join([fault.message, *fault.hints]))


def whole(text: str) -> int:
    if not re.fullmatch("[0-9]{1,19}", text.strip()) or int(text) >= 2**63:
        raise argparse.ArgumentTypeError(f"`{text}` is not a whole number from 0 to 2^63 - 1")
    return int(text)


def seed(text: str) -> int:
    return int.from_bytes(os.urandom(4)) if text == "random" else whole(text)


def assignment(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals or not name.strip():
        raise argparse.ArgumentTypeError(f"`{text}` is not of the form NAME=VALUE")
    return unicodedata.normalize("NFKC", name).strip(), value


def size(text: str) -> Size:
    try:
        return Size.of(*re.split("(?<![pP])[xX×,]", text))
    except Fault as fault:
        raise _refusal(fault) from None


def background(text: str) -> str:
    try:
        color.parse(text)
    except Fault as fault:
        raise _refusal(fault) from None
    return text


def limit(text: str) -> tuple[str, float]:
    name, value = assignment(text)
    try:
        Limits({name: 1})
        if float(value) > 0:
            return name, float(value)
    except Fault as fault:
        raise _refusal(fault) from None
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"`{value}` is not a number above 0")


def add_specs(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("specs", nargs="+", metavar="SPEC", help="a file, or - for standard input")
    parser.add_argument(
        "--limit",
        type=limit,
        action="append",
        default=[],
        metavar="NAME=N",
        help="change one of the limits on what a spec may ask for",
    )


def open_spec(name: str, limits: dict[str, float]) -> Spec:
    if name != "-":
        return Spec.from_file(name, limits=limits)
    files = Files(Limits(limits))
    data = sys.stdin.buffer.read(int(min(4 * files.limits["source"] + 8, 2**31)))
    return Spec.of(Source("<stdin>", files.decode(data, "standard input")), files)


def stem(name: str) -> str:
    return "pattern" if name == "-" else Path(name).stem
