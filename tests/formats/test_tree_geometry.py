"""The radii, somata and types of SWC files, and the shapes of tubes."""

import math
from pathlib import Path

import numpy as np
import pytest
import trimesh
from support import run, said

pytestmark = pytest.mark.usefixtures("folder")


def loaded(*lines):
    Path("in.swc").write_text("\n".join(lines))
    return run('load "in.swc"')


def written(result):
    result.save("out.swc")
    return np.loadtxt("out.swc").tolist()


def test_a_width_is_read_as_twice_the_radius():
    tree = loaded("1 1 0 0 0 2.5 -1", "2 3 0 4 0 0.75 1").pattern
    assert tree.width.tolist() == [5, 1.5]


def test_a_radius_is_written_as_half_the_width():
    rows = written(run("sprout; grow; stroke width=3"))
    assert [row[5] for row in rows[1:]] == [1.5] * (len(rows) - 1)


def test_a_plain_cell_is_written_as_it_was_read():
    lines = ["1 1 1 2 3 2.5 -1", "2 2 1 6 3 0.75 1", "3 2 0.1 9 -4 0.5 2"]
    assert written(loaded(*lines)) == np.loadtxt(lines).tolist()


def test_points_without_a_radius_are_counted():
    loaded("1 1 0 0 0 2 -1", "2 3 0 4 0 0 1", "3 3 0 5 0 NA 2")
    assert "2 points without a radius" in said('load "in.swc"')


@pytest.mark.parametrize(
    "lines",
    [
        ["1 3 0 0 0 1 -1", "2 3 1,5 2 3 1 1"],
        ["id,type,x,y,z,r,parent", "1,3,0,0,0,1,0", "2, 3, 1.5, 2, 3, 1, 1"],
        ["2;3;1.5;2;3;1;1;99 # a tip", "1;3;0;0;0;1;−1"],
    ],
)
def test_separators_headers_and_comments(lines):
    assert np.asarray(loaded(*lines).pattern).tolist() == [[0, 0, 0], [1.5, 2, 3]]


def test_a_three_point_soma_is_its_first_point():
    soma = ["1 1 5 5 0 2 -1", "2 1 5 3 0 2 1", "3 1 5 9 0 2 1"]
    tree = loaded(*soma, "4 3 9 5 0 1 3").pattern
    assert np.asarray(tree).tolist() == [[5, 5], [9, 5]]
    assert (tree.parent.tolist(), tree.width.tolist()) == ([-1, 0], [4, 2])


def test_a_traced_soma_is_the_circle_through_its_points():
    soma = ["1 1 4 1 0 0.1 -1", "2 1 1 4 0 0.1 1", "3 1 -2 1 0 0.1 2", "4 1 1 -2 0 0.1 3"]
    tree = loaded(*soma, "5 3 9 1 0 1 4").pattern
    assert np.asarray(tree)[0].tolist() == [1, 1]
    assert tree.width.tolist() == [6, 2]


def test_a_file_of_soma_points_alone_keeps_them_all():
    assert len(loaded("1 1 0 0 0 1 -1", "2 1 0 1 0 1 1", "3 1 0 2 0 1 2").pattern) == 3


def test_a_stem_of_one_point_gets_a_second_just_before_its_end():
    rows = written(loaded("1 1 0 0 0 2 -1", "2 3 0 500 0 1 1"))
    assert rows[1:] == [[2, 3, 0, 499, 0, 1, 1], [3, 3, 0, 500, 0, 1, 2]]


def test_a_point_that_lies_on_the_root_is_not_merged_with_it():
    lines = ["1 1 0 0 0 2 -1", "2 3 0 0 0 1 1", "3 3 0 5 0 1 2"]
    assert written(loaded(*lines)) == np.loadtxt(lines).tolist()


def test_a_segment_is_written_with_the_type_of_its_first_point():
    stem = ["1 1 0 0 0 2 -1", "2 2 0 1 0 1 1", "3 4 0 2 0 1 2"]
    rows = written(loaded(*stem, "4 4 1 3 0 1 3", "5 0 -1 3 0 1 3"))
    assert [row[1] for row in rows] == [1, 2, 2, 4, 3]


def test_a_step_is_an_octagonal_prism_with_a_cone_at_each_end():
    loaded("1 3 1 1 1 2 -1", "2 3 4 5 13 2 1").save("a.stl")
    mesh = trimesh.load("a.stl")
    radius, length = 2, 13
    octagon = 2 * math.sqrt(2) * radius**2
    assert mesh.is_volume
    assert mesh.volume == pytest.approx(octagon * (length + 2 * (radius / 2) / 3), rel=1e-5)
    assert mesh.center_mass == pytest.approx([2.5, 3, 7], abs=1e-4)


def test_a_tube_round_a_helix_does_not_twist():
    """A twist between two rings would pinch the tube, and so take from its volume."""
    angles = np.arange(40) / 4
    points = np.column_stack([10 * np.cos(angles), 3 * angles, 10 * np.sin(angles)])
    lines = [f"{n + 1} 3 {x} {y} {z} 0.1 {n or -1}" for n, (x, y, z) in enumerate(points)]
    loaded(*lines).save("a.stl")
    length = np.linalg.norm(np.diff(points, axis=0), axis=1).sum()
    assert trimesh.load("a.stl").volume == pytest.approx(0.02 * math.sqrt(2) * length, rel=0.01)


def test_gltf_has_colours_in_linear_light():
    run('sprout; stroke color="#ff8000"').save("a.glb")
    (mesh,) = trimesh.load("a.glb").geometry.values()
    green = round(255 * ((128 / 255 + 0.055) / 1.055) ** 2.4)
    assert np.unique(mesh.visual.vertex_attributes["color"], axis=0).tolist() == [
        [255, green, 0, 255]
    ]
