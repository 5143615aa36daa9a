"""The columns of each list, and the kinds of measure to choose from."""

from collections.abc import Callable, Collection
from typing import Any

from simengine.mixed.spec import MEASURE_KINDS, Measure
from simengine.names import MONTH_NAMES

NAMES_SHOWN = 3
_KIND_GROUPS = {
    "Space and time": ("closure",),
    "Catch limits": ("tac", "ices_rule", "harvest_rule", "quota_effort", "landing_obligation"),
    "Effort limits": ("effort_cut", "effort_cap", "days_at_sea", "licences"),
    "Gears and sizes": ("gear_ban", "gear_change", "minimum_size", "discard_survival"),
    "How fishers behave": ("gravity", "logit", "threshold", "strategy_change"),
}


def kind_title(kind: str) -> str:
    if kind not in MEASURE_KINDS:
        return f"{kind} (not installed)"
    described = str(MEASURE_KINDS[kind].model_fields["kind"].description).partition(": ")[2].removesuffix(".")
    title = described or kind.rpartition(".")[2].replace("_", " ")
    return title[:1].upper() + title[1:]


def kind_cards() -> dict[str, list[dict[str, str]]]:
    groups: dict[str, list[dict[str, str]]] = {group: [] for group in _KIND_GROUPS}
    for kind, spec in MEASURE_KINDS.items():
        group = next((group for group, kinds in _KIND_GROUPS.items() if kind in kinds), "Anything else")
        groups.setdefault(group, []).append(
            {"kind": kind, "title": kind_title(kind), "sentence": spec.__doc__ or ""}
        )
    return groups


def _few(names: Collection[str], none: str = "None") -> str:
    listed = list(dict.fromkeys(names))
    more = f" and {len(listed) - NAMES_SHOWN} more" if len(listed) > NAMES_SHOWN else ""
    return ", ".join(listed[:NAMES_SHOWN]) + more or none


def _period(measure: Measure) -> str:
    months = f"{MONTH_NAMES[measure.first_month - 1]} to {MONTH_NAMES[measure.last_month - 1]}"
    if len(measure.months) == 12:
        months = "All year"
    if measure.last_year:
        return f"{months}, years {measure.first_year} to {measure.last_year}"
    return months if measure.first_year == 1 else f"{months}, from year {measure.first_year}"


COLUMNS: dict[str, dict[str, Callable[[Any], object]]] = {
    "zones": {"Cells": lambda zone: f"{len(zone.cells):,}"},
    "ports": {"Cell": lambda port: port.cell},
    "populations": {
        "Classes": lambda stock: f"{stock.class_count} by {stock.structure}",
        "Zones": lambda stock: _few(stock.zones),
        "Initial numbers": lambda stock: "Missing" if stock.initial_numbers is None else "Given",
    },
    "gears": {
        "Fishing power": lambda gear: f"{gear.standardisation:g}",
        "Keeps": lambda gear: _few(gear.selectivity),
    },
    "metiers": {
        "Gear": lambda metier: metier.gear,
        "Grounds": lambda metier: _few([zone for season in metier.seasons for zone in season.zones]),
    },
    "fleets": {"Vessels": lambda fleet: f"{fleet.vessels:g}", "Port": lambda fleet: fleet.port or "None"},
    "strategies": {
        "Fleets": lambda strategy: _few(strategy.fleet_share),
        "Métiers": lambda strategy: len(strategy.metier_share),
    },
    "measures": {
        "Kind": lambda measure: kind_title(measure.kind),
        "Where": lambda measure: measure.zone or "Anywhere",
        "When": _period,
    },
    "scenarios": {
        "Measures": lambda scenario: _few(scenario.measures),
        "Changed parameters": lambda scenario: len(scenario.overrides) or "None",
        "Forcing": lambda scenario: f"{len(scenario.forcing):,} rows" if scenario.forcing else "None",
    },
}
