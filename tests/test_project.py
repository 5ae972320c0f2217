"""The shape of the project: its layers, and its wheel."""

import ast
import json
import shutil
import zipfile

from support import ROOT, SPECS, python

LAYERS = [
    *("version", "resources", "errors", "host", "notes", "corrections", "limits", "watch"),
    *("numerics", "patterns", "models", "syntax"),
    *(
        "render",
        "formats",
        "runtime",
        "library",
        "compiler",
        "api",
        "sets",
        "playground",
        "__init__",
        "cli",
        "__main__",
    ),
]


def test_imports_run_one_way():
    for path in (ROOT / "patternlang").rglob("*.py"):
        layer = path.relative_to(ROOT / "patternlang").with_suffix("").parts[0]
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("patternlang"):
                for name in node.names:
                    used = f"{node.module}.{name.name}".split(".")[1]
                    assert LAYERS.index(used) <= LAYERS.index(layer), f"{path} imports {used}"


def test_the_wheel_works_outside_the_checkout(folder):
    built = python("-m", "hatchling", "build", "-t", "wheel", "-d", folder, cwd=ROOT)
    assert built.returncode == 0, built.stderr
    zipfile.ZipFile(next(folder.glob("*.whl"))).extractall("site")
    assert len(list(folder.glob("site/patternlang/specs/*/*.pat"))) == len(SPECS)
    shutil.copy(SPECS["cohen/fig08_stages"], "a.pat")
    env = {"PYTHONPATH": str(folder / "site")}
    assert str(folder) in python("-c", "import patternlang as p; print(p.__file__)", env=env).stdout
    done = python("-m", "patternlang", "a.pat", "-o", "a.svg", "-o", "a.png", "--json", env=env)
    frozen = json.loads((ROOT / "tests" / "digests.json").read_text())
    assert json.loads(done.stdout)["digest"] == frozen["cohen/fig08_stages"]
    assert (folder / "a.svg").stat().st_size > 10_000 < (folder / "a.png").stat().st_size
