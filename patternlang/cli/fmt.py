"""`patternlang fmt`."""

import argparse
import sys
from pathlib import Path

from patternlang.cli import options
from patternlang.cli.terminal import for_each, read_standard_input, say
from patternlang.formats.disk import output, text
from patternlang.formats.disk.files import read_bytes
from patternlang.limits.amounts import Limits
from patternlang.messages.errors import Fault, Source
from patternlang.syntax.formatter import formatted


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the arguments of `patternlang fmt` to the parser."""
    parser.add_argument("specs", nargs="+", metavar="SPEC", help="a file, or - for standard input")
    parser.add_argument("--check", action="store_true", help="change nothing; exit 1 if it would")
    options.add_limits(parser)


def run(arguments: argparse.Namespace) -> int:
    """Reformat each spec or, with `--check`, report those that would change."""
    limits = Limits(dict(arguments.limit))
    return for_each(arguments.specs, lambda name: _lay_out(name, limits, arguments.check))


def _lay_out(name: str, limits: Limits, only_check: bool) -> int:
    before = read_standard_input(limits) if name == "-" else read_bytes(Path(name), limits)
    source, encoding_warning = text.decode(before, name)
    if encoding_warning:
        hint = "if that guess is wrong, rewriting it would lose letters: save it as UTF-8"
        raise Fault(encoding_warning, hint)
    after = formatted(Source(name, source), limits).encode()

    if only_check:
        if after == before:
            return 0
        say(f"{name} would be reformatted")
        return 1
    if name == "-":
        sys.stdout.buffer.write(after)
    elif after != before:
        output.write(Path(name), after)
        say(f"reformatted {name}")
    return 0
