"""What is odd in a valid mixed fishery. It still runs, exactly as written."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from simengine import paths
from simengine.difference import describe
from simengine.errors import Harm, Problem
from simengine.formula import parse
from simengine.mixed.checks.display_names import unused_display_names
from simengine.mixed.checks.maps import map_warnings
from simengine.mixed.checks.measures import measure_warnings
from simengine.mixed.checks.notes import origin_warnings
from simengine.mixed.checks.slips import PER_CENT_FROM, TOLERANCE, odd, slips
from simengine.mixed.checks.survey import Survey
from simengine.mixed.spec import Fishery, Metier, Population
from simengine.mixed.spec.references import Place, all_fields, leaves
from simengine.mixed.spec.values import Season
from simengine.names import MONTH_NAMES
from simengine.request import RunRequest
from simengine.years import Calendar

Oddities = Iterator[Problem]

# Of a year's recruits: fewer missing than this are not worth a warning.
FEW_RECRUITS = 0.1


def fishery_warnings(fishery: Fishery) -> list[Problem]:
    """Those of the fishery as it is, and the harmful ones that each scenario's own values add."""
    found = warnings_of_run(fishery, RunRequest())
    return [*found, *_scenarios(fishery, set(found)), *unused_display_names(fishery)]


def warnings_of_run(fishery: Fishery, request: RunRequest) -> list[Problem]:
    survey = Survey(fishery, request)
    found = [*origin_warnings(fishery), *slips(survey), *_untranslated(fishery), *_zones(fishery)]
    found += map_warnings(fishery)
    found += _forcing_ends(fishery, survey.months_run)
    found += [odd(place, message) for place, message in measure_warnings(fishery)]
    for population in fishery.populations:
        if population.simulated:
            found += _population(population)
    selected = {gear.name: set(gear.selectivity) for gear in fishery.gears}
    for metier in fishery.metiers:
        found += _metier(metier, selected[metier.gear])
    return found


def _scenarios(fishery: Fishery, known: set[Problem]) -> Oddities:
    # Surveying is slow, and scenarios often differ from the one before in their measures alone.
    settings, harmful = None, list[Problem]()
    for scenario in fishery.scenarios:
        if not (scenario.overrides or scenario.forcing):
            continue
        if settings != (settings := (scenario.overrides, scenario.forcing)):
            found = slips(Survey(fishery, RunRequest(scenario.name)))
            harmful = [each for each in found if each.harm == Harm.HIGH and each not in known]
        place = paths.join("scenarios", scenario.name, "forcing" if scenario.forcing else "overrides")
        for each in harmful:
            yield replace(each, place=place, message=f"{describe(each.place)}: {each.message}")


def _forcing_ends(fishery: Fishery, months_run: int) -> Oddities:
    calendar = Calendar.of(fishery)
    for scenario in fishery.scenarios:
        if unplaced := calendar.unplaced(scenario.forcing):
            yield odd(("scenarios", scenario.name, "forcing"), f"This has no effect: {unplaced}")
    last_year = max((row.year or 0 for row in calendar.in_run_years(fishery.forcing)), default=0)
    lasting = {row.path for row in fishery.forcing if row.year is None}
    ending = {row.path for row in fishery.forcing} - lasting
    if ending and 12 * last_year < months_run:
        message = (
            f"The forcing of {len(ending):,} parameter{'s' * (len(ending) > 1)} ends by "
            f"{calendar.name(last_year)}. Each then goes back to the value in its own field. "
            "A row with no year holds in every year."
        )
        yield odd(("forcing",), message)


def _untranslated(fishery: Fishery) -> Oddities:
    for field_place, value, hint in all_fields(fishery):
        for place, leaf in leaves(field_place, value) if hint.formula else ():
            if isinstance(leaf, str) and "untranslated" in parse(leaf).names:
                message = (
                    "This equation could not be imported. A run that needs it fails until it is rewritten."
                )
                yield odd(place, message)


def _zones(fishery: Fishery) -> Oddities:
    for zone in fishery.zones:
        if not zone.cells:
            yield odd(("zones", zone.name, "cells"), "The zone has no cells, so nothing is fished in it.")


def _overlap(place: Place, seasons: Sequence[Season]) -> Oddities:
    counts = Counter(month for season in seasons for month in season.months)
    if shared := [MONTH_NAMES[month - 1] for month, count in sorted(counts.items()) if count > 1]:
        yield odd((*place, "seasons"), f"Seasons overlap in {', '.join(shared)}; the first one listed holds.")


def _population(population: Population) -> Oddities:
    place = ("populations", population.name)
    yield from _overlap(place, population.seasons)
    if not population.initial_numbers:
        yield odd((*place, "initial_numbers"), "There are no initial numbers. Give them before a run.")
    if not population.zones:
        yield odd((*place, "zones"), "It has no zone to live in. Give one before a run.")
    if population.price is None:
        yield odd((*place, "price"), "There is no price, so revenue and profit will be unknown.", Harm.LOW)
    yield from _ages(population)
    yield from _recruitment(population)
    for season in population.seasons:
        at = (*place, "seasons", season.name)
        if (most := max(season.spawning or [0])) >= PER_CENT_FROM:
            message = f"A month's share of spawning is {most:g}. If it is in per cent, divide it by 100."
            yield odd((*at, "spawning"), message, Harm.HIGH)
        if isinstance(season.class_change, list):
            totals = np.sum(season.class_change, axis=1)
            if (uneven := np.flatnonzero(np.abs(totals - 1) > TOLERANCE)).size:
                classes = ", ".join(map(str, uneven[:10])) + (", ..." if len(uneven) > 10 else "")
                message = f"The rows of classes {classes} do not add up to 1, so fish are lost or made."
                harm = Harm.HIGH if totals.max() >= PER_CENT_FROM else Harm.MEDIUM
                yield odd((*at, "class_change"), message, harm)


def _ages(population: Population) -> Oddities:
    place, ages = ("populations", population.name), population.ages
    if population.structure != "age" or len(ages) < 2:
        return
    if not (moves := len(set(population.ageing_months))):
        yield odd((*place, "ageing_months"), "There is no ageing month, so the fish never grow older.")
        return
    pace = "a year" if moves == 1 else f"{12 / moves:.3g} months"
    steps = list(pairwise(ages))
    # A plus group may be given the mean age of its fish.
    if population.plus_group and len(ages) > 2 and ages[-1] - ages[-2] > 1 / moves:
        steps.pop()
    for younger, older in steps:
        if abs((older - younger) * moves - 1) > 0.25:
            message = (
                f"Age {older:g} follows age {younger:g}, but fish pass from each class to the next after "
                f"{pace}, whatever its age says. Give ages in years, with a class for each step."
            )
            yield odd((*place, "ages"), message, Harm.HIGH)
            return


def _recruitment(population: Population) -> Oddities:
    place = ("populations", population.name)
    if population.stock_recruitment is not None or population.recruits is not None:
        if population.recruits is not None and (population.stock_recruitment or population.recruitment_sd):
            message = "This fixes every year's recruits, so their noise and any rule have no effect."
            yield odd((*place, "recruits"), message, Harm.HIGH)
        if population.births is not None or np.any(population.fecundity or 0):
            message = "Recruits are given by the year, so births and fecundity have no effect."
            yield odd((*place, "births" if population.births is not None else "fecundity"), message)
        return
    if reason := _why_no_recruits(population):
        yield odd((*place, reason[0]), f"{reason[1]}, so no young ever recruit.", Harm.HIGH)
    elif getattr(population, "earlier_births", None) is None:
        yield from _late_first_recruits(population)
    if abs((total := sum(population.recruitment_spread)) - 1) > TOLERANCE:
        harm = Harm.HIGH if total >= PER_CENT_FROM else Harm.MEDIUM
        yield odd((*place, "recruitment_spread"), f"The shares add up to {total:g}, not 1.", harm)


def _why_no_recruits(population: Population) -> tuple[str, str] | None:
    if not any(any(season.spawning or ()) for season in population.seasons):
        return "seasons", "No season has spawning"
    if population.recruitment is not None:
        return None
    for field in ("reproduction_zones", "recruitment_zones"):
        if not getattr(population, field):
            return field, f"There are no {field.replace('_', ' ')}"
    if population.recruitment_links is not None and not any(population.recruitment_links.values()):
        return "recruitment_links", "The recruitment links are given but empty"
    if population.births is None and not np.any(population.fecundity or 0):
        return "fecundity", "There is no fecundity and no formula for births"
    return None


def _late_first_recruits(population: Population) -> Oddities:
    """Fish born before the run would recruit during it, and are not there."""
    gap = population.recruitment_gap_months
    # Those due in the run's first month are in the initial numbers, if the first class has any.
    initial = (population.initial_numbers or {}).values()
    first_month = int(any(each[0] if isinstance(each, list) else each for each in initial))
    # For each month of spawning and each delay: the share of a year's recruits, and the years that lack it.
    shares, years = np.transpose(
        [
            (spawning * share, max(month - 1 + delay - first_month, 0) // 12)
            for season in population.seasons
            for month, spawning in zip(season.months, season.spawning or (), strict=False)
            for delay, share in enumerate(population.recruitment_spread or [0], gap)
        ]
    )
    if shares.any() and (missing := np.average(years, weights=shares)) >= FEW_RECRUITS:
        message = (
            f"With a recruitment gap of {gap} months, fish born before the run would recruit during it, but "
            f"there are none: it lacks {missing:.0%} of a year's recruits. "
            "Give them as earlier_births."
        )
        place = ("populations", population.name, "recruitment_gap_months")
        yield odd(place, message, Harm.HIGH if missing > 1 - TOLERANCE else Harm.MEDIUM)


def _metier(metier: Metier, selected: set[str]) -> Oddities:
    place = ("metiers", metier.name)
    yield from _overlap(place, metier.seasons)
    if not any(season.zones for season in metier.seasons):
        yield odd((*place, "seasons"), "No season has a zone, so the métier never fishes.")
    for season in metier.seasons:
        for stock in season.target_factor:
            if stock not in selected and season.target_factor[stock]:
                message = f"The gear '{metier.gear}' has no selectivity for '{stock}', so none is caught."
                yield odd((*place, "seasons", season.name, "target_factor", stock), message)
