"""The `%%pat` cell magic, which `%load_ext patternlang` adds."""

import argparse
import shlex
import sys
from typing import Any

from patternlang.api.result import Result
from patternlang.api.spec import Spec
from patternlang.export import writing
from patternlang.messages import notes
from patternlang.messages.errors import Diagnostic, Level, SpecError
from patternlang.runtime.settings import TypedSetting


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("%%pat")
    parser.add_argument("--seed", type=int)
    parser.add_argument("--item", type=int)
    parser.add_argument("--size")
    parser.add_argument("--set", action="append", default=[])
    return parser


def pat(line: str, cell: str) -> Result | None:
    """Run the cell as a spec: %%pat [--seed N] [--item K] [--size PX] [--set NAME=VALUE]...

    The result is the cell's value, so `_` holds it afterwards.
    """
    try:
        arguments = _parser().parse_args(shlex.split(line))
        params = {}
        for assignment in arguments.set:
            name, _, value = assignment.partition("=")
            params[name] = TypedSetting(value)
        spec = Spec(cell, name="<cell>")
        result = spec.run(seed=arguments.seed, item=arguments.item, params=params)
        result = result.styled(arguments.size)
        with notes.collected() as losses:
            writing.tell_losses(result, ".apng" if result.frames else ".png")
    except (SpecError, ValueError) as error:
        print(error, file=sys.stderr)
        return None
    except SystemExit:
        # argparse has printed what is wrong, and must not end the notebook's Python.
        return None

    messages = list(result.notes)
    messages += [Diagnostic(loss, level=Level.NOTE) for loss in losses]
    messages += [claim.diagnostic() for claim in result.expectations if not claim.holds]
    for message in messages:
        print(message, file=sys.stderr)
    return result


def load_ipython_extension(shell: Any) -> None:
    """Add the `%%pat` cell magic. IPython calls this for `%load_ext patternlang`.

    Args:
        shell: the running IPython shell

    Example:
        >>> from IPython.core.interactiveshell import InteractiveShell
        >>> load_ipython_extension(InteractiveShell.instance())
    """
    shell.register_magic_function(pat, "cell", "pat")
