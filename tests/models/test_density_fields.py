"""The density around a point, in the plane and in space, against a sum over all points."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from patternlang.models.trees import density
from patternlang.models.trees.density import DensityField, Reading
from patternlang.models.trees.solid_density import SolidField, turn_samples
from patternlang.models.trees.spatial_hash import SpatialHash, cells_near
from patternlang.numerics import vectors
from patternlang.numerics.streams import Stream

KEY = np.uint64(11)
both = pytest.mark.parametrize("dimensions", [2, 3])


def samples(dimensions, point=0):
    """A row for each direction in which the density is read."""
    if dimensions == 2:
        angles = np.radians(np.arange(0, 360, 10))
        return np.column_stack([np.cos(angles), np.sin(angles)])
    turned = np.empty((3, 96))
    turn_samples(KEY, point, turned)
    return turned.T


def field_of(points, weights=1.0, cell=6.0):
    points = np.array(points, float)
    field = (DensityField if points.shape[1] == 2 else SolidField)(cell)
    field.add(*points.T, np.full(len(points), weights))
    return field


def read(field, at, U=1, reach=6, bias=0, wanted=None, **options):
    query = [*at, U, reach, bias, *(wanted or [0] * len(at))]
    reading = field.probe(np.array([query], float), np.arange(1), KEY, **options)
    return Reading(*(column[0] for column in reading))


def summed(points, weights, at, U, reach, directions):
    offsets = (np.array(points) - at) / U
    counts = np.minimum(weights / U, 1) * (np.linalg.norm(offsets, axis=1) <= reach)
    squares = ((directions[:, None] - offsets) ** 2).sum(axis=2)
    return (counts / np.maximum(squares, 0.01)).sum(axis=1)


def assert_reads(reading, wanted):
    assert reading.lowest == pytest.approx(wanted.min(), rel=1e-4)
    assert pytest.approx(np.median(wanted), rel=1e-4) == reading.GR + reading.DMIN


@both
@pytest.mark.parametrize("cell", [0.9, 4.0, 30.0])
@pytest.mark.parametrize(("U", "reach"), [(1, 6), (0.4, 3), (2.5, 1.5)])
def test_every_point_within_reach_counts_once_whatever_the_cells(dimensions, cell, U, reach):
    chance = np.random.default_rng(3)
    at = np.array([-31.5, 17.2, -0.3][:dimensions])
    points = at + chance.uniform(-1.3, 1.3, (1500, dimensions)) * U * reach
    weights = chance.uniform(0.1, 3, 1500)
    reading = read(field_of(points, weights, cell), at, U, reach)
    assert_reads(reading, summed(points, weights, at, U, reach, samples(dimensions)))


@both
@pytest.mark.parametrize("side", [-1, 1])
def test_a_point_counts_at_the_very_reach_and_not_beyond(dimensions, side):
    for way in side * np.eye(dimensions):
        assert read(field_of([6 * way]), 0 * way).lowest == pytest.approx(1 / 49, rel=0.02)
        assert read(field_of([6.001 * way]), 0 * way).lowest == 0


@both
@pytest.mark.parametrize(("weight", "lowest"), [(0.5, 0.25), (2, 1), (3, 1), (0, 0)])
def test_a_point_weighs_its_length_in_units_but_at_most_1(dimensions, weight, lowest):
    at = [0] * dimensions
    assert read(field_of([at], weight), at, U=2).lowest == pytest.approx(lowest, abs=1e-5)


@both
@pytest.mark.parametrize("radius", [1, 1.09, 1.11])
def test_a_point_is_never_nearer_to_a_sample_than_a_tenth(dimensions, radius):
    at, directions = [0] * dimensions, samples(dimensions)
    points = radius * directions
    assert_reads(read(field_of(points), at), summed(points, 1, at, 1, 6, directions))


@both
@pytest.mark.parametrize("radius", [1, 1.3, 1.6, 2.001])
def test_a_heap_of_points_does_not_overflow_the_sums(dimensions, radius):
    at, directions = [0] * dimensions, samples(dimensions)
    for way in directions[::4]:
        wanted = 700 * summed([radius * way], 1, at, 1, 6, directions)
        assert_reads(read(field_of([radius * way] * 700), at), wanted)


@both
def test_points_that_share_a_cell_of_the_table_from_afar_do_not_count(dimensions):
    field = field_of(6 * 1024 * np.eye(dimensions))
    assert read(field, [0] * dimensions).lowest == 0
    assert read(field, 6 * 1024 * np.eye(dimensions)[1]).lowest == pytest.approx(1, abs=1e-5)


@both
def test_a_reach_wider_than_the_table_counts_each_point_once(dimensions):
    points = np.random.default_rng(0).uniform(-3, 3, (400, dimensions))
    at = [0] * dimensions
    wanted = summed(points, 1, at, 1, 6, samples(dimensions))
    assert_reads(read(field_of(points, cell=0.005), at), wanted)


@pytest.mark.parametrize(
    ("middle", "radius", "cells"),
    [(5, 2, (1, 4)), (5, 0.5, (2, 3)), (-5, 2, (-4, -1)), (0, 4, (-2, 3)), (7, 100, (-47, -39))],
)
def test_the_cells_near_a_place(middle, radius, cells):
    assert getattr(cells_near, "py_func", cells_near)(middle, radius, 2.0, 8) == cells


@both
def test_a_table_holds_just_what_was_put_in(dimensions):
    chance = np.random.default_rng(1)
    rows = np.vstack([chance.normal(0, spread, (600, dimensions + 1)) for spread in (0.1, 40)])
    table = SpatialHash(1.0, dimensions)
    for part in np.split(rows, [0, 1, 17, 700]):
        table.add(*part.T)
    first, blocks, links, _ = table.tables
    held = []
    for block in first[first > 0]:
        while block:
            following, filled = links[block]
            held += blocks[block, :, :filled].T.tolist()
            block = following
    assert sorted(held) == sorted(rows.tolist())
    assert table.capacity >= len(rows)


def test_walls_and_points_add_up():
    chance = np.random.default_rng(2)
    at = np.array([3.0, -40, 900])
    points = at + chance.uniform(-7, 7, (300, 3))
    walls = at[:2] + chance.uniform(-7, 7, (600, 2))
    field = field_of(points, 0.7, cell=2.5)
    field.walls.add(*walls.T, np.full(600, 0.3))
    wanted = summed(points, 0.7, at, 1, 6, samples(3))
    wanted += summed(walls, 0.3, at[:2], 1, 6, samples(3)[:, :2])
    assert_reads(read(field, at), wanted)


@pytest.mark.parametrize("wanted", [[0.6, -0.8], [2 / 7, -3 / 7, 6 / 7]])
def test_a_bias_raises_the_samples_that_face_away_but_not_the_lowest_density(wanted):
    at = [0] * len(wanted)
    reading = read(field_of([at], 0.5), at, bias=3, wanted=wanted)
    raised = 0.5 + 3 * (1 - samples(len(at)) @ wanted) / 2
    assert reading.lowest == pytest.approx(0.5, abs=1e-5)
    assert pytest.approx(np.median(raised), abs=1e-5) == reading.DMIN + reading.GR
    if len(at) == 2:
        assert pytest.approx(0.5, abs=1e-4) == reading.DMIN
        assert pytest.approx(306.87, abs=0.02) == reading.GRA
    else:
        assert pytest.approx(raised.min(), abs=1e-5) == reading.DMIN
        assert reading.GRA @ wanted > 0.99


def test_in_empty_space_the_way_is_that_of_the_first_sample():
    reading = read(field_of([[99, 0, 0]]), [0, 0, 0])
    assert (reading.DMIN, reading.GR, reading.lowest, reading.ties) == (0, 0, 0, 0)
    assert pytest.approx(samples(3)[0]) == reading.GRA


def test_in_the_empty_plane_each_point_draws_its_own_way():
    ids = np.arange(40, 0, -1) * 7
    queries = np.tile([0.0, 0, 1, 6, 0, 0, 0], (40, 1))
    reading = DensityField(6.0).probe(queries, ids, KEY)
    assert reading.GRA.tolist() == (10 * Stream(11).below(ids, 36)).tolist()
    assert not reading.is_certain().any()


def test_a_reading_is_certain_only_if_no_samples_tie():
    ties = np.array([0.0, 1, 2])
    assert Reading(*[ties + 5] * 4, ties).is_certain().tolist() == [True, False, False]


@both
def test_a_probe_without_GR_finds_the_same_and_still_tells_that_there_is_a_slope(dimensions):
    field, at = field_of([[2, 0.3, 1][:dimensions]]), [0] * dimensions
    full, brief = read(field, at), read(field, at, with_GR=False)
    assert (brief.DMIN, brief.lowest) == (full.DMIN, full.lowest)
    assert np.array_equal(brief.GRA, full.GRA)
    assert brief.GR == 1 != full.GR


def test_a_probe_without_GR_tells_of_a_level_plane():
    assert read(DensityField(6.0), [0, 0], with_GR=False).GR == 0


@pytest.mark.parametrize(
    ("low", "chance", "wanted"),
    [
        # The parabola through (-1, 103), (0, 100) and (1, 101) is lowest at (0.25, 99.875).
        ({4: 103, 5: 100, 6: 101}, 0.9, (99.875, 52.5, 0)),
        ({4: 101, 5: 100, 6: 103}, 0.0, (99.875, 47.5, 0)),
        ({35: 103, 0: 100, 1: 101}, 0.5, (99.875, 2.5, 0)),
        ({34: 103, 35: 100, 0: 101}, 0.5, (99.875, 352.5, 0)),
        ({4: 100.3, 5: 100, 6: 100.1}, 0.5, (99.9875, 52.5, 0)),
        # Beside a spike it would dip to 90.8, and is held at 99%.
        ({4: 190, 5: 100, 6: 110}, 0.5, (99, 54, 0)),
        ({2: 100, 9: 100, 30: 100}, 0.33, (100, 20, 2)),
        ({2: 100, 9: 100, 30: 100}, 0.34, (100, 90, 2)),
        ({2: 100, 9: 100, 30: 100}, 0.99, (100, 300, 2)),
        ({7: 100, 8: 100, 9: 100}, 0.5, (100, 80, 2)),
    ],
)
def test_the_valley_lies_on_a_parabola_through_three_samples(low, chance, wanted):
    values = np.array([low.get(k, 200) for k in range(36)], float)
    assert density._valley(values, chance) == pytest.approx(wanted)


@pytest.mark.parametrize("count", [2, 4, 36, 96])
@pytest.mark.parametrize("kinds", [1, 2, 5, 1000])
def test_the_median_is_numpys_also_with_ties(count, kinds):
    for values in np.random.default_rng(count).integers(-kinds, 0, (10, count)) * 1.5:
        assert density.median(values) == np.median(values)


def test_the_samples_are_turned_by_the_first_quaternion_inside_the_unit_ball():
    for point, key in enumerate(Stream(11).bits(np.arange(100))):
        quarters = Stream(int(key)).bits(np.arange(60)).astype("<u8").view("<u2").reshape(60, 4)
        drawn = (quarters + 0.5) / 2**15 - 1
        w, x, y, z = drawn[np.linalg.norm(drawn, axis=1) <= 1][0]
        wanted = Rotation.from_quat([x, y, z, w]).apply(vectors.spread_evenly(96))
        assert np.abs(samples(3, point) - wanted).max() < 1e-12
