"""`patternlang playground`."""

import argparse
import importlib.util
import os
import re
import socket
import threading
import webbrowser
from pathlib import Path

from patternlang.api import examples
from patternlang.cli import options
from patternlang.cli.terminal import Misuse, say
from patternlang.formats.disk import output
from patternlang.formats.disk.files import existing_file, is_inside, reason
from patternlang.limits.amounts import Limits
from patternlang.messages.errors import Fault, missing_extra
from patternlang.playground import documents
from patternlang.playground.documents import OpenedFile
from patternlang.playground.report import Json

_USUAL_PORT = 8966
"""A browser keeps drafts by address, so the address should stay the same."""
_PORTS_TO_TRY = 20
_ANY_FREE_PORT = 0
_HIGHEST_PORT = 65535
_LINK = re.compile(r"https?://[^#]*(?P<fragment>#spec=[\w-]+)", re.ASCII)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the arguments of `patternlang playground` to the parser."""
    add = parser.add_argument
    add(
        "spec",
        nargs="?",
        metavar="SPEC",
        help="a spec, old or new; a picture that carries one; an example's name; or a link",
    )
    add("--port", type=options.whole, metavar="N", help=f"default: {_USUAL_PORT}, or the next free")
    add("--no-browser", action="store_true", help="only print the address")
    options.add_limits(parser)


def _listening(port: int | None) -> socket.socket:
    if port is None:
        candidates = [*range(_USUAL_PORT, _USUAL_PORT + _PORTS_TO_TRY), _ANY_FREE_PORT]
    elif port > _HIGHEST_PORT:
        raise Misuse(f"a port is a number up to {_HIGHEST_PORT}")
    else:
        candidates = [port]
    for candidate in candidates:
        try:
            return socket.create_server(("127.0.0.1", candidate))
        except OSError as error:
            # `create_server` adds the address in brackets to the system's own words.
            why, _, _ = reason(error).partition(" (")
    raise Fault(f"cannot listen on port {port}: {why}", "choose another with `--port`")


def _opening(name: str | None, limits: Limits) -> tuple[OpenedFile | None, Json]:
    """Return the file that the page may save, if there is one, and the document to show first."""
    if name is None:
        return None, documents.welcome()
    if not os.path.lexists(name) and (example := examples.find(name)):
        return None, documents.example(f"{example.parent.name}/{example.stem}")
    path = Path(name)
    if not is_inside(path, Path()):
        hint = "the playground reads nothing outside it: start it in a folder that holds the file"
        raise Misuse(f"{name} is outside the current folder", hint)
    if path.suffix.lower() == ".pat" and not path.exists():
        output.check_target(path)
        say(f"{name} is new: saving will make it")
    else:
        existing_file(path)
    opened = OpenedFile(Path(os.path.relpath(path)), limits)
    return opened, opened.document()


def run(arguments: argparse.Namespace) -> int:
    """Serve the playground on 127.0.0.1 until interrupted, and open it in a browser if wanted."""
    if not importlib.util.find_spec("flask"):
        raise missing_extra("the playground", "playground")
    # This needs the extra, which `--help` must do without.
    from patternlang.playground import server

    name = arguments.spec
    fragment = ""
    if name and (link := _LINK.fullmatch(name)):
        # The page itself reads a link's spec, from its own address.
        fragment = link["fragment"]
        name = None
    limits = dict(arguments.limit)
    opened, first_document = _opening(name, Limits(limits))

    with _listening(arguments.port) as listener:
        playground = server.Playground(opened, first_document, limits)
        web_server, address = server.guarded_server(playground, listener)
        address += fragment
        print(address, flush=True)
        say("the playground is at that address; Ctrl-C stops it")
        if not arguments.no_browser:
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
        web_server.serve_forever()
    return 0
