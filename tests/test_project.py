"""The shape of the project: its layers, and its wheel."""

import ast
import graphlib
import json
import re
import shutil
import zipfile
from collections import Counter

from support import FROZEN, ROOT, SPECS, python

PACKAGE = ROOT / "patternlang"
TREES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): ast.parse(
        path.read_text("utf-8")
    )
    for path in PACKAGE.rglob("*.py")
}


def layers():
    """The packages and modules in the order of the table in the manual."""
    page = (ROOT / "docs" / "architecture.md").read_text("utf-8")
    table = page.partition("| Package |")[2].partition("\n\n")[0]
    return [
        name
        for row in table.splitlines()[2:]
        for name in re.findall(r"`(\w+)/?`", row.split("|")[1])
    ]


def without_type_checking(tree):
    """A module without the imports that only its annotations need, since those never run."""
    body = [
        node
        for node in tree.body
        if not (isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING")
    ]
    return ast.Module(body, [])


def imported_by(tree):
    """The project's modules that a module imports, at its top or inside a function."""
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("patternlang"):
            for name in node.names:
                whole = f"{node.module}.{name.name}"
                yield whole if whole in TREES else node.module


def test_imports_run_one_way():
    order = layers()
    for module, tree in TREES.items():
        if module not in ("patternlang", "patternlang.__main__"):
            for used in imported_by(tree):
                assert order.index(used.split(".")[1]) <= order.index(module.split(".")[1]), (
                    module,
                    used,
                )


def test_no_modules_import_each_other_in_a_circle():
    graphlib.TopologicalSorter(
        {name: set(imported_by(without_type_checking(tree))) for name, tree in TREES.items()}
    ).prepare()


def test_no_two_classes_share_a_name():
    names = Counter(
        node.name for tree in TREES.values() for node in tree.body if isinstance(node, ast.ClassDef)
    )
    assert [name for name, count in names.items() if count > 1] == []


def test_the_word_that_the_manual_adds_works():
    page = (ROOT / "docs" / "architecture.md").read_text("utf-8")
    declaration = re.search(r"^@rule.*?(?=^```)", page, re.M | re.S)[0]
    # A process of its own keeps the word out of the other tests' vocabulary.
    script = f"""
import patternlang
from patternlang.library.drawings import outlines
exec({declaration!r}, vars(outlines))
print(patternlang.run("draw path([[0, 0], [1, 2]]); shear 0.5").pattern.marks[0].points.tolist())
"""
    done = python("-c", script)
    assert done.stdout == "[[0.0, 0.0], [2.0, 2.0]]\n", done.stderr


def test_the_wheel_works_outside_the_checkout(folder):
    built = python("-m", "hatchling", "build", "-t", "wheel", "-d", folder, cwd=ROOT)
    assert built.returncode == 0, built.stderr
    zipfile.ZipFile(next(folder.glob("*.whl"))).extractall("site")
    assert len(list(folder.glob("site/patternlang/specs/*/*.pat"))) == len(SPECS)
    shutil.copy(SPECS["cohen/fig08_stages"], "a.pat")
    env = {"PYTHONPATH": str(folder / "site")}
    assert str(folder) in python("-c", "import patternlang as p; print(p.__file__)", env=env).stdout
    done = python("-m", "patternlang", "a.pat", "-o", "a.svg", "-o", "a.png", "--json", env=env)
    assert json.loads(done.stdout)["digest"] == FROZEN["cohen/fig08_stages"]
    assert (folder / "a.svg").stat().st_size > 10_000 < (folder / "a.png").stat().st_size
