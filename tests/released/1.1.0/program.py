"""A user's program, written against the Python names, flags and JSON keys that 1.1.0 added."""

import csv
import json
import subprocess
import sys
from pathlib import Path

import numpy

import patternlang

TRIAL = """param p = 0.5 in 0..1
tdpi 2, p=p, size=32
show "cue"
frame seconds=0.5
erase rect(8, 8, 4, 4)
inpaint method="likeliest"
show "test"
frame
record answer="same"
"""


def command(*words, status=0):
    done = subprocess.run([sys.executable, "-m", "patternlang", *words], capture_output=True)
    assert done.returncode == status, done.stderr
    return done.stdout.decode()


def main():
    (mistake,) = patternlang.check("sprout; grw")
    assert isinstance(mistake, patternlang.Diagnostic) and mistake.level == "error"
    assert (mistake.span.line, mistake.span.column, mistake.span.text) == (1, 9, "grw")
    assert patternlang.format_spec("polygon  3,radius = 2") == "polygon 3, radius=2\n"
    assert {"classics/plant", "vision/gabor"} <= set(patternlang.example_names())

    plant = patternlang.run_example("classics/plant")
    assert isinstance(plant.pattern, patternlang.Tree)
    assert isinstance(plant.pattern, patternlang.Pattern)
    assert isinstance(plant.save("plant.svg", size="A4", plotter=0.3), list)
    assert plant.styled(size=64, background="none").image().mode == "RGBA"
    assert patternlang.run("sprout at=[0, 0, 2]").pattern.z.tolist() == [2, 2]
    assert isinstance(patternlang.run("polygon 3").pattern, patternlang.Drawing)
    assert isinstance(patternlang.run("plot [1], [1]").pattern, patternlang.Chart)

    holed = numpy.array([[3.0, numpy.nan, 5.0]])
    spec = 'pattern none() { }; param map = none(); start map; palette "gray"; inpaint method="mean"'
    filled = patternlang.run(spec, params={"map": holed}).pattern
    assert isinstance(filled, patternlang.Grid) and filled.known().all()
    assert numpy.allclose(filled.bands[..., 0], [[3, 4, 5]]) and not filled.band_gaps().any()

    sides = "param n = 3 in 3..9; record sides=n"
    (fit,) = patternlang.infer(sides, {"sides": 7}, free=["n"], runs=60, seed=1, jobs=1)
    assert isinstance(fit, patternlang.Inference) and fit.fits and fit.differences == []
    estimate = fit.params["n"]
    assert isinstance(estimate, patternlang.Estimate) and estimate.determined
    assert estimate.low <= estimate.value == 7 <= estimate.high
    assert patternlang.run(fit.text).records == [{"sides": 7}] and "n" in fit.sample[0]

    Path("sides.pat").write_text(sides)
    Path("wanted.csv").write_text("sides\n7\n")
    choices = ["--free", "n", "--runs", "60", "--jobs", "1", "--seed", "1", "-o", "fitted.pat"]
    line = json.loads(command("infer", "sides.pat", "--to", "wanted.csv", *choices, "--json"))
    assert line.keys() >= {"spec", "fits", "params", "differences", "score", "bits", "target_bits"}
    assert line["params"]["n"].keys() >= {"value", "low", "high", "determined"}

    Path("trial.pat").write_text(TRIAL)
    outputs = ["t/{item}_{panel}.png", "t/f{item}_{frame}.png", "t/list.csv", "t/list.json"]
    command("trial.pat", "--count", "2", *(word for name in outputs for word in ("-o", name)))
    rows = json.loads(Path("t/list.json").read_text())
    wanted = {"file_cue": "1_0.png", "file_test": "1_1.png", "file2": "f1_0.png", "answer": "same"}
    assert rows[1].items() >= {**wanted, "file2_frames": ["f1_0.png", "f1_1.png"]}.items()
    table = list(csv.DictReader(Path("t/list.csv").read_text().splitlines()))
    assert table[1].items() >= {**wanted, "digest": rows[1]["digest"]}.items()

    command("classics/plant", "--plotter", "--pen", "0.3", "-o", "plot.svg")
    assert json.loads(command("extract", "plot.svg", "--json"))["pen"] == 0.3
    command("classics/plant", "-o", "plant.swc", "-o", "plant.glb", "-o", "plant.stl")
    command("trial.pat", "-o", "a.asc", "-o", "a.mp4", "-o", "a.webm")
    assert "patternlang" in command("completion", "bash")
    print(rows[1]["digest"])


if __name__ == "__main__":
    main()
