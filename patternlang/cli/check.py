"""`patternlang check`."""

import argparse

from patternlang.cli import options
from patternlang.cli.terminal import say
from patternlang.errors import SpecError

add_arguments = options.add_specs


def run(arguments: argparse.Namespace) -> int:
    status = 0
    for name in arguments.specs:
        try:
            program = options.open_spec(name, dict(arguments.limit)).program
        except SpecError as error:
            say(error)
            status = 1
        else:
            for note in program.files.notes:
                say(note)
            say(f"{program.source.name}: no mistakes found")
    return status
