"""Prints constraints that hold each library of the product to the oldest release that it allows.

The tools of development, such as pytest and the readers that check our files, are left free.
"""

import re
import tomllib
from pathlib import Path

TOOLS = {"bench", "dev", "docs", "mutate"}

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
requirements = list(project["dependencies"])
for extra, needed in project["optional-dependencies"].items():
    if extra not in TOOLS:
        requirements += needed

for requirement in sorted(set(requirements)):
    if requirement.startswith("patternlang["):
        continue
    bound = re.fullmatch(r"([\w-]+)>=([\w.]+)(;.*)?", requirement)
    if not bound:
        raise SystemExit(f"`{requirement}` must be written `name>=oldest`")
    print(f"{bound[1]}=={bound[2]}{bound[3] or ''}")
