"""The result tables of the SHADYS model."""

from simengine.tables import Table, finest_margins

ZONES = ("open", "reserve")

TABLES = {
    "abundance": Table("Abundance", "fish", "last", ("zone",)),
    "biomass": Table("Biomass", "kg", "last", ("zone",)),
    "catch_weight": Table("Catch", "kg", "sum", ("zone",)),
    "catch_number": Table("Catch in numbers", "fish", "sum", ("zone",)),
    "effort": Table("Effort", "vessel-days", "sum", ("zone",)),
    "edge_effort": Table("Effort along the reserve's edge", "vessel-days", "sum", ()),
    "yield_per_recruit": Table("Yield per recruit", "kg/recruit", "sum", ()),
    "closed_share": Table("Closed share of the sea", "1", "mean", (), False),
}
USUAL_MARGINS = finest_margins(TABLES)
