"""Every weight of each kind of neighbourhood, and how it is named."""

import cmath
import math

import numpy as np
import pytest

from patternlang.messages.errors import Fault
from patternlang.models.grids import neighborhoods
from patternlang.models.grids.neighborhoods import box, disk, ellipse, gaussian, kernel

AROUND = [(dx, dy) for dy in range(-9, 10) for dx in range(-9, 10) if dx or dy]


def assert_weighs(neighbors, weigh):
    wanted = {offset: float(weigh(*offset)) for offset in AROUND if weigh(*offset) > 1e-8}
    dx, dy, weights = neighbors.members
    assert [*zip(dx, dy, strict=True)] == [*wanted]
    assert weights.tolist() == pytest.approx([*wanted.values()])
    assert neighbors.reach == np.abs([*wanted]).max()


def test_the_eight_and_the_four_nearest():
    assert_weighs(neighborhoods.MOORE, lambda dx, dy: math.hypot(dx, dy) < 2)
    assert_weighs(neighborhoods.VON_NEUMANN, lambda dx, dy: math.hypot(dx, dy) == 1)


@pytest.mark.parametrize("r", [0.4, 1, 1.2, 2, 2.1, 2.9, 3, 4.9])
def test_a_partial_disk_rises_evenly_from_one_ring_to_the_next(r):
    rings = sorted({0, *(math.sqrt(dx * dx + dy * dy) for dx, dy in AROUND)})

    def weigh(dx, dy):
        ring = rings.index(math.sqrt(dx * dx + dy * dy))
        return np.interp(r, rings[ring - 1 : ring + 1], [0, 1])

    assert_weighs(disk(r, partial=True), weigh)


@pytest.mark.parametrize(("short", "count"), [(1e-10, 12), (1e-8, 8)])
def test_a_cell_on_the_rim_is_inside_in_spite_of_rounding(short, count):
    assert len(disk(2 - short)) == len(ellipse(2 - short, 2 - short, 30)) == count


@pytest.mark.parametrize(("width", "height"), [(3, 3), (1, 5), (7, 3), (5, 9)])
def test_a_box(width, height):
    assert_weighs(
        box(width, height), lambda dx, dy: abs(dx) <= width // 2 and abs(dy) <= height // 2
    )


@pytest.mark.parametrize("axes", [(4.3, 1.6, 30), (1.2, 3.7, -100), (3, 2, 0), (2.5, 0.6, 90)])
def test_an_ellipse_and_the_cells_just_beyond_it(axes):
    a, b, angle = axes

    def beyond(dx, dy):
        distance, direction = cmath.polar(complex(dx, -dy))
        turned = direction - math.radians(angle)
        return distance - a * b / math.hypot(b * math.cos(turned), a * math.sin(turned))

    assert_weighs(ellipse(*axes), lambda dx, dy: beyond(dx, dy) < 1e-9)
    assert_weighs(ellipse(*axes, partial=True), lambda dx, dy: min(1 - beyond(dx, dy), 1))


@pytest.mark.parametrize("sigma", [0.3, 0.5, 1, 1.7])
def test_a_gaussian_weighs_the_nearest_cells_1(sigma):
    def weigh(dx, dy):
        distance = math.hypot(dx, dy)
        return (distance <= max(3 * sigma, 1)) * math.exp((1 - distance**2) / (2 * sigma**2))

    assert_weighs(gaussian(sigma), weigh)


@pytest.mark.parametrize("shape", [(1, 7), (5, 3), (3, 9)])
def test_a_kernel_of_any_odd_shape(shape):
    weights = np.random.default_rng(0).random(shape)
    by_offset = {(x - shape[1] // 2, y - shape[0] // 2): w for (y, x), w in np.ndenumerate(weights)}
    assert_weighs(kernel(weights), lambda *offset: by_offset.get(offset, 0))


@pytest.mark.parametrize(("weight", "count"), [(0.9e-6, 1), (1e-9 * 1000, 1), (1.1e-6, 2)])
def test_a_billionth_of_the_greatest_weight_is_no_neighbour(weight, count):
    assert len(kernel(np.array([[weight, 1e9, 1000]]))) == count


@pytest.mark.parametrize(
    ("neighbors", "name", "radius"),
    [
        (disk(2.5), "disk(2.5)", 2.5),
        (disk(2.0, partial=True), "disk(2, partial=true)", 2),
        (box(3, 5), "box(3, 5)", None),
        (ellipse(3.0, 1.5, 20), "ellipse(3, 1.5, 20)", None),
        (ellipse(3.0, 1.5, 20, partial=True), "ellipse(3, 1.5, 20, partial=true)", None),
        (gaussian(2.0), "gaussian(2)", None),
    ],
)
def test_names_are_as_in_a_spec_and_only_a_disk_has_a_radius(neighbors, name, radius):
    assert (str(neighbors), neighbors.radius) == (name, radius)


@pytest.mark.parametrize(
    ("make", "largest"),
    [
        (lambda size: disk(size, partial=True), 299),
        (lambda size: ellipse(1, size, 0, partial=True), 299),
        (lambda size: kernel(np.ones((1, 2 * size + 1))), 300),
    ],
)
def test_the_cells_that_count_in_part_must_be_within_300_too(make, largest):
    assert make(largest).reach == largest
    with pytest.raises(Fault, match="farther than 300"):
        len(make(largest + 1))
