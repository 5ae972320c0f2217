"""`patternlang check`."""

import argparse

from patternlang.cli import options
from patternlang.cli.terminal import for_each, say
from patternlang.messages.errors import Level, counted

add_arguments = options.add_specs


def run(arguments: argparse.Namespace) -> int:
    """Check each spec without running it, print its notes, and return the exit status."""

    def check(name: str) -> int:
        program = options.open_spec(name, arguments).program
        warnings = sum(note.level is Level.WARNING for note in program.notes)
        besides = f", but {counted(warnings, 'warning')}" * bool(warnings)
        for note in program.notes:
            say(note)
        say(f"{program.source.name}: no mistakes found{besides}")
        return 0

    return for_each(arguments.specs, check)
