"""A fishery's zones, and who uses them, as the maps take them."""

import gzip
import json
from functools import lru_cache, partial
from typing import Any

from fisheryapp.fisheries.models.snapshot import CACHED_DOCUMENTS, document_of
from fisheryapp.maps.grids import grid_of
from simengine.mixed import spec as mixed
from simengine.names import display_name
from simengine.schema import Document


def places_of(document: Document) -> dict[str, Any]:
    """Every zone's cells. `groups` and each of `overlays` are titled sets of zones to show together."""
    if not isinstance(document, mixed.Fishery):
        return {"grid": None, "zones": [], "groups": [], "overlays": {}}
    shown = partial(display_name, document)
    stocks = [
        (shown("populations", stock.name), stock.zones) for stock in document.populations if stock.zones
    ]
    metiers = [
        (
            shown("metiers", metier.name),
            list(dict.fromkeys(zone for season in metier.seasons for zone in season.zones)),
        )
        for metier in document.metiers
    ]
    measures = [
        (measure.name, [measure.zone, *getattr(measure, "rotation", ())])
        for measure in document.measures
        if measure.zone
    ]
    groups = [(f"Where {name} lives", zones) for name, zones in stocks]
    if managed := list(dict.fromkeys(zone for _, zones in measures for zone in zones)):
        groups.append(("Zones with measures", managed))
    return {
        "grid": grid_of(document),
        "zones": [(zone.name, zone.cells) for zone in document.zones],
        "titles": list(document.display_names.get("zones", {}).items()),
        "groups": groups,
        "overlays": {"stocks": stocks, "metiers": metiers, "measures": measures},
    }


@lru_cache(CACHED_DOCUMENTS)
def gzipped_places(digest: str) -> bytes:
    return gzip.compress(json.dumps(places_of(document_of(digest)), separators=(",", ":")).encode(), 6)
