"""The specs that ship with the package."""

import re
from pathlib import Path

from patternlang import resources
from patternlang.errors import Fault, listing


def catalog() -> dict[str, Path]:
    """By names such as `cohen/fig08_stages`."""
    folder = resources.shipped("specs")
    return {f"{path.parent.name}/{path.stem}": path for path in sorted(folder.glob("*/*.pat"))}


def find(name: str) -> Path | None:
    """By its name, or by the start of it: `cohen/fig08`."""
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
    """The comment at the top of a spec."""
    found = re.match(r"(#.*\n)*", text)
    return " ".join(line.lstrip("# ") for line in found[0].splitlines()) if found else ""


def summary(text: str) -> str:
    """Its first sentence."""
    return re.split(r"(?<!Fig)(?<!Figs)[.:] (?=[A-Z(]|patternlang)", about(text))[0].rstrip(".")
