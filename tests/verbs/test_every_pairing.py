"""Every rule and measure on every kind: it gives a checked result, or names the step that is missing."""

import re

import pytest
from support import run

import patternlang
from patternlang.library.declare import Role, all_builtins
from patternlang.patterns.kind import Kind

HALVES = "blank size=16; become x >= 8"
# All but the first two have elements on both sides of x = 8 in the plane, and the drawing, the
# tree and the scatters have four of them.
STARTS = {
    "empty": "",
    "chart": "plot [1, 2], [1, 2]",
    "drawing": 'for a in [2, 10] { for b in [2, 10] { draw rect(a, b, 4, 4), fill="black" } }',
    "tree": "grammar y { start -> turn(-90), skip(4), forward(2), [turn(45), forward(4)], turn(-45), forward(4) }; derive y; move [0, 4]",
    "scatter": "scatter at=[[a, b] for a in [4, 12] for b in [4, 12]]; stroke width=2",
    "table": 'load "points.csv"',
    "grid": HALVES,
    "placed grid": f"{HALVES}; fit rect(0, 0, 16, 16)",
}
KINDS = {"table": "scatter", "placed grid": "grid"}

PRELUDE = """
pattern dots_of(p) { scatter at=p }
let xs(p) = values(x, of=dots_of(p))
let ys(p) = values(y, of=dots_of(p))
let alike(a, b) = len(a) == len(b) and all([near(a[k], b[k], 1e-9) for k in 0..len(a) - 1])
pattern seen(p) { start p; figure extent=rect(-20, -20, 60, 60); rasterize 60; become cell == "red" }
pattern triangle() { polygon 3 }
pattern halves() { blank size=16; become x >= 8 }
pattern square_at(a) { for k in 1..4 { draw rect(a, 0, 4, 4), fill="black" } }
let width(p) = bounds(whole=true, of=p)[2] - bounds(whole=true, of=p)[0]
grammar line { start -> "FFF" }
grammar flip_cells { "0" -> "1" }
"""
IS_GRID = "grid_size() == [3, 3]"
WIDER = "width(this) > 190"
SAME = "this == before"

# For each word: its use, and a claim that then holds. A dict gives the claims of some starts, and
# under "" that of the rest. A measure is its own claim.
RULES = {
    "clear": ("clear; polygon 3", "this == triangle()"),
    "start": ("start triangle()", "vertices() == 3"),
    "show": ('show "a"', SAME),
    "frame": ("frame", SAME),
    "figure": ("figure columns=2", SAME),
    "record": ("record a=7", 'recorded("a") == [7]'),
    "expect": ("expect true", SAME),
    "require": ("require true", SAME),
    "plot": ("plot [1, 2], [3, 4]", "this != before"),
    "axes": ('axes x="time"', None),
    "blank": ("blank 3", IS_GRID),
    "noise": ("noise 3", IS_GRID),
    "grid": ("grid [[0, 1, 0] for k in 1..3]", IS_GRID),
    "tdpi": ("tdpi 2, p=0.5, size=3", IS_GRID),
    "markov": ("markov table(left) { _ -> 0.5, 0.5 }, size=3", IS_GRID),
    "load": ('load "points.csv"', "values(cell) == [0, 0, 1, 1]"),
    "rasterize": ("rasterize 3", IS_GRID),
    # Drawing over it.
    "draw": ("draw circle(0, 0, 100)", WIDER),
    "polygon": ("polygon 4, radius=100", WIDER),
    "text": ('text "wide words", size=50', WIDER),
    "spiral": ("spiral radius=120", WIDER),
    "lattice": ("lattice size=200", WIDER),
    "overlay": ("overlay triangle(), scale=200", WIDER),
    "sprout": ("sprout at=[200, 0]", {"empty": "NT == 2", "": WIDER}),
    "soma": ("soma radius=100", WIDER),
    "derive": ("derive line, length=100", "bounds()[3] == 300"),
    "scatter": ("scatter 7", "points() == 7"),
    # The verbs.
    "move": ("move [1, 2]", "alike(xs(this), [v + 1 for v in xs(before)])"),
    "scale": ("scale 2", "alike(ys(this), [2 * v for v in ys(before)])"),
    "rotate": ("rotate 90", "alike(ys(this), xs(before))"),
    "fit": (
        "fit rect(100, 0, 2, 1000)",
        "near(bounds()[0], 100, 1e-9) and near(bounds()[2], 102, 1e-9)",
    ),
    "mirror": (
        'mirror "x"',
        {
            "grid": "max(values(cell)) == 0",
            "placed grid": "max(values(cell)) == 0",
            "": "near(sum(xs(this)), 0, 1e-9)",
        },
    ),
    "prune": ("prune when x > 7.6", "xs(this) == [v for v in xs(before) if v < 7.6]"),
    "clip": (
        "clip rect(0, -9, 8, 99)",
        "near(bounds()[0], bounds(of=before)[0], 1e-9) and max(xs(this)) in 3.9..8.01",
    ),
    "fill": ('stroke width=3, color="none"; fill "red"', "points(cell == 1, of=seen(this)) > 0"),
    "stroke": ('stroke color="red", width=3', "points(cell == 1, of=seen(this)) > 4"),
    "stamp": ("stamp triangle(), scale=200", WIDER),
    "voronoi": ("voronoi", "points() == 4 and bounds() == [0, 0, 16, 16]"),
    "trace": ("trace 0, length=3", "alike(bounds(), [4, 4, 15, 12])"),
    "contours": ("contours 0.5", "bounds() == [8, 0.5, 8, 15.5]"),
    # Drawings.
    "deflect": ("deflect GA=200", WIDER),
    "morph": ("morph square_at(20), 1", "this == square_at(20)"),
    "set_luminance": ("set_luminance 0.3", "near(luminance(), 0.3, 0.01)"),
    "turntable": ("turntable 2", SAME),
    # Trees.
    "grow": ("grow", "NT > 4"),
    "branch": ("repeat 9 { grow; branch DBT=99 }", "tips() > 2"),
    "fan": ("fan 2", "tips() == 4"),
    "avoid": ("avoid circle(12, 4, 1); grow", "NT > 4 and not alike(xs(this), xs(before))"),
    "set_type": ('set_type "axon" when tip', 'points(has_type("axon")) == 2'),
    "fuse": ("fuse 0.1", "joins() == 0"),
    # Grids, and points with values.
    "become": ("become 1 - cell", "values(cell)[0] == 1"),
    "paste": ("paste 1, at=[0.5, 0.5]", "points(cell == 1) == 129"),
    "vote": ("vote 20", "this != before and grid_size() == [16, 16]"),
    "rewrite": ("rewrite flip_cells", "min(values(cell)) == 1"),
    "palette": ('palette ["red", "blue"]', "points(cell == 1, of=seen(this)) > 100"),
    "window": ("window 0.5", "values(cell[1])[0] == 0.5"),
    "filter": ("filter 2", "near(max(values(cell)), 2, 1e-9)"),
    "scramble": ("scramble", "this != before and near(mean(values(cell)), 0.5, 1e-9)"),
    "set_contrast": ("become 0.4 + 0.2 * cell; set_contrast 0.1", "near(contrast(), 0.1, 0.01)"),
    "band": ("become [cell, 7]; band 1", "min(values(cell)) == 7"),
    "transmit": ("transmit bsc(p=1)", "values(cell)[0] == 1"),
    "classify": ("become x; classify [1, 3]", "points(cell == 0) == 64"),
    "grayscale": ('become "white"; grayscale', "min(values(cell)) == 255"),
    "quantize": ("become 0.9 * cell; quantize 2", "points(cell == 1) == 128"),
    "resize": ("resize 3", IS_GRID),
    "crop": ("crop 3", IS_GRID),
    "pad": ("pad 1", "grid_size() == [18, 18] and points() == 256"),
    "erase": ("erase when x > 7.6", "points() == points(of=before) / 2"),
    "exclude": ("exclude when x > 7.6", "points() == points(of=before) / 2"),
    "fill_missing": ("erase when x > 7.6; fill_missing 0", "points(cell == 0) == 256"),
    "inpaint": ("erase when index == 0; inpaint", "points() == points(of=before)"),
}
# What these do is not in the pattern's digest, so it is read from the result.
OUTPUTS = {
    "show": lambda result: result.panels[0].caption == "a",
    "frame": lambda result: len(result.frames) == 1,
    "turntable": lambda result: len(result.frames) == 2,
    "figure": lambda result: result.figure.columns == 2,
    "axes": lambda result: "time" in result.pattern.axes,
    "plot": lambda result: result.pattern.series[-1].y.tolist() == [3, 4],
    "expect": lambda result: len(result.expectations) == 2,
}
FILLED = 'erase when index == 0; inpaint method="likeliest"; '
MEASURES = {
    "points": {"grid": "points() == 256", "placed grid": "points() == 256", "": "points() == 4"},
    "values": "values(index) == 0..points() - 1",
    "bounds": "bounds()[0] in [0, 2, 4] and bounds()[2] > 8",
    "area": {"drawing": "near(area(), 64, 0.3)", "scatter": "near(area(), 4 * pi, 0.05)", "": "near(area(), 4 * pi * 0.16^2, 0.01)"},
    "vertices": "vertices() == 16",
    "corners": "corners(0)[0] == [2, 2]",
    "luminance": {"drawing": "luminance() == 0", "": "luminance() == 0.5"},
    "contrast": {"drawing": 'fill "white"; expect contrast() == 1', "": "contrast() == 1"},
    "complexity": "complexity() in 0.01..1",
    "tips": "tips() == 2",
    "forks": "forks() == 1",
    "joins": "joins() == 0",
    "crossings": "crossings() == 0",
    "strahler": "strahler() == 2",
    "total_length": "near(total_length(), 10, 1e-9)",
    "roundness": "roundness() in 0.1..1",
    "sholl": "sholl([1, 4]) == [1, 2]",
    "segment_lengths": "alike(sort(segment_lengths()), [2, 4, 4])",
    "fork_angles": "alike(fork_angles(), [90])",
    "asymmetries": "asymmetries() == [0]",
    "tortuosities": "alike(tortuosities(), [1, 1, 1])",
    "grid_size": "grid_size() == [16, 16]",
    "share": "share(cell == 1) == 0.5",
    "entropy": "entropy() == 1",
    "redundancy": "redundancy() == 0",
    "agreement": "near(agreement(), 14 / 15, 1e-9)",
    "contourness": "near(contourness(), 1 / 15, 1e-9)",
    "correlation": 'near(correlation("beta"), 1, 1e-9)',
    "run_length": "run_length() == 8",
    "run_variance": "run_variance() == 0",
    "run_lengths": "run_lengths()[8] == 1",
    "cluster_probability": {"scatter": "cluster_probability(box(1, 3)) == 1", "table": "cluster_probability(box(1, 3)) == 0", "": "near(cluster_probability(), 12 / 14, 1e-9)"},
    "fractal_dimension": "near(fractal_dimension(), 2, 0.01)",
    "estimate_table": "markov estimate_table([up]), size=9; expect agreement(\"beta\") == 1",
    "band_power": "near(band_power(), 0.25, 1e-9)",
    "mse": "become 0; expect mse(before) == 0.5",
    "snr": "become 0; expect near(snr(before), 3.0103, 0.001)",
    "gaps": "erase when index < 3; expect share(gaps()) == 3 / 256",
    "inpainted": FILLED + 'expect inpainted("filled") == 1',
    "certainty": FILLED + "expect max(values(cell, of=certainty())) == 1",
    "has_classes": {"table": "not has_classes()", "": "has_classes()"},
    "accuracy": "accuracy(before) == 1",
    "texture_error": "texture_error(before) == 0",
    "patches": "patches() == 2",
    "mean_patch_size": "mean_patch_size() == 128",
    "largest_patch_size": "largest_patch_size() == 128",
    "edge_density": "edge_density() == 16 / 256",
    "contagion": "contagion() > 0.3",
    "shannon_diversity": "near(shannon_diversity(), log(2), 1e-9)",
    "roughness": "roughness() in 0.01..0.5",
}  # fmt: skip
# These are declared for the kind, since it may have shapes on it. These starts have none.
NEED_A_SHAPE = {
    *(("deflect", start) for start in ("tree", "scatter", "table", "grid", "placed grid")),
    *((word, start) for word in ("fill", "stroke") for start in ("grid", "placed grid")),
}
BUILTINS = {one.name: one for one in all_builtins() if one.role in (Role.RULE, Role.MEASURE)}


def lines_for(word, start):
    """The word's use and its claim."""
    use, claim = RULES.get(word) or ("", MEASURES[word])
    if isinstance(claim, dict):
        claim = claim.get(start, claim[""])
    if claim is None:
        return use
    if "expect " in claim:
        return claim
    return f"{use}\nexpect {claim}"


def bare_use(word):
    """The word alone, with its arguments and with no other that a kind could refuse."""
    pattern = (
        rf"(?:^|[;{{] *)({word}\b[^;}}\n]*)"
        if word in RULES
        else rf"\b({word}\((?:[^()]|\([^()]*\))*\))"
    )
    use = re.search(pattern, lines_for(word, ""))[1]
    return use if word in RULES else f"let measured = {use}"


def refusal_of(spec):
    try:
        patternlang.run(spec)
    except patternlang.SpecError as error:
        return error
    return None


def first_step_in(hint):
    """The rules that a hint names first."""
    steps = re.findall("`(.*?)`", hint)
    count = 2 if hint.startswith(("start afresh", "a chart stays")) else 1
    return "; ".join(steps[:count]).replace("polygon", "polygon 3")


def test_every_word_is_tried():
    assert {*RULES, *MEASURES} == BUILTINS.keys()


@pytest.mark.parametrize("start", STARTS)
@pytest.mark.parametrize("word", BUILTINS)
def test_a_pairing(word, start, folder):
    (folder / "points.csv").write_text("x,y,value\n4,4,0\n4,12,0\n12,4,1\n12,12,1\n")
    head = f"{PRELUDE}\n{STARTS[start]}\nlet before = this\n"
    is_declared = Kind(KINDS.get(start, start)) in BUILTINS[word].on
    if is_declared and (word, start) not in NEED_A_SHAPE and (word, start) != ("overlay", "chart"):
        result = run(head + lines_for(word, start))
        assert OUTPUTS[word](result) if word in OUTPUTS else result.expectations
        return

    refusal = refusal_of(head + bare_use(word))
    assert refusal and refusal.line == head.count("\n") + 1
    step = first_step_in(refusal.hints[0])
    assert step
    if word == "overlay":
        return
    after = patternlang.run(head + step)
    assert after.pattern.kind in BUILTINS[word].on
    if is_declared:
        assert refusal_of(f"{head}{step}\n{bare_use(word)}") is None
