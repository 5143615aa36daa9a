"""The result tables of the mixed model, each with its observer, and the margins that a run usually keeps."""

from collections.abc import Callable
from dataclasses import dataclass
from operator import attrgetter
from typing import Any, Literal

from simengine.mixed.outputs import observers, quota_tables
from simengine.mixed.outputs.observe import FleetsMonth, StockMonth
from simengine.mixed.outputs.observers import FISHABLE, NUMBERS, ONE, SPAWNING_WEIGHT, WEIGHT
from simengine.request import Array, Margin
from simengine.tables import Table

FLEET_DIMENSIONS = ("gear", "metier", "strategy", "fleet")
MONEY = "currency"  # stands for the fishery's own

_STOCK = ("population", "class", "zone", "cell")
_CATCH = (*_STOCK, *FLEET_DIMENSIONS)
_OWNERS = ("strategy", "fleet")
_QUOTAS = ("measure", "strategy")
_CHOKES = ("population", "strategy")

OverTime = Literal["sum", "last", "first", "mean"]
# Of a month, these are worked out only if some table reads them.
Extra = Literal["accounts", "value", "length", "who caught it"]


@dataclass(frozen=True, kw_only=True)
class ObservedTable(Table):
    """A table with the observer that reads it off a run. Each subclass has its own kind of observer."""

    reads: tuple[Extra, ...] = ()


@dataclass(frozen=True, kw_only=True)
class StockTable(ObservedTable):
    """Read off each stock's month or, if it is `yearly`, off its `SpawningYear`.

    For a stock that is never discarded, `if_all_landed` names a cheaper table that equals it, or is "" for 0.
    """

    observer: observers.StockObserver
    if_all_landed: str | None = None


@dataclass(frozen=True, kw_only=True)
class FleetsTable(ObservedTable):
    """Read off the fleets' month: by activity, unless it is `by_owner`."""

    observer: observers.FleetsObserver
    by_owner: bool = False
    per_vessel: bool = False


@dataclass(frozen=True, kw_only=True)
class QuotaTable(ObservedTable):
    """Read off the quotas' books as each month ends."""

    observer: quota_tables.QuotaObserver


def stock_table(
    title: str, units: str, over_time: OverTime, amount: Callable[[StockMonth], Array]
) -> StockTable:
    """A table of an amount [run, compartment, class] in each stock's month. It adds up over both."""
    return StockTable(title, units, over_time, _STOCK, observer=observers.in_zones(amount, ONE))


def fleets_table(
    title: str, units: str, over_time: OverTime, amount: Callable[[FleetsMonth], Array]
) -> FleetsTable:
    """A table of an amount [run, activity] in the fleets' month. It adds up over activities."""
    return FleetsTable(title, units, over_time, FLEET_DIMENSIONS, observer=observers.by_fishers(amount))


def _standing(title: str, units: str, over_time: OverTime, numbers: Any, per_fish: Any) -> StockTable:
    return StockTable(title, units, over_time, _STOCK, observer=observers.in_zones(numbers, per_fish))


def _caught(title: str, units: str, fate: Any, if_all_landed: str | None = None) -> StockTable:
    observer = observers.caught(fate, in_numbers=units == "fish")
    return StockTable(
        title, units, "sum", _CATCH, observer=observer, if_all_landed=if_all_landed, reads=("who caught it",)
    )


def _caught_by_others(title: str, fate: Any) -> StockTable:
    dimensions, observer = ("population", "class", "zone"), observers.caught_by_others(fate)
    return StockTable(f"{title} outside the model", "kg", "sum", dimensions, observer=observer)


def _mean_f(title: str, observer: observers.StockObserver) -> StockTable:
    dimensions = ("population", "class", "cell")
    return StockTable(
        title, "1/year", "mean", dimensions, additive=False, needs=("population",), observer=observer
    )


def _account(title: str, name: str, dimensions: tuple[str, ...] = _OWNERS, **options: Any) -> FleetsTable:
    reads: tuple[Extra, ...] = ("accounts", "value", "who caught it")
    return FleetsTable(
        title, MONEY, "sum", dimensions, observer=observers.account(name), reads=reads, **options
    )


TABLES: dict[str, ObservedTable] = {
    "abundance": _standing("Abundance", "fish", "last", NUMBERS, ONE),
    "biomass": _standing("Biomass", "kg", "last", NUMBERS, WEIGHT),
    "ssb": _standing("Mature biomass at the period's end", "kg", "last", NUMBERS, SPAWNING_WEIGHT),
    "ssb_at_spawning": StockTable(
        "Spawning stock biomass", "kg", "last", _STOCK, yearly=True, observer=observers.spawning_stock
    ),
    "fishable_abundance": _standing("Abundance before fishing", "fish", "first", FISHABLE, ONE),
    "fishable_biomass": _standing("Biomass before fishing", "kg", "first", FISHABLE, WEIGHT),
    "recruits": StockTable("Recruits", "fish", "sum", _STOCK, observer=observers.recruits),
    "catch_weight": _caught("Catch", "kg", "catch"),
    "catch_number": _caught("Catch in numbers", "fish", "catch"),
    "landings_weight": _caught("Landings", "kg", "landings", "catch_weight"),
    "landings_number": _caught("Landings in numbers", "fish", "landings", "catch_number"),
    "discards_weight": _caught("Discards", "kg", "discards", ""),
    "discards_number": _caught("Discards in numbers", "fish", "discards", ""),
    "other_catch_weight": _caught_by_others("Catch", "catch"),
    "other_landings_weight": _caught_by_others("Landings", "landings"),
    "other_discards_weight": _caught_by_others("Discards", "discards"),
    "fishing_mortality": _mean_f("Mean fishing mortality", observers.fishing_mortality),
    "fleets_fishing_mortality": _mean_f("Mean F of the modelled fleets", observers.fleets_fishing_mortality),
    "mean_length": StockTable(
        "Mean length",
        "cm",
        "last",
        ("population",),
        additive=False,
        needs=("population",),
        observer=observers.mean_length,
        reads=("length",),
    ),
    "effort": FleetsTable(
        "Standard effort",
        "standard fishing days",
        "sum",
        ("cell", *FLEET_DIMENSIONS),
        observer=observers.effort,
    ),
    "days_at_sea": fleets_table("Time at sea", "vessel-days", "sum", attrgetter("effort.days")),
    "displaced_effort": fleets_table(
        "Effort displaced by measures", "vessel-days", "sum", attrgetter("effort.displaced")
    ),
    "revenue": StockTable(
        "Revenue", MONEY, "sum", _CATCH, observer=observers.revenue, reads=("value", "who caught it")
    ),
    "fuel_cost": _account("Fuel costs", "fuel_cost", FLEET_DIMENSIONS),
    "running_cost": _account("Running and gear costs", "running_cost", FLEET_DIMENSIONS),
    "landing_cost": _account("Landing costs", "landing_cost", FLEET_DIMENSIONS),
    "crew_pay": _account("Crew share and wages", "crew_pay"),
    "fixed_cost": _account("Fixed costs", "fixed_cost", by_owner=True),
    "profit": _account("Profit", "profit", by_owner=True),
    "profit_per_vessel": _account(
        "Profit per vessel", "profit", by_owner=True, per_vessel=True, additive=False
    ),
    "net_present_value": _account("Discounted profit", "net_present_value", by_owner=True),
    "quota": QuotaTable("Quota", "kg", "last", _QUOTAS, observer=quota_tables.allowed),
    "quota_used": QuotaTable("Quota used in the year", "kg", "last", _QUOTAS, observer=quota_tables.used),
    "quota_uptake": QuotaTable(
        "Quota uptake", "1", "last", _QUOTAS, additive=False, needs=("measure",), observer=quota_tables.uptake
    ),
    "choke_stock": QuotaTable(
        "Choke stock", "1", "last", _CHOKES, additive=False, needs=_CHOKES, observer=quota_tables.choke_stock
    ),
}

_USUAL = {
    "population,class,zone": ("abundance", "biomass", "catch_weight", "catch_number"),
    "population,zone": ("ssb", "ssb_at_spawning", "recruits"),
    "population": ("fishing_mortality", "mean_length", "fishable_biomass"),
    "population,class": ("landings_weight", "discards_weight", "fishing_mortality"),
    "population,metier": ("catch_weight", "discards_weight"),
    "population,gear": ("catch_weight", "landings_weight", "discards_weight"),
    "population,strategy": ("catch_weight", "landings_weight", "discards_weight", "revenue"),
    "metier": ("effort", "days_at_sea", "displaced_effort", "landings_weight"),
    "gear": ("effort",),
    "strategy": (
        *("effort", "days_at_sea", "displaced_effort", "fuel_cost", "running_cost", "landing_cost"),
        *("crew_pay", "fixed_cost", "profit", "profit_per_vessel", "net_present_value"),
    ),
    "fleet": ("effort", "landings_weight", "profit"),
    "population,cell": ("biomass", "catch_weight", "fishing_mortality"),
    "cell": ("effort",),
}
USUAL_MARGINS = tuple(
    Margin(table, tuple(by.split(","))) for by, tables in _USUAL.items() for table in tables
)
# Kept as well, where there is fishing from outside the model.
OUTSIDE_MARGINS = tuple(
    Margin(table, ("population",))
    for table in (
        "other_catch_weight",
        "other_landings_weight",
        "other_discards_weight",
        "fleets_fishing_mortality",
    )
)
# Where only some populations have a price, pages show the revenue from those.
PARTLY_PRICED_MARGINS = (Margin("revenue", ("population", "fleet")),)
# And where the fishery has a quota.
QUOTA_MARGINS = (
    *(
        Margin(table, by)
        for table in ("quota", "quota_used", "quota_uptake")
        for by in (("measure",), _QUOTAS)
    ),
    Margin("choke_stock", _CHOKES),
)
