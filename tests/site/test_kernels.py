"""The translation of kernels to WebAssembly, under the site's Pyodide in Node."""

import ast
import json
import re
import subprocess
import tarfile
from pathlib import Path

import pinned
import pytest
from site_support import SITE
from support import ROOT, python

from patternlang.library import reference

HERE = Path(__file__).parent
RUNTIME = SITE / "playground" / "runtime"
IN_NODE = """
const [runtime, packages, tests, script] = process.argv.slice(1);
const { loadPyodide } = await import(`${runtime}/pyodide.mjs`);
const python = await loadPyodide({ indexURL: runtime });
python.mountNodeFS("/packages", packages);
python.mountNodeFS("/tests", tests);
python.runPython("import sys; sys.path.append('/packages'); sys.dont_write_bytecode = True");
python.pyimport("patternlang.browser.starting").page_worker();
try {
  python.runPython(script);
} catch (error) {
  console.error(error.message);
  process.exit(1);
}
"""
TRANSLATING = """
import json, patternlang
from patternlang.export import table
from patternlang.numerics.wasm import statements

read = set()
body_of = statements._body_of
def reading(function):
    read.add(f"{function.__module__}.{function.__name__}")
    return body_of(function)
statements._body_of = reading

patternlang.run("sprout; repeat 9 { grow; branch }").save("cell.swc")
with open("points.csv", "w") as points:
    points.write("x,y,kind\\n" + "".join(f"{n},{n % 3},{'ab '[n % 3]}\\n" for n in range(20)))
for spec in SPECS:
    result = patternlang.run(spec)
    if spec in DRAWN:
        table.encode(result, ".png")
print(json.dumps(sorted(read)))
"""
DRAWN = ["noise size=24; rotate 30", 'scatter 300; voronoi; fill "red"; stamp circle(0, 0, 2)']
BEYOND_THE_REFERENCE = [
    "soma 1, stems=1; clip rect(-1, 0.5, 2, 9)",
    "sprout at=[0, 0, 0]; repeat 9 { grow; branch }; record n=crossings()",
    "pattern rod() { sprout at=[0, 0, 4] }; sprout at=[0, 0, 0]; record d=values(distance(rod()))",
    'grammar g { start -> "FA+B"; A < B -> "F"; F > A -> "FF" }; derive g, 1',
    'grammar g { "0" when count(1) < 9 -> "1" }; blank 9; rewrite g',
    "blank 9; erase rect(3, 0, 2, 4); inpaint holes_only=true, inlets=1",
    'load "points.csv"; inpaint',
    'load "cell.swc"',
]
NOT_IN_A_BROWSER = (".render.plotter.", ".trees.meshes.", ".segments._places_at")
"""Only the plotter, meshes and inference call these."""


@pytest.fixture(scope="module")
def in_pyodide(site, tmp_path_factory):
    """Runs a script, and gives the JSON that it prints."""
    packages = tmp_path_factory.mktemp("packages")
    with tarfile.open(RUNTIME / "packages.bin") as archive:
        archive.extractall(packages, filter="data")

    def run(script):
        node = [pinned.program("node"), "--input-type=module", "-e", IN_NODE]
        done = subprocess.run(
            [*node, RUNTIME, packages, HERE, script], capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr[-3000:]
        return json.loads(done.stdout)

    return run


def test_odd_kernels_give_numbas_bits(in_pyodide, folder):
    done = python(HERE / "odd_kernels.py", env={"NUMBA_CACHE_DIR": str(folder)})
    assert done.returncode == 0, done.stderr
    numbas = json.loads(done.stdout)
    ours = in_pyodide("import runpy; runpy.run_path('/tests/odd_kernels.py', run_name='__main__')")
    assert len(numbas) > 500
    assert {call: (ours[call], numbas[call]) for call in numbas if ours[call] != numbas[call]} == {}


def kernels_in_the_source():
    for path in (ROOT / "patternlang").rglob("*.py"):
        module = ".".join(path.relative_to(ROOT).with_suffix("").parts)
        for node in ast.parse(path.read_text("utf-8")).body:
            decorators = set(map(ast.unparse, getattr(node, "decorator_list", [])))
            if decorators & {"kernel", "lean_kernel", "inlined"}:
                yield f"{module}.{node.name}"


def test_every_kernel_is_translated(in_pyodide):
    """A new kernel that no example of the reference reaches needs a spec here."""
    examples = [builtin.example for _, members in reference.families() for builtin in members]
    specs = (
        [spec for spec in examples if not re.search(r'"\w+\.\w{3}"', spec)]
        + DRAWN
        + BEYOND_THE_REFERENCE
    )
    translated = in_pyodide(f"SPECS = {specs!r}\nDRAWN = {DRAWN!r}\n{TRANSLATING}")
    others = sorted(set(kernels_in_the_source()) - set(translated))
    untried = [name for name in others if not any(part in name for part in NOT_IN_A_BROWSER)]
    assert not untried, " ".join(untried)
