"""Reads the rasters that only GDAL knows, other than TIFF.

A file must not lead GDAL to another file or a URL. So only drivers for formats that stand alone are
offered, and the two of those that can point elsewhere are checked first. A VRT's sources are
fetched as any input is, and handed over as copies in memory.

What is opened here goes on an `ExitStack`, since a dataset needs the others that it came from.
"""

import re
from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack

from patternlang.formats import faults
from patternlang.formats.disk.files import Input
from patternlang.formats.maps import gdal, geotiff_reading, netcdf, text_rasters, vrt
from patternlang.formats.maps.gdal import Dataset
from patternlang.limits import watch
from patternlang.limits.amounts import Limits
from patternlang.messages import corrections
from patternlang.messages.corrections import Correction
from patternlang.messages.errors import Fault, Hint, listing
from patternlang.patterns.grid import Grid

Fetch = Callable[[str], tuple[Input, "Fetch"]]
"""Reads a file that another file names. It also gives the way to fetch what that one names."""

_DRIVERS = (
    "AAIGrid", "GRASSASCIIGrid", "HFA", "netCDF", "GPKG", "JP2OpenJPEG", "GRIB", "GSAG", "GSBG",
    "GS7BG", "DTED", "USGSDEM", "BT", "PCRaster", "RRASTER", "SAGA", "RST", "ENVI", "EHdr", "XYZ",
)  # fmt: skip
_DRIVERS_IN_A_VRT = (*_DRIVERS, "GTiff", "PNG", "JPEG")
_IMAGINE_SIGNATURE = b"EHFA_HEADER_TAG"
_NETCDF_PADDING = 1 << 20
_DEEPEST_VRT = 4
_MOST_VARIABLES_LISTED = 30


def read(file: Input, fetch: Fetch, variable: str, limits: Limits) -> Grid:
    """Read a raster. `variable` picks one from a file that holds several."""
    if not gdal.is_installed():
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
        source = _variable_of(stack, _opened(stack, file, fetch, limits), variable)
        axes = netcdf.swapped_axes(source)
        if axes is None:
            netcdf.tell_if_place_is_lost(source)
            return geotiff_reading.grid_of(source, sides, limits)
        with gdal.library().Env(**netcdf.AS_STORED):
            source = _variable_of(stack, _opened(stack, file, fetch, limits), variable)
        return netcdf.north_up(geotiff_reading.grid_of(source, sides, limits), axes)


def _grid_in_padded(file: Input, fetch: Fetch, variable: str, limits: Limits) -> Grid:
    """Read a classic NetCDF file that has a long header and few cells.

    The library reads a header in blocks, and in memory it refuses a block that runs past the end.
    So the file is padded. If the cells depend on the padding, it has really been cut short.
    """

    def padded_with(byte: bytes) -> Grid:
        padded = file._replace(data=file.data + byte * _NETCDF_PADDING)
        return _grid_in(padded, fetch, variable, limits)

    try:
        first = padded_with(b"\0")
        second = padded_with(b"\1")
    except gdal.UnknownFormat:
        raise Fault(faults.DAMAGED) from None
    # They are compared as text, since a nodata value of NaN is not equal to itself.
    if first.digest != second.digest or repr(first.geo) != repr(second.geo):
        raise Fault(faults.DAMAGED)
    return first


def _opened(stack: ExitStack, file: Input, fetch: Fetch, limits: Limits, depth: int = 0) -> Dataset:
    """Open a raster. `depth` counts the VRTs that have led to it."""
    data = file.data
    ending = file.path.suffix.lower()
    if vrt.is_vrt(data):
        return _opened_vrt(stack, data, fetch, limits, depth)
    if data.startswith(_IMAGINE_SIGNATURE) and b"externalrasterdms" in data.lower():
        raise Fault("its cells are in another file, which is not followed", gdal.MAKE_A_COPY)
    if ending == ".hgt" and ".hdr" not in file.sides:
        return stack.enter_context(_opened_srtm_tile(file))
    if netcdf.is_hdf5(data):
        netcdf.refuse_outer_parts(data)
        # GDAL takes HDF5 for NetCDF only by its ending, and downloads have all sorts.
        if b"DIMENSION_SCALE" in data:
            ending = ".nc"
    # The ending becomes part of a path that GDAL parses.
    if not re.fullmatch(r"\.\w{1,8}", ending, re.ASCII):
        ending = ".dat"
    drivers = _DRIVERS_IN_A_VRT if depth else _DRIVERS
    source = stack.enter_context(gdal.opened(data, file.side_bytes(), drivers, ending))
    if source.driver == "XYZ" and source.dtypes[0] == "float32":
        text_rasters.tell_if_xyz_loses_digits(data)
    if source.driver in text_rasters.DRIVERS:
        return _with_all_digits(stack, source, limits)
    return source


def _with_all_digits(stack: ExitStack, source: Dataset, limits: Limits) -> Dataset:
    """Return a raster of text as it is open or, if that loses digits, opened again in doubles."""
    limits.check("cells", source.width * source.height)
    rasterio = gdal.library()
    with rasterio.Env(**text_rasters.IN_DOUBLE_PRECISION):
        precise = rasterio.DatasetReader(source.name, driver=[source.driver])
    stack.enter_context(precise)
    if not text_rasters.loses_digits(source, precise):
        return source
    corrections.applied(Correction.TEXT_DIGITS)
    return precise


def _opened_srtm_tile(file: Input) -> AbstractContextManager[Dataset]:
    """Open an SRTM tile. It has no header: its name gives its place, and its length its size."""
    corner = re.search(r"[NS]\d\d[EW]\d\d\d", file.path.name, re.ASCII | re.IGNORECASE)
    if not corner:
        hint = "give it back its name, such as N37W113.hgt"
        raise Fault("an SRTM tile has its place only in its name, and this name has none", hint)
    return gdal.opened(file.data, file.side_bytes(), ["SRTMHGT"], ".hgt", stem=corner[0])


def _opened_vrt(stack: ExitStack, data: bytes, fetch: Fetch, limits: Limits, depth: int) -> Dataset:
    if depth >= _DEEPEST_VRT:
        raise Fault(f"its VRTs name each other more than {_DEEPEST_VRT} deep")

    def copy(name: str) -> str:
        """Copy a source to a GeoTIFF in memory, which no other driver can mistake for its own."""
        file, fetch_within = fetch(name)
        watch.poll()
        rasterio = gdal.library()
        target = stack.enter_context(rasterio.MemoryFile())
        with faults.prefixed(f"in its source {file.path}"), ExitStack() as source_stack:
            source = _opened(source_stack, file, fetch_within, limits, depth + 1)
            limits.check("cells", source.width * source.height * source.count)
            rasterio.shutil.copy(
                source, target.name, "GTiff", compress="deflate", zlevel=1, bigtiff="if_safer"
            )
        return str(target.name)

    mosaic = vrt.with_sources_copied(data, copy)
    return stack.enter_context(gdal.opened(mosaic, {}, ["VRT"], ".vrt"))


def _variable_of(stack: ExitStack, source: Dataset, variable: str) -> Dataset:
    """Return the dataset itself, or the one of its variables or tables that is asked for."""
    has_cells = source.count > 0
    if has_cells and not variable:
        return source
    # The rest of a subdataset's address comes from the file, so only the name in it is used.
    full_names = [address.rpartition(":")[2] for address in source.subdatasets]
    by_name = {name.strip("/"): name for name in full_names}
    if variable and variable in by_name:
        return stack.enter_context(gdal.variable_in(source, by_name[variable]))
    names = list(by_name)
    if has_cells and not names:
        # A NetCDF file with one variable opens as that variable.
        names = [source.tags(1).get("NETCDF_VARNAME", "")]
        if variable in names:
            return source
    raise _no_such_variable(variable, names)


def _no_such_variable(variable: str, names: list[str]) -> Fault:
    if not any(names):
        return Fault("it holds no variables to choose from" if variable else "it holds no raster")
    message = f"it has no variable `{variable}`" if variable else "it holds several variables"
    how = Hint(
        f'pick one, as in `variable="{names[0]}"`', f"pick one, as in `--set variable={names[0]}`"
    )
    return Fault(message, f"it has {listing(names[:_MOST_VARIABLES_LISTED], 'and')}", how)
