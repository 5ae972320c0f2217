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


def pat(line: str, cell: str) -> Result | None:
    """Run the cell as a spec: %%pat [--seed N] [--item K] [--size PX] [--set NAME=VALUE]...

    The result is the cell's value, so `_` holds it afterwards.
    """
    parser = argparse.ArgumentParser("%%pat")
    for option in ("--seed", "--item"):
        parser.add_argument(option, type=int)
    parser.add_argument("--size")
    parser.add_argument("--set", action="append", default=[])
    try:
        given = parser.parse_args(shlex.split(line))
        params = {
            name: TypedSetting(value)
            for name, _, value in (text.partition("=") for text in given.set)
        }
        result = Spec(cell, name="<cell>").run(seed=given.seed, item=given.item, params=params)
        result = result.styled(given.size)
        with notes.collected() as said:
            writing.tell_losses(result, ".apng" if result.frames else ".png")
    except (SpecError, ValueError) as error:
        print(error, file=sys.stderr)
        return None
    except SystemExit:
        return None
    losses = [Diagnostic(loss, level=Level.NOTE) for loss in said]
    for message in [
        *result.notes,
        *losses,
        *(e.diagnostic() for e in result.expectations if not e.holds),
    ]:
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
