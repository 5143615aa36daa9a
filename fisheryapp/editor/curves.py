"""A formula's curve and a season's migrations, worked out by the engine from a draft that is not saved."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from pydantic import ValidationError

from simengine.errors import InputError, did_you_mean
from simengine.formula import FormulaError, parse
from simengine.mixed.biology.stock import Stock
from simengine.mixed.biology.traits import Traits
from simengine.mixed.runtime.parameters import Parameters
from simengine.mixed.runtime.rows import Row
from simengine.mixed.runtime.scope import Context, Scope
from simengine.mixed.spec import Fishery, Population, PopulationSeason
from simengine.mixed.spec.biology import MAX_CLASSES
from simengine.mixed.spec.vocabulary import PAST_TABLES, VOCABULARIES
from simengine.request import Array
from simengine.schema import Hints

Plot = dict[str, Any]
POINTS = 61
MONTHS_SHOWN = 36
MAX_LINES = 8
LARGEST_STOCK = 3  # times the initial one
USUAL_NUMBER = 1e6  # fish in each class and zone, until initial numbers are given
_NO_CURVE = ("condition", "action", "recruitment")
_BY_MONTH = ("time", "efficiency")
_CLOCK = ("year", "calendar_year", "month", "step", "days_in_month")
_PLACE = ("formula",)
_TRAITS = (
    *("structure", "ages", "length_classes", "stages", "growth", "age_at_length"),
    *("weight_kg", "maturity", "fecundity", "zones", "reproduction_zones", "recruitment_zones"),
)


def check(fishery: Fishery, source: str, kind: str, variables: Sequence[str] = ()) -> None:
    """Raise FormulaError if the formula is badly written, or names what its kind cannot read."""
    formula = parse(source)
    formula.check(VOCABULARIES[kind], tuple(variables))
    for function, what, known in (
        ("parameter", "parameter", fishery.parameters),
        ("past", "table", PAST_TABLES),
    ):
        for literal, line in formula.literals(function):
            if literal is None:
                raise FormulaError(f"Write the {what} of {function}() out, in quotes.", line)
            if literal not in known:
                raise FormulaError(f"There is no {what} '{literal}'.{did_you_mean(literal, known)}", line)


def follows_time(source: str, kind: str) -> bool:
    """Whether the curve is one among several, from month to month or year to year."""
    return kind not in _NO_CURVE + _BY_MONTH and not parse(source).names.isdisjoint(_CLOCK)


def plot(
    fishery: Fishery,
    source: str,
    kind: str,
    collection: str,
    data: Mapping[str, Any],
    keys: list[str],
    step: int = 0,
) -> Plot | None:
    """None for a kind of formula that has no curve. `keys` are the names under which the formula stands."""
    if kind in _NO_CURVE:
        return None
    if kind in _BY_MONTH:
        return _over_time(fishery, source)
    if kind == "births":
        return _births(fishery, source, data, step // 12)
    if collection == "populations":
        stock = _population(data)
    elif not (found := [each for each in fishery.populations if each.name in keys]):
        raise InputError("There is no such population now.")
    else:
        stock = found[0]
    scope = Traits(stock, _parameters(fishery, source)).scope
    scope.context.clock.go_to(step)
    zones = stock.zones or [""]
    if kind == "zone":
        values = _values(scope.given(zone=np.array(zones)), source, len(zones))
        return {"xTitle": "Zone", "x": zones, "lines": [{"name": "", "y": values}]}
    if kind == "growth" and stock.structure != "stage":
        ages = np.linspace(0, max(stock.ages, default=0) if stock.structure == "age" else 20, POINTS)
        values = _values(scope.given(age=ages, age_months=ages * 12), source, POINTS)
        return {"xTitle": "Age (years)", "x": ages.tolist(), "lines": [{"name": "", "y": values}]}
    lines = [
        {"name": name, "y": _values(scope.given(**given), source, stock.class_count)}
        for name, given in _cases(fishery, source, zones, collection, data, keys).items()
    ]
    if kind == "migration":
        lines = [line for line in lines if any(line["y"])] or lines[:1]
    return {**_class_axis(stock), "lines": lines[:MAX_LINES]}


def _cases(
    fishery: Fishery, source: str, zones: list[str], collection: str, data: Mapping[str, Any], keys: list[str]
) -> dict[str, dict[str, Any]]:
    """The lines to draw, each with the values of the names that tell it from the others."""
    names = parse(source).names
    if collection != "populations":
        gear = data.get("name", "") if collection == "gears" else data.get("gear", "")
        usual = next((each.parameter for each in fishery.gears if each.name == gear), 0.0)
        own = data.get("parameter", 0.0) if collection == "gears" else data.get("gear_parameter", usual)
        metier = data.get("name", "") if collection == "metiers" else ""
        return {"": {"gear": str(gear), "metier": str(metier), "gear_parameter": np.float64(own)}}
    if names & {"origin", "destination"}:
        routes = [keys] if len(keys) == 2 else [[a, b] for a in zones[:20] for b in zones[:20] if a != b]
        return {f"{a} to {b}": {"origin": a, "destination": b} for a, b in routes}
    if "zone" in names:
        return {zone: {"zone": zone} for zone in (keys or zones)[:MAX_LINES]}
    return {"": {"age_months": np.nan}}


def _class_axis(stock: Population) -> Plot:
    if stock.structure == "length":
        return {"xTitle": "Length (cm)", "x": [sum(bounds) / 2 for bounds in stock.length_classes]}
    if stock.structure == "age":
        return {"xTitle": "Age (years)", "x": stock.ages}
    return {"xTitle": "Stage", "x": stock.stages}


def _population(data: Mapping[str, Any], **changes: Any) -> Population:
    """A stock with only the traits of a draft, so that a fault in another field does not hide the curve."""
    given = {name: data[name] for name in _TRAITS if name in data}
    try:
        stock = Population.model_validate({"name": data.get("name") or "stock", **given, **changes})
    except ValidationError as error:
        raise InputError(
            f"First mend the field '{str(error.errors()[0]['loc'][0]).replace('_', ' ')}'."
        ) from None
    if not 1 <= stock.class_count <= MAX_CLASSES:
        raise InputError("First give the population's classes.")
    for name in ("growth", "age_at_length", "weight_kg", "maturity", "fecundity"):
        if isinstance(value := getattr(stock, name), list) and len(value) != stock.class_count:
            raise InputError(f"First give '{name.replace('_', ' ')}' one value for each class.")
    return stock


def _parameters(fishery: Fishery, source: str = "", runs: int = 1) -> Parameters:
    context = Context(0, np.zeros(runs, dtype=np.int64))
    context.parameter_rows = {name: row for row, name in enumerate(fishery.parameters)}
    context.zone_sizes = {
        zone.name: float(sum(zone.cover or []) or len(zone.cells)) for zone in fishery.zones
    }
    context.zones_of = {each.name: {} for each in fishery.populations}
    context.expect(source)
    parameters = Parameters(Scope(context))
    named = [Row(("parameters", name), value) for name, value in fishery.parameters.items()]
    context.parameter_values = parameters.block(named, Hints()).value
    forcing = [row for row in fishery.forcing if row.path.casefold().startswith("/parameters/")]
    parameters.force(forcing, status_quo=True)
    return parameters


def _values(scope: Scope, source: str, count: int) -> list[float]:
    result = scope.checked(np.asarray(scope.value(source, _PLACE, (count,))), _PLACE)
    return list(np.broadcast_to(result, (1, count))[0].tolist())


def _over_time(fishery: Fishery, source: str) -> Plot:
    scope = _parameters(fishery, source).scope.given(gear="", metier="")
    values = []
    for step in range(MONTHS_SHOWN):
        scope.context.clock.go_to(step)
        values += _values(scope, source, 1)
    months = list(range(1, MONTHS_SHOWN + 1))
    return {"xTitle": "Month of the run", "x": months, "lines": [{"name": "", "y": values}]}


def _births(fishery: Fishery, source: str, data: Mapping[str, Any], past_years: int) -> Plot:
    """A year's births, for the initial stock made smaller and larger."""
    zones = data.get("zones") or ["zone"]
    spawning_zones = [zone for zone in data.get("reproduction_zones", []) if zone in zones] or zones
    seasons = [
        {name: season[name] for name in ("first_month", "last_month", "spawning") if name in season}
        | {"name": "s"}
        for season in data.get("seasons", [])
    ]
    if not any(any(season.get("spawning", [])) for season in seasons):
        seasons = [{"name": "s", "last_month": 1, "spawning": [1]}]
    spec = _population(
        data,
        zones=zones,
        reproduction_zones=spawning_zones,
        recruitment_zones=[zone for zone in data.get("recruitment_zones", []) if zone in zones] or zones,
        initial_numbers=data.get("initial_numbers") or dict.fromkeys(zones, USUAL_NUMBER),
        seasons=seasons,
        births=source,
    )
    parameters = _parameters(fishery, source, POINTS)
    stock = Stock(spec, parameters)
    stock.start()
    numbers = stock.numbers * np.linspace(0, LARGEST_STOCK, POINTS)[:, None, None]
    stock.numbers = numbers
    tonnes = stock.total("ssb") / 1000
    births: Array = np.zeros(POINTS)
    for step in range(12 * past_years, 12 * past_years + 12):
        parameters.scope.context.clock.go_to(step)
        stock.numbers = numbers
        stock.reproduce()
        stock.recruit()  # with no gap and no larval mortality, the recruits are the births
        if stock.recruits is not None:
            births += stock.recruits.sum(axis=(1, 2))
    line = {"name": "", "y": births.tolist()}
    return {
        "xTitle": "Spawning biomass (t)",
        "yTitle": "Births in a year",
        "x": tonnes.tolist(),
        "lines": [line],
    }


def routes(
    fishery: Fishery, data: Mapping[str, Any], season: Mapping[str, Any], year: int
) -> list[dict[str, Any]]:
    """Each route that fish take as a season starts, with the least and greatest share among the classes."""
    given = {name: season[name] for name in ("first_month", "migration") if name in season}
    stock = _population(data, seasons=[{"name": "s", **given}])
    own: PopulationSeason = stock.seasons[0]
    moves = own.migration
    if isinstance(moves, str):
        moves = {origin: dict.fromkeys(stock.zones, moves) for origin in stock.zones}
    scope = Traits(stock, _parameters(fishery)).scope
    scope.context.clock.go_to(12 * (year - 1) + own.first_month - 1)
    found = []
    for origin, shares in moves.items():
        for destination, share in shares.items():
            if isinstance(share, str):
                check(fishery, share, "migration")
                scope.context.expect(share)
                share = _values(scope.given(origin=origin, destination=destination), share, stock.class_count)
            if origin != destination and np.any(share):
                least, most = float(np.min(share)), float(np.max(share))
                found.append({"origin": origin, "destination": destination, "least": least, "most": most})
    return found
