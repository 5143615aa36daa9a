"""A stored fishery's catch options and reference points, for its page and the API alike."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np
from django.contrib.auth.models import User

from fisheryapp.assessments.access import mixed_document, short_run
from fisheryapp.fisheries import editing
from fisheryapp.fisheries.models import Fishery
from fisheryapp.fisheries.models.snapshot import CACHED_DOCUMENTS
from simengine import plausibility
from simengine.conditioning import advice_rules
from simengine.conditioning.equilibrium import own_reference_points
from simengine.conditioning.forecast import Forecast, forecast, usual_options
from simengine.conditioning.options import option_from
from simengine.conditioning.projection import population_named
from simengine.errors import InputError
from simengine.mixed.spec import Population
from simengine.mixed.spec.evidence import ReferencePoints
from simengine.request import RunRequest

POINTS = {name: str(field.title) for name, field in ReferencePoints.model_fields.items()}
# A population's description ends with this sentence if some of its points are ours.
_ORIGIN = f"These reference points are {advice_rules.OURS}: "
_REASON = re.compile(r"(?P<title>[A-Za-z ]+) (?P<value>[\d,.e+-]+)(?: t)? \((?P<why>[^()]*)\)")


@dataclass(frozen=True)
class Point:
    """`ours` says how Halieus found the value, and is None for a value that was given."""

    value: float
    ours: str | None = None


def catch_options(
    fishery: Fishery, population: str | None, interim: str | None, options: Sequence[str], usual: bool = True
) -> Forecast:
    """The user's `options`, and then the usual ones. With those, one out of reach gets only a note."""
    return _catch_options(fishery.snapshot_id, population, interim, tuple(options), usual)


@lru_cache(4 * CACHED_DOCUMENTS)
def _catch_options(
    digest: str, population: str | None, interim: str | None, options: tuple[str, ...], usual: bool
) -> Forecast:
    document = mixed_document(digest)
    stock = population_named(document, population)
    aims = [replace(option_from(each, stock), required=not usual) for each in options]
    with short_run():
        found = forecast(document, interim, aims + usual_options(document, stock.name) * usual, stock.name)
    doubts = [str(each) for each in plausibility.harmful_warnings(document, RunRequest(years=3))]
    seen = [year for each in document.observations if each.population == stock.name for year in each.years]
    if document.start_year and max(seen, default=0) > found.years[1]:
        doubts.append(
            f"The fishery starts in {document.start_year}, so these options are for {found.years[1]}, though "
            f"{stock.name} was observed up to {max(seen)}. For today's advice, build it from its last year."
        )
    return replace(found, notes=[*doubts, *found.notes])


def held_points(stock: Population) -> dict[str, Point]:
    given = stock.reference_points.given() if stock.reference_points else {}
    return _with_origins(given, stock.description.partition(_ORIGIN)[2])


def _with_origins(values: Mapping[str, float | None], reasons: str) -> dict[str, Point]:
    """A reason counts only while the point has the value that it names."""
    why = {
        (found["title"].strip(), float(found["value"].replace(",", ""))): found["why"]
        for found in _REASON.finditer(reasons)
    }
    return {name: Point(value, why.get((POINTS[name], value))) for name, value in values.items() if value}


def suggested_points(fishery: Fishery, population: str | None) -> dict[str, Point]:
    """Ours for those that a harvest rule and its risk need, and that the population lacks."""
    return _suggested(fishery.snapshot_id, population)


@lru_cache(4 * CACHED_DOCUMENTS)
def _suggested(digest: str, population: str | None) -> dict[str, Point]:
    document = mixed_document(digest)
    stock = population_named(document, population)
    held = {name: point.value for name, point in held_points(stock).items()}
    steady = _equilibrium(digest, stock.name)
    if steady["unfished_ssb_tonnes"] is None and not any(name.endswith("_tonnes") for name in held):
        # With recruitment unknown no level of SSB can be worked out, but a rate per recruit can.
        f01 = steady["f01"] if "fmsy" not in held else None
        return {"fmsy": Point(float(f"{f01:.3g}"), "F0.1, as a stand-in")} if f01 else {}
    completed = dict(held)
    with short_run():
        reasons = advice_rules.complete_points(completed, document, stock)
    return _with_origins({k: value for k, value in completed.items() if k not in held}, "; ".join(reasons))


def equilibrium(fishery: Fishery, population: str | None) -> dict[str, Any]:
    """Yield per recruit, F0.1, Fmax, MSY and the unfished level, as JSON data."""
    return _equilibrium(fishery.snapshot_id, population)


@lru_cache(4 * CACHED_DOCUMENTS)
def _equilibrium(digest: str, population: str | None) -> dict[str, Any]:
    with short_run():
        found = vars(own_reference_points(mixed_document(digest), population))
    return {name: each.tolist() if isinstance(each, np.ndarray) else each for name, each in found.items()}


def adopt_points(fishery: Fishery, population: str | None, author: User, version: int | None = None) -> None:
    """Give the population the suggested points. Those that it has stay."""
    if not (suggested := suggested_points(fishery, population)):
        raise InputError("Halieus has no further reference point to suggest for this population.")
    stock = population_named(mixed_document(fishery.snapshot_id), population)
    _store(fishery, stock, held_points(stock) | suggested, author, version)


def save_points(
    fishery: Fishery,
    population: str | None,
    values: Mapping[str, float | None],
    author: User,
    version: int | None = None,
) -> None:
    """Set these points, or with None remove them. One that is ours stays so only if its value does."""
    stock = population_named(mixed_document(fishery.snapshot_id), population)
    points = held_points(stock)
    for name, value in values.items():
        if value is None:
            points.pop(name, None)
        elif name not in points or points[name].value != value:
            points[name] = Point(value)
    _store(fishery, stock, points, author, version)


def _store(
    fishery: Fishery, stock: Population, points: dict[str, Point], author: User, version: int | None
) -> None:
    reasons = [
        f"{POINTS[name]} {point.value:,.10g}{' t' * name.endswith('_tonnes')} ({point.ours})"
        for name, point in points.items()
        if point.ours
    ]
    before, _, after = stock.description.partition(_ORIGIN)
    added_later = after.partition(").")[2].strip()
    origin = f"{_ORIGIN}{'; '.join(reasons)}." if reasons else ""
    changes = {
        "reference_points": {name: point.value for name, point in points.items()} or None,
        "description": " ".join(filter(None, (before.strip(), added_later, origin))),
    }
    seen = version or fishery.version
    editing.save_entity(fishery, "populations", changes, author, stock.name, seen, partial=True)
