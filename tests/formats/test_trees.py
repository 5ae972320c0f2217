"""SWC, tubes and outlines, against NeuroM, navis, meshio and pygltflib."""

from pathlib import Path

import numpy as np
import pytest
from support import DATA, fault, run, value

CELL = "soma radius=3, stems=4, at=[0, 0, 0]; repeat 22 { grow ST=2; branch DBL=3, DDL=3 }"
PLAIN = "1 1 0 0 0 2 -1\n2 3 0 3 0 1 1\n3 3 0 7 0 1 2\n4 3 3 11 0 1 3\n5 3 0 7 5 1 3\n"
MEASURES = "[total_length(), tips(), forks()]"


def loaded(text, expression=MEASURES):
    Path("in.swc").write_bytes(text.encode())
    return value(expression, 'load "in.swc"')


@pytest.mark.parametrize(
    "text",
    [
        PLAIN,
        "".join(reversed(PLAIN.splitlines(True))),
        "\ufeff# traced\r\n\r\n" + PLAIN.replace(" ", "\t").replace("\n", "\r\n"),
        "70 1 0 0 0 2 -1\n0 7 0 3 0 1 70\n9 7 0 7 0 1 0\n8 7 3 11 0 1 9\n5 7 0 7 5 1 9\n",
        PLAIN + "6 1 0 -2 0 2 1\n7 1 0 2 0 2 1\n",
    ],
)
def test_one_cell_written_in_several_ways(folder, text):
    assert loaded(text) == [17, 2, 1]


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ("6 3 0 0 1 1 44\n", "line 6 names the parent 44"),
        ("6 3 0 0 1 1 7\n7 3 0 0 2 1 6\n", "line 6 is its own ancestor"),
        ("5 3 0 0 1 1 4\n", "line 6 has the id 5"),
        ("6 3 0 0 1\n", "line 6 has only 5"),
        ("6 3 nan 0 1 1 5\n", "line 6"),
    ],
)
def test_a_fault_names_its_line(folder, more, message):
    Path("in.swc").write_text(PLAIN + more)
    assert message in fault('load "in.swc"')


@pytest.mark.skipif(not (DATA / "swc").is_dir(), reason="needs the public data")
@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("Pvalb_469628681_m", [1528.4, 23, 18]),
        ("Scnn1a_473845048_m", [4772.5, 66, 56]),
        ("722817260", [274_703.4, 656, 633]),
        ("25HSS", [8100.3, 503, 502]),
    ],
)
def test_cells_from_laboratories(folder, name, expected):
    (path,) = (DATA / "swc").glob(f"{name}*")
    assert loaded(path.read_text("utf-8")) == pytest.approx(expected, abs=0.06)


@pytest.mark.parametrize(
    "spec",
    [
        CELL,
        "sprout; fan 5; repeat 9 { grow; branch }",
        "sprout; sprout angle=-90; repeat 9 { grow; branch }",
        'soma stems=3; sprout angle=-90, type="axon"; repeat 12 { grow; branch }',
    ],
)
def test_what_we_write_passes_neuroms_checks_and_loads_in_navis(cli, spec):
    neurom = pytest.importorskip("neurom")
    import navis
    from neurom.check import morphology_checks as checks

    assert cli("a.pat", "-o", "cell.swc", spec=spec).status == 0
    cell = neurom.load_morphology("cell.swc")
    for check in (
        checks.has_basal_dendrite,
        checks.has_all_nonzero_segment_lengths,
        checks.has_all_nonzero_section_lengths,
        checks.has_all_nonzero_neurite_radii,
        checks.has_nonzero_soma_radius,
    ):
        assert check(cell).status, check.__name__
    assert navis.read_swc("cell.swc").n_leafs == value("tips()", spec)
    assert cli("verify", "cell.swc").status == 0


def test_measures_agree_with_neurom(folder):
    neurom = pytest.importorskip("neurom")
    run(CELL).save("cell.swc")
    cell = neurom.load_morphology("cell.swc")

    def agree(ours, feature, scale=1, **options):
        theirs = np.sort(np.ravel(neurom.get(feature, cell, **options))) * scale
        found = np.sort(np.ravel(value(ours, 'load "cell.swc"')))
        assert len(theirs) and found == pytest.approx(theirs, rel=1e-3, abs=1e-3), feature

    agree("sum(segment_lengths())", "total_length")
    agree("sholl([6.1, 9.3, 14.2])", "sholl_crossings", center=[0, 0, 0], radii=[6.1, 9.3, 14.2])
    agree("segment_lengths()", "section_lengths")
    agree("fork_angles()", "local_bifurcation_angles", 180 / np.pi)
    agree("fork_angles(remote=true)", "remote_bifurcation_angles", 180 / np.pi)
    agree("asymmetries()", "partition_asymmetry")
    agree("tortuosities()", "section_tortuosity")


def test_tubes_open_in_other_readers(folder):
    import meshio
    import pygltflib

    result = run(f'{CELL}; stroke width=0.5, color="red"')
    result.save("cell.stl"), result.save("cell.glb")
    mesh, points = meshio.read("cell.stl"), np.asarray(result.pattern)
    a, b, c = mesh.points[mesh.cells_dict["triangle"]].astype(float).transpose(1, 0, 2)
    assert (np.cross(a, b) * c).sum() / 6 > 0.7 * np.pi / 16 * value("total_length()", CELL)
    scene = pygltflib.GLTF2().load("cell.glb")
    places = scene.accessors[scene.meshes[0].primitives[0].attributes.POSITION]
    for low, high in (places.min, places.max), (mesh.points.min(0), mesh.points.max(0)):
        assert [*low, *high] == pytest.approx([*points.min(0), *points.max(0)], abs=0.5)


def test_an_outline_keeps_its_holes(folder):
    Path("plate.svg").write_text(
        '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 60 60"><g transform="scale(2)">'
        '<path fill-rule="evenodd" d="M0 0H30V30H0Z M10 5H20V15H10Z"/></g></svg>'
    )
    rules = "repeat until stalled { grow within=plate; branch within=plate }"
    tree = run(f'let plate = outline("plate.svg", width=30); sprout at=[0, 1]; {rules}').pattern
    assert np.abs(tree.x).max() == pytest.approx(15, abs=1) and 29 < tree.y.max() <= 30
    assert not ((np.abs(tree.x) < 5) & (np.abs(tree.y - 20) < 5)).any()
    assert ((np.abs(tree.x) < 3) & (np.abs(tree.y - 10) < 3)).any()
