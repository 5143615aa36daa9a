"""Zones and measures to try on top of a baseline, and the document that holds them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import count
from typing import Any

from pydantic import ValidationError

from fisheryapp.fisheries.editing import as_new
from fisheryapp.zones.sketch import zone_fields
from simengine import documents, paths
from simengine.errors import InputError, Problem
from simengine.formats import gis
from simengine.mixed import spec as mixed
from simengine.mixed.checks.errors import structural_errors
from simengine.mixed.checks.limits import size_errors
from simengine.mixed.spec.measures import AnyMeasure
from simengine.request import RunRequest
from simengine.schema import Spec

Data = dict[str, Any]


class _Additions(Spec):
    zones: list[mixed.Zone]
    measures: list[AnyMeasure]
    scenarios: list[mixed.MixedScenario]


@dataclass(frozen=True)
class Proposal:
    """`zones` and `measures` are JSON data. `name` is that of the scenario which they make."""

    name: str
    baseline: str | None
    zones: Sequence[Mapping[str, Any]] = ()
    measures: Sequence[Mapping[str, Any]] = ()

    def additions(self, document: mixed.Fishery) -> dict[str, list[Data]]:
        """What it adds to each collection. Its scenario is the baseline, with the measures after its own."""
        base = RunRequest(self.baseline).scenario_of(document)
        measures = [_given(as_new("measures", each)) for each in self.measures]
        names = [each["name"] for each in measures if isinstance(each.get("name"), str)]
        scenario = (base.given() if base else {}) | {
            "name": self.name,
            "description": f"On top of '{base.name}'." if base else "",
            "measures": [*getattr(base, "measures", ()), *names],
        }
        zones = [_with_cells(document.grid, _given(each), at) for at, each in enumerate(self.zones)]
        return {"zones": zones, "measures": measures, "scenarios": [scenario]}

    def added_to(self, document: mixed.Fishery) -> mixed.Fishery:
        """The checked document. What was there is valid already, and is not read again.

        A path that a measure names is checked as the run starts.
        """
        data = self.additions(document)
        try:
            added = _Additions.model_validate(data)
        except ValidationError as error:
            raise InputError(documents.problems_of(error, data, _Additions)) from None
        whole = document.model_copy(update={name: [*getattr(document, name), *new] for name, new in added})
        if problems := structural_errors(_with_fishing_unread(whole)) or size_errors(whole):
            raise InputError(problems)
        return whole


def unused_name(document: mixed.Fishery, wanted: str) -> str:
    """A name that no zone, measure or scenario has."""
    taken = {each.name for each in (*document.zones, *document.measures, *document.scenarios)}
    names = (wanted[:190] if number == 1 else f"{wanted[:190]} {number}" for number in count(1))
    return next(name for name in names if name not in taken)


def _with_fishing_unread(document: mixed.Fishery) -> mixed.Fishery:
    """The same values, but the checks pass over its métiers and strategies, as they read only the fields that
    count as given. Those hold most of a large fishery, and no addition can make them wrong."""
    unread = {
        collection: [each.model_construct({"name"}, **vars(each)) for each in getattr(document, collection)]
        for collection in ("metiers", "strategies")
    }
    return document.model_copy(update=unread)


def _given(entity: Mapping[str, Any]) -> Data:
    return {key: value for key, value in entity.items() if value is not None}


def _with_cells(grid: mixed.Grid, zone: Data, position: int) -> Data:
    """A zone that has only an outline gets the cells under it, and its share of each."""
    if zone.get("cells"):
        return zone
    name = zone.get("name")
    place = "zones", name if isinstance(name, str) and name else position
    if "outline" not in zone:
        raise InputError(Problem(paths.join(*place), "Give the zone's 'cells', or its 'outline'."))
    try:
        drawn = zone_fields(grid, gis.geometry_from_geojson(zone["outline"]))
        if not drawn["cells"]:
            raise InputError("It lies outside the region. Positions are [longitude, latitude].")
    except InputError as error:
        at = paths.join(*place, "outline")
        raise InputError(Problem(at, problem.message) for problem in error.problems) from None
    return _given(zone | drawn)
