"""A stranger's spec ends, says why, and loses nothing."""

import os
import shutil
import sys
from pathlib import Path

import pytest
from support import ROOT, fault, python, run

from patternlang.limits.amounts import LIMITS

LINUX = pytest.mark.skipif(sys.platform != "linux", reason="uses Linux's resource limits")
DOUBLED = "let twice(v, n) = v if n == 0 else twice([v, v], n - 1)\n"
GREEDY = {
    "polygon 3; repeat 60 { deflect GA=0.1 }": "vertices",
    "noise size=1000000": "cells",
    "noise size=2; resize 1000000": "cells",
    "noise size=2; pad 1000000": "cells",
    "repeat until false { }": "rounds",
    "repeat 1e15 { }": "rounds",
    "pattern p() { p }; p": "recursion",
    "let f(n) = f(n + 1); record v=f(0)": "recursion",
    "record v=len(1..1e12)": "list",
    "record v=" + "(" * 5000 + "1" + ")" * 5000: "nesting",
    "#" * 1_000_001: "source",
    'let f(s) = f("{s}{s}"); text f("ab")': "string",
    "sprout; repeat 40 { fan 1000 }": "points",
    "grammar g { a -> put(rect(0, 0, 1, 1)), a, a }; derive g, 8; repeat 60 { overlay this }": "marks",
    'grammar g { F -> "FF" }; derive g': "symbols",
    "grammar g { A -> A }; derive g": "generations",
    'grammar g { start -> "aaa"; a < a -> "aa" }; derive g': "symbols",
    'grammar g { "0" -> "1"; "1" -> "0" }; blank 9; rewrite g': "rewrites",
    "spiral turns=1000000": "vertices",
    "noise size=4; vote 1e15": "steps",
    "repeat 1e6 { frame }": "frames",
    "repeat 1e6 { show }": "panels",
    "figure size=1000000; polygon 3": "pixels",
    "require false": "attempts",
}


@LINUX
def test_a_refusal_names_its_limit_and_comes_before_the_memory_is_taken(folder):
    for number, spec in enumerate(GREEDY):
        Path(f"{number:02}.pat").write_text(spec)
    peak = "import atexit, sys; atexit.register(lambda: print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0]))"
    done = python(
        "-c", f"{peak}; from patternlang.cli.main import main; main()", *sorted(os.listdir())
    )
    named = [line.split("`")[-2] for line in done.stderr.splitlines() if line.startswith("error")]
    assert named == [*GREEDY.values()] and int(done.stdout) < 1_500_000


def test_single_contours_count_as_marks_too():
    assert "`marks` limit" in fault("polygon 3; repeat 60 { overlay this }", limits={"marks": 5000})


def test_a_limit_can_be_changed(cli):
    assert "`cells` limit" in cli("a.pat", "--limit", "cells=15", spec="noise size=4").err
    assert cli("a.pat", "--limit", "cells=16").status == 0


@pytest.mark.parametrize(
    "spec",
    [
        "repeat until false { }",
        "noise size=99; vote 1e10",
        'record v=code_error("gray", 16, p=0.1)',
    ],
)
def test_the_time_limit(cli, spec):
    assert (
        "`seconds` limit" in cli("a.pat", "--timeout", 0.3, "--limit", "rounds=1e12", spec=spec).err
    )


@LINUX
def test_many_things_that_are_each_within_their_limit():
    assert "`memory` limit" in fault(
        "let v = [1..100000 for n in 1..100000]", limits={"memory": 2e8}
    )


def test_a_list_that_is_held_twice_at_every_level():
    assert run(DOUBLED + "expect twice(1, 90) == twice(1, 90)").ok
    assert "too long" in fault(DOUBLED + "record v=twice(1, 90)")
    assert "`string` limit" in fault(DOUBLED + 'text "{twice(1, 90)}"')


def test_specs_that_use_each_other(cli):
    Path("b.pat").write_text('use "a.pat"')
    assert "in a circle" in cli("a.pat", spec='use "b.pat"').err


@pytest.mark.parametrize(
    "spec",
    ['use "secret.txt"', 'use "link.pat"', 'load "secret.txt"', 'load "link.csv"', 'load "."'],
)
def test_only_specs_pictures_and_points_can_be_read(cli, spec):
    Path("secret.txt").write_text("x,y,v\n1,2,hunter2")
    os.symlink("secret.txt", "link.pat"), os.symlink("secret.txt", "link.csv")
    call = cli("a.pat", "-o", "b.csv", spec=spec)
    assert call.status == 1 and "hunter2" not in call.err and "x,y" not in call.err


def test_a_message_cannot_drive_the_terminal(cli):
    assert "\x1b" not in cli("a.pat", spec='expect false, "\x1b[2J"').err


@LINUX
def test_a_full_disk_leaves_the_earlier_output(folder):
    Path("a.png").write_bytes(b"earlier")
    full = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))"
    done = python(
        "-Bc",
        f"{full}; from patternlang.cli.main import main; exit(main())",
        "-",
        "-o",
        "a.png",
        input="noise",
    )
    assert done.returncode == 1 and done.stderr == "error: cannot write a.png: file too large\n"
    assert os.listdir() == ["a.png"] and Path("a.png").read_bytes() == b"earlier"


def test_an_install_with_no_place_for_caches(folder):
    # Files stand where the caches' folders would go, which stops even root.
    shutil.copytree(
        ROOT / "patternlang", "site/patternlang", ignore=shutil.ignore_patterns("__pycache__")
    )
    shutil.copytree(ROOT / "grammar", "site/patternlang/grammar")
    for place in [*Path("site").rglob("__init__.py")]:
        (place.parent / "__pycache__").touch()
    Path("home").touch()
    env = {
        "PYTHONPATH": "site",
        "HOME": str(folder / "home"),
        "XDG_CACHE_HOME": str(folder / "home"),
        "NUMBA_CACHE_DIR": "",
    }
    done = python("-m", "patternlang", "-", "--json", env=env, input="tdpi 2, p=0.8, size=8")
    assert run("tdpi 2, p=0.8, size=8").digest in done.stdout and "compiling" in done.stderr


def test_the_manual_states_every_limit():
    page = (ROOT / "docs" / "sharing.md").read_text("utf-8")
    for name, (most, counts) in LIMITS.items():
        assert f"| `{name}` | {most:,} | {counts} |".replace("inf", "none") in page
