"""Trees in space, against a slow literal reading of their equations."""

import numpy as np
import pytest
from scipy import stats
from support import run, value

import patternlang
from patternlang.models.trees import sensing
from patternlang.models.trees.solid_density import SolidField, turn_samples

BUSH = "sprout at=[0, 0, 0]; repeat 26 { grow ST=2, bias=0.3; branch BRAS=50, STBR=3 }"


def samples_of(key, point):
    turned = np.empty((3, 96))
    turn_samples(np.uint64(key), point, turned)
    return turned.T


def literal_reading(points, weights, at, U, reach, bias, wanted, directions):
    near = np.linalg.norm(points - at, axis=1) <= reach * U
    squares = (((at + U * directions)[:, None] - points[near]) ** 2).sum(axis=2) / U**2
    density = (np.minimum(weights[near] / U, 1) / np.maximum(squares, 0.01)).sum(axis=1)
    density += bias * (1 - directions @ wanted) / 2
    lowest = density.argmin()
    seven = np.argsort(-directions @ directions[lowest])[:7]
    GRA = (density[seven].max() - density[seven]) @ directions[seven]
    return density[lowest], GRA / np.linalg.norm(GRA), np.median(density) - density[lowest]


@pytest.mark.parametrize("seed", range(4))
def test_the_field_is_the_sum_over_all_points(seed):
    chance = np.random.default_rng(seed)
    points, weights = chance.normal(0, 5, (900, 3)), chance.uniform(0.2, 2, 900)
    U, reach, bias, wanted = chance.uniform(0.7, 1.5), chance.uniform(3, 6), 1.5, [0.6, 0, 0.8]
    field = SolidField(U * reach)
    field.add(*points.T, weights)
    queries = np.array([[*at, U, reach, bias, *wanted] for at in points[:40]])
    found = field.probe(queries, np.arange(40), np.uint64(seed))
    for n, at in enumerate(points[:40]):
        directions = samples_of(seed, n)
        DMIN, GRA, GR = literal_reading(points, weights, at, U, reach, bias, wanted, directions)
        assert (found.DMIN[n], found.GR[n]) == pytest.approx((DMIN, GR), abs=1e-3)
        assert found.GRA[n] == pytest.approx(GRA, abs=2e-3)


def test_a_step_follows_the_equations():
    before, after = run(BUSH).pattern, run(f"{BUSH}; grow ST=2, bias=0.5").pattern
    assert len(after) > len(before) + 5
    for new in range(len(before), len(after)):
        tip, points = after.parent[new], np.asarray(before)
        directions = samples_of(before.sampling_key, tip)
        DMIN, GRA, GR = literal_reading(
            points, before.length, points[tip], 1, 6, 0.5, [0, 1, 0], directions
        )
        GA = 2 * before.direction[tip] + GR * GRA
        step = (6 - DMIN) / 6 * GA / np.linalg.norm(GA)
        assert np.asarray(after)[new] - points[tip] == pytest.approx(step, abs=2e-3)


def test_leaving_points_out_changes_nothing(monkeypatch):
    spec = "sprout at=[0, 0, 0]; repeat 16 { grow; branch }"
    lazy = run(spec).digest
    monkeypatch.setattr(sensing, "DIP", 0.0)
    assert run(spec).digest == lazy


def test_the_samples_favour_no_direction():
    firsts = np.array([samples_of(7, point)[0] for point in range(3000)])
    for axis in firsts.T:
        assert stats.kstest(axis, "uniform", (-1, 2)).pvalue > 0.001


def test_trees_favour_no_direction_about_their_stem():
    spec = patternlang.Spec("sprout at=[0, 0, 0]; repeat 9 { grow; branch }")
    trees = [spec.run(item=item).pattern for item in range(150)]
    for turns in (1, 2, 3, 4):
        pulls = [np.exp(1j * turns * np.arctan2(t.z[4:], t.x[4:])).mean() for t in trees]
        assert abs(np.mean(pulls)) < 3.5 * np.std(pulls) / np.sqrt(len(trees))


def test_within_and_avoid():
    rules = "repeat until stalled { grow within=ball; branch within=ball }"
    inside = run(f"let ball = sphere(0, 3, 0, 5); sprout at=[0, 0, 0]; {rules}").pattern
    assert len(inside) > 50 and np.linalg.norm(np.asarray(inside) - [0, 3, 0], axis=1).max() <= 5

    def nearest(rule):
        tree = run(f"sprout at=[0, 0, 0]; {rule}; repeat 22 {{ grow ST=2; branch }}").pattern
        return np.linalg.norm(np.asarray(tree) - [0, 9, 0], axis=1).min()

    assert nearest("avoid sphere(0, 9, 0, 4)") > 4 > nearest("")


@pytest.mark.parametrize(
    ("word", "end"), [("F&F", [0, 1, -1]), ("F^F", [0, 1, 1]), ("F/+F", [0, 1, 1])]
)
def test_the_pen_in_space(word, end):
    tree = run(f'grammar g {{ start -> "{word}" }}\nderive g, 0, angle=90').pattern
    assert np.abs(np.asarray(tree)[-1]) == pytest.approx(np.abs(end))


def test_pitching_and_rolling_back_undo_themselves():
    tree = run(r'grammar g { start -> "F&/F\\^F" }' + "\nderive g, 0, angle=30").pattern
    assert np.diff(np.asarray(tree), axis=0)[-1] == pytest.approx([0, 1, 0])


def test_prune_takes_all_that_a_point_carries():
    whole, pruned = run(BUSH).pattern, run(f"{BUSH}; prune when z > 1 and z < 2").pattern
    gone = (whole.z > 1) & (whole.z < 2)
    for point, parent in enumerate(whole.parent):
        gone[point] |= parent >= 0 and gone[parent]
    assert (gone & (whole.z >= 2)).any()
    assert np.array_equal(np.asarray(pruned), np.asarray(whole)[~gone])
    assert np.array_equal(pruned.x[pruned.parent[1:]], whole.x[whole.parent[~gone][1:]])


@pytest.mark.parametrize(
    ("at", "shape"), [("0, 0", "circle(0, 8, 9)"), ("0, 0, 0", "sphere(0, 6, 0, 7)")]
)
def test_fuse_joins_tips_to_near_branches(at, shape):
    grown = (
        f"sprout at=[{at}]; repeat until stalled {{ grow within={shape}; branch within={shape} }}"
    )
    tree = run(f"{grown}; fuse 4").pattern
    tips, others = tree.joins.T
    assert len(tips) == value("joins()", f"{grown}; fuse 4") > 3
    assert not np.isin(tips, tree.parent).any()
    assert np.linalg.norm(np.asarray(tree)[tips] - np.asarray(tree)[others], axis=1).max() <= 4


def test_a_picture_steers_growth():
    ramp = "pattern ramp() { blank size=20; become x / 19 }\nlet food = ramp()\nsprout\n"
    steered = "repeat 12 { grow bias=3, toward=uphill(food, rect(-30, -30, 60, 60)) }"
    assert run(ramp + steered).pattern.x[-1] > 7
    assert value("values(field(food, rect(-10, -10, 20, 20)))", ramp)[0] == pytest.approx(0.5)


def test_views_leave_the_digest_and_change_the_picture():
    front, side = (run(f"{BUSH}; figure view=[{a}, 0]") for a in (0, 90))
    turned = run(f'{BUSH}; rotate -90, axis="y"; figure view=[0, 0]')
    assert front.digest == side.digest and front.image() != side.image()
    assert np.abs(np.asarray(side.image(), float) - np.asarray(turned.image())).mean() < 0.5


def test_a_stereo_pair_has_two_views_side_by_side():
    rod = (
        "sprout at=[0, 0, 0], angle=direction(0, 1, 1); repeat 5 { grow ST=99 }; stroke width=0.05"
    )

    def leans(stereo):
        """How far right of its foot the near end is, in each half of the picture."""
        ink = (
            np.asarray(
                run(f"{rod}; sprout at=[3, 0, 0]; figure stereo={stereo}")
                .image(size="1200x600")
                .convert("L")
            )
            < 200
        )
        tops = [np.nonzero(half) for half in np.hsplit(ink, 2)]
        return [
            columns[rows == rows.min()].mean() - columns[rows > rows.max() - 9].min()
            for rows, columns in tops
        ]

    (left, right), (crossed_left, crossed_right) = leans("true"), leans('"crossed"')
    assert left > right + 5 and crossed_left < crossed_right - 5


def test_a_turntable_turns_once():
    frames = run(f"{BUSH}; turntable 4").frames
    first, half = np.asarray(frames[0].pattern), np.asarray(frames[2].pattern)
    assert len(frames) == 4 and half[:, 1] == pytest.approx(first[:, 1])
    assert np.ptp(half[:, [0, 2]] + first[:, [0, 2]], axis=0) == pytest.approx(0, abs=1e-9)


def test_a_root_in_space_lifts_a_plane_tree_into_it():
    flat, both = (
        run(f"sprout; repeat 5 {{ grow }}; {more}").pattern for more in ("", "sprout at=[0, 0, 1]")
    )
    assert both.z.tolist() == [0] * len(flat) + [1, 1] and both.y[:-2].tolist() == flat.y.tolist()
