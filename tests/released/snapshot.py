"""Copies what a release promises into tests/released/VERSION, where later edits cannot reach it.

Run it once, on the commit that is released: `make snapshot`. It never replaces a snapshot.
"""

import inspect
import json
import os
import re
import shutil
import tempfile
from pathlib import Path

import patternlang
from patternlang.cli import main
from patternlang.library import RULES, VALUES

HERE = Path(__file__).parent
ROOT = HERE.parent.parent
BLOCK = re.compile(r"^```(pat|python|sh)\n(.*?)^```", re.M | re.S)

# The shipped sets and tools, run by name with each of their options.
BY_NAME = [
    ("miyashita/stimuli", 3, {"layers": 2, "most_edges": 4, "most_depth": 3, "amplitude": 0.8}),
    ("miyashita/stimuli", 4, {"size_spread": 0.5, "random_phase": True}),
    ("miyashita/stimuli", 5, {"each_edge": True, "colors_256": True}),
    ("miyashita/matching", 2, {"level": 0.4}),
    ("miyashita/lures", 2, {"distance": 0.2, "twin": 3, "level": 0.3}),
    ("kolers/illusion", 0, {"seconds": 2, "direction": "outward", "turns_a_second": 2.0}),
    ("tools/fill_gaps", 0, {"input": "map.tif"}),
    ("tools/fill_gaps", 1, {"input": "map.tif", "holes_only": True}),
    ("tools/fill_gaps", 0, {"input": "map.tif", "mask": "cloud.png", "holes_only": True}),
    ("tools/fill_gaps", 0, {"input": "map.tif", "gaps": [1], "keep": [2], "radius": 2.0}),
    ("tools/fill_gaps", 0, {"input": "map.png", "mask": "cloud.png", "margin": 3}),
    ("tools/fill_gaps", 0, {"input": "points.csv", "column": "cover", "keep": [1]}),
]
INPUTS = {
    "map.tif": "noise size=40, weights=[2, 1, 1]; vote 9; erase when x < 3; erase circle(30, 9, 4)",
    "map.png": "noise size=40, weights=[2, 1, 1]; vote 9",
    "cloud.png": "noise size=40; become inside(circle(18, 24, 7))",
}
SAMPLES = ["sprout", "polygon 3", "noise size=2", "plot [1], [1]", 'load "points.csv"']


def public(thing):
    """Its public names; for each function among them, the names of its parameters."""
    members = {name: getattr(thing, name) for name in dir(thing) if not name.startswith("_")}
    return {
        name: [*inspect.signature(member).parameters]
        if inspect.isfunction(member) or inspect.ismethod(member)
        else None
        for name, member in members.items()
    }


def interface():
    """Every name that a spec, a script or a program can have been written against."""
    spec = patternlang.Spec("param n = 1 in 1..2; polygon 3; show; frame; expect n > 0")
    result = spec.run()
    try:
        patternlang.run("nonsense")
    except patternlang.SpecError as raised:
        error = raised
    objects = {
        "patternlang": patternlang,
        "spec": spec,
        "result": result,
        "panel": result.panels[0],
        "frame": result.frames[0],
        "expectation": result.expectations[0],
        "figure": result.figure,
        "recipe": result.recipe,
        "choice": result.choices["n"],
        "error": error,
        "diagnostic": error.diagnostics[0],
        "span": error.diagnostics[0].span,
        **{pattern.kind: pattern for pattern in (patternlang.run(s).pattern for s in SAMPLES)},
    }
    return {
        **{name: public(thing) for name, thing in objects.items()},
        "rules": {name: [*rule.parameters] for name, rule in RULES.items()},
        "values": {name: [*value.parameters] for name, value in VALUES.items()},
        "commands": {
            command: sorted(set(re.findall(r"--[\w-]+", main.parser_for(command).format_help())))
            for command in main.COMMANDS
        },
    }


def examples(page):
    """A page's code blocks in order, each spec with its digest."""
    for language, code in BLOCK.findall(page.read_text("utf-8")):
        if language == "pat" and (name := re.match(r"# (\S+\.pat)", code)):
            Path(name[1]).write_text(code, "utf-8")
        digest = patternlang.run(code).digest if language == "pat" else None
        yield {"language": language, "code": code, "digest": digest}


def take(folder):
    shutil.copytree(ROOT / "specs", folder / "specs")
    shutil.copy(ROOT / "tests" / "digests.json", folder)
    (folder / "inputs").mkdir()
    for name, spec in INPUTS.items():
        patternlang.run(spec).save(folder / "inputs" / name, embed=False)
    covers = ["pine", "oak", "", "water", "pine"]
    rows = [f"{n * 7 % 13},{n * 5 % 11},{n},{covers[n * n % 7 % 5]}\n" for n in range(60)]
    (folder / "inputs" / "points.csv").write_text("".join(["lon,lat,value,cover\n", *rows]))
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(shutil.copytree(folder / "inputs", Path(scratch, "inputs")))
        pages = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
        by_name = [
            [name, item, params, patternlang.run_file(path, params=params, item=item).digest]
            for name, item, params in BY_NAME
            for path in [ROOT / "specs" / f"{name}.pat"]
        ]
        written = {
            "examples": {page.name: found for page in pages if (found := [*examples(page)])},
            "by_name": by_name,
            "interface": interface(),
        }
        os.chdir(ROOT)
    for name, content in written.items():
        text = json.dumps(content, indent=1, ensure_ascii=False)
        (folder / f"{name}.json").write_text(text + "\n", "utf-8")


if __name__ == "__main__":
    take(HERE / patternlang.__version__)
