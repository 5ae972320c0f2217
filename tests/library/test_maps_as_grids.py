"""What the rules for grids do with a map's place, edges, scale and units."""

import numpy as np
import pytest
import rasterio
from support import run, said, value, write_map

from patternlang.messages import corrections
from patternlang.messages.corrections import Correction

VALUES = np.array([[1, 2, 3, 4], [5, 6, 7, 9]], np.float32)
MAP = 'load "map.tif"'
GLOBE = 'load "globe.tif"'


def write_scaled(name, values, scales):
    write_map(name, values)
    with rasterio.open(name, "r+") as file:
        file.scales = scales


@pytest.fixture(scope="module")
def maps(tmp_path_factory):
    folder = tmp_path_factory.mktemp("maps")
    write_map(folder / "map.tif", VALUES)
    write_map(folder / "gappy.tif", VALUES, nodata=9)
    write_map(
        folder / "globe.tif",
        VALUES,
        crs="EPSG:4326",
        transform=rasterio.Affine(90, 0, -180, 0, -90, 90),
    )
    write_map(folder / "unplaced.tif", VALUES, crs=None, transform=None, nodata=-5)
    write_map(folder / "codes.tif", VALUES.astype(np.uint8))
    write_scaled(folder / "scaled.tif", VALUES, [2])
    write_scaled(folder / "bands.tif", [VALUES, VALUES], [1, 2])
    write_scaled(folder / "picture.tif", np.array([VALUES] * 3, np.uint8), [2, 2, 2])
    return folder


@pytest.fixture(autouse=True)
def among_the_maps(maps, monkeypatch):
    monkeypatch.chdir(maps)


pytestmark = pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")


@pytest.mark.parametrize(
    ("start", "edges", "corner", "is_corrected"),
    [
        (MAP, "", 1, True),
        (MAP, ', edges="periodic"', 9, False),
        (GLOBE, "", 4, True),
        (GLOBE, ', edges="reflect"', 1, False),
        ('load "unplaced.tif"', "", 9, False),
    ],
)
def test_a_map_wraps_only_round_the_globe(start, edges, corner, is_corrected):
    with corrections.collected() as corrected:
        assert run(f"{start}; become neighbor(up_left){edges}").pattern.cells[0, 0] == corner
    assert (Correction.MAP_EDGES in corrected) == is_corrected


@pytest.mark.parametrize(("start", "margins"), [(MAP, [(0, 2), (0, 4)]), (GLOBE, [(0, 2), (0, 0)])])
def test_a_filter_mirrors_a_map_where_it_does_not_wrap(start, margins):
    mirrored = np.pad(VALUES.astype(float), margins, "symmetric")
    frequency = np.hypot(*np.meshgrid(*map(np.fft.fftfreq, mirrored.shape), indexing="ij"))
    expected = np.fft.ifft2(np.fft.fft2(mirrored) * frequency).real[:2, :4]
    np.testing.assert_allclose(run(f"{start}; filter frequency").pattern.cells, expected, atol=1e-9)


@pytest.mark.parametrize(
    ("rules", "is_scaled", "is_told_that_it_stays"),
    [
        ("become 3", False, False),
        ("become x", False, False),
        ("become x when x >= 0", False, False),
        ("exclude when x == 0; become x when x > 0", False, False),
        ("become x when x > 0", True, True),
        ("become 3 when x >= 0", True, False),
        ("become 3 when x > 0", True, False),
        ("become max(cell, 2)", True, False),
        ("become cell when x > 0", True, False),
        ("filter 1", True, False),
        ("filter 1 + frequency", True, False),
        ("filter 2", False, False),
        ("filter 0.5", False, False),
        ('palette "classes"; filter 1', False, False),
        ('become "red" when x == 0', False, False),
    ],
)
def test_a_scale_stays_while_the_values_keep_their_meaning(rules, is_scaled, is_told_that_it_stays):
    result = run(f'load "scaled.tif"; palette "gray"; {rules}')
    told = " ".join(note.message for note in result.notes)
    assert result.pattern.geo.is_scaled == is_scaled
    assert ("scale and offset are dropped" in told) != is_scaled
    assert ("keeps its scale" in told) == is_told_that_it_stays


def test_one_of_several_bands_has_a_scale_only_by_band():
    assert not run('load "bands.tif"; become cell').pattern.geo.is_scaled
    assert not run('load "bands.tif"; band 0').pattern.geo.is_scaled
    assert run('load "bands.tif"; band 1').pattern.geo.is_scaled


def test_only_the_band_that_is_read_is_said_to_be_scaled():
    assert "without its scale" not in said('load "bands.tif"; record v=values(cell)')
    assert "without its scale" in said('load "bands.tif"; record v=values(cell[1])')


def test_maps_that_are_scaled_apart_are_compared_with_a_note():
    assert "differ in scale" in said(
        f'{MAP}; let other = this; load "scaled.tif"; record v=mse(other)'
    )


def test_a_colour_turns_a_map_into_a_picture_with_a_note():
    replaced = "replaced by the colours"
    assert replaced in said(f'{MAP}; become "red" when x == 0')
    assert replaced not in said(f'{MAP}; become "red"')
    picture = run('load "picture.tif"; become "red" when x == 0')
    assert not [note for note in picture.notes if replaced in note.message]
    assert picture.pattern.geo.is_scaled


def test_a_window_takes_a_map_off_the_earth():
    dropped = "place on the earth is dropped"
    assert run(f"{MAP}; window 0.5").pattern.geo is None
    assert dropped in said(f"{MAP}; window 0.5")
    assert dropped not in said('load "unplaced.tif"; window 0.5')


@pytest.mark.parametrize(
    ("start", "arguments", "share", "is_told"),
    [
        ('load "gappy.tif"', "cell < 3", 3 / 8, True),
        ('load "gappy.tif"', "cell < 3, within=not missing", 2 / 7, False),
        ('load "gappy.tif"', "rect(0, 0, 2, 1)", 2 / 8, False),
        (MAP, "cell < 3", 2 / 8, False),
        ("grid [[1, 5]]; erase when x == 1", "cell < 3", 1, False),
    ],
)
def test_a_share_of_a_map_says_that_its_gaps_count(start, arguments, share, is_told):
    assert value(f"share({arguments})", start) == share
    assert (
        "this share is of all cells" in said(f"{start}; record v=share({arguments})")
    ) == is_told


def test_a_look_is_a_guess_until_it_is_chosen():
    assert run('load "codes.tif"; palette missing="red"').pattern.look_guessed
    assert not run('load "codes.tif"; palette "gray"').pattern.look_guessed


def test_a_map_of_fractions_is_no_stimulus():
    assert run(f"figure gamma=2; {MAP}; become cell / 10").pattern.levels is None


def test_a_table_that_is_estimated_from_a_map_makes_no_map():
    assert run(f"{MAP}; markov estimate_table([]), size=2").pattern.geo is None
