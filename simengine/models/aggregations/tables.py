"""The result tables of the aggregations model. Stocks are counted at spawning, on a year's last day."""

from simengine.tables import Table, finest_margins

ZONES = ("open", "reserve")

TABLES = {
    "abundance": Table("Spawners", "fish", "last", ("zone",)),
    "catch_number": Table("Catch in numbers", "fish", "sum", ("zone",)),
    "recruits": Table("Recruits", "fish", "sum", ()),
    "aggregations": Table("Spawning aggregations", "aggregations", "last", ()),
    "mean_step": Table("Mean step length", "cells/day", "last", (), False),
    "lineages": Table("Surviving lineages", "lineages", "last", ()),
    "spawning_ground_share": Table("Spawning grounds' share of the habitat", "1", "last", (), False),
    "closed_share": Table("Closed share of the habitat", "1", "mean", (), False),
    "habitat_area": Table("Habitat", "cells", "last", ()),
}
USUAL_MARGINS = finest_margins(TABLES)
