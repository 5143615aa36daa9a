"""A population's seasons: spawning, class change, migration and catchability."""

import numpy as np

from simengine.formats.isisfish.equations import Equations
from simengine.formats.isisfish.matrices import Axis, Label, fitted, not_negative, stored
from simengine.formats.isisfish.region import Data, Place, Region, SeasonRow, description, given
from simengine.formats.isisfish.stock import Stock, by_class, zone_axis
from simengine.mixed.spec import PopulationSeason
from simengine.request import Array

# ISIS-Fish labels a season with its months, in the language of whoever saved it.
_FRENCH_MONTHS = (
    *("janvier", "février", "mars", "avril", "mai", "juin"),
    *("juillet", "août", "septembre", "octobre", "novembre", "décembre"),
)


def seasonal_fields(region: Region, equations: Equations, stock: Stock, has_growth_curve: bool) -> Data:
    seasons = region.seasons(stock.place, "POPULATIONSEASONINFO", "POPULATION", stock.row)
    listed = []
    for season in seasons:
        place = (*stock.place, "seasons", season.name)
        data = season.data() | {
            "description": description(season.row),
            "spawning": _spawning(region, (*place, "spawning"), season),
            **_movements(region, equations, stock, place, season),
        }
        if not stock.by_age:
            data["class_change"] = _class_change(
                region, stock, (*place, "class_change"), season, has_growth_curve
            )
        listed.append(given(PopulationSeason, data))
    fields: Data = {"seasons": listed}
    if stock.by_age:
        fields["ageing_months"] = sorted(
            {each.first_month for each in seasons if each.row.flag("GROUPCHANGE")}
        )

    place = (*stock.place, "catchability")
    if stock.row.flag("CAPTURABILITYEQUATIONUSED"):
        fields["catchability"] = equations.value(
            place, stock.row, "CAPTURABILITYEQUATION", stock.setting("class")
        )
    elif seasons:
        axis = Axis("seasons", [Label(each.row.id, _french_label(stock, each)) for each in seasons])
        values = fitted(region, place, stored(stock.row, "CAPTURABILITY"), stock.class_axis, axis)
        if values is not None and (values != values[:, :1]).any():
            for data, column in zip(listed, values.T, strict=True):
                data["catchability"] = by_class(column)
            return fields
        fields["catchability"] = None if values is None else by_class(values[:, 0])
    if fields.get("catchability") is None:
        region.note(place, "No catchability is stored for its seasons, so it is 0.")
    return fields


def _french_label(stock: Stock, season: SeasonRow) -> str:
    first, last = _FRENCH_MONTHS[season.first_month - 1], _FRENCH_MONTHS[season.last_month - 1]
    return f"{stock.row.text('NAME')} saison {first}-{last}"


def _spawning(region: Region, place: Place, season: SeasonRow) -> list[float] | None:
    if not season.row.flag("REPRODUCTION"):
        return None
    axis = Axis("months", [Label(str(month - 1)) for month in season.months])
    shares = fitted(region, place, stored(season.row, "REPRODUCTIONDISTRIBUTION"), axis)
    if shares is None:
        region.note(place, "This spawning season has no shares by month, so they are 0.")
        return [0.0] * len(season.months)
    return list(not_negative(region, place, shares).tolist())


def _class_change(
    region: Region, stock: Stock, place: Place, season: SeasonRow, has_growth_curve: bool
) -> list[list[float]] | str | None:
    shares = fitted(
        region, place, stored(season.row, "LENGTHCHANGEMATRIX"), stock.class_axis, stock.class_axis
    )
    if shares is not None and (shares.any() or season.row.flag("SIMPLELENGTHCHANGEMATRIX", True)):
        return None if (shares == np.eye(len(shares))).all() else not_negative(region, place, shares).tolist()
    if has_growth_curve:
        region.note(place, "No class change table is stored, so it is derived from the growth curve.")
        return "growth"
    region.note(place, "There is neither a class change table nor a growth curve, so fish keep their class.")
    return None


def _movements(
    region: Region, equations: Equations, stock: Stock, season_place: Place, season: SeasonRow
) -> Data:
    row, moves = season.row, Data()
    for field in ("migration", "emigration", "immigration"):
        place, column, is_route = (*season_place, field), field.upper(), field == "migration"
        matrix = stored(row, f"{column}MATRIX")
        if matrix is not None and not matrix.values.any():
            matrix = None
        if row.flag("USEEQUATIONMIGRATION"):
            if matrix is not None:
                region.note(place, "The season uses equations, so the table that is also stored is left out.")
            setting = stock.setting("migration" if is_route else "class_zone")
            translation = equations.translation(place, row, f"{column}EQUATION", setting)
            if translation and (translation.plain is None or np.any(translation.plain)):
                moves[field] = translation.formula
            continue
        if equations.java(row, f"{column}EQUATION"):
            region.note(place, "The season uses tables, so the equation that is also stored is left out.")
        values = fitted(region, place, matrix, stock.class_axis, *[zone_axis(stock.zones)] * (1 + is_route))
        if values is None:
            continue
        zones = list(stock.zones.values())
        if is_route:
            routes = {zone: _by_zone(values[:, index], zones, zone) for index, zone in enumerate(zones)}
            moves[field] = {origin: shares for origin, shares in routes.items() if shares}
        else:
            moves[field] = _by_zone(values, zones)
    return moves


def _by_zone(values: Array, zones: list[str], origin: str | None = None) -> Data:
    """From [class, zone]. Those who stay in `origin` are whoever does not leave."""
    columns = zip(zones, values.T, strict=True)
    return {zone: by_class(column) for zone, column in columns if zone != origin and column.any()}
