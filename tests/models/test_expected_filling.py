"""The likeliest class, the mean and copied patterns, against SciPy and the voter model itself."""

from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import ndimage, sparse
from scipy.sparse.linalg import spsolve
from support import fault, run, value

from patternlang.numerics import slices, threads

GIVEN = "pattern none() { }; param given = none(); start given; "
NEIGHBORS = {
    "von_neumann": [[0, 1, 0], [1, 0, 1], [0, 1, 0]],
    "moore": [[1, 1, 1], [1, 0, 1], [1, 1, 1]],
    "kernel([[0, 1, 0], [8, 0, 8], [0, 1, 0]])": [[0, 1, 0], [8, 0, 8], [0, 1, 0]],
}
MAP = "noise size=[70, 50], weights=[1, 1, 1, 1, 1, 1]; vote 20; "
HOLED = MAP + "erase circle(20, 20, 15); erase rect(60, 0, 10, 30); erase when rand < 0.1; "
METHODS = ["voter", "likeliest", "patterns"]


def laplace(grid, boundary, weights, edges):
    """Solves the equations as they are written, with a sparse LU."""
    number = np.arange(grid.missing.size).reshape(grid.shape)
    around = np.pad(number, 1, "wrap" if edges == "periodic" else "symmetric")
    takes_part = np.ones(number.size) if grid.excluded is None else ~grid.excluded.ravel()
    links = 0
    for (j, i), weight in np.ndenumerate(weights):
        other = around[j:, i:][: grid.shape[0], : grid.shape[1]].ravel()
        links += sparse.csr_array(
            (1.0 * weight * takes_part[other], (number.ravel(), other)), (number.size,) * 2
        )
    matrix = (sparse.diags_array(links.sum(axis=1)) - links).tocsr()
    free, fixed = grid.missing.ravel() & (takes_part > 0), grid.known().ravel()
    return free.reshape(grid.shape), spsolve(
        matrix[free][:, free], -matrix[free][:, fixed] @ boundary[fixed]
    )


CASES = pytest.mark.parametrize(
    ("neighbors", "edges", "more"),
    [
        *((name, edges, "") for name in NEIGHBORS for edges in ("reflect", "periodic")),
        ("moore", "reflect", "exclude rect(10, 18, 40, 3); "),
    ],
)


@CASES
def test_the_likeliest_class_and_its_chance(neighbors, edges, more):
    holed, spec = (
        run(HOLED + more).pattern,
        f'{HOLED}{more}inpaint method="likeliest", neighbors={neighbors}, edges="{edges}"',
    )
    free, chances = laplace(
        holed, 1.0 * (holed.cells.reshape(-1, 1) == np.arange(6)), NEIGHBORS[neighbors], edges
    )
    made, certainty = run(spec).pattern.cells, run(f"{spec}; start certainty()").pattern.cells
    assert np.abs(certainty[free] - chances.max(axis=1)).max() < 1e-3
    assert (chances[np.arange(len(chances)), made[free]] > chances.max(axis=1) - 1e-3).all()
    assert (certainty[holed.known()] == 1).all() and np.array_equal(made[~free], holed.cells[~free])


@CASES
def test_the_mean_of_each_band(neighbors, edges, more):
    start = f"{HOLED}become [x * y / 7, 1e6 + rand, -3, cell, y]; {more}"
    holed, made = (
        run(start).pattern,
        run(f'{start}inpaint method="mean", neighbors={neighbors}, edges="{edges}"').pattern,
    )
    free, means = laplace(holed, holed.cells.reshape(-1, 5), NEIGHBORS[neighbors], edges)
    assert np.abs(made.cells[free] - means).max() < 1e-6
    assert np.array_equal(made.cells[~free], holed.cells[~free])


def test_a_wide_gap_gives_back_a_harmonic_function():
    spec = "blank 500; become (x^2 - y^2) / 7 + 0.5; let true_ = this; erase rect(1, 1, 498, 498); "
    assert value("mse(true_)", spec + 'inpaint method="mean"') < 1e-8


def test_the_certainty_is_how_often_the_voter_model_agrees():
    holed = run(MAP + "erase circle(20, 20, 9)").pattern
    made = run(
        GIVEN + 'inpaint method="likeliest", neighbors=moore; show; start certainty()',
        params={"given": holed},
    )
    draws = [
        run(GIVEN + "inpaint neighbors=moore", seed=n, params={"given": holed}).pattern.cells
        for n in range(300)
    ]
    often = np.mean(draws == made.panels[0].pattern.cells, axis=0)
    assert np.abs(often - made.pattern.cells).max() < 4.5 * np.sqrt(0.25 / 300)


def test_patterns_carry_stripes_across_a_gap():
    spec = "blank 90; become floor((x + y) / 3) % 3; let true_ = this; let gap = circle(45, 45, 20); erase gap; "
    right = {
        m: value("accuracy(true_, within=gap)", f'{spec}inpaint method="{m}"') for m in METHODS
    }
    assert right["patterns"] > 0.99 and right["voter"] < 0.5 > right["likeliest"]


@pytest.mark.parametrize(
    "start", ["become sin(20 * x) + y / 50", "become rgb(120 + 99 * sin(20 * x), y, 9)"]
)
def test_patterns_copy_whole_quantities(start):
    spec = f"blank 90; {start}; let true_ = this; let gap = circle(45, 45, 20); erase gap; "
    errors = [
        value("mse(true_, within=gap)", f'{spec}inpaint method="{m}"')
        for m in ("patterns", "voter")
    ]
    assert errors[0] < errors[1] / 5


def test_patterns_reach_the_middle_of_a_wide_gap_and_wrap_only_if_told():
    made = run(
        'noise size=260; vote 5; erase rect(5, 5, 250, 250); inpaint method="patterns"'
    ).pattern
    assert made.missing is None and 0.1 < made.cells[100:160, 100:160].mean() < 0.9
    cut_off = "noise size=20; erase when x < 5; exclude when x in 5..9; "
    assert value('inpainted("filled")', cut_off + 'inpaint method="patterns"') == 0
    assert (
        value('inpainted("filled")', cut_off + 'inpaint method="patterns", edges="periodic"') == 100
    )


@pytest.mark.parametrize("method", [*METHODS, "mean"])
def test_every_method_keeps_to_its_gaps(method, monkeypatch):
    start = HOLED + "exclude values=[2]; " + 'palette "gray"; ' * (method == "mean")
    spec = f'{start}inpaint method="{method}", holes_only=true'
    holed, result = run(start).pattern, run(spec)
    made, new = result.pattern, holed.missing & ~result.pattern.missing
    assert np.array_equal(made.cells[~holed.missing], holed.cells[~holed.missing])
    assert made.missing[:30, 60:].all() and new[15:25, 15:25].all()
    assert method == "mean" or 2 not in made.cells[new]
    monkeypatch.setattr(threads, "most", 1)
    monkeypatch.setattr(slices, "_ENTRIES_IN_A_STRIP", 200)
    assert run(spec).digest == result.digest


def test_threads_change_no_bit(monkeypatch):
    spec = 'noise size=400, weights=[1, 1, 1]; erase blocks(9, fraction=0.4); inpaint method="likeliest"; start certainty()'
    together = run(spec).digest
    monkeypatch.setattr(threads, "most", 1)
    assert run(spec).digest == together


@settings(max_examples=60)
@given(st.integers(0, 999), st.integers(0, 3), st.integers(0, 12))
def test_which_gaps_are_filled(seed, inlets, largest):
    start = "noise size=[24, 17]; erase blocks(3, fraction=0.3); erase when rand < 0.15; "
    missing = run(start, seed=seed).pattern.missing
    made = run(
        f"{start}inpaint holes_only=true, inlets={inlets}, largest={largest}, neighbors=disk(40)",
        seed=seed,
    )
    wide = ndimage.binary_opening(
        np.pad(missing, 9, constant_values=True), np.ones((inlets + 1,) * 2)
    )
    parts = ndimage.label(wide)[0]
    left = (parts == parts[0, 0])[9:-9, 9:-9]
    gaps = ndimage.label(missing & ~left)[0]
    left |= (gaps > 0) & (np.bincount(gaps.ravel())[gaps] > (largest or 999))
    assert np.array_equal(~made.pattern.known(), left)


def test_a_study_area_bounds_the_filling_but_not_its_sources():
    made = run("blank 9, value=1; erase when x > 2; inpaint within=rect(3, 0, 2, 9)").pattern
    assert (made.cells[:, :5] == 1).all() and made.missing[:, 5:].all()


def test_bands_and_colours_are_likeliest_as_a_whole():
    spec = 'grid [[0, 0, 0], [0, 1, 1], [1, 2, 2]]; become ["red", "blue", "lime"][cell]; erase when x == 1 and y == 1; '
    assert run(spec + 'inpaint method="likeliest"').pattern.cells[1, 1].tolist() == [255, 0, 0]


def test_points(folder):
    Path("a.csv").write_text("x,y,z,kind\n0,0,10,oak\n1,0,,\n2.1,0,,\n3.3,0,40.5,ash\n")
    run('load "a.csv", column="z"; inpaint method="mean", neighbors=1').save("b.csv")
    assert [
        float(line.split(",")[2]) for line in Path("b.csv").read_text("utf-8-sig").split()[1:]
    ] == pytest.approx([10, 20.1666667, 30.3333333, 40.5])
    classes = 'load "a.csv", column="kind"; inpaint method="likeliest", neighbors=1'
    assert value("values(cell)", classes) == [0, 0, 1, 1]
    assert value("values(cell)", f"{classes}; start certainty()") == [1, 0.6667, 0.6667, 1]
    assert "would invent" in fault('load "a.csv", column="kind"; inpaint method="mean"')
    assert "no arrangements" in fault('load "a.csv", column="kind"; inpaint method="patterns"')


@pytest.mark.parametrize(
    ("spec", "words"),
    [
        (HOLED + 'inpaint method="mean"', "would invent values"),
        (HOLED + 'become rand; inpaint method="likeliest"', "look like quantities"),
        (HOLED + 'inpaint 5, method="likeliest"', "`sweeps` has no meaning"),
        (HOLED + 'inpaint method="patterns", neighbors=moore', "`neighbors` has no meaning"),
        (HOLED + "inpaint inlets=3", "with `holes_only`"),
        (HOLED + 'inpaint method="likeliest", neighbors=kernel([[1, 0, 2]])', "opposite cells"),
        (HOLED + "inpaint; start certainty()", "no certainty"),
        (HOLED + 'inpaint method="likeliest"; mirror; start certainty()', "no certainty"),
    ],
)
def test_what_makes_no_sense_is_refused(spec, words):
    assert words in fault(spec)


@pytest.mark.parametrize("angle", [0, 30, -60])
def test_match_finds_a_grain(angle):
    start = f"noise size=300, weights=[1, 1, 1]; vote 100, neighbors=ellipse(4, 1, {angle}); let true_ = this\n"
    start += "let gap = blocks(30, fraction=0.25); erase gap\n"
    found = '[texture_error(true_, within=gap), inpainted("angle"), inpainted("aspect")]'
    plain, fitted = (value(found, f"{start}inpaint grain={grain}") for grain in ("false", "true"))
    assert abs(fitted[1] - angle) < 10 and fitted[2] > 1.5 and fitted[0] < plain[0]


@pytest.mark.parametrize(
    ("by", "measure"), [("edge_density", "edge_density("), ("entropy", "entropy([up, left], ")]
)
def test_match_by_another_measure(by, measure):
    start = "noise size=300, weights=[1, 1, 1]; vote 100, neighbors=disk(3); become majority()\n"
    start += "become floor(3 * rand) when rand < 0.15\n"
    start += "let gap = blocks(30, fraction=0.25); let true_ = this; erase gap\n"
    miss = f"abs({measure}within=gap) - {measure}within=gap, of=true_))"
    assert value(miss, f'{start}inpaint by="{by}"') < value(miss, f"{start}inpaint")


def test_a_wide_collar_is_named_before_it_is_filled(cli):
    spec = "noise size=600; erase when x > 60; inpaint 1, moore; fill_missing 1 / (item - 0)"
    said = cli("a.pat", spec=spec).err
    assert said.index("`holes_only=true`") < said.index("division by zero")
