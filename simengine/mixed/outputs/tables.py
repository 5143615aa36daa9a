"""The result tables of the mixed model, and the margins that a run keeps unless asked for others."""

from simengine.request import Margin
from simengine.tables import Table

FLEET_DIMENSIONS = ("gear", "metier", "strategy", "fleet")
MONEY = "currency"  # stands for the fishery's own

_STOCK = ("population", "class", "zone", "cell")
_CATCH = (*_STOCK, *FLEET_DIMENSIONS)
_OWNERS = ("strategy", "fleet")
_QUOTAS = ("measure", "strategy")
_CHOKES = ("population", "strategy")

TABLES = {
    "abundance": Table("Abundance", "fish", "last", _STOCK),
    "biomass": Table("Biomass", "kg", "last", _STOCK),
    "ssb": Table("Mature biomass at the period's end", "kg", "last", _STOCK),
    "ssb_at_spawning": Table("Spawning stock biomass", "kg", "last", _STOCK, yearly=True),
    "fishable_abundance": Table("Abundance before fishing", "fish", "first", _STOCK),
    "fishable_biomass": Table("Biomass before fishing", "kg", "first", _STOCK),
    "recruits": Table("Recruits", "fish", "sum", _STOCK),
    "catch_weight": Table("Catch", "kg", "sum", _CATCH),
    "catch_number": Table("Catch in numbers", "fish", "sum", _CATCH),
    "landings_weight": Table("Landings", "kg", "sum", _CATCH),
    "landings_number": Table("Landings in numbers", "fish", "sum", _CATCH),
    "discards_weight": Table("Discards", "kg", "sum", _CATCH),
    "discards_number": Table("Discards in numbers", "fish", "sum", _CATCH),
    "fishing_mortality": Table(
        "Mean fishing mortality", "1/year", "mean", ("population", "class", "cell"), False, ("population",)
    ),
    "mean_length": Table("Mean length", "cm", "last", ("population",), False, ("population",)),
    "effort": Table("Standard effort", "standard fishing days", "sum", ("cell", *FLEET_DIMENSIONS)),
    "days_at_sea": Table("Time at sea", "vessel-days", "sum", FLEET_DIMENSIONS),
    "displaced_effort": Table("Effort displaced by measures", "vessel-days", "sum", FLEET_DIMENSIONS),
    "revenue": Table("Revenue", MONEY, "sum", _CATCH),
    "fuel_cost": Table("Fuel costs", MONEY, "sum", FLEET_DIMENSIONS),
    "running_cost": Table("Running and gear costs", MONEY, "sum", FLEET_DIMENSIONS),
    "landing_cost": Table("Landing costs", MONEY, "sum", FLEET_DIMENSIONS),
    "crew_pay": Table("Crew share and wages", MONEY, "sum", _OWNERS),
    "fixed_cost": Table("Fixed costs", MONEY, "sum", _OWNERS),
    "profit": Table("Profit", MONEY, "sum", _OWNERS),
    "profit_per_vessel": Table("Profit per vessel", MONEY, "sum", _OWNERS, False),
    "net_present_value": Table("Discounted profit", MONEY, "sum", _OWNERS),
    "quota": Table("Quota", "kg", "last", _QUOTAS),
    "quota_used": Table("Quota used in the year", "kg", "last", _QUOTAS),
    "quota_uptake": Table("Quota uptake", "1", "last", _QUOTAS, False, ("measure",)),
    "choke_stock": Table("Choke stock", "1", "last", _CHOKES, False, _CHOKES),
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
# Kept as well, where the fishery has a quota.
QUOTA_MARGINS = (
    *(
        Margin(table, by)
        for table in ("quota", "quota_used", "quota_uptake")
        for by in (("measure",), _QUOTAS)
    ),
    Margin("choke_stock", _CHOKES),
)
