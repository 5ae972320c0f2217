"""The corners, triangles, colours and material of a tree's mesh."""

import io
import json
import sys
from dataclasses import replace

import numpy as np
import pytest
import trimesh
from map_support import bytes_reserved

from patternlang.formats.trees import meshes, swc_reading
from patternlang.limits.amounts import Limits
from patternlang.messages import notes
from patternlang.messages.errors import Fault

RED, BLUE = 0xFF0000FF, 0x0000FF80


def tree_of(points, parents=None, **columns):
    """A tree of radius 1. It is one line, unless its points' parents are given."""
    parents = parents or range(-1, len(points) - 1)
    lines = [
        f"{n} 3 {x} {y} {z} 1 {parent}"
        for n, ((x, y, z), parent) in enumerate(zip(points, parents, strict=True))
    ]
    tree = swc_reading.read("\n".join(lines), Limits())
    return replace(tree, **{name: np.array(column) for name, column in columns.items()})


def mesh_of(tree):
    scene = trimesh.load(io.BytesIO(meshes.encode(tree, "glb")), "glb", process=False)
    (mesh,) = scene.geometry.values()
    return mesh


def along_y(count):
    return [(0, 10 * n, 0) for n in range(count)]


def rings_of(mesh, count):
    return np.asarray(mesh.vertices)[: 8 * count].reshape(count, 8, 3)


def test_a_ring_has_the_radius_of_the_step_to_it_and_a_cone_is_half_as_high():
    mesh = mesh_of(tree_of(along_y(3), width=[99.0, 4, 1]))
    angles = np.radians(np.arange(0, 360, 45))
    rings = [
        np.column_stack([radius * np.cos(angles), [y] * 8, -radius * np.sin(angles)])
        for y, radius in [(0, 2), (10, 2), (20, 0.5)]
    ]
    np.testing.assert_allclose(
        mesh.vertices, np.vstack([*rings, [0, -1, 0], [0, 20.25, 0]]), atol=1e-5
    )
    assert mesh.is_volume
    assert len(mesh.faces) == 2 * 16 + 2 * 8


def test_each_branch_is_a_closed_tube_of_its_own():
    points = [(0, 0, 0), (0, 10, 0), (0, 20, 0), (7, 10, 0), (0, 10, 5), (0, 10, 9), (0, 30, 0)]
    mesh = mesh_of(tree_of(points, [-1, 0, 1, 1, 1, 4, 2]))
    assert mesh.is_volume
    # Three octagonal prisms, and six cones.
    assert mesh.volume == pytest.approx(8**0.5 * (30 + 7 + 9 + 6 * 0.5 / 3), rel=1e-5)


@pytest.mark.parametrize(
    "points",
    [
        [(0, 0, 0), (3, 4, 12), (9, 2, 15), (8, -7, 11), (1, -9, 13)],
        [(1, 2, 3), (2, 2, 9), (9, 3, 8), (9, 9, 1)],
        # The second ring faces nearly, but not too nearly, along the first one's axis.
        [(0, 0, 0), (0, 100, 0), (22, 0, 1)],
    ],
)
def test_a_ring_halves_the_bend_and_does_not_twist(points):
    def unit(vector):
        return vector / np.linalg.norm(vector)

    steps = [unit(step) for step in np.diff(points, axis=0)]
    rings = rings_of(mesh_of(tree_of(points)), len(points))
    right = unit(np.cross(steps[0], [0, 0, 1]))
    for ring, centre, before, after in zip(
        rings, points, [steps[0], *steps], [*steps, steps[-1]], strict=True
    ):
        ahead = unit(before + after)
        right = unit(right - ahead * (right @ ahead))
        np.testing.assert_allclose(
            ring[[0, 2]] - centre, [right, np.cross(ahead, right)], atol=1e-4
        )


@pytest.mark.parametrize("end", [(0, 0, 0), (1, 0, 0), (-5, 0, 0.1)])
def test_a_line_that_doubles_back_keeps_round_rings(end):
    points = [(0, 0, 0), (0, 100, 0), end]
    rings = rings_of(mesh_of(tree_of(points)), 3)
    np.testing.assert_allclose(np.linalg.norm(rings - np.array(points)[:, None], axis=2), 1, 1e-4)
    # The middle ring starts afresh, in the plane of x and y.
    assert rings[1, 0, 2] == 0


def test_each_line_starts_its_rings_afresh():
    mesh = mesh_of(tree_of([(0, 0, 0), (3, 4, 5), (0, 9, 2)], [-1, 0, 0]))
    np.testing.assert_allclose(rings_of(mesh, 4)[2, 0], [1, 0, 0], atol=1e-6)


@pytest.mark.parametrize(
    ("columns", "ends"),
    [
        ({"width": [2.0, 2, 0, 2, 2]}, [0, 10, 20, 30, 40]),
        ({"width": [2.0, 0, 2, 2, 0]}, [10, 20, 30]),
        ({"width": [0.0, 2, 0, 0, 0]}, [0, 10]),
        ({"length": [1.0, 0.5, 0.5, 0, 0]}, [0, 10, 20]),
    ],
)
def test_steps_without_a_width_or_a_length_are_left_out(columns, ends):
    mesh = mesh_of(tree_of(along_y(5), **columns))
    assert rings_of(mesh, len(ends))[:, 0, 1].tolist() == ends
    assert len(mesh.vertices) == 8 * len(ends) + (4 if len(ends) == 5 else 2)
    assert mesh.is_volume


def test_a_join_is_a_tube_too():
    tree = tree_of([(0, 0, 0), (0, 10, 0), (9, 10, 0)], joins=[[2, 0]])
    np.testing.assert_allclose(rings_of(mesh_of(tree), 4)[3].mean(axis=0), 0, atol=1e-5)


def test_each_soma_is_a_ball_in_its_own_colour():
    points = [(1, 2, 3), (1, 12, 3), (40, 5, 6)]
    tree = tree_of(points, [-1, 0, -1], type=[1, 3, 1], width=[7.0, 2, 3], color=[RED, -1, BLUE])
    mesh = mesh_of(tree)
    assert mesh.is_volume
    # An icosahedron that is subdivided twice has 162 corners.
    balls = np.asarray(mesh.vertices)[18:].reshape(2, 162, 3)
    np.testing.assert_allclose(np.linalg.norm(balls[0] - points[0], axis=1), 3.5, 1e-5)
    np.testing.assert_allclose(np.linalg.norm(balls[1] - points[2], axis=1), 1.5, 1e-5)
    grey = round(255 * ((0x70 / 255 + 0.055) / 1.055) ** 2.4)
    assert mesh.visual.vertex_attributes["color"].tolist() == (
        [[grey, grey, grey, 255]] * 18 + [[255, 0, 0, 255]] * 162 + [[0, 0, 255, 128]] * 162
    )


def test_rings_and_cones_have_the_colours_of_their_steps():
    colors = mesh_of(tree_of(along_y(3), color=[-1, RED, BLUE])).visual.vertex_attributes["color"]
    red, blue = [255, 0, 0, 255], [0, 0, 255, 128]
    assert colors.tolist() == [red] * 16 + [blue] * 8 + [red, blue]


def test_corners_in_one_place_are_kept_apart():
    mesh = mesh_of(tree_of([(0, 0, 0), (0, 9, 0), (0, 5, 0)], [-1, 0, 0]))
    assert len(mesh.vertices) == 2 * 18


def test_the_material_is_matte():
    data = meshes.encode(tree_of(along_y(2)), "glb")
    document = json.loads(data[20 : 20 + int.from_bytes(data[12:16], "little")])
    (material,) = document["materials"]
    surface = material["pbrMetallicRoughness"]
    assert surface["metallicFactor"] == 0 and surface["roughnessFactor"] > 0.5
    assert [part["material"] for mesh in document["meshes"] for part in mesh["primitives"]] == [0]


@pytest.mark.parametrize(
    ("file_type", "color", "is_told"), [("stl", RED, True), ("stl", -1, False), ("glb", RED, False)]
)
def test_stl_loses_colours(file_type, color, is_told):
    with notes.collected() as said:
        meshes.encode(tree_of(along_y(2), color=[-1, color]), file_type)
    assert said == (["STL holds no colours; .glb does"] if is_told else [])


@pytest.mark.parametrize("widths", [[2.0], [2.0, 0]])
def test_a_tree_with_nothing_to_show(widths):
    with pytest.raises(Fault, match="no step with a length and a width"):
        meshes.encode(tree_of(along_y(len(widths)), width=widths), "stl")


def test_more_memory_is_reserved_than_the_file_takes():
    tree = tree_of(along_y(250))
    size = len(meshes.encode(tree, "stl"))
    assert size < sum(bytes_reserved(meshes.encode, tree, "stl")) < 20 * size


def test_without_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "trimesh", None)
    with pytest.raises(Fault, match=r"a \.stl file needs the extra `mesh`"):
        meshes.encode(tree_of(along_y(2)), "stl")
