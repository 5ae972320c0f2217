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
        for note in program.notes:
            say(note)
        verdict = "no mistakes found"
        warnings = sum(note.level is Level.WARNING for note in program.notes)
        if warnings:
            verdict += f", but {counted(warnings, 'warning')}"
        say(f"{program.source.name}: {verdict}")
        return 0

    return for_each(arguments.specs, check)
