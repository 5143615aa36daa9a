"""The projections that files name."""

import re
from typing import TYPE_CHECKING

from simengine.errors import InputError

if TYPE_CHECKING:
    from pyproj import Transformer

WGS84 = "OGC:CRS84"
_CODE = re.compile(
    r"(?:urn:(?:x-)?ogc:def:crs:|https?://www\.opengis\.net/def/crs/)?"
    r"(?:(EPSG|ESRI|IGNF|OGC)[:/]+(?:[\d.]+[:/])?)?(\w+)",
    re.IGNORECASE,
)
# PROJ opens the files that a definition names. A bare name is one of its own; a path may be anything.
_NAMES_A_PATH = re.compile(
    r"""(?:grids|file|init|model)\s*=\s*(?:"[^=]*|\S*)[/\\]|FILE\s*[\[(][^\])]*[/\\]""", re.IGNORECASE
)


def check_self_contained(definition: str) -> None:
    if _NAMES_A_PATH.search(definition):
        raise InputError("The projection refers to another file. Save the shapes in WGS84 (EPSG:4326).")


def to_degrees(definition: str) -> "Transformer | None":
    """From a code such as EPSG:2154, or WKT, to WGS84. None means that nothing needs doing."""
    definition = definition.strip()
    if code := _CODE.fullmatch(definition):
        definition = f"{code[1] or ('OGC' if code[2].upper() == 'CRS84' else 'EPSG')}:{code[2]}".upper()
    if definition in (WGS84, "EPSG:4326"):
        return None

    from pyproj import CRS, Transformer
    from pyproj.exceptions import ProjError

    check_self_contained(definition)
    unknown = InputError(f"The projection {definition[:60]!r} is not known. Save the shapes in WGS84.")
    try:
        crs = CRS.from_user_input(definition) if code else CRS.from_wkt(definition)
        if not (crs.is_geographic or crs.is_projected):
            raise unknown
        if crs.equals(WGS84, ignore_axis_order=True) or crs.equals("EPSG:4326", ignore_axis_order=True):
            return None
        return Transformer.from_crs(crs, WGS84, always_xy=True)
    except (ProjError, UnicodeError):
        raise unknown from None
