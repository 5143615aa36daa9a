"""What is odd in a valid mixed fishery. It still runs, exactly as written."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from simengine import paths
from simengine.errors import Problem
from simengine.formula import parse
from simengine.mixed.errors import Findings
from simengine.mixed.references import Place, all_fields, leaves
from simengine.mixed.rules.idle import idle_measures
from simengine.mixed.spec import Fishery, Metier, Population, Strategy
from simengine.mixed.spec.values import MONTH_NAMES, Season

# Shares are often typed or stored to three decimals.
TOLERANCE = 0.02


def oddities(fishery: Fishery) -> list[Problem]:
    findings = [*_untranslated(fishery), *_zones(fishery), *_fleets(fishery), *idle_measures(fishery)]
    for population in fishery.populations:
        if population.simulated:
            findings += _population(population)
    selected = {gear.name: set(gear.selectivity) for gear in fishery.gears}
    for metier in fishery.metiers:
        findings += _metier(metier, selected[metier.gear])
    for strategy in fishery.strategies:
        if strategy.simulated:
            findings += _strategy(strategy)
    return [Problem(paths.join(*place), message) for place, message in findings]


def _untranslated(fishery: Fishery) -> Findings:
    for field_place, value, hint in all_fields(fishery):
        for place, leaf in leaves(field_place, value) if hint.formula else ():
            if isinstance(leaf, str) and "untranslated" in parse(leaf).names:
                yield (
                    place,
                    "This equation could not be imported. A run that needs it fails until it is rewritten.",
                )


def _zones(fishery: Fishery) -> Findings:
    for zone in fishery.zones:
        if not zone.cells:
            yield ("zones", zone.name, "cells"), "The zone has no cells, so nothing is fished in it."


def _overlap(place: Place, seasons: Sequence[Season]) -> Findings:
    counts = Counter(month for season in seasons for month in season.months)
    if shared := [MONTH_NAMES[month - 1] for month, count in sorted(counts.items()) if count > 1]:
        yield (*place, "seasons"), f"Seasons overlap in {', '.join(shared)}; the first one listed holds."


def _population(population: Population) -> Findings:
    place = ("populations", population.name)
    yield from _overlap(place, population.seasons)
    if not population.initial_numbers:
        yield (*place, "initial_numbers"), "There are no initial numbers. Give them before a run."
    if not population.zones:
        yield (*place, "zones"), "It has no zone to live in. Give one before a run."
    if population.price is None:
        yield (*place, "price"), "There is no price, so revenue and profit will be unknown."
    catchabilities = (population.catchability, *(season.catchability for season in population.seasons))
    if not any(np.any(each or 0) for each in catchabilities):
        yield (*place, "catchability"), "Catchability is 0, so it is never caught."
    if reason := _why_no_recruits(population):
        yield (*place, reason[0]), f"{reason[1]}, so no young ever recruit."
    if abs((total := sum(population.recruitment_spread)) - 1) > TOLERANCE:
        yield (*place, "recruitment_spread"), f"The shares add up to {total:g}, not 1."
    for season in population.seasons:
        if isinstance(season.class_change, list):
            totals = np.sum(season.class_change, axis=1)
            if (odd := np.flatnonzero(np.abs(totals - 1) > TOLERANCE)).size:
                classes = ", ".join(map(str, odd[:10])) + (", ..." if len(odd) > 10 else "")
                message = f"The rows of classes {classes} do not add up to 1, so fish are lost or made."
                yield (*place, "seasons", season.name, "class_change"), message


def _why_no_recruits(population: Population) -> tuple[str, str] | None:
    if not any(any(season.spawning or ()) for season in population.seasons):
        return "seasons", "No season has spawning"
    if population.recruitment is not None:
        return None
    for field in ("reproduction_zones", "recruitment_zones"):
        if not getattr(population, field):
            return field, f"There are no {field.replace('_', ' ')}"
    if population.births is None and not np.any(population.fecundity or 0):
        return "fecundity", "There is no fecundity and no formula for births"
    return None


def _metier(metier: Metier, selected: set[str]) -> Findings:
    place = ("metiers", metier.name)
    yield from _overlap(place, metier.seasons)
    if not any(season.zones for season in metier.seasons):
        yield (*place, "seasons"), "No season has a zone, so the métier never fishes."
    for season in metier.seasons:
        for stock in season.target_factor:
            if stock not in selected and season.target_factor[stock]:
                message = f"The gear '{metier.gear}' has no selectivity for '{stock}', so none is caught."
                yield (*place, "seasons", season.name, "target_factor", stock), message


def _by_month(values: Sequence[object]) -> Iterator[np.ndarray]:
    return (np.zeros(12) + np.array(value) for value in values if not isinstance(value, str))


def _strategy(strategy: Strategy) -> Findings:
    place = ("strategies", strategy.name)
    if not any(strategy.fleet_share.values()):
        yield (*place, "fleet_share"), "No vessels follow this strategy."
    shares = list(strategy.metier_share.values())
    if not any(isinstance(share, str) for share in shares):
        totals = sum(_by_month(shares), np.zeros(12))
        if np.abs(totals - 1).max() > TOLERANCE:
            low, high = totals.min(), totals.max()
            found = f"between {low:.3g} and {high:.3g}" if high - low > TOLERANCE else f"{low:.3g}"
            yield (
                (*place, "metier_share"),
                f"A month's shares add up to {found}, not 1. They are used as they are.",
            )
    for days in _by_month([strategy.inactive_days]):
        if days.min() < 0:
            message = (
                f"Inactive days go down to {days.min():,.0f}, which gives more days at sea than a month has."
            )
            yield (*place, "inactive_days"), message


def _fleets(fishery: Fishery) -> Findings:
    for fleet in fishery.fleets:
        total = sum(
            strategy.fleet_share.get(fleet.name, 0) for strategy in fishery.strategies if strategy.simulated
        )
        if total > 1 + TOLERANCE:
            yield (
                ("fleets", fleet.name, "vessels"),
                f"Strategies share out {total:.3g} times the fleet's vessels.",
            )
