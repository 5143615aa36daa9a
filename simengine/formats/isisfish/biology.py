"""Populations."""

import numpy as np

from simengine.formats.isisfish.equations import Equations, simplest
from simengine.formats.isisfish.matrices import finite, fitted, not_negative, stored
from simengine.formats.isisfish.region import Data, Region, description, given
from simengine.formats.isisfish.seasons import seasonal_fields
from simengine.formats.isisfish.simulation import Simulation
from simengine.formats.isisfish.stock import Stock, by_class, zone_axis
from simengine.mixed.spec import Population
from simengine.schema import hints

_MAX_RECRUITMENT_MONTHS = 240
_EQUATIONS = {
    "growth": "GROWTH",
    "age_at_length": "GROWTHREVERSE",
    "weight_kg": "MEANWEIGHT",
    "maturity": "MATURITYOGIVEEQUATION",
    "fecundity": "REPRODUCTIONRATEEQUATION",
    "natural_mortality": "NATURALDEATHRATE",
    "other_fishing_mortality": "FISHINGMORTALITYOTHERFLEETS",
    "price": "PRICE",
    "births": "REPRODUCTIONEQUATION",
}
# Our defaults for these are not 0, and would put in what the region never said.
_ZERO_IF_ABSENT = ("weight_kg", "maturity", "natural_mortality", "births")
_TEXTS = {
    "area": "GEOGRAPHICID",
    "biology": "CARACTBIOCOMMENT",
    "zones": "ZONESCOMMENT",
    "seasons": "SEASONSCOMMENT",
    "recruitment": "RECRUITMENTCOMMENT",
    "catchability": "CAPTURABILITYCOMMENT",
    "migration": "MIGRATIONCOMMENT",
}


def population(region: Region, equations: Equations, simulation: Simulation, stock: Stock) -> Data:
    row, texts = stock.row, _texts(region, stock)
    data: Data = {"name": stock.name, "species": stock.species, "simulated": row.id in simulation.populations}
    data |= _classes(region, stock)
    for field, column in _EQUATIONS.items():
        place = (*stock.place, field)
        translation = equations.translation(
            place, row, column, stock.setting(hints(Population, field).formula)
        )
        if translation is not None:
            data[field] = simplest(translation)
            if translation.comments and not isinstance(data[field], str):
                texts.append(f"Comments on {field}: " + "\n".join(translation.comments))
        elif field in _ZERO_IF_ABSENT:
            region.note(place, "The region has no equation for this, so it is 0.")
            data[field] = 0.0
    if stock.by_age and data.get("age_at_length") == 0:
        del data["age_at_length"]
    data |= seasonal_fields(region, equations, stock, isinstance(data.get("growth"), str))
    data |= _zones(region, stock)
    data |= _recruitment(region, equations, stock)
    data["initial_numbers"] = _initial_numbers(region, simulation, stock)
    data["mean_f_classes"] = _mean_f_classes(region, stock)
    data["description"] = "\n\n".join(filter(None, texts))
    return given(Population, data)


def _texts(region: Region, stock: Stock) -> list[str]:
    texts = [description(stock.row, **_TEXTS)]
    if species := region.database.get("SPECIES", stock.row.text("SPECIES")):
        texts.append(description(species, scientific_name="SCIENTIFICNAME", rubbin_code="CODERUBBIN"))
    comments = enumerate(map(description, stock.groups))
    return texts + [f"Class {index}: {comment}" for index, comment in comments if comment]


def _classes(region: Region, stock: Stock) -> Data:
    plus_group = stock.row.flag("PLUSGROUP")
    if not stock.groups:
        region.note(stock.place, "It has no classes. It was given one, and is not simulated.")
        return {"ages": [0.0], "simulated": False}
    if stock.by_age:
        return {"ages": list(stock.ages), "plus_group": plus_group}
    bounds = [(group.finite("MINLENGTH"), group.finite("MAXLENGTH")) for group in stock.groups]
    return {"structure": "length", "length_classes": bounds}


def _zones(region: Region, stock: Stock) -> Data:
    zones, roles = dict(stock.zones), {}
    for role in ("reproduction", "recruitment"):
        place, column = (*stock.place, f"{role}_zones"), f"{role.upper()}ZONE"
        roles[role] = region.zones_of(place, f"POPULATION_{column}", "POPULATION", stock.row, column)
        for zone, name in roles[role].items():
            if zone not in zones:
                region.note(
                    place, f"'{name}' was not among the population's zones, and was added without fish."
                )
                zones[zone] = name
    data: Data = {"zones": list(zones.values())}
    data |= {f"{role}_zones": list(named.values()) for role, named in roles.items()}
    if not all(roles.values()):
        return data
    place = (*stock.place, "recruitment_links")
    axes = (zone_axis(named, f"{role} zones") for role, named in roles.items())
    weights = fitted(region, place, stored(stock.row, "MAPPINGZONEREPROZONERECRU"), *axes)
    if weights is not None and (weights != 1 / weights.shape[1]).any():
        data["recruitment_links"] = {
            origin: {
                zone: weight for zone, weight in zip(data["recruitment_zones"], row, strict=True) if weight
            }
            for origin, row in zip(
                data["reproduction_zones"], not_negative(region, place, weights).tolist(), strict=True
            )
        }
    return data


def _recruitment(region: Region, equations: Equations, stock: Stock) -> Data:
    row, place = stock.row, (*stock.place, "recruitment_spread")
    gap = region.amount(
        (*stock.place, "recruitment_gap_months"),
        row,
        "MONTHGAPBETWEENREPRORECRUTEMENT",
        most=_MAX_RECRUITMENT_MONTHS,
    )
    spread = [1.0]
    if (matrix := stored(row, "RECRUITMENTDISTRIBUTION")) is None:
        region.note(place, "No distribution is stored, so all recruits arrive as the gap ends.")
    else:
        spread = not_negative(region, place, finite(region, place, matrix.values.ravel())).tolist()
    if len(spread) > _MAX_RECRUITMENT_MONTHS:
        region.note(place, f"Only its first {_MAX_RECRUITMENT_MONTHS} months are kept.")
    data: Data = {"recruitment_gap_months": int(gap), "recruitment_spread": spread[:_MAX_RECRUITMENT_MONTHS]}

    setting = stock.setting("recruitment")
    translation = equations.translation((*stock.place, "recruitment"), row, "RECRUITMENTEQUATION", setting)
    if translation and not translation.is_idle:
        data["recruitment"] = translation.formula

    place, setting = (*stock.place, "larval_mortality"), stock.setting("zone", larvae=True)
    java = equations.java(row, "NATURALDEATHRATE")
    if java and equations.attempt(java, setting).failure.endswith("on null"):
        if gap or np.any(spread[1:]):
            region.note(
                place, "The natural death rate has no case for larvae (group == null), so theirs is 0."
            )
    else:
        data["larval_mortality"] = equations.value(place, row, "NATURALDEATHRATE", setting)
    return data


def _initial_numbers(region: Region, simulation: Simulation, stock: Stock) -> Data | None:
    place, matrix = (*stock.place, "initial_numbers"), simulation.initial_numbers(stock.row.text("NAME"))
    numbers = fitted(region, place, matrix, stock.class_axis, zone_axis(stock.zones))
    if numbers is None:
        if stock.row.id in simulation.populations:
            region.note(place, "The export has no initial numbers. Give them before a run.")
        return None
    return {zone: by_class(column) for zone, column in zip(stock.zones.values(), numbers.T, strict=True)}


def _mean_f_classes(region: Region, stock: Stock) -> tuple[int, int] | None:
    place, last = (*stock.place, "mean_f_classes"), max(len(stock.groups) - 1, 0)
    low = int(region.amount(place, stock.row, "FBARGROUPMIN", most=last))
    high = int(region.amount(place, stock.row, "FBARGROUPMAX", default=last, most=last))
    if low > high:
        region.note(place, f"Classes {low} to {high} are no range, so mean F is over all classes.")
    return None if low > high or (low, high) == (0, last) else (low, high)
