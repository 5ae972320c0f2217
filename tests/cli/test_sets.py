import os
import re
import signal
import subprocess
import sys
import time
import tracemalloc
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas
import pytest
from PIL import Image
from support import SPECS, run

import patternlang
from patternlang.sets import picking

SPEC = """param n = 3 in 3..9
param r = 1.0
figure size=48
polygon n, radius=r, phase=uniform(0, 360); fill random_color()
record area=area(), n="twice"
"""
TEMPLATE = "out/{item:03}.png"


def contents(folder="out"):
    return {path.name: path.read_bytes() for path in sorted(Path(folder).iterdir())}


def test_an_item_is_the_same_alone_in_any_set_and_with_any_workers(cli):
    alone = cli("a.pat", "--item", 7, "-o", "7.png", "--json", spec=SPEC).lines[0]
    one = cli("a.pat", "--count", 12, "--jobs", 1, "-o", TEMPLATE, "--json").lines
    three = cli(
        "a.pat", "--item", 5, "--count", 7, "--jobs", 3, "-o", "b/{item:03}.png", "--json"
    ).lines
    assert [line["item"] for line in one] == [*range(12)] and one[7]["digest"] == alone["digest"]
    assert [line["digest"] for line in three] == [line["digest"] for line in one[5:]]
    assert (
        contents("b").items() <= contents().items()
        and contents()["007.png"] == Path("7.png").read_bytes()
    )
    assert len({line["digest"] for line in one}) == 12


def test_a_sweep_and_its_manifest(cli):
    sweeps = ["--sweep", "n=3..4,9", "--sweep", "r=0.5..1:0.25"]
    cli(
        "a.pat",
        "--count",
        2,
        *sweeps,
        "-o",
        "out/{n}_{r:.2f}_{item}.png",
        "-o",
        "out/set.csv",
        spec=SPEC,
    )
    table = pandas.read_csv("out/set.csv")
    assert [*table] == ["file", "item", "seed", "n", "r", "area", "record_n", "digest"]
    combined = [(n, r, item) for n in (3, 4, 9) for r in (0.5, 0.75, 1) for item in (0, 1)]
    assert [*zip(table.n, table.r, table["item"], strict=True)] == combined
    assert table.file[3] == "3_0.75_1.png" and all(
        Path("out", file).exists() for file in table.file
    )
    assert table.digest[3] == run(SPEC, params={"r": 0.75}, item=1).digest
    # PsychoPy reads conditions with pandas, and makes a variable of each column.
    assert all(re.fullmatch(r"[^\W\d]\w*", name) for name in table)


@pytest.mark.parametrize("ending", ["png", "svg"])
def test_a_contact_sheet_can_be_made_again(cli, ending):
    assert (
        cli("a.pat", "--count", 3, "--sweep", "n=3,4", "-o", f"s.{ending}", spec=SPEC).status == 0
    )
    assert cli(f"s.{ending}", "-o", "again.svg").status == cli("verify", f"s.{ending}").status == 0
    assert Path("again.svg").read_text().count("n=4</text>") == 3


def test_pick_keeps_the_unlike_under_their_own_numbers(cli):
    spec = 'polygon 4; fill ["red", "#fe0000", "blue", "#0000fe", "lime", "#00fe00"][item]'
    call = cli("a.pat", "--count", 6, "--pick", 3, "-o", TEMPLATE, "--json", spec=spec)
    assert [line["item"] // 2 for line in call.lines] == [0, 1, 2]
    assert [*contents()] == [f"{line['item']:03}.png" for line in call.lines]
    assert re.search(r"closest pair is item [01] and item [2-5], 0\.\d+ apart", call.err)


@pytest.mark.parametrize("seed", range(5))
def test_picking_comes_within_its_bound_of_the_best(seed):
    looks = np.random.default_rng(seed).integers(100, size=(12, 5), dtype=np.int16)
    distance = np.linalg.norm(looks[:, None] - looks, axis=2)

    def closest(places):
        return min(distance[pair] for pair in combinations(places, 2))

    picked = picking.pick(looks, 4)
    assert closest(picked.places) == distance[picked.closest]
    assert closest(picked.places) >= max(map(closest, combinations(range(12), 4))) / 2


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_failing_item_is_named_and_the_rest_are_made(cli, jobs):
    call = cli(
        "a.pat",
        "--count",
        5,
        "--jobs",
        jobs,
        "-o",
        TEMPLATE,
        spec="polygon 3, radius=1 / abs(item - 3)",
    )
    assert call.status == 1 and "item 3 failed" in call.err and "division by zero" in call.err
    assert len(contents()) == 4


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--count", 2, "--sweep", "n=3,4", "-o", "{item}.png"], "same name"),
        (["--count", 2, "-o", "{itme}.png"], "did you mean `item`"),
        (["--count", 2, "-o", "a.npy"], "only one item"),
        (["--count", 2, "--pick", 3], "from 2 to the 2"),
        (["--sweep", "r=0..0.5"], "with a step"),
        (["--resume"], "for sets"),
    ],
)
def test_wrong_calls(cli, words, message):
    call = cli("a.pat", *words, spec=SPEC)
    assert call.status == 2 and message in call.err and os.listdir() == ["a.pat"]


def test_a_value_cannot_name_a_folder(cli):
    cli("a.pat", "--sweep", "t=../x,..", "-o", "out/{t}/a.png", spec='param t = ""; text t')
    assert sorted(os.listdir("out")) == [".._x", "__"]


@pytest.mark.parametrize("more", [[], ["--no-spec"]])
def test_resume_makes_what_is_missing(cli, more):
    words = ["a.pat", "--count", 6, "-o", TEMPLATE, "-o", "out/set.tsv", *more]
    cli(*words, spec=SPEC)
    whole, stamp = contents(), os.stat("out/001.png").st_ino
    os.remove("out/004.png"), os.remove("out/set.tsv")
    assert "5 were there already" in cli(*words, "--resume").err
    assert contents() == whole and os.stat("out/001.png").st_ino == stamp


def test_resume_does_not_keep_another_seeds_pictures(cli):
    cli("a.pat", "--count", 3, "-o", TEMPLATE, spec=SPEC)
    assert "already" not in cli("a.pat", "--count", 3, "-o", TEMPLATE, "--seed", 1, "--resume").err


@pytest.mark.skipif(sys.platform != "linux", reason="finds the workers in /proc")
@pytest.mark.parametrize(
    ("victim", "status", "message"), [("all", 130, "stopped after"), ("worker", 1, "worker died")]
)
def test_a_stopped_set_leaves_whole_files(folder, victim, status, message):
    Path("a.pat").write_text(SPEC)
    command = [
        sys.executable,
        "-m",
        "patternlang",
        "a.pat",
        "--count",
        "1000000",
        "--jobs",
        "2",
        "-o",
        TEMPLATE,
    ]
    with subprocess.Popen(
        command, stderr=subprocess.PIPE, text=True, start_new_session=True
    ) as process:
        while process.poll() is None and not Path("out/020.png").exists():
            time.sleep(0.01)
        workers = Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()
        os.killpg(process.pid, signal.SIGINT) if victim == "all" else os.kill(
            int(workers[0]), signal.SIGKILL
        )
        said = process.communicate(timeout=60)[1]
    assert (
        process.returncode == status
        and message in said
        and "--resume" in said
        and "Traceback" not in said
    )
    assert all(Image.open(f"out/{name}").load() for name in contents())
    assert not any(Path("/proc", worker).exists() for worker in workers)


def test_memory_does_not_grow_with_the_count(cli, monkeypatch):
    # pathlib interns names, and Python now and then rebuilds its whole table of those: some MB.
    monkeypatch.setattr("sys.intern", str)

    def peak(count):
        tracemalloc.start()
        cli("a.pat", "--count", count, "--jobs", 1, "-o", TEMPLATE, spec="noise size=100")
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    peak(2)
    assert peak(400) < peak(40) + 360 * 1000, "one item's cells alone take 10,000 bytes"


def test_a_dask_cluster_whose_workers_cannot_see_the_files(cli, tmp_path_factory):
    from distributed import LocalCluster

    Path("parts.pat").write_text("let sweeps = 3")
    for n in range(2):
        run("noise size=16", seed=n).save(f"in{n}.png")
    words = ["a.pat", "--count", 5, "--json", "-o"]
    here = cli(*words, TEMPLATE, spec='use "parts.pat"; load "in{item % 2}.png"; vote sweeps')
    with LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    ) as cluster:
        with cluster.get_client() as client:
            client.run(os.chdir, tmp_path_factory.mktemp("elsewhere"))
        there = cli(*words, "b/{item:03}.png", "--scheduler", cluster.scheduler_address)
        os.remove("in1.png")
        lacking = cli(*words, "c/{item}.png", "--scheduler", cluster.scheduler_address)
    assert there.status == 0 and len(here.lines) == 5 and contents("b") == contents()
    assert "item 1 failed" in lacking.err and "no file in1.png" in lacking.err


def test_a_set_in_python_is_lazy():
    stimuli = patternlang.Spec(SPEC).items(10**12, seed=4, sweep={"n": [3, 5]})
    assert len(stimuli) == 2 * 10**12 and len(stimuli[5:9]) == 4
    assert stimuli[-1].digest == run(SPEC, seed=4, item=10**12 - 1, params={"n": 5}).digest
    assert [result.item for result in stimuli[5:7]] == [5, 6]


def test_a_lure_at_no_distance_is_its_item():
    item, lures = (
        patternlang.Spec.from_file(SPECS[f"miyashita/{name}"]) for name in ("matching", "lures")
    )
    pictures = [
        np.asarray(lures.run(item=3, params={"distance": d}).image(), int) for d in (0, 0.02, 0.2)
    ]
    none, near, far = (np.abs(picture - item.run(item=3).image()).mean() for picture in pictures)
    assert 0 == none < near < far
