"""Gears, métiers, fleets and strategies."""

from typing import Any

from simengine.mixed.spec.biology import by_class
from simengine.mixed.spec.maps import CellWeights
from simengine.mixed.spec.values import ByClass, ByMonth, NumberOrFormula, Season
from simengine.schema import Entity, Spec, Text, field


class Gear(Entity):
    standardisation: float = field(1.0, "Fishing power, relative to the standard gear.", ge=0)
    parameter_name: Text = field("", "What can be regulated on this gear, such as 'mesh size (mm)'.")
    parameter: float = field(0.0, "Its usual value. Selectivity formulas read it as gear_parameter.")
    category: Text = field(
        "",
        "What can be regulated and is no number, such as 'diamond mesh'. Formulas read it as gear_category.",
        advanced=True,
    )
    selectivity: dict[str, ByClass] = by_class(
        {},
        "The share of each class that the gear keeps. It catches only the populations listed.",
        "capture",
        keys=("populations",),
    )


class MetierSeason(Season):
    zones: list[str] = field([], "Where the métier fishes in this season.", refers_to="zones")
    effort_map: CellWeights | None = field(
        None, "How its effort is shared among the cells of those zones. Empty means evenly.", advanced=True
    )
    travel_hours: float | None = field(
        None,
        "Steaming time per trip, out and back. Empty means from the port's distance.",
        unit="hours",
        ge=0,
    )
    target_factor: dict[str, ByClass] = by_class(
        {},
        "How hard it seeks each population. It catches only the populations listed.",
        "capture",
        keys=("populations",),
    )
    primary: list[str] = field(
        [],
        "The populations it goes to sea for: it stops when their quota runs out.",
        refers_to="populations",
        title="Primary populations",
    )


class Metier(Entity):
    gear: str = field(..., "The gear it uses.", refers_to="gears")
    gear_parameter: float | None = field(None, "Its own value of the gear's parameter.", advanced=True)
    gear_category: Text | None = field(None, "Its own category of the gear.", advanced=True)
    operations_per_day: float = field(1.0, "Fishing operations per fishing day.", ge=0)
    discard_share: dict[str, ByClass] = by_class(
        {},
        "The share of the fish caught that it usually discards, where that differs from the population's.",
        "class",
        keys=("populations",),
        maximum=1,
        title="Share discarded",
        advanced=True,
    )
    discard_survival: dict[str, ByClass] = by_class(
        {},
        "The share of its discards that survives, where that differs from the population's.",
        "class",
        keys=("populations",),
        maximum=1,
        advanced=True,
    )
    seasons: list[MetierSeason] = field([], "Where and what it fishes through the year.")


def _cost(description: str, unit: str, **options: Any) -> Any:
    return field(None, description, unit=unit, ge=0, advanced=True, **options)


class VariableCosts(Spec):
    """Costs that a fleet states once, and may restate for one métier. Empty means none."""

    fuel_cost_per_operation: float | None = _cost("Fuel burnt while fishing.", "per operation")
    running_cost_per_day: float | None = _cost("Ice, bait, food and the like.", "per fishing day")
    gear_cost_per_day: float | None = _cost("Repair and upkeep of gear.", "per fishing day")
    landing_cost_rate: float | None = _cost("Harbour and auction dues.", "share of revenue", le=1)
    crew_share_rate: float | None = _cost(
        "The crew's share of what is left after landing, fuel and running costs.", "share", le=1
    )
    wage_per_month: float | None = _cost("Fixed wages of a vessel's crew.", "per vessel and month")


class Practice(VariableCosts):
    """How one fleet practises one métier, where that differs from the usual."""

    operations_per_day: float | None = field(None, "Empty means the métier's own.", ge=0)
    gears_per_operation: float = field(1.0, "Gears set in each operation.", ge=0)


class Fleet(VariableCosts, Entity):
    vessels: float = field(1.0, "Number of vessels.", ge=0)
    trip_days: float = field(1.0, "Length of a trip.", unit="days", gt=0)
    trips_per_month: ByMonth | None = field(
        None,
        "Empty means as many as fit in the strategy's active days.",
        formula="time",
        per="month",
        minimum=0,
    )
    port: str | None = field(None, "Home port, for travel time.", refers_to="ports")
    speed_kmh: float | None = field(
        None, "Steaming speed. Empty means no travel time.", unit="km/h", title="Speed", gt=0
    )
    technical_efficiency: NumberOrFormula = field(
        1.0, "Fishing power of these vessels.", formula="efficiency", minimum=0, advanced=True
    )
    fuel_cost_per_travel_hour: float | None = _cost("Fuel burnt while steaming.", "per hour")
    fixed_cost_per_year: float | None = _cost(
        "Insurance, interest, depreciation and the like.", "per vessel and year"
    )
    practices: dict[str, Practice] = field(
        {}, "Operations and costs that differ by métier.", keys=("metiers",), advanced=True
    )


class Strategy(Entity):
    simulated: bool = field(True, "Untick to leave the strategy out of runs without deleting it.")
    fleet_share: dict[str, float] = field(
        {}, "The share of each fleet's vessels that follows this strategy.", keys=("fleets",), minimum=0
    )
    metier_share: dict[str, ByMonth] = field(
        {},
        "The share of its time spent on each métier. List a métier at 0 to allow switching to it.",
        keys=("metiers",),
        formula="time",
        per="month",
        minimum=0,
        title="Métier share",
    )
    inactive_days: ByMonth = field(
        0.0, "Days of the month spent in port.", formula="time", per="month", unit="days"
    )
    trip_days: ByMonth | None = field(
        None,
        "Length of a trip, if it differs from the fleet's.",
        formula="time",
        per="month",
        minimum=0,
        unit="days",
        advanced=True,
    )
