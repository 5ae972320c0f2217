"""`patternlang check`."""

import argparse

from patternlang.cli import options
from patternlang.cli.terminal import for_each, say

add_arguments = options.add_specs


def run(arguments: argparse.Namespace) -> int:
    def check(name: str) -> int:
        program = options.open_spec(name, arguments).program
        for note in program.files.notes:
            say(note)
        say(f"{program.source.name}: no mistakes found")
        return 0

    return for_each(arguments.specs, check)
