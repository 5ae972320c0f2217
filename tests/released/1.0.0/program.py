"""A user's program, written against release 1.0.0's Python names, flags and JSON keys."""

import csv
import json
import subprocess
import sys
from pathlib import Path

import numpy

import patternlang

SPEC = """param n = 5 in 3..9
polygon n, phase=uniform(0, 90)
fill "gold"
record corners=vertices()
expect vertices() == n, "it has n corners"
"""


def command(*words, status=0):
    done = subprocess.run([sys.executable, "-m", "patternlang", *words], capture_output=True)
    assert done.returncode == status, done.stderr
    return done.stdout.decode()


result = patternlang.run(SPEC, 7, {"n": 6}, 2, limits={"seconds": 60})
assert (result.seed, result.item, result.params, result.ok) == (7, 2, {"n": 6}, True)
assert result.records == [{"corners": 6}] and result.notes == []
assert [(e.claim, e.holds) for e in result.expectations] == [("it has n corners", True)]
assert result.pattern.kind == "drawing" and f"{result.pattern.kind}" == "drawing"
assert numpy.asarray(result.panels[0].pattern).shape == (6, 2)
assert result.image(size=50, background="none").mode == "RGBA"
assert result.svg(size="40mm", embed=False).count("<path") == 1 and not list(result.images())
assert result.save("a.png", size=[60, 40], background="black", embed=True) == []
assert patternlang.run_file("a.png").digest == result.digest

spec = patternlang.Spec(SPEC, name="a.pat", limits={"marks": 10})
assert spec.run(seed=7, params={"n": 6}, item=2, progress=print).digest == result.digest
assert spec.items(3, seed=7, sweep={"n": [5, 6]})[5].digest == result.digest
assert patternlang.Spec.from_file("a.png").origin.seed == 7
assert [*spec.program.params] == ["n"] and spec.program.source.text == SPEC

grid = patternlang.run("grid [[0, 2]]; erase rect(0, 0, 1, 1)").pattern
assert grid.cells.tolist() == [[0, 2]] and grid.missing.tolist() == [[True, False]]
assert (grid.kind, grid.levels, grid.look, grid.shape) == ("grid", 3, "classes", (1, 2))
tree = patternlang.run("sprout").pattern
assert (tree.parent.tolist(), tree.y.tolist(), len(tree)) == ([-1, 0], [0, 1], 2)

try:
    patternlang.run("polygon 3, raduis=2")
    raise AssertionError("the mistake was not found")
except patternlang.SpecError as error:
    assert (error.file, error.line, error.column) == ("<spec>", 1, 12)
    assert "raduis" in error.message and "radius" in error.hints[0]
    assert error.diagnostics[0].level == "error"

Path("a.pat").write_text(SPEC)
choices = ["--seed", "7", "--item", "2", "--set", "n=6"]
looks = ["--size", "64", "--background", "gray", "--limit", "cells=9", "--timeout", "60"]
line = json.loads(command("run", "a.pat", *choices, *looks, "--output", "b.svg", "--json"))
wanted = {"digest": result.digest, "seed": 7, "item": 2, "params": {"n": 6}, "ok": True}
assert line.items() >= {**wanted, "records": [{"corners": 6}], "outputs": ["b.svg"]}.items()

carried = json.loads(command("extract", "b.svg", "--json"))
wanted |= {"patternlang": 1, "name": "a.pat", "spec": SPEC, "uses": {}, "inputs": {}}
wanted |= {"settings": {"n": {"text": "6"}}, "size": [64, None, False], "background": "gray"}
assert carried.items() >= {**wanted, "release": patternlang.__version__}.items()
assert command("extract", "b.svg") == SPEC and result.digest in command("verify", "b.svg")

sets = ["--count", "4", "--sweep", "n=5,6", "--pick", "8", "--jobs", "2", "--resume", "--no-spec"]
command("a.pat", "--seed", "7", *sets, "-o", "s/{n}_{item:02}.png", "-o", "s/all.csv")
rows = list(csv.DictReader(Path("s/all.csv").read_text().splitlines()))
assert [*rows[6].items()] == [
    *{"file": "6_02.png", "item": "2", "seed": "7", "n": "6", "corners": "6"}.items(),
    ("digest", result.digest),
]
command("check", "a.pat")
command("fmt", "--check", "a.pat")
command("a.pat", "--set", "n=99", status=1)
command("a.pat", "-o", "a.nonsense", status=2)
print(result.digest)
