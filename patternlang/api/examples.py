"""The specs that ship with the package."""

import re
from collections.abc import Mapping
from pathlib import Path

from patternlang.api.result import Result
from patternlang.api.spec import run_file
from patternlang.host import folders
from patternlang.messages.errors import Fault, did_you_mean, listing

_OPENING_COMMENT = re.compile(r"(#.*\n)+")
# A full stop or a colon, but not that of "Fig.", before what can begin a sentence.
_SENTENCE_END = re.compile(r"(?<!Fig)(?<!Figs)[.:] (?=[A-Z(]|patternlang)")


def catalog() -> dict[str, Path]:
    """Return the path of each shipped spec, keyed by a name such as `cohen/fig08_stages`."""
    folder = folders.shipped("specs")
    return {f"{path.parent.name}/{path.stem}": path for path in sorted(folder.glob("*/*.pat"))}


def find(name: str) -> Path | None:
    """Return the path of the example whose name is or starts with `name`, or None.

    A start such as `cohen/fig08` must go past the slash, and is a fault if several names match.
    """
    name = name.replace("\\", "/").removesuffix(".pat")
    paths = catalog()
    if name in paths:
        return paths[name]
    _, _, after_slash = name.partition("/")
    if not after_slash:
        return None
    matches = [example for example in paths if example.startswith(name)]
    if not matches:
        return None
    if len(matches) > 1:
        raise Fault(f"several examples begin with {name}", f"there are {listing(matches, 'and')}")
    return paths[matches[0]]


def summary(text: str) -> str:
    """Return the first sentence of the comment at the top of a spec's text."""
    comment = _OPENING_COMMENT.match(text)
    if not comment:
        return ""
    prose = " ".join(line.lstrip("# ") for line in comment[0].splitlines())
    return _SENTENCE_END.split(prose)[0].rstrip(".")


def example_names() -> list[str]:
    """The names of the specs that ship with patternlang.

    Example:
        >>> "tools/fill_gaps" in example_names()
        True
    """
    return list(catalog())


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
        hints = did_you_mean(name, catalog())
        raise Fault(f"there is no example {name}", *hints, "`example_names()` lists them")
    return run_file(path, seed, params, item, limits=limits)
