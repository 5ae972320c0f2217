"""A spec's claims fail when its point is taken away, and hold over its parameters' ranges."""

import pytest
from support import SPECS, assert_holds

import patternlang

FLAT = "fill_missing 1"
# For each spec, edits that remove its point: the text to replace, and what replaces it.
MUTATIONS = {
    "classics/hogeweg": [('ignore="+-F"', 'ignore="+-"'), ('"1[+F1F1]"', '"1F1"')],
    "classics/anabaena": [("(s > young or c > low)", "true"), ("k + r - 3 * c", "-3 * c")],
    "classics/bush": [('"^^{-f+f+f-|-f+f+f}"', '"^^-f+f+f-|-f+f+f"'), ("/////[&", "[&")],
    "classics/honda": [("bend=bend", "bend=0"), ("[0, -1, 0]", "[0, 1, 0]")],
    "classics/flowering": [("J < I -> J", "I -> J"), ("J < B", "I < B")],
    "classics/fern": [("zoom([0.287, 0.3792])", "zoom(0.287)"), (" flip,", "")],
    "classics/glider_gun": [("repeat 120", "repeat 105"), ("OO........O...O", "O.........O...O")],
    "kolers/fig01_spiral": [
        ("radius=2", "radius=2, width=0.05"),
        ("radius=2", "radius=2.5"),
        ("turns=5", "turns=5, arms=2"),
        ("turns=5, radius=2", "turns=5, radius=2; scale [1, 0.93]"),
    ],
    "kolers/fig02_lattice": [("20 / 0.5", "20 / 1"), ("size=20", "size=16")],
    "kolers/illusion": [
        ('(-360 if direction == "inward" else 360)', '(360 if direction == "inward" else -360)'),
        ("phase=turn * frames", "phase=0"),
    ],
    "huang/fig03_harper_code": [
        ("[11 - line] if line in 4..7", "[8 - line] if line in 3..5"),
        ("[11 - line]", "[line]"),
        ('code_words("natural"', 'code_words("gray"'),
    ],
    "huang/fig04_noisy_pictures": [
        ("bsc(p=p)", "bsc(p=p / 2)"),
        ("0.03, 20", "0.06, 20"),
        ("quantize 128", "quantize 64"),
        ("awgn(snr=row[3]", "awgn(snr=30"),
    ],
    "huang/fig05_isopreference_face": [("[1.8, 2.2, 2.6, 3.3]", "[1, 1.5, 2, 3]")],
    "huang/fig06_isopreference_cameraman": [("[1.7, 2.5, 3.2, 3.7, 4.5]", "[1.2, 1.5, 2, 3, 4]")],
    "huang/fig07_isopreference_crowd": [("[1.3, 1.9, 2.5, 3.0, 4.4]", "[2.3, 2.9, 3.5, 4, 4.4]")],
    "huang/tables": [("[[13, 8, 4, 0]", "[[2, 8, 4, 0]")],
    "huang/theorems": [("bsc(p=p, code=code)", 'bsc(p=p, code="natural")')],
    "huang/paired_comparisons": [("awgn(snr=decibels", "awgn(snr=decibels + 3")],
    "cohen/fig08_stages": [
        ("grow ST=0", "grow ST=7"),
        ("grow ST=0", "grow ST=2"),
        ("STBR=0", "STBR=20"),
        ("DBL=spacing,", "DBL=spacing + 2,"),
        ("DDL=spacing,", "DDL=spacing + 2,"),
        (
            "  start tree\n}\n\npattern grown",
            "  start tree\n}\nbranch DBT=60, DBL=0, DDL=0 when y^2 + x^2 < 900\npattern grown",
        ),
    ],
    "cohen/fig09_dense": [
        ("DBL=limit, DDL=limit", "DBL=limit + 1, DDL=limit"),
        ("DBL=limit, DDL=limit", "DBL=limit, DDL=limit + 2"),
    ],
    "cohen/fig10_treelike": [
        ("grown(10,", "grown(6,"),
        ("grown(10,", "grown(15,"),
        ("DBL=1, DDL=DDL", "DBL=3, DDL=DDL"),
    ],
    "cohen/fig11_directed": [
        ("start grown(bias, bias)", "start grown(0, 0)"),
        ("start grown(bias, bias)", "start grown(bias, 0)"),
        ("toward=90", "toward=0"),
    ],
    "cohen/fig12_hierarchy": [
        ("DBL=8 if 20 <= NT < 100 else 1", "DBL=1"),
        ("panel[2], 0.8)", "panel[2], 0)"),
        ("fan veins", "fan veins + 2"),
        ("spread=spread", "spread=20"),
    ],
    "cohen/variance": [("uniform(0, 3)", "1.5"), ("uniform(3, 11)", "7")],
    "cohen/variance_within": [("uniform(0.3, 4)", "1.5")],
    "bozkov/fig01_flow_chart": [
        ("p=0.8, size=n }", "p=0.8, size=n; become 0 }"),
        ("tdpi 3", "tdpi 2"),
    ],
    "bozkov/fig02_independent": [("tdpi 1,", "tdpi 2,"), ("p=p, size", "p=1 - p, size")],
    "bozkov/fig03_entropy": [("tdpi class,", "tdpi 2,")],
    "bozkov/fig04_directions": [('"π", [1.3', '"ε", [1.3')],
    "bozkov/fig05_rows": [
        ("tdpi 2, p=p, size=n", "tdpi 3, p=p, size=n"),
        ("p=p, size=n", "p=0.9 * p, size=n"),
    ],
    "bozkov/fig06_rows_and_columns": [("tdpi 3,", "tdpi 4,"), ("p=p, size", "p=0.9 * p, size")],
    "bozkov/fig07_rows_and_diagonals": [("tdpi 4,", "tdpi 3,"), ("p=p, size", "p=0.9 * p, size")],
    "bozkov/fig08_symmetry": [
        (
            "start reflected(plain)",
            "start reflected(plain); become 1 - cell when inside(rect(40, 40, 6, 6))",
        ),
        ('mirror "both"', 'mirror "x"'),
        ('mirror "both"', 'mirror "y"'),
        ("tdpi 3", "tdpi 2"),
    ],
    "miyashita/fig01_flow_chart": [
        ("deflect GA=GA", "deflect GA=0"),
        ("overlay layer", "start layer"),
    ],
    "miyashita/fig02_examples": [
        ("GA=uniform(-0.5, 0.5)", "GA=0"),
        ("repeat randint(2, 5)", "repeat 1"),
    ],
    "miyashita/lures": [("lit moved", "lit [[s[0], [GA + 0.3 for GA in s[1]]] for s in shapes]")],
    "miyashita/matching": [("require is_typical(this)\nset_luminance level", "")],
    "miyashita/delayed_matching": [
        ("from_item(test_item, matched())", "from_item(test_item + pool, matched())")
    ],
    "miyashita/paired_associates": [("if side == 0", "if side == 1")],
    "sprott/fig01_landscape": [
        ("inpaint 5000, neighbors=moore, update=update", FLAT),
        ("inpaint 5000", "inpaint 0"),
        ("vote 1000", "vote 10"),
    ],
    "sprott/fig02_cluster_probability": [("neighbors=disk(radius)", "neighbors=disk(6 - radius)")],
    "sprott/fig03_accuracy": [("inpaint 5000", "inpaint 0"), ("vote 1000", "vote 10")],
    "sprott/fig04_map": [
        ("inpaint 1000, neighbors=moore", FLAT),
        ("exclude when cell == water", ""),
    ],
    "sprott/fig05_cat": [("inpaint 1000", "inpaint 0"), ("count=400", "count=200")],
    "sprott/fig06_mountain": [
        ("inpaint 1000, neighbors=moore", FLAT),
        ("fraction=fraction)", "fraction=0.25)"),
    ],
    "sprott/spectrum": [("  vote 1\n", "  noise size=32\n")],
    "vision/grating": [
        ("360 * cycles", "180 * cycles"),
        ("0.5 * michelson", "0.25 * michelson"),
        ("x_deg * cos(angle)", "y_deg * cos(angle)"),
    ],
    "vision/gabor": [
        ("(2 * sigma^2)", "sigma^2"),
        ("+ y_deg * sin(angle)", "- y_deg * sin(angle)"),
    ],
    "vision/pink_noise": [("filter 1 / frequency^slope", "")],
    "vision/phase_scrambled": [("scramble amount", ""), ("scramble amount", "become rand")],
    "vision/glass": [
        ("at + twist +", "twist +"),
        ("n <= round(coherence * pairs)", "n < coherence * pairs"),
    ],
    "vision/moving_dots": [("time * speed * cos", "time * speed * sin")],
    "vision/even_and_odd": [("(1 + sign * strength) / 2", "0.5")],
    "vision/morph": [("morph ends[1], share", "morph ends[1], round(share)")],
    "vision/search_display": [("spacing=1.5, ", "")],
    "vision/numerosity": [("shares[index] / sum(shares)", "shares[index] / 16")],
    "vision/limited_lifetime_dots": [
        ("rand < coherence", "rand < 2"),
        ("index < born;", "index >= born * (lifetime - 1);"),
    ],
    "cohen/organs": [("leaf(20 + floor(9 * rand))", "leaf(24)")],
    "art/flow_field": [("length=70, spacing=0.9", "length=70, spacing=0.3")],
    "art/stippled_portrait": [(", density=(1 - field(photo))^2", "")],
    "art/mosaic": [(", density=(1 - field(photo))^3", "")],
    "art/circle_packing": [("scale=nearest / 2", "scale=nearest / 1.7"), (", relax=40", "")],
    "art/truchet": [("noise size=size", "blank size=size")],
    "art/halftone": [("radius(1 - field(photo()))", "radius(0.5)")],
    "art/contour_map": [(" - (x^2 + y^2)^1.5", "")],
    "art/langtons_ant": [("paste 0 if dark else 1", "paste 1")],
}
# Settings that only shorten the run.
QUICKER = {
    "kolers/illusion": {"seconds": 1},
    "sprott/fig02_cluster_probability": {"runs": 5},
    "sprott/fig03_accuracy": {"runs": 10},
    "sprott/spectrum": {"sweeps": 1024},
    "art/stippled_portrait": {"dots": 2000},
    "art/mosaic": {"stones": 1000},
    "art/halftone": {"lines": 40},
    "vision/moving_dots": {"seconds": 0.25},
}
# These parameters say how much work is done, and their upper ends take minutes.
AMOUNTS = {
    "n",
    "runs",
    "size",
    "plants",
    "sweeps",
    "pictures",
    "seconds",
    "ppd",
    "pairs",
    "steps",
    "dots",
    "stones",
    "lines",
}


def test_every_figure_has_a_mutation():
    assert {
        name for name in SPECS if "/fig" in name or name.startswith("vision")
    } <= MUTATIONS.keys()


@pytest.mark.parametrize(
    ("name", "number"), [(name, n) for name, edits in MUTATIONS.items() for n in range(len(edits))]
)
def test_a_claim_fails_without_the_point(name, number, monkeypatch):
    text, (old, new) = SPECS[name].read_text("utf-8"), MUTATIONS[name][number]
    assert old in text
    monkeypatch.chdir(SPECS[name].parent)
    spec = patternlang.Spec(text.replace(old, new))
    assert not all(spec.run(params=QUICKER.get(name), item=item).ok for item in range(4))


def choices_of(name):
    spec = patternlang.Spec.from_file(SPECS[name])
    for key, (default, among) in spec.run(params=QUICKER.get(name)).choices.items():
        if isinstance(among, tuple):
            low, high = among
            inner = type(default)(low + (high - low) / 8)
            yield from ((key, value) for value in ([low] if key in AMOUNTS else [low, inner, high]))
        elif among:
            yield from ((key, value) for value in among)


@pytest.mark.parametrize(
    "name", [n for n in MUTATIONS if "\nparam " in SPECS[n].read_text("utf-8")]
)
def test_claims_hold_over_the_parameters_ranges(name):
    spec = patternlang.Spec.from_file(SPECS[name])
    for key, value in choices_of(name):
        assert_holds(spec.run(params=QUICKER.get(name, {}) | {key: value}))
