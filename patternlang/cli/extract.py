"""`patternlang extract`."""

import argparse
import json
from pathlib import Path

from patternlang.cli.terminal import say, show
from patternlang.export import recipe
from patternlang.export.recipe import Recipe
from patternlang.limits.amounts import Limits
from patternlang.messages.errors import Diagnostic, Level


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the arguments of `patternlang extract` to the parser."""
    parser.add_argument("picture", metavar="PICTURE")
    parser.add_argument("--json", action="store_true", help="print all that it carries")


def run(arguments: argparse.Namespace) -> int:
    """Print the spec that a picture carries or, with `--json`, its whole recipe."""
    carried = recipe.read(Path(arguments.picture), Limits())
    if arguments.json:
        # A picture holds its JSON without spaces; the other commands print it with them.
        print(json.dumps(json.loads(carried.text())))
    else:
        show(carried.spec)
        say(_how_it_was_made(carried))
    return 0


def _how_it_was_made(carried: Recipe) -> Diagnostic:
    choices = [f"seed {carried.seed}", f"item {carried.item}"]
    for name in carried.settings:
        value = json.dumps(carried.params.get(name), ensure_ascii=False)
        choices.append(f"{name}={value}")
    hints = [f"it uses {name}, whose text `--json` gives" for name in carried.uses]
    hints += [f"it reads {name}" for name in carried.inputs]
    message = f"it was made with {', '.join(choices)}"
    return Diagnostic(message, hints=tuple(hints), level=Level.NOTE)
