"""`patternlang help`."""

import argparse
from itertools import takewhile
from pathlib import Path

from patternlang.api import examples
from patternlang.cli import main
from patternlang.cli.terminal import Misuse
from patternlang.library import reference
from patternlang.messages.errors import Fault


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the arguments of `patternlang help` to the parser."""
    parser.add_argument("name", nargs="?", metavar="NAME", help="with none, all names are listed")


def run(arguments: argparse.Namespace) -> int:
    """Print the help on a command, a shipped spec or a word of the language, or an overview."""
    name = arguments.name
    if not name:
        print(reference.overview())
    elif name in main.COMMANDS:
        main.parser_for(name).print_help()
    elif "/" in name and (example := examples.find(name)):
        print(_help_on_example(example))
    else:
        try:
            print(reference.help_on(name))
        except Fault as fault:
            raise Misuse(fault.message, *fault.hints) from None
    return 0


def _help_on_example(path: Path) -> str:
    """Return the comment at the top of a shipped spec, and its `param` lines."""
    source = path.read_text("utf-8").splitlines()
    comment = takewhile(lambda line: line.startswith("#"), source)
    lines = [line[len("# ") :] for line in comment]
    settings = [line.removeprefix("param ") for line in source if line.startswith("param ")]
    if settings:
        lines += ["", "Settings, for `--set`:"]
        lines += [f"  {setting}" for setting in settings]
    return "\n".join(lines)
