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
_TAKE_EXAMPLES = ("run", "check", "explain", "examples", "gallery", "playground")
"""The commands that take an example's name."""
# argparse has no public list of a parser's options. Its help has them as in "  -o OUT, --output".
_OPTION_IN_HELP = re.compile(r"(?:^  |(?<=, ))(--?[a-z][\w-]*)", re.MULTILINE)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the arguments of `patternlang completion` to the parser."""
    parser.epilog = 'In bash or zsh: eval "$(patternlang completion bash)"'
    parser.add_argument("shell", choices=_SCRIPTS)
    parser.add_argument("--after", help=argparse.SUPPRESS)


def _parameters_of_first_spec(words: list[str]) -> list[str]:
    """Return the parameters of the first spec that one of the words names."""
    for word in words:
        with suppress(SpecError):
            return list(Spec.from_file(options.spec_path(word)).program.params)
    return []


def _option_values(option: str, before: list[str]) -> list[str]:
    if option in ("--set", "--sweep"):
        return [f"{name}=" for name in _parameters_of_first_spec(before)]
    if option == "--limit":
        return [f"{name}=" for name in LIMITS]
    return []


def candidates(words: list[str]) -> list[str]:
    """Return what could stand in place of the last word, given the words after `patternlang`."""
    *before, word = words
    command = "run"
    if before and before[0] in main.COMMANDS:
        command = before[0]

    if word.startswith("-"):
        return _OPTION_IN_HELP.findall(main.parser_for(command).format_help())
    if not before:
        return [*main.COMMANDS, *examples.catalog()]
    if before[-1].startswith("-"):
        return _option_values(before[-1], before)
    if command == "help":
        return [*main.COMMANDS, *reference.STATEMENTS, *RULES, *VALUES]
    if command == "completion":
        return list(_SCRIPTS)
    if command in _TAKE_EXAMPLES:
        return list(examples.catalog())
    return []


def run(arguments: argparse.Namespace) -> int:
    """Print the shell's script or, with `--after`, the completions of the last word."""
    if arguments.after is None:
        print(_SCRIPTS[arguments.shell])
        return 0
    # The full stop keeps a shell from dropping an empty last word.
    words = arguments.after.removesuffix(".").split("\n")
    completions = {word for word in candidates(words) if word.startswith(words[-1])}
    print("\n".join(sorted(completions)))
    return 0
