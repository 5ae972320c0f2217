"""The compiled model against a slow, literal reading of Cohen's equations."""

import math
import statistics
import sys

import numpy as np
import pytest
from support import python, run

import patternlang
from patternlang.models.trees.density import DensityField
from patternlang.numerics.streams import Streams


def probe(points, x, y, U=1, reach=6, bias=0, toward=0):
    """DMIN, GRA, GR and the lowest sample, among points of x, y and step length."""
    near = [p for p in points if math.hypot(p[0] - x, p[1] - y) <= reach * U]
    samples = []
    for k in range(36):
        angle = math.radians(10 * k)
        sx, sy = x + U * math.cos(angle), y + U * math.sin(angle)
        terms = (
            min(w / U, 1) / max(((px - sx) ** 2 + (py - sy) ** 2) / U**2, 0.01)
            for px, py, w in near
        )
        samples.append(sum(terms) + bias * (1 - math.cos(angle - math.radians(toward))) / 2)
    k = samples.index(min(samples))
    a, b, c = np.polyfit([-1, 0, 1], [samples[k - 1], samples[k], samples[(k + 1) % 36]], 2)
    DMIN = max(c - b * b / (4 * a), 0.99 * samples[k])
    return DMIN, 10 * (k - b / (2 * a)), statistics.median(samples) - DMIN, samples[k]


def turn(degrees):
    return (degrees + 180) % 360 - 180


def beads(tree, count=None):
    return list(zip(tree.x[:count], tree.y[:count], tree.length[:count], strict=True))


@pytest.mark.parametrize(
    ("U", "reach", "bias"), [(1, 6, 0), (0.5, 9, 0), (2, 3, 1.5), (1, 40, 0.3)]
)
def test_probe(U, reach, bias):
    points = np.random.default_rng(1).uniform((-20, -20, 0.1), (20, 20, 1), (500, 3))
    field = DensityField(5.0)
    field.add(*points.T)
    pull = math.cos(math.radians(70)), math.sin(math.radians(70))
    queries = np.array([[x, y, U, reach, bias, *pull] for x, y, _ in points[:25]])
    reading = field.probe(queries, np.arange(25), np.uint64(0))
    for n, (x, y, _) in enumerate(points[:25]):
        DMIN, GRA, GR, _ = probe(points, x, y, U, reach, bias, 70)
        assert (reading.DMIN[n], reading.GR[n]) == pytest.approx((DMIN, GR), abs=1e-3)
        assert turn(reading.GRA[n] - GRA) == pytest.approx(0, abs=0.5)


def next_round(rule):
    """A crowded tree before and after one more rule."""
    result = run(f"sprout; repeat 34 {{ grow ST=1; branch }}; show; {rule}", seed=5)
    return result.panels[0].pattern, result.pattern


def test_every_tip_follows_UG_and_GA():
    before, after = next_round("grow DGT=5, ST=2")
    child = {parent: n for n, parent in enumerate(after.parent) if n >= len(before)}
    tips = np.flatnonzero(before.children() == 0)
    assert 0 < len(child) < len(tips) and set(child) <= set(tips)
    for tip in tips:
        DMIN, GRA, GR, lowest = probe(beads(before), before.x[tip], before.y[tip])
        assert (tip in child) == ((5 - lowest) / 5 >= 0.1)
        if tip in child:
            SA, new = before.heading[tip], child[tip]
            GA = (SA * 2 + (SA + turn(GRA - SA)) * GR) / (2 + GR)
            step = complex(after.x[new] - before.x[tip], after.y[new] - before.y[tip])
            assert step == pytest.approx((5 - DMIN) / 5 * np.exp(1j * math.radians(GA)), abs=2e-3)


def segment_of(tree, point):
    """Its last point, DB and DD, by walking along the tree."""
    children = tree.children()
    DB, at = 0.0, point
    while tree.parent[at] >= 0:
        DB, at = DB + tree.length[at], tree.parent[at]
        if children[at] > 1:
            break
    DD, at = 0.0, point
    while children[at] == 1:
        at = int(np.flatnonzero(tree.parent == at)[0])
        DD += tree.length[at]
    return at, DB, DD


def test_every_point_follows_PRB_and_BRA():
    before, after = next_round("branch DBT=9, DBL=0.5, DDL=0.7, BRAS=50, STBR=3")
    streams = Streams(5)
    trials = [streams.next("branch") for _ in range(35)][-1].uniform(np.arange(len(before)))
    winners = {}
    for point, trial in enumerate(trials):
        end, DB, DD = segment_of(before, point)
        if DB > 0.5 and DD > 0.7:
            DMIN, GRA, GR, _ = probe(beads(before), before.x[point], before.y[point])
            PRB = max(9 - DMIN, 0) / 9 * (DB - 0.5) / DB * (DD - 0.7) / DD
            stem = before.heading[point]
            BRAS = stem + math.copysign(50, turn(GRA - stem))
            BRA = (BRAS * 3 + (BRAS + turn(GRA - BRAS)) * GR) / (3 + GR)
            if trial < PRB:
                winners[end] = min(winners.get(end, (2,)), (trial / PRB, point, BRA))
    wanted = {point: BRA for _, point, BRA in winners.values()}
    made = dict(zip(after.parent[len(before) :], after.heading[len(before) :], strict=True))
    assert len(wanted) > 10 and made.keys() == wanted.keys()
    assert all(abs(turn(made[point] - wanted[point])) < 0.5 for point in made)


@pytest.mark.parametrize("seed", range(3))
def test_the_frontier_gives_what_probing_every_point_gives(seed):
    # `start this` forgets the frontier and every earlier reading.
    rules = "grow DGT=5 if step < 50 else 7, ST=1; branch DBL=2 if step < 60 else 1"
    lazy, eager = (
        run(f"sprout; repeat 80 {{ {rules}; {more} }}", seed=seed) for more in ("", "start this")
    )
    assert lazy.digest == eager.digest


def test_an_organ_points_the_way_of_its_branch():
    result = run("pattern organ() { draw path([[0, 0], [0, 2]]) }\nsprout angle=0; stamp organ()")
    (placed,) = result.pattern.marks
    assert placed.place.apply(np.array([0.0, 2.0])).tolist() == [3, 0]


@pytest.mark.skipif(sys.platform != "linux", reason="reads Linux's count of resident memory")
def test_a_million_points_fit_in_a_gigabyte():
    done = python(
        "-c",
        "import patternlang\n"
        "r = patternlang.run('sprout; repeat until NT >= 1000000 { grow; branch }'); r.image()\n"
        "print(len(r.pattern), open('/proc/self/status').read().split('VmHWM:')[1].split()[0])",
    )
    points, kilobytes = map(int, done.stdout.split())
    assert points >= 1_000_000 and kilobytes < 1_000_000


@pytest.mark.parametrize("at", ["0, 0.5", "0, 0.5, 0"])
@pytest.mark.parametrize("seed", range(3))
def test_remembering_blocked_points_changes_nothing(monkeypatch, seed, at):
    rules = (
        "repeat until stalled {{ grow ST={0}, within=dish; branch DBL=0.5, STBR={0}, within=dish }}"
    )
    shape = "sphere(0, 3, 0, 4)" if at.count(",") == 2 else "rect(-5, 0, 10, 12)"
    spec = f"let dish = {shape}; sprout at=[{at}]; {rules.format(9)}; avoid circle(0, 5, 1); {rules.format(1)}"
    remembered = patternlang.run(spec, seed).digest
    monkeypatch.setattr("patternlang.models.trees.blocking.Blocked.add", lambda *_: None)
    monkeypatch.setattr(
        "patternlang.models.trees.branching.Branching._is_one_known_able", lambda *_: False
    )
    assert patternlang.run(spec, seed).digest == remembered
