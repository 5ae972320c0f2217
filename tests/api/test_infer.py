"""`infer` finds what was hidden, and says when it cannot."""

import csv
from pathlib import Path

import pytest
from PIL import Image
from support import run

import patternlang

GRID = "param class = 1 in 1..4\nparam p = 0.5 in 0..1\ntdpi class, p=p, size=64"
TREE = "param BRAS = 50.0 in 20..90\nsprout; repeat 22 { grow ST=3; branch DBL=3, DDL=3, BRAS=BRAS, STBR=9 }"
SUM = "param a = 1.0 in 0..10\nparam idle = 1.0 in 0..10\nrecord size=3 * a + uniform(-0.2, 0.2)"


def test_a_class_and_its_probability_from_a_picture(cli):
    run("seed 5; tdpi 3, p=0.8, size=64").save("target.png")
    outputs = ["-o", "fitted.pat", "-o", "report.png", "-o", "sample.csv"]
    done = cli("infer", "a.pat", "--to", "target.png", "--runs", 400, "--json", *outputs, spec=GRID)
    (found,) = done.lines
    p = found["params"]["p"]
    assert found["fits"] and found["params"]["class"]["value"] == 3
    assert p["low"] < p["value"] < p["high"] and p["value"] == pytest.approx(0.8, abs=0.03)
    assert patternlang.run_file("fitted.pat").params == {"class": 3, "p": p["value"]}
    assert list(next(csv.DictReader(Path("sample.csv").read_text().splitlines()))) == ["class", "p"]
    assert Image.open("report.png").width > 400


def test_a_tree_from_swc_with_any_number_of_workers(folder):
    run(TREE, seed=9, params={"BRAS": 72}).save("cell.swc")
    one, two = (patternlang.infer(TREE, "cell.swc", runs=80, jobs=jobs)[0] for jobs in (1, 2))
    assert one.sample == two.sample and one.fits and one.bits < one.target_bits / 10
    assert one.params["BRAS"].value == pytest.approx(72, abs=3)


def test_a_drawing_from_a_picture(folder):
    spec = "param sides = 3 in 3..6; polygon sides"
    run(spec, params={"sides": 5}).save("shape.png")
    assert patternlang.infer(spec, "shape.png", runs=60, jobs=1)[0].params["sides"].value == 5


def test_a_parameter_that_changes_nothing_is_not_determined(cli):
    Path("wanted.csv").write_text("size\n12\n")
    (found,) = patternlang.infer(SUM, "wanted.csv", runs=200, jobs=1)
    assert found.params["a"].value == pytest.approx(4, abs=0.1) and found.params["a"].determined
    assert not found.params["idle"].determined
    assert (
        "not determined" in cli("infer", "a.pat", "--to", "wanted.csv", "--runs", 200, spec=SUM).out
    )


def test_a_target_out_of_reach_does_not_fit():
    (found,) = patternlang.infer(SUM, {"size": 50}, runs=100, jobs=1)
    assert not found.fits and [one.measure for one in found.differences] == ["size"]


def test_specs_are_ranked(cli):
    run("seed 2; tdpi 2, p=0.85, size=64").save("target.png")
    for n in 1, 2:
        Path(f"{n}.pat").write_text(f"param p = 0.5 in 0..1; tdpi {n}, p=p, size=64")
    found = cli("infer", "1.pat", "2.pat", "--to", "target.png", "--runs", 120, "--json").lines
    assert [(one["spec"], one["fits"]) for one in found] == [("2.pat", True), ("1.pat", False)]


def test_a_cluster_gives_the_same_answer():
    from distributed import LocalCluster

    with LocalCluster(
        n_workers=2, processes=False, host="127.0.0.1", protocol="tcp", dashboard_address=None
    ) as cluster:
        (there,) = patternlang.infer(
            SUM, {"size": 12}, runs=60, scheduler=cluster.scheduler_address
        )
    assert there.sample == patternlang.infer(SUM, {"size": 12}, runs=60, jobs=1)[0].sample


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--free", "idel"], "idle"),
        (["-o", "wanted.csv"], "wanted.csv"),
        (["-o", "x.gif2"], "cannot hold"),
        (["--runs", 5], "at least 60"),
    ],
)
def test_mistakes(cli, words, message):
    Path("wanted.csv").write_text("size\n12\n")
    done = cli("infer", "a.pat", "--to", "wanted.csv", *words, spec=SUM)
    assert done.status and message in done.err and Path("wanted.csv").read_text() == "size\n12\n"


@pytest.mark.parametrize("sides", [3, 7, 9])
def test_many_options_and_few_runs(sides):
    spec = 'param n = 3 in 3..9; param idle = "a" in ["a", "b"]; record sides=n'
    (found,) = patternlang.infer(spec, {"sides": sides}, runs=80, jobs=1)
    assert found.params["n"] == (sides, sides, sides, True) and not found.params["idle"].determined


def test_an_axon_that_the_spec_lacks_and_a_misfit_are_said():
    target = run('soma stems=7; sprout angle=-90, type="axon"; repeat 9 { grow }')
    spec = "param n = 2 in 2..3; soma stems=n; repeat 9 { grow }"
    (found,) = patternlang.infer(spec, target, runs=60, jobs=1)
    assert any("no axon" in note for note in found.notes) and "stems" in [
        d.measure for d in found.differences
    ]
    assert "# This did not fit" in found.text and not patternlang.check(found.text)
