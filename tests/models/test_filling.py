import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from scipy import ndimage
from support import python, run, value

GIVEN = "pattern none() { }\nparam g = none()\nstart g\n"
GAP, SEA = -1, -2


@given(
    arrays(
        int,
        array_shapes(min_dims=2, max_dims=2, max_side=9),
        elements=st.sampled_from([0, GAP, GAP, SEA]),
    ),
    st.sampled_from(["", "0, ", "3, "]),
    st.booleans(),
)
def test_exactly_the_reachable_gaps_are_filled_from_what_reaches_them(layout, sweeps, holes_only):
    layout[0, 0] = 0
    values = np.where(layout == 0, np.arange(layout.size).reshape(layout.shape), layout)
    rules = f"inpaint {sweeps}neighbors=von_neumann, holes_only={str(holes_only).lower()}"
    spec = f"{GIVEN}exclude when cell == -2; erase when cell == -1; {rules}"
    made, gaps = np.asarray(run(spec, params={"g": values}).pattern), layout == GAP
    wanted = ndimage.binary_fill_holes(~gaps) & gaps if holes_only else gaps
    regions, _ = ndimage.label(wanted | (layout == 0))
    wanted = wanted & np.isin(regions, regions[layout == 0])
    assert (np.isnan(made) == gaps & ~wanted).all() and (made[~gaps] == values[~gaps]).all()
    assert np.isin(made[wanted], values[layout == 0]).all()
    assert sweeps or (regions.ravel()[made[wanted].astype(int)] == regions[wanted]).all()


def test_the_settled_state_is_the_harmonic_measure():
    # Separate rows, each a gambler's ruin between a 0 and a 1.
    spec = (
        "noise size=[11, 4000]; become x == 10; erase when 0 < x < 10; inpaint neighbors=box(3, 1)"
    )
    shares = np.asarray(run(spec).pattern).mean(axis=0)
    assert np.abs(shares - np.arange(11) / 10).max() < 4 * 0.5 / np.sqrt(4000)


@pytest.mark.parametrize("known", [5, 100])
def test_unreached_cells_start_from_the_known_proportions(known):
    spec = f"noise size=200; become y < 50; erase when x >= {known}; inpaint 0, neighbors=moore"
    assert value("share(cell == 1, within=x >= 100)", spec) == pytest.approx(0.25, abs=0.013)


def test_a_colour_is_copied_whole():
    spec = 'start sample("cat"); show; erase blocks(fraction=0.5); inpaint'
    result = run(spec)
    before, after = (
        set(map(bytes, p.cells.reshape(-1, 3))) for p in (result.panels[0].pattern, result.pattern)
    )
    assert after <= before and result.pattern.report["neighbors"] == 8


@pytest.mark.parametrize("radius", [1.5, 2.5])
def test_match_finds_the_clustering_that_moore_misses(radius):
    spec = f"noise size=300, weights=[1, 1, 1]; vote 300, disk({radius}); let gaps = blocks(30, count=30); erase gaps"
    before = value("cluster_probability()", spec)
    report = run(spec + "; inpaint").pattern.report
    assert report["known"] == before and abs(report["made"] - before) < 0.02
    assert abs(report["radius"] - radius) < 0.6
    again = run(f"{spec}; inpaint neighbors=disk({report['radius']}, partial=true)")
    assert again.digest == run(spec + "; inpaint").digest


@given(st.integers(1, 40), st.integers(1, 40), st.integers(1, 50), st.floats(0, 1))
def test_blocks_remove_the_fraction_asked_for(width, height, size, fraction):
    spec = f"noise size=[{width}, {height}]; erase blocks({size}, fraction={fraction})"
    assert np.isnan(run(spec).pattern).sum() == round(fraction * height * width)


@pytest.mark.skipif(sys.platform != "linux", reason="reads Linux's count of resident memory")
def test_a_hundred_million_cells_fit_in_two_gigabytes():
    spec = "noise size=1000, weights=[1, 1, 1]; vote 3; resize 10000; erase blocks(fraction=0.1); inpaint"
    done = python(
        "-c",
        f"import patternlang; r = patternlang.run('{spec}'); r.digest\n"
        "print(r.pattern.report['filled'], open('/proc/self/status').read().split('VmHWM:')[1].split()[0])",
    )
    filled, kilobytes = map(int, done.stdout.split())
    assert filled == 10**7 and kilobytes < 2_000_000


def test_a_lone_cell_takes_its_surroundings_value_however_speckled_the_rest_is():
    spec = "noise size=40, weights=[1, 1, 1]; become 2 when 10 <= x < 15 and 10 <= y < 15\n"
    spec += "erase when x == 12 and y == 12; inpaint"
    assert {run(spec, seed=seed).pattern.cells[12, 12] for seed in range(20)} == {2}
