"""Gears and métiers."""

import math
from collections import defaultdict
from contextlib import suppress

from simengine.formats.isisfish.database import Row
from simengine.formats.isisfish.equations import Equations
from simengine.formats.isisfish.region import Data, Place, Region, SeasonRow, description, given, unique
from simengine.formats.isisfish.stock import Stock
from simengine.mixed.spec import Gear, Metier, MetierSeason


def gears_and_metiers(region: Region, equations: Equations, stocks: list[Stock]) -> Data:
    by_id = {stock.row.id: stock for stock in stocks}
    gears = [_gear(region, equations, row, by_id) for row in region.database.all("GEAR")]
    no_gear = unique([*region.names["GEAR"].values(), "no gear"])[-1]
    by_species = defaultdict(list)
    for stock in stocks:
        by_species[stock.row.text("SPECIES")].append(stock)
    by_species.pop("", None)

    metiers = []
    for row in region.database.all("METIER"):
        name = region.names["METIER"][row.id]
        place = ("metiers", name)
        if (gear := region.name_of("GEAR", row, "GEAR")) is None:
            region.note(
                (*place, "gear"), f"It has no gear, and was given '{no_gear}', which catches nothing."
            )
        data = {
            "name": name,
            "description": description(row, species="CAPTURABLESPECIESCOMMENT"),
            "gear": gear or no_gear,
            **_gear_parameter(row),
            "seasons": [
                _season(region, equations, (*place, "seasons", season.name), season, by_species)
                for season in region.seasons(place, "METIERSEASONINFO", "METIER", row)
            ],
        }
        metiers.append(given(Metier, data))
    if any(metier["gear"] == no_gear for metier in metiers):
        gears.append({"name": no_gear})
    return {"gears": gears, "metiers": metiers}


def _gear(region: Region, equations: Equations, row: Row, stocks: dict[str, Stock]) -> Data:
    name = region.names["GEAR"][row.id]
    selectivity = Data()
    for link in region.database.where("SELECTIVITY", "GEAR", row):
        if (stock := stocks.get(link.text("POPULATION"))) is None:
            link.used = False
            continue
        place = ("gears", name, "selectivity", stock.name)
        if stock.name in selectivity:
            region.note(place, "There are several equations for this stock; the first is kept.")
        elif (value := equations.value(place, link, "EQUATION", stock.setting("capture"))) is not None:
            selectivity[stock.name] = value
    data = {
        "name": name,
        "description": description(row),
        "standardisation": region.amount(
            ("gears", name, "standardisation"), row, "STANDARDISATIONFACTOR", 1.0
        ),
        "parameter_name": row.text("PARAMETERNAME"),
        "selectivity": selectivity,
    }
    return given(Gear, data)


def _gear_parameter(row: Row) -> Data:
    """ISIS-Fish keeps it as a text: a number, or else a category."""
    written = row.text("GEARPARAMETERVALUE").strip()
    with suppress(ValueError):
        if math.isfinite(value := float(written)):
            return {"gear_parameter": value}
    return {"gear_category": written} if written else {}


def _season(
    region: Region, equations: Equations, place: Place, season: SeasonRow, by_species: dict[str, list[Stock]]
) -> Data:
    zones = region.zones_of(
        (*place, "zones"), "METIERSEASONINFO_ZONE", "METIERSEASONINFO", season.row, "ZONE"
    )
    factors, primary, seen = Data(), [], set()
    for target in region.database.where("TARGETSPECIES", "METIERSEASONINFO", season.row):
        # ISIS-Fish targets a species, and so each of its populations.
        targeted = by_species.get(target.text("SPECIES"), [])
        target.used = bool(targeted)
        for stock in targeted:
            factor_place = (*place, "target_factor", stock.name)
            if stock.name in seen:
                region.note(factor_place, "There are several equations for this stock; the first is kept.")
                continue
            seen.add(stock.name)
            factor = equations.value(factor_place, target, "TARGETFACTOREQUATION", stock.setting("capture"))
            if is_primary := target.flag("PRIMARYCATCH"):
                primary.append(stock.name)
            if factor or is_primary:
                factors[stock.name] = factor or 0.0
    data = season.data() | {
        "description": description(season.row, zones="SEASONZONECOMMENT"),
        "zones": list(zones.values()),
        "target_factor": factors,
        "primary": primary,
    }
    return given(MetierSeason, data)
