"""`patternlang help`."""

import argparse

from patternlang.cli import main
from patternlang.cli.terminal import Misuse
from patternlang.errors import Fault
from patternlang.library import reference


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the arguments of `patternlang help` to the parser."""
    parser.add_argument("name", nargs="?", metavar="NAME", help="with none, all names are listed")


def run(arguments: argparse.Namespace) -> int:
    """Print the help on a command or a word of the language or, with no name, an overview."""
    name = arguments.name
    if name in main.COMMANDS:
        main.parser_for(name).print_help()
        return 0
    try:
        print(reference.help_on(name) if name else reference.overview())
    except Fault as fault:
        raise Misuse(fault.message, *fault.hints) from None
    return 0
