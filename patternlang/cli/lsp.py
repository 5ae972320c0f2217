"""`patternlang lsp`."""

import argparse
import importlib.util

from patternlang.messages.errors import missing_extra


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the arguments of `patternlang lsp` to the parser."""
    parser.add_argument(
        "--stdio", action="store_true", help="changes nothing; some editors pass it"
    )


def run(arguments: argparse.Namespace) -> int:
    """Serve an editor on standard input and output, until it says to stop."""
    if not importlib.util.find_spec("pygls"):
        raise missing_extra("the language server", "lsp")
    # This needs the extra, which `--help` must do without.
    from patternlang.lsp.server import language_server

    language_server().start_io()
    return 0
