"""Reads the rasters that only GDAL knows, other than TIFF.

A file must not lead GDAL to another file or a URL. So only drivers for formats that stand alone are
offered, and the two of those that can point elsewhere are checked first. A VRT's sources are
fetched as any input is, and handed over as copies in memory.
"""

import importlib
import re
from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack
from typing import Any
from xml.etree import ElementTree

from patternlang.formats.disk.files import Input
from patternlang.formats.maps import gdal, geotiff_reading, netcdf, text_rasters
from patternlang.limits import watch
from patternlang.limits.amounts import Limits
from patternlang.messages import corrections
from patternlang.messages.corrections import Correction
from patternlang.messages.errors import Fault, Hint, listing
from patternlang.patterns.grid import Grid

DRIVERS = (
    "AAIGrid", "GRASSASCIIGrid", "HFA", "netCDF", "GPKG", "JP2OpenJPEG", "GRIB", "GSAG", "GSBG",
    "GS7BG", "DTED", "USGSDEM", "BT", "PCRaster", "RRASTER", "SAGA", "RST", "ENVI", "EHdr", "XYZ",
)  # fmt: skip

Fetch = Callable[[str], tuple[Input, "Fetch"]]
"""Reads a file that another file names. It also gives the way to fetch what that one names."""

_NETCDF_PADDING = 1 << 20
_DEEPEST_VRT = 4
_VRT_PARTS = frozenset(
    """VRTDataset SRS GeoTransform VRTRasterBand MaskBand ColorInterp NoDataValue HideNoDataValue
    ColorTable Entry Description UnitType Offset Scale CategoryNames Category SimpleSource
    ComplexSource AveragedSource SourceFilename SourceBand SrcRect DstRect NODATA UseMaskBand
    ScaleOffset ScaleRatio LUT ColorTableComponent rasterXSize rasterYSize dataType band
    dataAxisToSRSAxisMapping coordinateEpoch blockXSize blockYSize resampling relativeToVRT shared
    xOff yOff xSize ySize c1 c2 c3 c4""".split()  # noqa: SIM905
)
"""The elements and attributes of a VRT that only arrange its sources."""
_VRT_EXTRAS = frozenset(["Metadata", "Histograms", "OverviewList", "Overview", "SourceProperties"])
"""Parts of a VRT that change no cell, and are left out."""


def read(file: Input, fetch: Fetch, variable: str, limits: Limits) -> Grid:
    """Read a raster. `variable` picks one from a file that holds several."""
    if importlib.util.find_spec("rasterio") is None:
        raise gdal.UnknownFormat
    try:
        return _grid_in(file, fetch, variable, limits)
    except gdal.UnknownFormat:
        if file.data.startswith(netcdf.CLASSIC_SIGNATURES):
            return _grid_in_padded(file, fetch, variable, limits)
        if file.data.startswith(netcdf.HDF4_SIGNATURE):
            raise Fault("it is HDF4, which cannot be read here", netcdf.CONVERT_HDF) from None
        if netcdf.is_hdf5(file.data):
            message = "it is HDF5 without NetCDF's dimensions, which say how its cells lie"
            raise Fault(message, netcdf.CONVERT_HDF) from None
        raise


def _grid_in(file: Input, fetch: Fetch, variable: str, limits: Limits) -> Grid:
    sides = file.side_bytes()
    with ExitStack() as stack:
        source = _chosen(stack, _opened(stack, file, fetch, limits, 0), variable)
        if axes := netcdf.swapped_axes(source):
            import rasterio

            with rasterio.Env(**netcdf.AS_STORED):
                source = _chosen(stack, _opened(stack, file, fetch, limits, 0), variable)
            return netcdf.north_up(geotiff_reading.grid_of(source, sides, limits), axes)
        netcdf.tell_if_place_is_lost(source)
        return geotiff_reading.grid_of(source, sides, limits)


def _grid_in_padded(file: Input, fetch: Fetch, variable: str, limits: Limits) -> Grid:
    """Read a classic NetCDF file that has a long header and few cells.

    The library reads a header in blocks, and in memory it refuses a block that runs past the end.
    So the file is padded. If the cells depend on the padding, it has really been cut short.
    """
    cut_short = Fault("it is cut short or damaged")
    padded = (file._replace(data=file.data + byte * _NETCDF_PADDING) for byte in (b"\0", b"\1"))
    try:
        first, second = (_grid_in(one, fetch, variable, limits) for one in padded)
    except gdal.UnknownFormat:
        raise cut_short from None
    if first.digest != second.digest or repr(first.geo) != repr(second.geo):
        raise cut_short
    return first


def _opened(stack: ExitStack, file: Input, fetch: Fetch, limits: Limits, depth: int) -> Any:
    data, ending = file.data, file.path.suffix.lower()
    if re.match(rb"(\xef\xbb\xbf)?\s*(<\?xml[^>]*>\s*)?<VRTDataset", data):
        mosaic = _with_sources_in_memory(stack, data, fetch, limits, depth)
        return stack.enter_context(gdal.opened(mosaic, {}, ["VRT"], ".vrt"))
    if data.startswith(b"EHFA_HEADER_TAG") and b"externalrasterdms" in data.lower():
        raise Fault("its cells are in another file, which is not followed", gdal.MAKE_A_COPY)
    if ending == ".hgt" and ".hdr" not in file.sides:
        return stack.enter_context(_opened_srtm_tile(file))
    if netcdf.is_hdf5(data):
        netcdf.refuse_outer_parts(data)
        # GDAL takes HDF5 for NetCDF only by its ending, and downloads have all sorts.
        ending = ".nc" if b"DIMENSION_SCALE" in data else ending
    drivers = (*DRIVERS, "GTiff", "PNG", "JPEG") if depth else DRIVERS
    ending = ending if re.fullmatch(r"\.\w{1,8}", ending, re.ASCII) else ".dat"
    source = stack.enter_context(gdal.opened(data, file.side_bytes(), drivers, ending))
    if source.driver == "XYZ" and source.dtypes[0] == "float32":
        text_rasters.tell_if_xyz_loses_digits(data)
    if source.driver not in text_rasters.DRIVERS:
        return source
    import rasterio

    limits.check("cells", source.width * source.height)
    with rasterio.Env(**text_rasters.IN_DOUBLE_PRECISION):
        precise = rasterio.DatasetReader(source.name, driver=[source.driver])
    if not text_rasters.loses_digits(source, stack.enter_context(precise)):
        return source
    corrections.applied(Correction.TEXT_DIGITS)
    return precise


def _opened_srtm_tile(file: Input) -> AbstractContextManager[Any]:
    """Open an SRTM tile. It has no header: its name gives its place, and its length its size."""
    corner = re.search(r"[NS]\d\d[EW]\d\d\d", file.path.name, re.ASCII | re.I)
    if not corner:
        hint = "give it back its name, such as N37W113.hgt"
        raise Fault("an SRTM tile has its place only in its name, and this name has none", hint)
    return gdal.opened(file.data, file.side_bytes(), ["SRTMHGT"], ".hgt", stem=corner[0])


def _chosen(stack: ExitStack, source: Any, variable: str) -> Any:
    """Return the dataset itself, or the one of its variables or tables that is asked for."""
    addresses = {address.rpartition(":")[2].strip("/"): address for address in source.subdatasets}
    names = [*addresses] or [source.tags(1).get("NETCDF_VARNAME", "") if source.count else ""]
    if source.count and variable in ("", *names) and not (variable and addresses):
        return source
    if variable not in addresses or not variable:
        if not any(names):
            raise Fault(
                "it holds no variables to choose from" if variable else "it holds no raster"
            )
        ways = f'`variable="{names[0]}"`', f"`--set variable={names[0]}`"
        message = f"it has no variable `{variable}`" if variable else "it holds several variables"
        hint = Hint(*(f"pick one, as in {way}" for way in ways))
        raise Fault(message, f"there are {listing(names[:30], 'and')}", hint)
    # The rest of an address comes from the file, so only the name in it is used.
    return stack.enter_context(gdal.variable_in(source, addresses[variable].rpartition(":")[2]))


def _with_sources_in_memory(
    stack: ExitStack, data: bytes, fetch: Fetch, limits: Limits, depth: int
) -> bytes:
    """Return a VRT that is checked part by part, and whose sources are GeoTIFFs in memory."""
    if depth >= _DEEPEST_VRT:
        raise Fault(f"its VRTs name each other more than {_DEEPEST_VRT} deep")
    try:
        root = ElementTree.fromstring(data)
    except (ElementTree.ParseError, ValueError, LookupError) as error:
        raise Fault(f"it is cut short or damaged ({error})") from None
    for node in [*root.iter()]:
        node[:] = [child for child in node if child.tag not in _VRT_EXTRAS]
    for node in root.iter():
        # GDAL reads an attribute as it does an element of the same name.
        odd = [name for name in (node.tag, *node.attrib) if name not in _VRT_PARTS]
        odd += [name for name in node.attrib if name[0].isupper()]
        if node.tag == "SRS" and not re.fullmatch(
            r"\s*(EPSG:\d+|[A-Z_]+\[.*\])?\s*", node.text or "", re.S
        ):
            odd.append("SRS")
        if odd or (node.tag in ("SRS", "SourceFilename") and len(node)):
            raise Fault(
                f"it uses `{[*odd, node.tag][0]}`, and only a plain mosaic is read",
                gdal.MAKE_A_COPY,
            )
    copies: dict[str, str] = {}
    for node in root.iter("SourceFilename"):
        if (name := (node.text or "").strip()) not in copies:
            copies[name] = _copied(stack, *fetch(name), limits, depth)
        node.text, node.attrib = copies[name], {"relativeToVRT": "0"}
    return bytes(ElementTree.tostring(root, "utf-8", xml_declaration=False))


def _copied(stack: ExitStack, file: Input, fetch: Fetch, limits: Limits, depth: int) -> str:
    """Copy a VRT's source to a GeoTIFF in memory, which no other driver can mistake for its own."""
    import rasterio
    from rasterio.shutil import copy

    watch.poll()
    target = stack.enter_context(rasterio.MemoryFile())
    try:
        with ExitStack() as own:
            source = _opened(own, file, fetch, limits, depth + 1)
            limits.check("cells", source.width * source.height * source.count)
            copy(source, target.name, "GTiff", compress="deflate", zlevel=1, bigtiff="if_safer")
    except Fault as fault:
        raise Fault(f"in its source {file.path}: {fault.message}", *fault.hints) from None
    return str(target.name)
