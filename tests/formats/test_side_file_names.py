"""Which files belong to a raster, and which of them a new raster outdates."""

from pathlib import Path

import pytest

from patternlang.formats.disk import side_files

pytestmark = pytest.mark.usefixtures("folder")


def touch(names):
    for name in names.split():
        Path(name).touch()


def names_of(paths):
    return {path.name.lower() for path in paths}


@pytest.mark.parametrize(
    ("name", "world"),
    [("a.tif", "a.tfw"), ("a.tiff", "a.tfw"), ("A.PNG", "A.pgw"), ("a.b.jpeg", "a.b.jgw")],
)
def test_the_name_of_a_world_file(name, world):
    assert side_files.world_file_of(Path(name)).name == world


@pytest.mark.parametrize(
    ("name", "own", "headers"),
    [
        ("a.tif", "a.tif.ovr a.tfw a.tifw a.wld", ""),
        ("a.bil", "a.blw a.bilw a.wld", "hdr prj grd gri sgrd rdc clr"),
        ("a.asc", "", "hdr prj grd gri sgrd rdc clr"),
        ("a.grd", "", "hdr prj gri sgrd rdc clr"),
        ("a.xyz", "", "hdr prj grd gri sgrd rdc clr"),
        ("a.shp", "", "prj shx"),
    ],
)
def test_the_files_that_are_looked_for(name, own, headers):
    expected = {f"{name}.msk", f"{name}.aux.xml", f"{name}.vat.dbf", "a.rpb", "a_rpc.txt"}
    expected |= {f"{start}.{end}" for start in ("a", name) for end in headers.split()}
    found = names_of(side for _, side in side_files.candidates(Path(name)))
    assert found == expected | set(own.split())


@pytest.mark.parametrize("name", ["a.npy", "a.CSV", "a.vrt", ""])
def test_some_files_stand_alone(name):
    assert side_files.candidates(Path(name)) == []


def test_the_first_file_of_each_role_is_taken():
    touch("a.wld a.tfw a.tif.MSK")
    Path("a.tif.ovr").mkdir()
    found = side_files.beside(Path("a.tif"))
    assert {role: side.name.lower() for role, side in found.items()} == {
        ".wld": "a.tfw",
        ".msk": "a.tif.msk",
    }


@pytest.mark.parametrize(
    ("name", "present", "stale"),
    [
        ("a.tif", "a.tif", ""),
        ("a.tif", "a.tif a.tif.msk a.tif.ovr a.rpb", "a.tif.msk a.tif.ovr"),
        ("a.tif", "a.tif.aux.xml a.tif.vat.dbf a.wld", "a.tif.aux.xml a.tif.vat.dbf a.wld"),
        ("a.tif", "a.tfw a.wld a.png", "a.tfw"),
        ("a.png", "a.pgw a.wld a.tif", "a.pgw"),
        ("a.png", "a.pgw a.wld a.bil", "a.pgw"),
        ("a.tif", "a.tfw a.tiff", ""),
        ("a.asc", "a.asc.aux.xml a.prj", "a.asc.aux.xml"),
        ("a.pdf", "a.pdf.aux.xml", ""),
    ],
)
def test_what_a_new_raster_outdates(name, present, stale):
    touch(present)
    assert names_of(side_files.left_stale_by(Path(name))) == set(stale.split())
