"""Zones from and to GIS files, for pages and API alike."""

from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import Any

from django.contrib.auth.models import User
from django.core.files.uploadedfile import UploadedFile
from django.http import HttpResponse
from django.utils.text import slugify

from fisheryapp.downloads import attachment
from fisheryapp.errors import Conflict
from fisheryapp.fisheries import editing
from fisheryapp.fisheries.models import Fishery
from fisheryapp.zones.access import mapped_document
from fisheryapp.zones.sketch import zone_fields
from simengine.errors import InputError, Problem, did_you_mean
from simengine.formats import gis
from simengine.mixed.spec import Grid

# Less than this outside the region is rounding, or not worth a warning.
NOTABLE_SHARE = 0.005


@dataclass(frozen=True)
class Upload:
    """The zones that a file would make."""

    filename: str
    zones: list[dict[str, Any]]
    warnings: list[Problem]


def read_zones(grid: Grid, file: UploadedFile, split: bool = False, name: str = "", crs: str = "") -> Upload:
    filename = file.name or ""
    drawing = gis.read_shapes(file.read(), filename, crs=crs or None)
    shapes, warnings, zones = drawing.shapes, list(drawing.warnings), []
    if not split:
        own_name = shapes[0].name if len(shapes) == 1 else PurePosixPath(filename).stem[:200]
        shapes = [gis.Shape(name or own_name, drawing.union)]
    for shape in shapes:
        zone = {"name": shape.name, **zone_fields(grid, shape.geometry)}
        if not zone["cells"]:
            warnings.append(Problem(shape.name, "It lies outside the region, and is left out."))
            continue
        zones.append(zone)
        outside = 1 - covered_cells(zone) * grid.cell_width * grid.cell_height / shape.geometry.area
        if outside > NOTABLE_SHARE:
            warnings.append(Problem(shape.name, f"{outside:.0%} of it lies outside the region."))
    if not zones:
        message = (
            f"Nothing in the file lies in the region. It spans {_span(*drawing.union.bounds)}, "
            f"and the region {_span(grid.west, grid.south, grid.east, grid.north)}."
        )
        raise InputError(message, filename)
    return Upload(filename, zones, warnings)


def covered_cells(zone: dict[str, Any]) -> float:
    return float(sum(zone["cover"]) if zone["cover"] else len(zone["cells"]))


def _span(west: float, south: float, east: float, north: float) -> str:
    return f"longitudes {west:.2f} to {east:.2f} and latitudes {south:.2f} to {north:.2f}"


def add_zones(
    fishery: Fishery, user: User, upload: Upload, replace: bool = False, version: int | None = None
) -> None:
    """All of them, or none. With `version`, a zone that has changed since is not replaced."""
    grid = mapped_document(fishery).grid
    with editing.edit(fishery, user, f"Uploaded zones from '{upload.filename}'") as draft:
        if mapped_document(draft.rows.fishery).grid != grid:
            raise Conflict("The region changed while the file was read. Send it again.")
        rows, zones = draft.rows.named["zones"], draft.data.setdefault("zones", [])
        present = {zone["name"]: zone for zone in zones}
        for zone in upload.zones:
            name = zone["name"]
            if name not in present:
                zones.append(zone)
            elif not replace:
                raise InputError(f"There is already a zone called '{name}'. Rename or replace it.")
            elif version is not None and rows[name].version > version:
                raise Conflict(f"The zone '{name}' has changed since you looked. Reload to see it.")
            else:
                present[name].update(zone)


def zone_file(fishery: Fishery, file_format: str, names: list[str]) -> HttpResponse:
    """The named zones as a download; no names means all."""
    document = mapped_document(fishery)
    present = {zone.name: zone for zone in document.zones}
    for name in names:
        if name not in present:
            raise InputError(f"There is no zone '{name}'.{did_you_mean(name, present)}")
    if not present:
        raise InputError("This fishery has no zones yet.")
    content = gis.write_zones(document.grid, [present[name] for name in names or present], file_format)
    kind = gis.FORMATS[file_format]
    stem = slugify(names[0] if len(names) == 1 else f"{fishery.name} zones") or "zones"
    return attachment(content, stem + kind.suffix, kind.media_type)
