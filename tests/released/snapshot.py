"""Copies what a release promises into tests/released/VERSION, where later edits cannot reach it.

Run it once, on the commit that is released: `make snapshot`. It never replaces a snapshot. Then add
a `program.py` that uses the release's new names, flags and JSON keys, and a row to `RELEASES`.
"""

import inspect
import json
import re
import shutil
import tempfile
from contextlib import chdir, contextmanager
from pathlib import Path

from support import examples_in, run_examples

import patternlang
from patternlang.cli import main
from patternlang.library import RULES, VALUES
from patternlang.library.declare import PEN_WORDS, all_builtins
from patternlang.playground import server

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent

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
    ("tools/fill_gaps", 0, {"input": "map.tif", "method": "likeliest", "largest": 60}),
    ("tools/fill_gaps", 0, {"input": "map.tif", "method": "likeliest", "certainty": True}),
    ("tools/fill_gaps", 0, {"input": "map.tif", "method": "mean", "values": "quantities"}),
    ("tools/fill_gaps", 2, {"input": "map.tif", "method": "patterns", "holes_only": True, "inlets": 4}),
    ("tools/fill_gaps", 0, {"input": "map.tif", "mask": "map.png", "mask_values": [2], "grain": True}),
    ("tools/fill_gaps", 0, {"input": "map.tif", "mask": "map.png", "mask_bits": [0], "area": "cloud.png"}),
    ("tools/compare_fills", 0, {"input": "map.tif", "keep": [2], "view": 20}),
    ("tools/compare_fills", 0, {"input": "map.png", "mask": "cloud.png", "values": "quantities"}),
    ("miyashita/delayed_matching", 5, {"pool": 3}),
    ("miyashita/paired_associates", 6, {"pairs": 2}),
    ("huang/paired_comparisons", 3, {}),
    ("vision/gabor", 0, {"ppd": 24.0, "gamma": "2.2", "cycles": 3.0, "angle": 10.0, "peak": 0.3}),
    ("vision/grating", 0, {"ppd": 24.0, "gamma": "srgb", "phase": 90.0, "michelson": 0.01}),
    ("vision/pink_noise", 1, {"ppd": 24.0, "gamma": "2.2", "slope": 0.5, "rms": 0.1}),
    ("vision/phase_scrambled", 1, {"ppd": 24.0, "amount": 0.5}),
    ("vision/glass", 1, {"pairs": 100, "coherence": 0.6, "twist": 0.0}),
    ("vision/moving_dots", 1, {"seconds": 0.2, "coherence": 0.3, "heading": 45.0}),
]  # fmt: skip

# Files that carry their spec, as a user would keep them: the command that writes each.
STORED = [
    *(f"miyashita/stimuli --item 7 --size 48 -o stimulus.{ending}" for ending in ("png", "svg", "pdf", "jpg", "tif")),
    *(f"vision/moving_dots --set seconds=0.2 --set ppd=20 -o dots.{ending}" for ending in ("gif", "apng", "webp", "mp4", "webm")),
    "miyashita/stimuli --count 2 --sweep layers=1,2 --size 32 -o sheet.png",
    "miyashita/delayed_matching --set pool=2 --item 3 --size 32 -o panel_{panel}.png",
    "vision/gabor --set ppd=20 --set gamma=2.2 -o gabor.png",
    "classics/hilbert --plotter --pen 0.5 --size A5 -o plot.svg",
    "biology/neuron --seed 3 -o neuron.swc",
    "tools/fill_gaps --set input=map.tif --set mask=cloud.png --set method=likeliest -o filled.tif",
]  # fmt: skip
INPUTS = {
    "map.tif": "noise size=40, weights=[2, 1, 1]; vote 9; erase when x < 3; erase circle(30, 9, 4)",
    "map.png": "noise size=40, weights=[2, 1, 1]; vote 9",
    "cloud.png": "noise size=40; become inside(circle(18, 24, 7))",
}
SAMPLES = ["sprout", "polygon 3", "noise size=2", "plot [1], [1]", 'load "points.csv"']


@contextmanager
def among(inputs):
    """Work in a folder that has nothing but a copy of the inputs."""
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        shutil.copytree(inputs, ".", dirs_exist_ok=True)
        yield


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
    (inference,) = patternlang.infer("param n = 3 in 3..9; record n=n", {"n": 7}, runs=60, jobs=1)
    # The routes do not depend on the playground's state, so its workers need not start.
    routes = server.application(object.__new__(server.Playground)).url_map.iter_rules()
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
        "inference": inference,
        "estimate": inference.params["n"],
        "difference": patternlang.Difference("tips", 23, 61, 4),
        **{pattern.kind: pattern for pattern in (patternlang.run(s).pattern for s in SAMPLES)},
    }
    return {
        **{name: public(thing) for name, thing in objects.items()},
        "rules": {name: [*rule.parameters] for name, rule in RULES.items()},
        "values": {name: [*value.parameters] for name, value in VALUES.items()},
        "pen words": {name: [*word.parameters] for name, word in PEN_WORDS.items()},
        "routes": {route.rule: sorted(route.methods) for route in routes},
        "examples": dict.fromkeys(patternlang.example_names()),
        "commands": {
            command: sorted(set(re.findall(r"--[\w-]+", main.parser_for(command).format_help())))
            for command in main.COMMANDS
        },
    }


def examples(page, inputs):
    """A page's code blocks in order, each spec with its digest. They run beside the inputs."""
    blocks = examples_in(page)
    with among(inputs):
        digests = run_examples(blocks)
    return [
        {"language": language, "code": code, "digest": digests.get(code)}
        for language, code in blocks
    ]


def reference():
    """The example of each built-in, with its digest."""
    return {
        f"{word.role} {word.name}": [word.example, patternlang.run(word.example).digest]
        for word in all_builtins()
    }


def store(folder):
    """Write the files that carry their spec. Their inputs are read from the current folder."""
    folder.mkdir()
    for command in STORED:
        *words, name = command.split()
        assert main.main([*words, str(folder / name)]) == 0, command


def take(folder):
    shutil.copytree(ROOT / "specs", folder / "specs")
    shutil.copy(ROOT / "tests" / "digests.json", folder)
    (folder / "inputs").mkdir()
    for name, spec in INPUTS.items():
        patternlang.run(spec).save(folder / "inputs" / name, embed=False)
    covers = ["pine", "oak", "", "water", "pine"]
    rows = [f"{n * 7 % 13},{n * 5 % 11},{n},{covers[n * n % 7 % 5]}\n" for n in range(60)]
    (folder / "inputs" / "points.csv").write_text("".join(["lon,lat,value,cover\n", *rows]))
    (folder / "inputs" / "blade.svg").write_text(
        '<svg xmlns="http://www.w3.org/2000/svg"><ellipse rx="3" ry="5"/></svg>\n'
    )
    with among(folder / "inputs"):
        pages = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
        by_name = [
            [name, item, params, patternlang.run_file(path, params=params, item=item).digest]
            for name, item, params in BY_NAME
            for path in [ROOT / "specs" / f"{name}.pat"]
        ]
        store(folder / "stored")
        written = {
            "reference": reference(),
            "examples": {
                page.name: found for page in pages if (found := examples(page, folder / "inputs"))
            },
            "by_name": by_name,
            "interface": interface(),
        }
    for name, content in written.items():
        text = json.dumps(content, indent=1, ensure_ascii=False)
        (folder / f"{name}.json").write_text(text + "\n", "utf-8")


if __name__ == "__main__":
    take(HERE / patternlang.__version__)
