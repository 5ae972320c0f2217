"""`patternlang completion`. The shells' scripts only ask this command what may come next."""

import argparse
import re
from contextlib import suppress

from patternlang.api import examples
from patternlang.api.spec import Spec
from patternlang.cli import main, options
from patternlang.library import RULES, VALUES, reference
from patternlang.limits.amounts import LIMITS
from patternlang.messages.errors import SpecError

_SCRIPTS = {
    "bash": """_patternlang() {
  local IFS=$'\\n'
  COMPREPLY=($(patternlang completion bash --after="${COMP_WORDS[*]:1:COMP_CWORD}."))
  [[ ${COMPREPLY[0]} == *= ]] && compopt -o nospace
  [[ ${#COMPREPLY[@]} == 0 || $2 == -* || $3 == -* || $3 == help ]] ||
    COMPREPLY+=($(compgen -f -- "$2"))
}
complete -o default -F _patternlang patternlang""",
    "zsh": """_patternlang() {
  local -a found=(${(f)"$(patternlang completion zsh --after="${(pj:\\n:)words[2,CURRENT]}.")"})
  compadd -S '' -- ${(M)found:#*=}
  compadd -- ${found:#*=}
  _files
}
compdef _patternlang patternlang""",
    "fish": """function __patternlang
  set -l words (commandline -opc)[2..] (commandline -ct | string collect -a).
  patternlang completion fish --after=(string join \\n -- $words | string collect)
end
complete -c patternlang -a '(__patternlang)'""",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the arguments of `patternlang completion` to the parser."""
    parser.epilog = 'In bash or zsh: eval "$(patternlang completion bash)"'
    parser.add_argument("shell", choices=_SCRIPTS)
    parser.add_argument("--after", help=argparse.SUPPRESS)


def candidates(words: list[str]) -> list[str]:
    """Return what could stand in place of the last word, given the words after `patternlang`."""
    *before, word = words
    command = before[0] if before and before[0] in main.COMMANDS else "run"
    previous = before[-1] if before else ""
    if word.startswith("-"):
        options_help = main.parser_for(command).format_help()
        return re.findall(r"(?m)(?:^  |(?<=, ))(--?[a-z][\w-]*)", options_help)
    if previous in ("--set", "--sweep"):
        for name in before:
            with suppress(SpecError):
                return [
                    f"{param}=" for param in Spec.from_file(options.spec_path(name)).program.params
                ]
    if previous.startswith("-"):
        return [f"{name}=" for name in LIMITS] if previous == "--limit" else []
    fixed = {
        "help": [*main.COMMANDS, *reference.STATEMENTS, *RULES, *VALUES],
        "completion": [*_SCRIPTS],
    }
    by_name = command in ("run", "check", "explain", "examples", "gallery", "playground")
    return fixed.get(command, [*main.COMMANDS] * (not before) + [*examples.catalog()] * by_name)


def run(arguments: argparse.Namespace) -> int:
    """Print the shell's script or, with `--after`, the completions of the last word."""
    if arguments.after is None:
        print(_SCRIPTS[arguments.shell])
        return 0
    # The full stop keeps a shell from dropping an empty last word.
    words = arguments.after.removesuffix(".").split("\n")
    print("\n".join(sorted({word for word in candidates(words) if word.startswith(words[-1])})))
    return 0
