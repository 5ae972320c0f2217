"""`patternlang extract`."""

import argparse
import json
from pathlib import Path

from patternlang.cli.terminal import say, show
from patternlang.export import recipe
from patternlang.limits.amounts import Limits
from patternlang.messages.errors import Diagnostic, Level


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the arguments of `patternlang extract` to the parser."""
    parser.add_argument("picture", metavar="PICTURE")
    parser.add_argument("--json", action="store_true", help="print all that it carries")


def run(arguments: argparse.Namespace) -> int:
    """Print the spec that a picture carries or, with `--json`, its whole recipe."""
    found = recipe.read(Path(arguments.picture), Limits())
    if arguments.json:
        print(json.dumps(json.loads(found.text())))
        return 0
    show(found.spec)
    settings = [
        f"{name}={json.dumps(found.params.get(name), ensure_ascii=False)}"
        for name in found.settings
    ]
    facts = ", ".join([f"seed {found.seed}", f"item {found.item}", *settings])
    hints = [f"it uses {name}, whose text `--json` gives" for name in found.uses]
    say(
        Diagnostic(
            f"it was made with {facts}",
            hints=(*hints, *(f"it reads {name}" for name in found.inputs)),
            level=Level.NOTE,
        )
    )
    return 0
