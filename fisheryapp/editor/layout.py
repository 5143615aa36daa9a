"""What specs do not say about their forms: the order of sections, plain labels, and when a field applies.

A field that is not named here still gets its widget, in the form's first section.
"""

from collections.abc import Collection
from typing import Any

from simengine.mixed import spec as mixed
from simengine.mixed.spec.maps import CellWeights
from simengine.mixed.spec.values import Months, Season
from simengine.names import MONTH_NAMES
from simengine.schema import Document, Entity, Scenario, Spec

_ABOUT = "name description"
_COSTS = (
    "fuel_cost_per_travel_hour fuel_cost_per_operation running_cost_per_day gear_cost_per_day "
    "landing_cost_rate crew_share_rate wage_per_month fixed_cost_per_year"
)
_SECTIONS: dict[type[Spec], dict[str, str]] = {
    mixed.Fishery: {
        "The fishery": _ABOUT,
        "Runs": "start_year months mixing currency discount_rate parameters",
    },
    mixed.Population: {
        "The population": "name species description simulated",
        "Classes": "structure ages length_classes stages plus_group ageing_months mean_f_classes",
        "Where it lives": "zones initial_numbers habitat diffusion_km2_per_year dispersal_km",
        "Growth and maturity": "growth weight_kg maturity f_before_spawning m_before_spawning age_at_length",
        "Mortality and fishing": "natural_mortality catchability price other_fishing_mortality "
        "catchability_per_cell",
        "Landings and discards": "landings_weight_kg discards_weight_kg discard_share discard_survival "
        "undersized_price",
        "Seasons and migration": "seasons",
        "Reproduction": "reproduction_zones recruitment_zones fecundity births recruitment_gap_months "
        "earlier_births recruitment_spread larval_mortality recruitment_links recruitment recruitment_sd "
        "recruitment_autocorrelation",
        "Recruits by year": "stock_recruitment recruits",
        "Reference points": "reference_points",
    },
    mixed.Gear: {
        "The gear": f"{_ABOUT} standardisation parameter_name parameter category",
        "What it keeps": "selectivity",
    },
    mixed.Metier: {
        "The métier": f"{_ABOUT} gear operations_per_day",
        "Grounds and targets": "seasons",
        "Discards": "discard_share discard_survival",
    },
    mixed.Fleet: {
        "The fleet": f"{_ABOUT} vessels technical_efficiency",
        "Trips": "trip_days trips_per_month port speed_kmh",
        "Costs": _COSTS,
        "Differences by métier": "practices",
    },
    mixed.Practice: {"": "operations_per_day gears_per_operation"},
    mixed.Strategy: {
        "The strategy": f"{_ABOUT} simulated",
        "Who follows it": "fleet_share",
        "How they spend the year": "metier_share inactive_days trip_days",
    },
    mixed.Measure: {
        "The measure": _ABOUT,
        "When": "first_month last_month first_year last_year condition",
        "Where and to whom": "zone gears metiers fleets strategies populations compliance",
    },
    Scenario: {
        "The scenario": f"{_ABOUT} measures",
        "What differs": "overrides",
        "What differs in given years or months": "forcing",
    },
    Season: {"": "name first_month last_month"},
    Document: {"General": _ABOUT},
    Entity: {"General": _ABOUT},
}

_LABELS = {
    "description": "Notes",
    "simulated": "Include in runs",
    "months": "Length of a run",
    "mixing": "Fishing meets the fish",
    "parameters": "Named parameters",
    "structure": "Classes are",
    "fleet_share": "Share of each fleet",
    "practices": "Métiers with their own operations or costs",
    "trip_days": "Trip length",
    "recruitment_sd": "Recruitment noise",
    "observation_sd": "Observation error",
    "lag_years": "Observation lag",
    "max_change": "Largest yearly change",
    "over_years": "Spread over",
    "rotation_years": "Turn length",
    "overrides": "Changed parameters",
    "response": "What fishers do",
    "when_crowded": "Past that limit",
    "limits": "It limits",
}
_OPTIONS = {
    "age": "Ages",
    "length": "Lengths",
    "stage": "Stages",
    "zone": "Of the whole zone",
    "cell": "Of the cells it covers",
    "spread": "Fish the rest of their grounds",
    "switch_metier": "Switch to another métier",
    "move_to_zone": "Move to another zone",
    "discard": "Fish on and discard",
    "month_start": "As each month starts",
    "within_month": "Within the month",
    "min": "The first quota is used (min)",
    "max": "The last quota is used (max)",
    "follows_tac": "Follows the TAC",
    "as_usual": "Stays as usual",
    "resampled": "Past years, drawn at random",
    "tac": "TAC",
    "ssb": "Spawning biomass",
    "kg": "kg",
    "metiers": "Métiers",
    "alpha_beta": "Alpha and beta",
    "beverton_holt": "Beverton-Holt",
    "constant_cv": "Constant coefficient of variation",
    "constant_sd": "Constant standard deviation",
    "decreasing_sd": "Decreasing standard deviation",
}

_MONTHS = list(enumerate(MONTH_NAMES, 1))
_STEPS = range(1, 9)
_HOME = {"among": ["zones", "zones"]}


def _when(name: str, *values: object) -> dict[str, Any]:
    """The field shows only while `name`, its neighbour or a field of the entity, has one of these values."""
    return {"when": [name, values]}


# By the name of a spec or of one of its bases, so that no model is imported for this.
_PARTICULARS: dict[str, dict[str, dict[str, Any]]] = {
    "Entity": {"name": {"help": ""}, "description": {"shape": "notes", "help": ""}},
    "Season": {"name": {"help": ""}, "description": {"shape": "notes", "help": ""}},
    "Months": {
        "first_month": {"shape": "choice", "options": _MONTHS, "help": ""},
        "last_month": {"shape": "choice", "options": _MONTHS, "help": "It may wrap past December."},
    },
    "Fishery": {
        "grid": {
            "label": "Region",
            "help": "If you change the grid, zones, ports, maps and land keep their place on the map.",
        }
    },
    "Port": {
        "cell": {"shape": "cell", "help": "Click the map where trips start, or type the cell's number."}
    },
    "Population": {
        "ages": _when("structure", "age") | {"help": "The age of each class, with spaces between: 0 1 2 3."},
        "length_classes": _when("structure", "length"),
        "stages": _when("structure", "stage") | {"help": "The name of each stage, with commas between."},
        "plus_group": _when("structure", "age"),
        "ageing_months": _when("structure", "age") | {"shape": "ticks", "options": _MONTHS},
        "age_at_length": _when("structure", "length"),
        "species": {"advanced": False, "help": ""},
        "structure": {"help": ""},
        "price": {"money": True},
        "undersized_price": {"money": True},
        "habitat": {"shape": "habitat_maps", "advanced": False},
        "diffusion_km2_per_year": {
            "shape": "diffusion",
            "label": "Movement",
            "help": "How far a fish typically ends up from where it was a year before. At 0 fish stay in "
            "their cell. Left empty, each zone's fish are mixed again every month, so no reserve can fill.",
        },
        "stock_recruitment": {"shape": "removable", "advanced": False},
        "reference_points": {"advanced": False},
        "initial_numbers": _HOME | {"sheet": "every"},
        "reproduction_zones": _HOME,
        "recruitment_zones": _HOME,
        "recruitment_links": {"among": ["reproduction_zones", "recruitment_zones"]},
    },
    "MetierSeason": {"effort_map": {"shape": "cell_weights", "advanced": False}},
    "PopulationSeason": {
        "spawning": {"shape": "series", "labels": "season"},
        "class_change": _when("structure", "length", "stage")
        | {"help": "The share that goes from each class (row) to each class (column) every month."},
        "migration": _HOME | {"arrows": True},
        "emigration": _HOME,
        "immigration": _HOME,
    },
    "VariableCosts": {
        name: {"advanced": False, "money": not name.endswith("_rate")} for name in _COSTS.split()
    },
    "Fleet": {"practices": {"advanced": False}},
    "Strategy": {"metier_share": {"sheet": "listed"}},
    "Closure": {
        "rotation": {"ordered": True},
        "to_zone": _when("response", "move_to_zone"),
        **dict.fromkeys(("max_crowding", "when_crowded"), _when("response", "spread")),
    },
    "Quota": {"stop_above_share": _when("limits", "landings")},
    "QuotaEffort": {"rule": {"label": "Fish until"}},
    "MixedScenario": {"measures": {"ordered": True}},
    "Scenario": {"overrides": {"shape": "overrides", "help": "They keep these values for the whole run."}},
    "Habitat": {"grid": {"shape": "habitat", "label": "Your own map"}},
    "Reserve": {"cells": {"shape": "cells", "label": "Drawn reserve", "help": "Paint further closed cells."}},
    "Fishing": {
        "cells": {"shape": "cells", "label": "Drawn reserve", "help": "Paint further closed cells."},
        "flat_mortality": _when("selectivity", "flat"),
    },
    "Movement": {
        "leaving_by_step": {"shape": "series", "labels": list(_STEPS)},
        "entering_by_step": {"shape": "series", "labels": list(_STEPS)},
        **{name: _when("mobility", name) | {"advanced": False} for name in ("low", "moderate", "high")},
    },
    "Management": {
        "closed_steps": _when("measure", "reserve")
        | {"shape": "ticks", "options": [(step, f"Step {step}") for step in _STEPS]},
        "redistribution": _when("measure", "reserve"),
        "first_year_loss": _when("measure", "effort_control"),
    },
    "Recruitment": {
        **dict.fromkeys(("alpha", "beta"), _when("given_by", "alpha_beta")),
        **dict.fromkeys(("steepness", "unfished_recruits"), _when("given_by", "steepness")),
        **{name: _when("curve", name) | {"advanced": False} for name in ("ricker", "beverton_holt")},
    },
    "Noise": {
        "cv": _when("spread", "constant_cv") | {"help": "Standard deviation over R."},
        "sd": _when("spread", "constant_sd") | {"advanced": False, "help": "The same whatever R is."},
        **{
            name: _when("spread", "decreasing_sd")
            | {"advanced": False, "help": f"{letter} in variance = exp(u + v R)."}
            for name, letter in (("log_variance", "u"), ("log_variance_slope", "v"))
        },
    },
    "ControlRule": dict.fromkeys(("trigger", "largest_cut"), _when("enabled", True)),
}


def is_left_out(spec: type[Spec], name: str) -> bool:
    """Such a field has a page of its own or cannot change. Saving a form keeps it as it is."""
    if issubclass(spec, Document):
        return name in (
            "format_version",
            "model",
            "forcing",
            "assumed_mixing",
            "lost_scripts",
            "display_names",
            "observations",
            "observed_landings",
            *mixed.COLLECTIONS,
        )
    if issubclass(spec, CellWeights):  # its widget has these
        return name in ("cells", "weights")
    return name in {mixed.Grid: ["land"], mixed.Zone: ["cells", "cover", "outline"]}.get(spec, ["kind"])


def label(name: str) -> str:
    return _LABELS.get(name) or name.replace("_", " ").capitalize()


def option(value: str) -> str:
    return _OPTIONS.get(value) or value.replace("_", " ").replace("-", " ").capitalize()


def particulars(spec: type[Spec], name: str) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for base in reversed(spec.__mro__):
        found |= _PARTICULARS.get(base.__name__, {}).get(name, {})
    return found


def sections(spec: type[Spec], fields: dict[str, dict[str, Any]]) -> list[dict[str, Any]]:
    plan = next((_SECTIONS[base] for base in spec.__mro__ if base in _SECTIONS), {"": ""})
    own = _own_fields(spec)
    named = {
        title: [name for name in names.split() if name in fields and name not in own]
        for title, names in plan.items()
    }
    first = named[next(iter(named))]
    for name in sorted(fields, key=lambda name: not fields[name]["required"] and name != "unit"):
        if any(name in names for names in named.values()):
            continue
        if issubclass(spec, Document) and fields[name]["shape"] in ("group", "records"):
            named[fields[name]["label"]] = [name]
        else:
            first.append(name)
    if issubclass(spec, Months | Scenario) and "description" in first:
        first.append(first.pop(first.index("description")))
    return [{"title": title, "fields": names} for title, names in named.items() if names]


def _own_fields(spec: type[Spec]) -> Collection[str]:
    """What a kind of measure is about, such as the zone of a closure, comes before when and to whom."""
    if not issubclass(spec, mixed.Measure):
        return ()
    return [
        name
        for name, info in mixed.Measure.model_fields.items()
        if name != "compliance" and spec.model_fields[name].description != info.description
    ]
