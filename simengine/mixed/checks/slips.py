"""Values that were probably not meant: per cent for a share, a year's days for a month's, idle noise."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from simengine import paths
from simengine.errors import Harm, Problem
from simengine.formula import parse
from simengine.mixed.checks.survey import Survey
from simengine.mixed.spec import Population, Strategy
from simengine.mixed.spec.references import Place
from simengine.request import Array

# Shares are often typed or stored to three decimals.
TOLERANCE = 0.02
# Some studies scale effort or selectivity through a share, but never by this much.
PER_CENT_FROM = 5
LONGEST_MONTH_DAYS = 31
_SHARES = ("maturity", "selectivity", "migration", "emigration")


def odd(place: Place, message: str, harm: Harm = Harm.MEDIUM) -> Problem:
    return Problem(paths.join(*place), message, harm)


def slips(survey: Survey) -> list[Problem]:
    found = [*impossible_days(survey), *_shares_above_one(survey), *_fleet_shares(survey)]
    for population in survey.fishery.populations:
        if population.simulated:
            found += [*_never_caught(survey, population), *_idle_noise(survey, population)]
    metier_shares = _by_entity(survey, "metier_share")
    for strategy in survey.fishery.strategies:
        if strategy.simulated:
            found += _inactive_days(survey, strategy)
            found += _metier_shares(strategy, metier_shares[strategy.name], len(survey.days_in_month))
    return found


def _by_entity(survey: Survey, field: str) -> dict[str, list[Array]]:
    grouped = defaultdict(list)
    for place, values in survey.highest(field).items():
        grouped[place[1]].append(values)
    return grouped


def _source(survey: Survey, place: Place) -> str:
    return " Forcing sets this parameter." if place in survey.forced_places else ""


def impossible_days(survey: Survey) -> Iterator[Problem]:
    """Each strategy or fleet whose vessels are at sea for more days than the month has."""
    inactive, trips, trip_days = map(survey.highest, ("inactive_days", "trips_per_month", "trip_days"))
    simulated = {strategy.name for strategy in survey.fishery.strategies if strategy.simulated}
    found: dict[Place, Problem] = {}
    for (_, strategy, _, fleet), share in survey.highest("fleet_share").items():
        if strategy not in simulated:
            continue
        has_vessels = share * survey.highest("vessels")["fleets", fleet, "vessels"] > 0
        own_length = trip_days["strategies", strategy, "trip_days"]
        length = np.where(np.isnan(own_length), trip_days["fleets", fleet, "trip_days"], own_length)
        by_trips: Place = ("fleets", fleet, "trips_per_month")
        by_rest: Place = ("strategies", strategy, "inactive_days")
        counts_trips = ~np.isnan(trips[by_trips])
        days = np.where(counts_trips, trips[by_trips] * length, survey.days_in_month - inactive[by_rest])
        excess = np.nan_to_num(days - survey.days_in_month) * has_vessels
        if excess[month := int(excess.argmax())] > 1e-9:
            place = by_trips if counts_trips[month] else by_rest
            how = (
                f"{trips[by_trips][month]:,.4g} trips of {length[month]:,.4g} days"
                if counts_trips[month]
                else f"Inactive days of {inactive[by_rest][month]:,.6g}"
            )
            message = (
                f"{how} give each vessel {days[month]:,.6g} days at sea in {survey.when(month)}: "
                f"more days at sea than the month has.{_source(survey, place)}"
            )
            # The same 30 days in every month overfill February, and do little harm.
            is_far_over = days[has_vessels].max() > LONGEST_MONTH_DAYS * (1 + TOLERANCE)
            if place not in found or is_far_over:
                found[place] = odd(place, message, Harm.HIGH if is_far_over else Harm.LOW)
    yield from found.values()


def _inactive_days(survey: Survey, strategy: Strategy) -> Iterator[Problem]:
    place = ("strategies", strategy.name, "inactive_days")
    days, trips = survey.highest("inactive_days")[place], survey.highest("trips_per_month")
    counted = [
        not np.isnan(trips["fleets", fleet, "trips_per_month"]).any() for fleet in strategy.fleet_share
    ]
    if counted and all(counted):
        if np.nan_to_num(days).any():
            yield odd(place, "Inactive days have no effect, as its fleets give their trips per month.")
    elif (days > LONGEST_MONTH_DAYS).any():
        month = int(np.nanargmax(days))
        message = (
            f"{days[month]:,.4g} inactive days are more than a month has, so its vessels stay in port. "
            f"Give the days of one month, not of a year.{_source(survey, place)}"
        )
        # A large number in a few months is a way to write "closed".
        yield odd(place, message, Harm.HIGH if (days > LONGEST_MONTH_DAYS).mean() > 0.5 else Harm.MEDIUM)


def _shares_above_one(survey: Survey) -> Iterator[Problem]:
    simulated = {population.name for population in survey.fishery.populations if population.simulated}
    for field in _SHARES:
        for place, values in survey.highest(field).items():
            stock = place[-1] if field == "selectivity" else place[1]
            if stock in simulated and (most := np.fmax.reduce(values)) > 1 + TOLERANCE:
                is_scaled = field == "selectivity" and most < PER_CENT_FROM
                message = f"{field.capitalize()} reaches {most:,.4g}, but is a share from 0 to 1."
                advice = "" if is_scaled else " If it is in per cent, divide it by 100."
                yield odd(
                    place, message + advice + _source(survey, place), Harm.LOW if is_scaled else Harm.HIGH
                )


def _metier_shares(strategy: Strategy, shares: list[Array], months: int) -> Iterator[Problem]:
    totals = sum(shares, np.zeros(months))
    if (np.abs(totals - 1) > TOLERANCE).any():
        low, high = np.nanmin(totals), np.nanmax(totals)
        found = f"between {low:.3g} and {high:.3g}" if high - low > TOLERANCE else f"{low:.3g}"
        place = ("strategies", strategy.name, "metier_share")
        message = f"A month's shares add up to {found}, not 1."
        if high >= PER_CENT_FROM:
            yield odd(place, f"{message} If they are in per cent, divide them by 100.", Harm.HIGH)
        else:
            yield odd(place, f"{message} They are used as they are.", Harm.LOW)


def _fleet_shares(survey: Survey) -> Iterator[Problem]:
    by_strategy = _by_entity(survey, "fleet_share")
    simulated = [strategy.name for strategy in survey.fishery.strategies if strategy.simulated]
    for name in simulated:
        if not np.any(by_strategy[name]):
            own = ("strategies", name, "fleet_share")
            on_purpose = any(at[:3] == own for at in survey.forced_places)
            yield odd(own, "No vessels follow this strategy.", Harm.LOW if on_purpose else Harm.MEDIUM)
    by_fleet = defaultdict(list)
    for (_, strategy, _, fleet), shares in survey.highest("fleet_share").items():
        if strategy in simulated:
            by_fleet[fleet].append(shares)
    for fleet, all_shares in by_fleet.items():
        if (total := np.sum(all_shares, axis=0).max()) > 1 + TOLERANCE:
            place = ("fleets", fleet, "vessels")
            message = f"Strategies share out {total:.3g} times the fleet's vessels."
            if total >= PER_CENT_FROM:
                yield odd(place, f"{message} If their shares are in per cent, divide them by 100.", Harm.HIGH)
            else:
                yield odd(place, message)


def _never_caught(survey: Survey, population: Population) -> Iterator[Problem]:
    place = ("populations", population.name, "catchability")
    by_season = [values for at, values in survey.highest("catchability").items() if at[1] == population.name]
    given = (population.catchability, *(season.catchability for season in population.seasons))
    has_formula = any(isinstance(each, str) for each in given)
    if not has_formula and not np.nan_to_num(by_season).any():
        yield odd(place, "Catchability is 0, so it is never caught.")


def _idle_noise(survey: Survey, population: Population) -> Iterator[Problem]:
    def is_given(field: str) -> bool:
        return bool(survey.highest(field)["populations", population.name, field].any())

    formula = population.recruitment
    if not is_given("recruitment_sd"):
        if is_given("recruitment_autocorrelation"):
            place = ("populations", population.name, "recruitment_autocorrelation")
            yield odd(place, "This has no effect, as recruitment_sd is 0: there is no noise to correlate.")
    elif formula is not None and "recruits" not in parse(formula).names:
        message = (
            "The noise has no effect, as the recruitment formula does not read recruits: every replicate "
            "gets the same recruitment. Use recruits in the formula, or draw the noise there."
        )
        yield odd(("populations", population.name, "recruitment_sd"), message, Harm.HIGH)
