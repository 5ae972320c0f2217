"""`patternlang examples`."""

import argparse
import textwrap
from pathlib import Path

from patternlang.api import examples
from patternlang.api.spec import Spec
from patternlang.cli.terminal import Misuse, say, show
from patternlang.formats.disk import output
from patternlang.messages.errors import Fault, did_you_mean


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the arguments of `patternlang examples` to the parser."""
    parser.add_argument(
        "name", nargs="?", default="", metavar="NAME", help="such as cohen/fig08, or cohen"
    )
    parser.add_argument("--copy", metavar="FOLDER", type=Path, help="copy them there, to edit")


def run(arguments: argparse.Namespace) -> int:
    """List the matching examples, print the only match, or copy them to a folder."""
    name = arguments.name.removesuffix(".pat")
    known = examples.catalog()
    chosen = {key: path for key, path in known.items() if key.startswith(name) or path.stem == name}
    if not chosen:
        raise Misuse(
            f"there is no example {name}",
            *did_you_mean(name, known),
            "`patternlang examples` lists them",
        )
    if arguments.copy:
        _copy(chosen, arguments.copy)
    elif len(chosen) == 1:
        (path,) = chosen.values()
        show(path.read_text("utf-8"))
    else:
        for key, path in chosen.items():
            about = examples.summary(path.read_text("utf-8"))
            show(f"{key:38}{textwrap.shorten(about, 80, placeholder='…')}\n")
    return 0


def _copy(chosen: dict[str, Path], folder: Path) -> None:
    """Copy the examples and the specs that they use to a folder. Never replace an edited file."""
    needed: set[Path] = set()
    for path in chosen.values():
        needed |= Spec.from_file(path).program.files.read
    # A `use` from one folder of examples to another works only if the folders are kept.
    keeps_folders = len({path.parent for path in needed}) > 1
    copies = {}
    for path in sorted(needed):
        place = folder / path.parent.name if keeps_folders else folder
        copies[place / path.name] = path.read_bytes()

    for target, data in copies.items():
        if target.exists() and (not target.is_file() or target.read_bytes() != data):
            raise Fault(
                f"{target} is there already, and differs",
                "nothing was copied; choose another folder",
            )
    for target, data in copies.items():
        output.write(target, data, make_folder=True)
    say(f"copied {len(copies)} to {folder}")
