"""Where a stored fishery's vessels usually fish."""

from functools import lru_cache
from typing import TYPE_CHECKING

from fisheryapp.fisheries.models.snapshot import document_of
from simengine.mixed import spec as mixed

if TYPE_CHECKING:
    from simengine.mixed.footprint import Footprint

CACHED_FOOTPRINTS = 4
ALL_YEAR = range(1, 13)


@lru_cache(CACHED_FOOTPRINTS)
def footprint_of(digest: str, scenario: str) -> "Footprint":
    from simengine.mixed.footprint import Footprint

    document = document_of(digest)
    assert isinstance(document, mixed.Fishery)
    return Footprint(document, scenario or None)
