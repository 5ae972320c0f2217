"""Runs can be stopped, keep to their limits, and leave their host as it was.

No test here is timed. The specs would run for many minutes, so ending at all is the proof.
"""

import os
import signal
import subprocess
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from PIL import Image
from support import fault, python, run

ENDLESS = "sprout; fan 2000000; record c=crossings()"
COMMAND = [sys.executable, "-m", "patternlang"]


@pytest.mark.parametrize(
    "spec",
    [
        ENDLESS,
        "noise size=2000; vote 4000, neighbors=disk(30)",
        "noise size=900; become majority(disk(150))",
    ],
)
def test_a_timeout_reaches_into_kernels(folder, spec):
    done = python("-m", "patternlang", "-", "--timeout", 2, input=spec, timeout=120)
    assert done.returncode == 1 and "`seconds` limit" in done.stderr and not os.listdir()


@pytest.mark.parametrize("sent", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_reaches_into_kernels(folder, sent):
    Path("first.pat").write_text("sprout; fan 3; record c=crossings()")
    Path("second.pat").write_text(ENDLESS)
    words = [*COMMAND, "first.pat", "second.pat", "--json"]
    with subprocess.Popen(
        words, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as process:
        process.stdout.readline()
        with pytest.raises(subprocess.TimeoutExpired):
            process.wait(3)
        process.send_signal(sent)
        assert process.wait(60) == 130 and "Traceback" not in process.stderr.read()


def test_an_item_has_one_clock(folder):
    spec = "figure size=2500; polygon 5; repeat 4000 { rotate 0.01; frame }"
    done = python("-m", "patternlang", "-", "-o", "fr/{frame}.png", "--timeout", 3, input=spec)
    assert "`seconds` limit" in done.stderr and len(list(folder.glob("fr/*"))) < 4000


def test_drawing_is_held_to_the_memory_limit(cli):
    call = cli(
        "a.pat", "--limit", "memory=200000000", spec='figure size=12000; polygon 5; fill "red"'
    )
    assert call.status == 1 and "`memory` limit" in call.err and os.listdir() == ["a.pat"]


def test_deep_recursion_runs_or_names_its_ceiling():
    spec = "pattern f(n) { if n > 0 { f n - 1 } }; f "
    assert run(spec + "4000", limits={"recursion": 10_000}).ok
    assert "cannot be raised above 10,000" in fault(spec + "20000", limits={"recursion": 1e6})


def test_a_damaged_cache_stops_no_run(folder):
    def digest():
        env = {"NUMBA_CACHE_DIR": str(folder / "cache")}
        done = python("-m", "patternlang", "-", "--json", input="tdpi 2, p=0.8, size=8", env=env)
        assert done.returncode == 0, done.stderr
        return done.stdout

    first, indexes = digest(), list(folder.rglob("*.nbi"))
    assert indexes
    for index in indexes:
        index.write_bytes(b"")
    assert digest() == first


def test_a_full_disk_stops_no_run(folder):
    script = """
import errno, numba.core.caching as caching, patternlang
def full(*arguments): raise OSError(errno.ENOSPC, "No space left on device")
caching.IndexDataCacheFile._open_for_write = full
print(patternlang.run("tdpi 2, p=0.8, size=8").digest)
"""
    done = python("-c", script, env={"NUMBA_CACHE_DIR": str(folder)})
    assert done.stdout.strip() == run("tdpi 2, p=0.8, size=8").digest, done.stderr


def test_threads_agree_and_the_hosts_settings_stay(folder):
    import matplotlib

    def settings():
        return (
            dict(matplotlib.rcParams),
            [*warnings.filters],
            Image.MAX_IMAGE_PIXELS,
            sys.getrecursionlimit(),
        )

    def work(n):
        return run(f"plot [1, 2], [3, {n % 2}]").svg(), run('load "a.png"; vote 2').digest

    run("noise size=64").save("a.png")
    serial, before = [work(0), work(1)], settings()
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(work, range(16))) == serial * 8
    assert settings() == before and before[3] < 10_000


@pytest.mark.parametrize(
    "line", ["examples >&-", "help >&-", "- <&-", "fmt - <&-", "a.pat --json >&- 2>&-"]
)
def test_closed_streams(folder, line):
    Path("a.pat").write_text("polygon 3")
    done = subprocess.run(f"{' '.join(COMMAND)} {line}", shell=True, capture_output=True, text=True)
    assert "Traceback" not in done.stderr and done.returncode == ("<" in line)


def test_quotes_that_cmd_passes_on(cli):
    assert cli("a.pat", "--count", 2, "-o", "'set/{item:02}.png'", spec="polygon 3").status == 0
    assert sorted(os.listdir("set")) == ["00.png", "01.png"]
