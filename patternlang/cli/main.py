"""Picks the command, and turns whatever stops it into a message and an exit status."""

import argparse
import importlib
import os
import signal
import sys
import threading
from collections.abc import Sequence

from patternlang import numerics
from patternlang.cli.terminal import Misuse, prepare_streams, say
from patternlang.messages.errors import SpecError, closest
from patternlang.version import __version__

COMMANDS = {
    "run": "make a spec's pictures and data; the word `run` may be left out",
    "playground": "edit a spec in the browser, and watch its pattern change",
    "infer": "find the parameters with which specs make patterns like a target",
    "check": "find a spec's mistakes without running it",
    "fmt": "lay specs out in the standard way, keeping their comments",
    "explain": "say what a spec does in plain words, and how much information it holds",
    "extract": "print the spec that a picture carries",
    "verify": "check that a picture's spec still gives its digest",
    "help": "explain a rule, a function or a statement",
    "examples": "list, print or copy the specs that ship with patternlang",
    "gallery": "write a web page of every example",
    "lsp": "serve an editor: mistakes as you type, completion, help and renaming",
    "completion": "print a script that completes commands in a shell",
}


def parser_for(command: str) -> argparse.ArgumentParser:
    """Build the argument parser of one command. The parsed `action` is the function to run."""
    parser = argparse.ArgumentParser(
        f"patternlang {command}", description=COMMANDS[command], allow_abbrev=False
    )
    # Only the chosen command is imported, so that none pays for the libraries of another.
    module = importlib.import_module(f"patternlang.cli.{command}")
    module.add_arguments(parser)
    parser.set_defaults(action=module.run)
    return parser


def usage() -> str:
    """Return the top-level help: the list of commands, and the options of `run`."""
    commands = "\n".join(f"  {name:12}{purpose}" for name, purpose in COMMANDS.items())
    return (
        "usage: patternlang [COMMAND] ...\n\n"
        "  patternlang leaf.pat -o leaf.svg -o leaf.png\n\n"
        f"commands:\n{commands}\n\n"
        f"{parser_for('run').format_help()}\n"
        "`patternlang COMMAND --help` lists a command's options, and `--version` gives the release."
    )


def _refuse_mistyped_command(word: str) -> None:
    if not word.isalpha() or os.path.exists(word):
        return
    meant = closest(word, COMMANDS)
    if meant:
        raise Misuse(f"there is no command or file `{word}`", f"did you mean `{meant}`?")


def _dispatch(words: list[str]) -> int:
    if not words:
        say(usage())
        return 2
    if words[0] == "--version":
        print(f"patternlang {__version__}")
        return 0
    if words[0] in ("-h", "--help"):
        print(usage())
        return 0

    if words[0] in COMMANDS:
        command, *words = words
    else:
        _refuse_mistyped_command(words[0])
        command = "run"
    arguments = parser_for(command).parse_intermixed_args(words)
    return int(arguments.action(arguments))


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line, and return the exit status.

    That is 0 for success; 1 for a fault in a spec or an input, or a failed `expect`; 2 for a wrong
    call; and 130 for an interrupt.
    """
    numerics.announce_compiling = lambda: say("compiling, for the first run only...")
    if threading.current_thread() is threading.main_thread():
        # SIGTERM then stops the work as Ctrl-C does, and leaves no half-written file.
        signal.signal(signal.SIGTERM, signal.default_int_handler)
    prepare_streams()
    if argv is None:
        argv = sys.argv[1:]
    try:
        status = _dispatch(list(argv))
        sys.stdout.flush()
        return status
    except Misuse as error:
        say(error)
        return 2
    except SpecError as error:
        say(error)
        return 1
    except MemoryError:
        say("error: this needs more memory than the machine has free")
        return 1
    except KeyboardInterrupt:
        say("interrupted")
        return 130
    except OSError as error:
        # Standard output is closed or full, and Python would try it again at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if not isinstance(error, BrokenPipeError):
            say(f"error: {error}")
        return 1
