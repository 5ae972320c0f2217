"""`patternlang help`."""

import argparse
from itertools import takewhile

from patternlang.api import examples
from patternlang.cli import main
from patternlang.cli.terminal import Misuse
from patternlang.library import reference
from patternlang.messages.errors import Fault


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the arguments of `patternlang help` to the parser."""
    parser.add_argument("name", nargs="?", metavar="NAME", help="with none, all names are listed")


def run(arguments: argparse.Namespace) -> int:
    """Print the help on a command, a shipped spec or a word of the language or, with no name, an
    overview.
    """
    name = arguments.name
    if name in main.COMMANDS:
        main.parser_for(name).print_help()
        return 0
    if name and "/" in name and (path := examples.find(name)):
        lines = path.read_text("utf-8").splitlines()
        heading = takewhile(lambda line: line.startswith("#"), lines)
        settings = [
            f"  {line.removeprefix('param ')}" for line in lines if line.startswith("param ")
        ]
        print(
            *(line[2:] for line in heading),
            *["\nSettings, for `--set`:"] * bool(settings),
            *settings,
            sep="\n",
        )
        return 0
    try:
        print(reference.help_on(name) if name else reference.overview())
    except Fault as fault:
        raise Misuse(fault.message, *fault.hints) from None
    return 0
