"""Uploaded tables of landings and effort, and a stored fishery's maps of landings."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

from fisheryapp.assessments.access import mixed_document, short_run
from fisheryapp.fisheries.models import Fishery
from fisheryapp.fisheries.models.snapshot import CACHED_DOCUMENTS
from simengine.conditioning.landings import Tables, observed_and_simulated, read_tables
from simengine.conditioning.landings.rows import years_of


@dataclass(frozen=True)
class UploadedTables:
    """Each file is its name and its content."""

    landings: tuple[str, bytes]
    effort: tuple[str, bytes] | None
    choices: Mapping[str, Any]

    @cached_property
    def tables(self) -> Tables:
        return read_tables(self.landings, self.effort)

    def among(self, years: list[int]) -> list[int]:
        """Those of the years that the landings are of. If there are none, the build will say what it does."""
        own = years_of(self.tables.landings)
        return [year for year in years if own is not None and year in own] or years


def landings_maps(fishery: Fishery) -> dict[str, Any]:
    """Year 1's observed and simulated landings by cell, as JSON data."""
    return _maps(fishery.snapshot_id)


@lru_cache(CACHED_DOCUMENTS)
def _maps(digest: str) -> dict[str, Any]:
    with short_run():
        return observed_and_simulated(mixed_document(digest))
