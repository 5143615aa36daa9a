"""A stored fishery's hindcast and observations, for its page and the API alike."""

from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Any

from django.contrib.auth.models import User

from fisheryapp.assessments.access import mixed_document, short_run
from fisheryapp.fisheries import editing
from fisheryapp.fisheries.baseline import baseline_name
from fisheryapp.fisheries.models import Fishery
from fisheryapp.fisheries.models.snapshot import CACHED_DOCUMENTS
from simengine.conditioning.hindcast import LAST_RUN_YEAR, Hindcast, HindcastSeries, hindcast, usual_scenario
from simengine.conditioning.observed_tables import Meaning, joined, read_observations
from simengine.errors import InputError, did_you_mean
from simengine.plausibility import harmful_warnings
from simengine.request import RunRequest

TYPED = "typed in"


def scenario_asked(fishery: Fishery, asked: str | None) -> str | None:
    """Unasked, it is the scenario `hindcast`, or else the baseline. An empty name asks for no scenario."""
    if asked is not None:
        return asked or None
    return usual_scenario(mixed_document(fishery.snapshot_id), baseline_name(fishery) or None)


def hindcast_of(fishery: Fishery, scenario: str | None) -> Hindcast:
    return _hindcast(fishery.snapshot_id, scenario)


@lru_cache(CACHED_DOCUMENTS)
def _hindcast(digest: str, scenario: str | None) -> Hindcast:
    document = mixed_document(digest)
    with short_run() as progress:
        found = hindcast(document, scenario, progress)
    doubts = map(str, harmful_warnings(document, RunRequest(scenario)))
    return replace(found, notes=[*doubts, *found.notes])


def chosen(found: Hindcast, populations: list[str] | None, tables: list[str] | None) -> list[HindcastSeries]:
    """The series of these populations and tables. None means all, but for those that the run was given."""
    series = [each for each in found.series if tables is not None or not each.is_input]
    for key, names in (("population", populations), ("table", tables)):
        known = {getattr(each, key) for each in found.series}
        if stray := next((name for name in names or () if name not in known), None):
            raise InputError(f"Nothing was observed of the {key} '{stray}'.{did_you_mean(stray, known)}")
        series = [each for each in series if names is None or getattr(each, key) in names]
    return series


def add_observations(fishery: Fishery, given: Mapping[str, Any], author: User) -> list[str]:
    """From a form's or a serializer's values. It gives notes on how the table was read."""
    upload, text = given.get("file"), given.get("text")
    if bool(upload) == bool(text):
        raise InputError("Give the observations as text or as a file, but not both.")
    content, source = (upload.read(), upload.name) if upload else (str(text), TYPED)
    meaning = Meaning(
        *(given.get(key) or None for key in ("population", "table", "weight_units", "count_units"))
    )
    with editing.edit(fishery, author, "Added observations") as draft:
        document = mixed_document(draft.rows.fishery.snapshot_id)
        series, notes = read_observations(content, source, document, meaning)
        start_year = given.get("start_year") or document.start_year
        if document.start_year not in (None, start_year):
            raise InputError(f"The fishery starts in {document.start_year}. Change that in its settings.")
        if start_year is None and any(each.years[-1] > LAST_RUN_YEAR for each in series):
            raise InputError("These are calendar years, so say in which of them the fishery's runs start.")
        if start_year:
            draft.data["start_year"] = start_year
        draft.data["observations"] = [each.given() for each in joined(document.observations, series)]
    return notes


def remove_observations(
    fishery: Fishery, which: Mapping[str, str], author: User, version: int | None = None
) -> None:
    """Remove the series that have this population, table and source. What is not named matches all."""
    with editing.edit(fishery, author, "Removed observations", version) as draft:
        held = mixed_document(draft.rows.fishery.snapshot_id).observations
        kept = [each for each in held if any(getattr(each, key) != value for key, value in which.items())]
        if len(kept) == len(held):
            raise InputError("The fishery has no such observations.")
        draft.data["observations"] = [each.given() for each in kept]
