"""The files that lie beside a raster: mask, overviews, metadata, world file and the like."""

import os
from pathlib import Path

# A side file's *role* is named by its usual ending.
MASK = ".msk"
OVERVIEWS = ".ovr"
METADATA = ".aux.xml"
WORLD = ".wld"
CLASS_TABLE = ".vat.dbf"
SENSOR_MODELS = (".rpb", "_rpc.txt")
"""The endings of the files that hold a satellite scene's rational polynomial coefficients."""
HEADERS = (".hdr", ".prj", ".grd", ".gri", ".sgrd", ".rdc", ".clr")
"""The endings of the files that complete one of GDAL's other formats."""

RASTERS = (".tif", ".tiff", ".png", ".jpg", ".jpeg", ".gif", ".bmp", ".webp")
_STAND_ALONE = (
    ".npy",
    ".csv",
    ".tsv",
    ".pat",
    ".swc",
    ".svg",
    ".json",
    ".geojson",
    ".vrt",
    ".cells",
)
_WITH_WORLD_FILES = (*RASTERS, ".bil", ".bip", ".bsq", ".flt", ".jp2", ".j2k")


def world_file_of(path: Path) -> Path:
    """The usual name of a raster's world file: `a.tfw` for `a.tif`, `a.pgw` for `a.png`."""
    return path.with_suffix(f"{path.suffix[:2]}{path.suffix[-1]}w".lower())


def candidates(path: Path) -> list[tuple[str, Path]]:
    """The role and name of each side file that GDAL would look for, in its order."""
    ending = path.suffix.lower()
    if ending in _STAND_ALONE or not path.name:
        return []
    # For each side file: its role, how its name starts, and how it ends.
    names = [(role, path.name, role) for role in (MASK, METADATA, CLASS_TABLE)]
    names += [(role, path.stem, role) for role in SENSOR_MODELS]
    if ending in RASTERS:
        names.append((OVERVIEWS, path.name, OVERVIEWS))
    else:
        headers = (".prj", ".shx") if ending == ".shp" else HEADERS
        for role in headers:
            if role != ending:
                names += [(role, path.stem, role), (role, path.name, role)]
    if ending in _WITH_WORLD_FILES:
        worlds = world_file_of(path).suffix, f"{ending}w", WORLD
        names += [(WORLD, path.stem, world) for world in worlds]
    return [
        (role, path.with_name(start + spelling))
        for role, start, end in names
        for spelling in (end, end.upper())
    ]


def beside(path: Path) -> dict[str, Path]:
    """Return the paths of the side files that exist beside a raster, by role."""
    sides: dict[str, Path] = {}
    for role, side in candidates(path):
        if role not in sides and os.path.isfile(side):
            sides[role] = side
    return sides


def left_stale_by(path: Path) -> list[Path]:
    """The side files that would describe other data once a new raster is written at `path`.

    A world file is named without the raster's ending, so one that another raster uses is left.
    """
    ending = path.suffix.lower()
    if ending not in (*RASTERS, ".asc"):
        return []
    removable = MASK, OVERVIEWS, METADATA, WORLD, CLASS_TABLE
    present = [
        side for role, side in candidates(path) if role in removable and os.path.isfile(side)
    ]
    if not present:
        return []
    shared: set[Path] = set()
    for other_ending in _WITH_WORLD_FILES:
        other = path.with_suffix(other_ending)
        if other_ending != ending and other.exists():
            shared.update(side for _, side in candidates(other))
    return [side for side in present if side not in shared]
