"""Strategies, from their twelve monthly records."""

from collections import defaultdict

import numpy as np

from simengine.formats.isisfish.database import Row
from simengine.formats.isisfish.equations import Equations, Value
from simengine.formats.isisfish.fleets import efforts_of, fleet
from simengine.formats.isisfish.java import Setting
from simengine.formats.isisfish.matrices import Label, Matrix, finite, stored
from simengine.formats.isisfish.region import Data, Place, Region, description, given
from simengine.formats.isisfish.simulation import Simulation
from simengine.mixed.spec import Strategy

_SECONDS_PER_DAY = 86_400


def fleets_and_strategies(region: Region, equations: Equations, simulation: Simulation) -> Data:
    rows = region.database.all("SETOFVESSELS")
    described = {row.id: list(efforts_of(region, row)) for row in rows}
    undescribed: dict[str, dict[str, None]] = defaultdict(dict)
    by_name = {name.casefold(): name for name in reversed(region.names["METIER"].values())}
    strategies = []
    for row in region.database.all("STRATEGY"):
        possible = described.get(row.text("SETOFVESSELS"), [])
        data = _strategy(region, equations, row, possible, by_name)
        known = set(possible)
        undescribed[row.text("SETOFVESSELS")] |= {
            name: None for name in data["metier_share"] if name not in known
        }
        strategies.append(given(Strategy, {**data, "simulated": row.id in simulation.strategies}))
    fleets = [fleet(region, equations, row, list(undescribed[row.id])) for row in rows]
    return {"fleets": fleets, "strategies": strategies}


def _strategy(
    region: Region, equations: Equations, row: Row, possible: list[str], by_name: dict[str, str]
) -> Data:
    name = region.names["STRATEGY"][row.id]
    place = ("strategies", name)
    months: dict[int, Row] = {}
    for info in region.database.where("STRATEGYMONTHINFO", "STRATEGY", row):
        month = info.month("MONTH")
        info.used = month is not None and months.setdefault(month, info) is info
    if len(months) < 12:
        region.note(place, "Some months have no record, so the strategy does not fish in them.")

    data: Data = {"name": name, "description": description(row)}
    if (vessels := region.name_of("SETOFVESSELS", row, "SETOFVESSELS")) is None:
        region.note((*place, "fleet_share"), "It has no set of vessels, so it exerts no effort.")
    else:
        share = region.amount((*place, "fleet_share", vessels), row, "PROPORTIONSETOFVESSELS")
        data["fleet_share"] = {vessels: share}
    data["metier_share"] = _metier_shares(region, (*place, "metier_share"), months, possible, by_name)
    data["inactive_days"] = _inactive_days(region, equations, (*place, "inactive_days"), row, months)
    data["trip_days"] = _trip_days(region, (*place, "trip_days"), months)
    return data


def _by_month(values: list[float]) -> float | list[float]:
    return values[0] if len(set(values)) == 1 else values


def _metier_shares(
    region: Region, place: Place, months: dict[int, Row], possible: list[str], by_name: dict[str, str]
) -> dict[str, Value]:
    shares: dict[str, list[float]] = defaultdict(lambda: [0.0] * 12)
    for month, info in sorted(months.items()):
        if (matrix := stored(info, "PROPORTIONMETIER")) is None:
            continue
        if matrix.values.ndim != 1:
            raise info.refusal("PROPORTIONMETIER_DATA", "This should be one list of shares.")
        metiers = _metiers_of(region, place, matrix, possible, by_name)
        for metier, share in zip(metiers, finite(region, place, matrix.values).tolist(), strict=True):
            if metier is not None:
                shares[metier][month - 1] = share
            elif share:
                region.note(place, "Shares of métiers that no longer exist are left out.")
    shares |= {metier: [0.0] * 12 for metier in possible if metier not in shares}
    region.grow(place, 60 * len(shares))
    # Documents refuse negative numbers here, but not a formula that gives them.
    return {name: _by_month(row) if min(row) >= 0 else f"{row}[month - 1]" for name, row in shares.items()}


def _metiers_of(
    region: Region, place: Place, matrix: Matrix, possible: list[str], by_name: dict[str, str]
) -> list[str | None]:
    """The métier of each value. Unlike other axes, this one may rightly hold only some of them."""
    labels: list[Label] = matrix.labels[0]
    by_id = [region.names["METIER"].get(label.id) for label in labels]
    named = [found or by_name.get(label.name.casefold()) for found, label in zip(by_id, labels, strict=True)]
    if any(by_id) or (any(named) and set(possible) <= set(named)):
        # A stale label must not overwrite the métier that has taken its name.
        sure = set(by_id)
        named = [found or (None if name in sure else name) for found, name in zip(by_id, named, strict=True)]
        if named != by_id:
            region.note(place, "The table's labels are stale, so its métiers were matched by name.")
        return named
    if np.any(matrix.values):
        region.note(place, "The table's labels are stale, so its métiers were matched by position.")
    return [possible[index] if index < len(possible) else None for index in range(len(labels))]


def _inactive_days(
    region: Region, equations: Equations, place: Place, row: Row, months: dict[int, Row]
) -> Value:
    days = [months[month].finite("MININACTIVITYDAYS") if month in months else 0.0 for month in range(1, 13)]
    if row.flag("INACTIVITYEQUATIONUSED"):
        if translation := equations.translation(place, row, "INACTIVITYEQUATION", Setting("time")):
            return translation.formula if translation.plain is None else translation.plain
        region.note(place, "Its inactivity equation is missing, so the days stored by month are used.")
    return _by_month(days)


def _trip_days(region: Region, place: Place, months: dict[int, Row]) -> float | list[float] | None:
    days = {}
    for month, info in months.items():
        trip = region.database.get("TRIPTYPE", info.text("TRIPTYPE"))
        if trip and (length := region.amount(place, trip, "TRIPDURATION") / _SECONDS_PER_DAY):
            days[month] = length
    usual = next(iter(days.values()), 1.0)
    if len(days) < len(months):
        region.note(place, f"Some months have no trip length, and were given {usual:g} days.")
    value = _by_month([days.get(month, usual) for month in range(1, 13)])
    return None if value == 1 else value
