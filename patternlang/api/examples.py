"""The specs that ship with the package."""

import re
from collections.abc import Mapping
from pathlib import Path

from patternlang.api.result import Result
from patternlang.api.spec import run_file
from patternlang.host import folders
from patternlang.messages.errors import Fault, did_you_mean, listing


def catalog() -> dict[str, Path]:
    """Return the path of each shipped spec, keyed by a name such as `cohen/fig08_stages`."""
    folder = folders.shipped("specs")
    return {f"{path.parent.name}/{path.stem}": path for path in sorted(folder.glob("*/*.pat"))}


def find(name: str) -> Path | None:
    """Return the path of the example whose name is or starts with `name`, or None.

    A start such as `cohen/fig08` must go past the slash, and is a fault if several names match.
    """
    name, known = name.replace("\\", "/").removesuffix(".pat"), catalog()
    matches = (
        [name]
        if name in known
        else [n for n in known if name.partition("/")[2] and n.startswith(name)]
    )
    if len(matches) > 1:
        raise Fault(f"several examples begin with {name}", f"there are {listing(matches, 'and')}")
    return known[matches[0]] if matches else None


def about(text: str) -> str:
    """Return the comment at the top of a spec's text, joined into one line."""
    found = re.match(r"(#.*\n)*", text)
    return " ".join(line.lstrip("# ") for line in found[0].splitlines()) if found else ""


def summary(text: str) -> str:
    """Return the first sentence of the comment at the top of a spec's text."""
    return re.split(r"(?<!Fig)(?<!Figs)[.:] (?=[A-Z(]|patternlang)", about(text))[0].rstrip(".")


def example_names() -> list[str]:
    """The names of the specs that ship with patternlang.

    Example:
        >>> "tools/fill_gaps" in example_names()
        True
    """
    return [*catalog()]


def run_example(
    name: str,
    seed: int | None = None,
    params: Mapping[str, object] | None = None,
    item: int = 0,
    *,
    limits: Mapping[str, float] | None = None,
) -> Result:
    """Run a spec that ships with patternlang.

    Args:
        name: one of `example_names()`, or the start of one, such as "cohen/fig08"
        seed: the seed of all chance; the spec's own unless given
        params: values for the spec's `param`s, by name
        item: which item of the set to make
        limits: changes to the limits, such as `{"seconds": 10}`

    Example:
        >>> run_example("miyashita/stimuli", item=7).pattern.kind
        'drawing'
    """
    path = find(name)
    if path is None:
        hints = *did_you_mean(name, catalog()), "`example_names()` lists them"
        raise Fault(f"there is no example {name}", *hints)
    return run_file(path, seed, params, item, limits=limits)
