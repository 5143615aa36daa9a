"""What makes a mixed-fishery document invalid, beyond the types of its fields."""

from collections import Counter
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import chain, islice
from typing import Any

import numpy as np

from simengine import paths
from simengine.errors import MAX_PROBLEMS, Problem, did_you_mean
from simengine.formula import FormulaError, parse
from simengine.mixed.biology.stock_recruit import past_of
from simengine.mixed.checks.display_names import display_name_errors
from simengine.mixed.checks.maps import map_errors
from simengine.mixed.spec import COLLECTIONS, Fishery, Measure, Population, PopulationSeason
from simengine.mixed.spec.biology import MAX_CLASSES
from simengine.mixed.spec.measures import Closure, CustomRule, GearChange, HarvestRule, IcesRule, Quota
from simengine.mixed.spec.recruits import CURVES
from simengine.mixed.spec.references import Place, all_fields, fields, leaves, references_in
from simengine.mixed.spec.vocabulary import LOGGED_TABLES, PAST_TABLES, VOCABULARIES
from simengine.schema import Entity, Hints
from simengine.years import Calendar

Findings = Iterator[tuple[Place, str]]
Fields = list[tuple[Place, Any, Hints]]

FEWEST_PAIRS = 3  # of SSB and recruits, for a curve of two parameters

_CLASS_FIELDS = {"age": "ages", "length": "length_classes", "stage": "stages"}
_READS_A_POPULATION = (
    "abundance",
    "biomass",
    "ssb",
    "ssb_at_spawning",
    "catch_this_year",
    "landings_this_year",
)


def structural_errors(fishery: Fishery) -> list[Problem]:
    findings = chain(
        _names(fishery),
        _references(fishery, given := list(all_fields(fishery))),
        display_name_errors(fishery),
        _cells(fishery),
        map_errors(fishery),
        _values(fishery, given),
        *map(_population, fishery.populations),
        *map(_measure, fishery.measures),
        _years(fishery),
        _ices_rules(fishery),
        _observations(fishery),
    )
    return [Problem(paths.join(*place), message) for place, message in islice(findings, MAX_PROBLEMS)]


def entity_errors(fishery: Fishery, collection: str, entity: Entity) -> list[tuple[Place, str]]:
    """Those of the structural errors that lie in one entity, but for a name that is taken."""
    others: dict[str, list[Entity]] = {
        name: [] for name in COLLECTIONS if name != "zones" or collection == "zones"
    }
    alone = fishery.model_copy(update=others | {collection: [entity]})
    own_fields = list(fields(entity, (collection, entity.name)))
    return [
        *_references(fishery, own_fields),
        *_values(fishery, own_fields),
        *(_cells(alone) if collection in ("zones", "ports") else ()),
        *map_errors(alone),
        *chain(*map(_population, alone.populations), *map(_measure, alone.measures)),
        *_years(alone),
        *_ices_rules(fishery),
    ]


def _repeated(place: Place, names: Iterable[Any], what: str) -> Findings:
    for name, count in Counter(names).items():
        if count > 1:
            yield place, f"The {what} '{name}' is there {count} times."


def _names(fishery: Fishery) -> Findings:
    for collection, singular in COLLECTIONS.items():
        names = [entity.name for entity in getattr(fishery, collection)]
        for name, count in Counter(names).items():
            if count > 1:
                yield (collection, name, "name"), f"There is already a {singular} called '{name}'."


def _references(fishery: Fishery, given: Fields) -> Findings:
    known = {
        collection: {entity.name for entity in getattr(fishery, collection)} for collection in COLLECTIONS
    }
    for reference in (each for each in references_in(given) if each.name not in known[each.collection]):
        hint = did_you_mean(reference.name, known[reference.collection])
        yield (
            reference.place,
            f"There is no {COLLECTIONS[reference.collection]} '{reference.name}'.{hint}",
        )


def _cells(fishery: Fishery) -> Findings:
    size = fishery.grid.size
    listed: list[tuple[Place, list[int]]] = [(("grid", "land"), fishery.grid.land)]
    listed += [(("zones", zone.name, "cells"), zone.cells) for zone in fishery.zones]
    listed += [(("ports", port.name, "cell"), [port.cell]) for port in fishery.ports]
    for place, cells in listed:
        if cells and max(cells) >= size:
            yield place, f"Cell {max(cells)} is outside the grid, whose cells run from 0 to {size - 1}."
        if len(set(cells)) < len(cells):
            yield from _repeated(place, cells, "cell")
    for zone in fishery.zones:
        if zone.cover is not None and len(zone.cover) != len(zone.cells):
            yield (
                ("zones", zone.name, "cover"),
                f"There are {len(zone.cover)} values for {len(zone.cells)} cells.",
            )


def _values(fishery: Fishery, given: Fields) -> Findings:
    classes = {population.name: population.class_count for population in fishery.populations}
    memory = {rule.name: tuple(rule.memory) for rule in fishery.measures if isinstance(rule, CustomRule)}
    for field_place, value, hint in given:
        if field_place[-1] == "seasons":
            yield from _repeated(field_place, (season.name for season in value), "season")
        if hint.refers_to and isinstance(value, list) and field_place[-1] != "rotation":
            yield from _repeated(field_place, value, COLLECTIONS[hint.refers_to])
        if not hint.formula and hint.minimum is None:
            continue
        for place, leaf in leaves(field_place, value):
            if not isinstance(leaf, str):
                stock = place[1] if place[0] == "populations" else place[-1]
                message = _numbers_error(leaf, hint, classes.get(stock))
            elif hint.formula:
                variables = memory.get(place[1], ()) if place[0] == "measures" else ()
                message = _formula_error(leaf, hint.formula, variables) or _literal_error(leaf, fishery)
            else:
                continue
            if message:
                yield place, message


def _numbers_error(value: Any, hint: Hints, classes: int | None) -> str:
    numbers = [value]
    if isinstance(value, list):
        expected = {"class": classes, "month": 12}.get(hint.per)
        if expected is not None and len(value) != expected:
            return f"There are {len(value)} values, but one for each {hint.per} makes {expected}."
        numbers = [number for row in value for number in np.atleast_1d(row)] if _is_table(value) else value
    if numbers and hint.minimum is not None and min(numbers) < hint.minimum:
        return f"{min(numbers):g} is too low: the least is {hint.minimum:g}."
    if numbers and hint.maximum is not None and max(numbers) > hint.maximum:
        return f"{max(numbers):g} is too high: the most is {hint.maximum:g}."
    return ""


def _is_table(value: list[Any]) -> bool:
    return bool(value) and isinstance(value[0], list)


@lru_cache(maxsize=8192)
def _formula_error(source: str, kind: str, variables: tuple[str, ...]) -> str:
    try:
        parse(source).check(VOCABULARIES[kind], variables)
    except FormulaError as error:
        return str(error)
    return ""


def _literal_error(source: str, fishery: Fishery) -> str:
    """Parameters, tables and paths are written out in quotes, so that they are known before a run."""
    formula = parse(source)
    named: list[tuple[str, str, Any]] = [
        ("parameter", "parameter", fishery.parameters),
        ("past", "table", PAST_TABLES),
    ]
    named += [(function, "path", None) for function in ("get", "set", "keep", "scale")]
    named += [(function, "table", LOGGED_TABLES) for function in ("metier_total", "strategy_total")]
    for function in formula.names.intersection(_READS_A_POPULATION):
        named.append((function, "population", [population.name for population in fishery.populations]))
    for function, what, choices in named:
        for literal, line in formula.literals(function) if function in formula.names else ():
            if literal is None:
                return f"line {line}: Write the {what} of {function}() out, in quotes."
            if choices is not None and literal not in choices:
                return f"line {line}: There is no {what} '{literal}'.{did_you_mean(literal, choices)}"
    for function, collection in (("metier_total", "metiers"), ("strategy_total", "strategies")):
        names = (
            [entity.name for entity in getattr(fishery, collection)] if function in formula.names else None
        )
        for literal, line in formula.literals(function, 1) if names is not None else ():
            if literal is not None and literal not in (names or ()):
                hint = did_you_mean(literal, names or ())
                return f"line {line}: There is no {COLLECTIONS[collection]} '{literal}'.{hint}"
    return ""


def _population(population: Population) -> Findings:
    place: Place = ("populations", population.name)
    count = population.class_count
    if not 1 <= count <= MAX_CLASSES:
        message = (
            f"A population by {population.structure} needs 1 to {MAX_CLASSES} classes here; it has {count}."
        )
        yield (*place, _CLASS_FIELDS[population.structure]), message
    if (
        population.mean_f_classes
        and not 0 <= population.mean_f_classes[0] <= population.mean_f_classes[1] < count
    ):
        yield (*place, "mean_f_classes"), f"Give a first and a last class from 0 to {count - 1}."

    yield from _stock_recruitment(population)
    links = population.recruitment_links or {}
    used: list[tuple[Place, Iterable[str], str]] = [
        (("reproduction_zones",), population.reproduction_zones, "zones"),
        (("recruitment_zones",), population.recruitment_zones, "zones"),
        (("initial_numbers",), population.initial_numbers or {}, "zones"),
        (("recruitment_links",), links, "reproduction_zones"),
        *((("recruitment_links", origin), weights, "recruitment_zones") for origin, weights in links.items()),
    ]
    for season in population.seasons:
        for name in ("migration", "emigration", "immigration"):
            if isinstance(moves := getattr(season, name), dict):
                zones = {zone for route, _ in leaves((), moves) for zone in route}
                used.append((("seasons", season.name, name), sorted(zones), "zones"))
        yield from _season((*place, "seasons", season.name), season, population)
    for field_place, names, within in used:
        allowed = set(getattr(population, within))
        for zone in names:
            if zone not in allowed:
                yield (
                    (*place, *field_place),
                    f"'{zone}' is not among the population's {within.replace('_', ' ')}.",
                )


def _stock_recruitment(population: Population) -> Findings:
    if (given := population.stock_recruitment) is None:
        return
    place: Place = ("populations", population.name, "stock_recruitment")
    is_curve, years = given.rule in CURVES, len(given.years)
    series = {"recruits": given.recruits} | (
        {"ssb_tonnes": given.ssb_tonnes} if is_curve or given.ssb_tonnes else {}
    )
    found = [*_repeated((*place, "years"), given.years, "year")]
    for name, values in series.items():
        if len(values) != years:
            found.append(((*place, name), f"There are {len(values)} values for {years} years."))
        elif min(values) < 0:
            found.append(((*place, name), f"{min(values):g} is too low: the least is 0."))
    yield from found
    if not found and (usable := len(past_of(population).years)) < (FEWEST_PAIRS if is_curve else 1):
        needed = f"A curve needs {FEWEST_PAIRS} years with recruits and their parents' SSB"
        yield (
            (*place, "years"),
            f"{needed if is_curve else 'It needs a year with recruits'}, and has {usable}.",
        )


def _season(place: Place, season: PopulationSeason, population: Population) -> Findings:
    count = population.class_count
    if season.spawning and len(season.spawning) != len(season.months):
        message = f"There are {len(season.spawning)} values, but the season has {len(season.months)} months."
        yield (*place, "spawning"), message
    change, place = season.class_change, (*place, "class_change")
    if change is not None and population.structure == "age":
        yield place, "Age classes change in the ageing months, and take no table."
    elif change == "growth" and (population.structure != "length" or not isinstance(population.growth, str)):
        yield place, "To derive class change from growth, give length classes and a growth formula."
    elif isinstance(change, list) and (len(change) != count or any(len(row) != count for row in change)):
        yield place, f"The table must have {count} rows of {count} values, one for each class."


def _years(fishery: Fishery) -> Findings:
    run_year = Calendar.of(fishery).run_year
    for measure in fishery.measures:
        if measure.last_year is not None and run_year(measure.last_year) < run_year(measure.first_year):
            yield ("measures", measure.name, "last_year"), "The last year comes before the first."


def _observations(fishery: Fishery) -> Findings:
    known = [population.name for population in fishery.populations]
    for position, series in enumerate(fishery.observations):
        place, stock = ("observations", str(position)), series.population
        if stock not in known:
            yield (*place, "population"), f"There is no population '{stock}'.{did_you_mean(stock, known)}"
        yield from _repeated((*place, "years"), series.years, "year")
        if len(series.values) != len(series.years):
            yield (*place, "values"), f"There are {len(series.values)} values for {len(series.years)} years."
        elif min(series.values, default=0) < 0:
            yield (*place, "values"), f"{min(series.values):g} is too low: the least is 0."


def _ices_rules(fishery: Fishery) -> Findings:
    points = {population.name: population.reference_points for population in fishery.populations}
    for rule in (each for each in fishery.measures if isinstance(each, IcesRule)):
        place, stock = ("measures", rule.name), rule.populations[0]
        if len(rule.populations) > 1:
            yield (*place, "populations"), "Advice is for one population. Give each its own rule."
        elif stock in points:
            defaults = {
                "target_f": ("fmsy", "Fmsy"),
                "trigger_tonnes": ("msy_btrigger_tonnes", "MSY Btrigger"),
            }
            for name, (point, title) in defaults.items():
                if getattr(rule, name) is None and getattr(points[stock], point, None) is None:
                    yield (*place, name), f"'{stock}' has no {title}. Give it one, or give a value here."


def _measure(measure: Measure) -> Findings:
    place = ("measures", measure.name)
    if isinstance(measure, Quota) and (total := sum(measure.shares.values())) > 1 + 1e-9:
        yield (*place, "shares"), f"The shares add up to {total:g}, more than the whole quota."
    if isinstance(measure, Quota) and measure.limits == "catch":
        if measure.response == "discard":
            yield (*place, "response"), "Discards count against a limit on catch, so fishers cannot fish on."
        if measure.stop_above_share:
            message = "A limit on catch holds only if all who catch the population stop. Leave this empty."
            yield (*place, "stop_above_share"), message
    if isinstance(measure, Closure) and measure.response == "move_to_zone" and not measure.to_zone:
        yield (*place, "to_zone"), "Name the zone that the displaced effort moves to."
    if isinstance(measure, GearChange) and measure.value is None and measure.category is None:
        yield (*place, "value"), "Give a new value of the gear's parameter, or a new category."
    if isinstance(measure, HarvestRule) and 0 < measure.trigger_tonnes < measure.limit_tonnes:
        yield (*place, "limit_tonnes"), "The limit is above the trigger."
    if isinstance(measure, CustomRule):
        for name in measure.memory:
            if not name.isidentifier():
                yield (*place, "memory"), f"'{name}' cannot name a variable: use letters, digits and '_'."
