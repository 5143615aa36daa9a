"""KML. It is read here and not by GDAL, so that no network link or entity is ever followed."""

import re
from xml.etree import ElementTree

import shapely
from shapely.geometry.base import BaseGeometry

from simengine.errors import InputError, Problem
from simengine.formats.text import decode
from simengine.geometry.projections import WGS84
from simengine.geometry.shapes import Layer, Shape, name_among, polygons

Element = ElementTree.Element
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding=["']([\w-]+)""")


def read_kml(content: bytes, warnings: list[Problem]) -> Layer:
    declared = _DECLARED.match(content)
    encoding = declared[1].decode() if declared and not declared[1].lower().startswith(b"utf") else None
    text, inferred = decode(content, encoding)
    warnings += inferred
    if "<!ENTITY" in text:
        raise InputError("This KML declares XML entities, which are not read. Save it again from a GIS.")
    try:
        root = ElementTree.fromstring(text.lstrip())
    except ElementTree.ParseError as error:
        line, column = error.position
        raise InputError(Problem(f"line {line}, column {column + 1}", "This is not valid XML.")) from None
    if root.tag.rpartition("}")[2] not in ("kml", "Document", "Folder", "Placemark"):
        raise InputError("This XML is not KML. Save the shapes as GeoJSON, a shapefile, GeoPackage or KML.")
    if root.find(".//{*}NetworkLink") is not None:
        warnings.append(Problem("", "Links to other files were not followed."))
    placemarks = [element for element in root.iter() if element.tag.rpartition("}")[2] == "Placemark"]
    if any(placemark.find(".//{*}Placemark") is not None for placemark in placemarks):
        raise InputError("This is not valid KML: one placemark is inside another.")
    features = [(_name(each), _geometry(each, number)) for number, each in enumerate(placemarks, 1)]
    return Layer("", WGS84, features, [_attributes(each) for each in placemarks])


def _attributes(placemark: Element) -> dict[str, str | None]:
    """Google Earth writes Data, and a GIS SimpleData."""
    data = {each.get("name", ""): each.findtext("{*}value") for each in placemark.iterfind(".//{*}Data")}
    return data | {each.get("name", ""): each.text for each in placemark.iterfind(".//{*}SimpleData")}


def _name(placemark: Element) -> str:
    return placemark.findtext("{*}name") or name_among(_attributes(placemark))


def _geometry(placemark: Element, number: int) -> BaseGeometry | None:
    try:
        found = [
            shapely.Polygon(_lines(polygon, "outerBoundaryIs")[0], _lines(polygon, "innerBoundaryIs"))
            for polygon in placemark.iterfind(".//{*}Polygon")
        ]
        found += map(shapely.LineString, _lines(placemark, "LineString"))
        found += map(shapely.MultiPoint, _lines(placemark, "Point"))
    except (ValueError, IndexError, shapely.errors.ShapelyError):
        message = "Its coordinates should be longitude,latitude pairs, with spaces between them."
        raise InputError(Problem(f"placemark {number}", message)) from None
    return shapely.GeometryCollection(found)


def _lines(parent: Element, tag: str) -> list[list[tuple[float, float]]]:
    lines = []
    for element in parent.iterfind(f".//{{*}}{tag}//{{*}}coordinates"):
        text = ",".join(piece.strip() for piece in (element.text or "").split(","))
        points = [point.split(",") for point in text.split()]
        if any(len(point) > 3 for point in points):
            raise ValueError
        lines.append([(float(point[0]), float(point[1])) for point in points])
    return lines


def to_kml(shapes: list[Shape]) -> bytes:
    def add(parent: Element, *tags: str) -> Element:
        for tag in tags:
            parent = ElementTree.SubElement(parent, tag)
        return parent

    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = add(root, "Document")
    for each in shapes:
        placemark = add(document, "Placemark")
        add(placemark, "name").text = each.name
        geometry = add(placemark, "MultiGeometry")
        for polygon in polygons(shapely.orient_polygons(each.geometry)):
            element = add(geometry, "Polygon")
            for index, ring in enumerate(shapely.get_rings(polygon)):
                boundary = "innerBoundaryIs" if index else "outerBoundaryIs"
                points = " ".join(f"{x!r},{y!r}" for x, y in shapely.get_coordinates(ring).tolist())
                add(element, boundary, "LinearRing", "coordinates").text = points
    return ElementTree.tostring(root, encoding="utf-8", xml_declaration=True)
