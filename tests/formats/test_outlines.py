"""Areas in SVG and GeoJSON files, measured with shapely."""

import json
import math
from pathlib import Path

import pytest
import shapely

from patternlang.formats.disk.files import Input
from patternlang.formats.outlines import map_polygons, svg_outlines
from patternlang.limits.amounts import Limits
from patternlang.messages import notes
from patternlang.messages.errors import Fault

SQUARE = "M0 0H10V10H0Z"


def outline(content, width=None):
    svg = f'<svg xmlns="http://www.w3.org/2000/svg">{content}</svg>'
    areas = svg_outlines.read(svg.encode(), width, Limits()).areas
    return shapely.union_all([shapely.Polygon(outer, holes) for outer, *holes in areas])


def test_an_outline_stands_upright_on_the_origin_at_its_width():
    triangle = outline('<polygon points="10,10 10,16 14,16"/>', width=2)
    assert triangle.equals(shapely.Polygon([(-1, 3), (-1, 0), (1, 0)]))


@pytest.mark.parametrize(
    ("path", "area"),
    [
        (f'd="{SQUARE} M2 2V4H4V2Z"', 96),
        (f'd="M2 2V4H4V2Z {SQUARE}"', 96),
        (f'd="{SQUARE} M2 2H4V4H2Z"', 100),
        (f'd="{SQUARE} M2 2H4V4H2Z" fill-rule="evenodd"', 96),
        (f'd="{SQUARE} M12 2V4H14V2Z"', 104),
        ('d="M0 0H10V10"', 50),
        (f'd="{SQUARE}" transform="scale(2, 3)"', 600),
    ],
)
def test_what_a_path_encloses(path, area):
    assert outline(f"<path {path}/>").area == pytest.approx(area, rel=1e-5)


def test_each_quarter_of_a_circle_has_16_sides():
    assert outline('<circle r="1"/>').area == pytest.approx(32 * math.sin(math.pi / 32), rel=1e-5)


def test_what_is_hidden_open_or_text_is_left_out():
    hidden = '<rect width="50" height="50" visibility="hidden"/>'
    others = '<path fill="none" d="M0 0H30V30"/><line x2="5"/><text>a</text>'
    with notes.collected() as told:
        assert outline(f'<path d="{SQUARE}"/>{hidden}{others}').area == 100
    assert told == ["only closed shapes count, which leaves out 2 open lines and 1 text or picture"]


@pytest.mark.parametrize(
    ("content", "message"),
    [("<g>", "is damaged"), ("", "no closed shape"), ('<path d="M0 0V1V2Z"/>', "no closed shape")],
)
def test_an_svg_that_cannot_serve(content, message):
    with pytest.raises(Fault, match=message):
        outline(content)


def polygons(document):
    return map_polygons.read(Input(Path("a.geojson"), json.dumps(document).encode()), "")


def test_polygons_are_found_at_any_depth():
    ring = shapely.box(0, 0, 4, 4).difference(shapely.box(1, 1, 2, 2))
    pair = shapely.MultiPolygon([shapely.box(5, 0, 6, 2), shapely.box(7, 0, 8, 3)])
    nested = shapely.GeometryCollection([shapely.force_3d(pair), shapely.Point(0, 0)])
    geometries = [ring.__geo_interface__, nested.__geo_interface__, None]
    features = [{"type": "Feature", "geometry": geometry} for geometry in geometries]
    with notes.collected() as told:
        shape = polygons({"type": "FeatureCollection", "features": features})
    assert [shapely.Polygon(outer, holes).area for outer, *holes in shape.areas] == [15, 2, 3]
    assert shape.crs == "EPSG:4326"
    assert told == ["it also has 1 point or line, but only polygons mark"]


@pytest.mark.parametrize("name", ["EPSG:32612", "urn:ogc:def:crs:EPSG:6.6:32612"])
def test_the_crs_of_older_geojson(name):
    square = shapely.box(0, 0, 1, 1).__geo_interface__
    assert polygons({**square, "crs": {"properties": {"name": name}}}).crs == "EPSG:32612"
