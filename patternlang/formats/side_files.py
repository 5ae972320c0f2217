"""The files that GDAL keeps beside a raster: mask, overviews, metadata and world file."""

import os
from pathlib import Path

MASK, OVERVIEWS, METADATA, WORLD = ".msk", ".ovr", ".aux.xml", ".wld"
RASTERS = (".tif", ".tiff", ".png", ".jpg", ".jpeg", ".gif", ".bmp", ".webp")


HEADERS = (".hdr", ".prj", ".grd", ".gri", ".sgrd", ".rdc", ".clr")
"""The endings of the files that complete one of GDAL's other formats."""
_STAND_ALONE = (".npy", ".csv", ".tsv", ".pat", ".swc", ".svg", ".json", ".geojson", ".vrt")


def world_file_of(path: Path) -> Path:
    """The usual name of a raster's world file: `a.tfw` for `a.tif`, `a.pgw` for `a.png`."""
    return path.with_suffix(f"{path.suffix[:2]}{path.suffix[-1]}w".lower())


def candidates(path: Path) -> list[tuple[str, Path]]:
    """The role and name of each side file that GDAL would look for, in its order."""
    if path.suffix.lower() in _STAND_ALONE or not path.name:
        return []
    if path.suffix.lower() not in RASTERS:
        own = (".prj", ".shx") if path.suffix.lower() == ".shp" else HEADERS
        roles = [role for role in (*own, MASK, METADATA) if role != path.suffix.lower()]
        starts = {
            role: (path.name,) if role in (MASK, METADATA) else (path.stem, path.name)
            for role in roles
        }
        return [
            (role, path.with_name(start + spelling))
            for role in roles
            for start in starts[role]
            for spelling in (role, role.upper())
        ]
    worlds = [world_file_of(path).suffix, f"{path.suffix.lower()}w", WORLD]
    names = [(role, path.name, role) for role in (MASK, OVERVIEWS, METADATA)]
    names += [(WORLD, path.stem, ending) for ending in worlds]
    return [
        (role, path.with_name(start + spelling))
        for role, start, ending in names
        for spelling in (ending, ending.upper())
    ]


def beside(path: Path) -> dict[str, Path]:
    """Return the paths of the side files that exist beside a raster, by role."""
    found: dict[str, Path] = {}
    for role, side in candidates(path):
        if role not in found and os.path.isfile(side):
            found[role] = side
    return found


def left_stale_by(path: Path) -> list[Path]:
    """The side files that would describe other data once a new raster is written at `path`.

    A world file is named without the raster's ending, so one that another raster uses is left.
    """
    if path.suffix.lower() not in (*RASTERS, ".asc"):
        return []
    present = [
        side for role, side in candidates(path) if role not in HEADERS and os.path.isfile(side)
    ]
    if not present:
        return []
    others = (path.with_suffix(ending) for ending in RASTERS if ending != path.suffix.lower())
    shared = {side for other in others if other.exists() for _, side in candidates(other)}
    return [side for side in present if side not in shared]
