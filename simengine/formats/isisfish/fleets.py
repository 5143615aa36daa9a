"""Fleets, from sets of vessels, vessel types and effort descriptions."""

from simengine.formats.isisfish.database import Row
from simengine.formats.isisfish.equations import Equations
from simengine.formats.isisfish.java import Setting
from simengine.formats.isisfish.region import Data, Place, Region, description, given
from simengine.mixed.spec import Fleet, Practice

# Each cost is the sum of its columns.
_VARIABLE_COSTS = {
    "fuel_cost_per_operation": ("UNITCOSTOFFISHING",),
    "running_cost_per_day": ("OTHERRUNNINGCOST", "CREWFOODCOST"),
    "gear_cost_per_day": ("REPAIRANDMAINTENANCEGEARCOST",),
    "landing_cost_rate": ("LANDINGCOSTS",),
    "crew_share_rate": ("CREWSHARERATE",),
    "wage_per_month": ("FIXEDCREWSALARY",),
}
_FIXED_COSTS = ("FIXEDCOSTS", "VESSELCOSTS", "CAPITALDEPRECATION", "INTERESTCOST")


def efforts_of(region: Region, fleet: Row) -> dict[str, Row]:
    """The fleet's effort descriptions, by métier."""
    found: dict[str, Row] = {}
    for row in region.database.where("EFFORTDESCRIPTION", "SETOFVESSELS", fleet):
        metier = region.name_of("METIER", row, "POSSIBLEMETIERS")
        row.used = metier is not None and found.setdefault(metier, row) is row
    return found


def fleet(region: Region, equations: Equations, row: Row, undescribed: list[str]) -> Data:
    """`undescribed` are the métiers that its strategies list, but for which it has no effort description."""
    name = region.names["SETOFVESSELS"][row.id]
    place = ("fleets", name)
    setting = Setting("efficiency")
    data = {
        "name": name,
        "description": description(row),
        "vessels": region.amount((*place, "vessels"), row, "NUMBEROFVESSELS"),
        "port": region.name_of("PORT", row, "PORT"),
        "technical_efficiency": equations.value(
            (*place, "technical_efficiency"), row, "TECHNICALEFFICIENCYEQUATION", setting
        ),
        "fixed_cost_per_year": _cost(region, (*place, "fixed_cost_per_year"), row, _FIXED_COSTS),
    }
    if vessel := region.database.get("VESSELTYPE", row.text("VESSELTYPE")):
        data["speed_kmh"] = region.amount((*place, "speed_kmh"), vessel, "SPEED") or None
        fuel_place = (*place, "fuel_cost_per_travel_hour")
        data["fuel_cost_per_travel_hour"] = _cost(region, fuel_place, vessel, ("UNITFUELCOSTOFTRAVEL",))
        length = f", {vessel.number('LENGTH'):g} m" if vessel.number("LENGTH") else ""
        kind = f"Vessel type: {vessel.text('NAME')}{length}. {description(vessel)}"
        data["description"] = f"{data['description']}\n\n{kind}".strip()
    if not data["port"] or not data.get("speed_kmh"):
        region.note(place, "It has no port or no speed, so its trips have no travel time.")

    practices = {
        metier: _practice(region, (*place, "practices", metier), effort)
        for metier, effort in efforts_of(region, row).items()
    }
    for cost in _VARIABLE_COSTS:
        if len(values := {practice[cost] for practice in practices.values()}) == 1:
            data[cost] = values.pop()
            for practice in practices.values():
                del practice[cost]
    for metier in undescribed:
        region.note(
            (*place, "practices", metier),
            "A strategy lists this métier, but the fleet has no effort description for it. "
            "It was given 0 operations per day.",
        )
        practices[metier] = {"operations_per_day": 0.0}
    data["practices"] = {
        metier: kept for metier, each in practices.items() if (kept := given(Practice, each))
    }
    return given(Fleet, data)


def _practice(region: Region, place: Place, row: Row) -> Data:
    operations = region.amount((*place, "operations_per_day"), row, "FISHINGOPERATION", 1.0)
    return {
        "operations_per_day": None if operations == 1 else operations,
        "gears_per_operation": region.amount(
            (*place, "gears_per_operation"), row, "GEARSNUMBERPEROPERATION", 1.0
        ),
        **{cost: _cost(region, (*place, cost), row, columns) for cost, columns in _VARIABLE_COSTS.items()},
    }


def _cost(region: Region, place: Place, row: Row, columns: tuple[str, ...]) -> float | None:
    """None for 0, which is what ISIS-Fish holds where nobody entered a cost."""
    is_rate = place[-1].endswith("_rate")
    cost = sum(region.amount(place, row, column, most=100 if is_rate else 1e300) for column in columns)
    if cost:
        region.note(
            ("fleets",), "ISIS-Fish stores costs without units. Check them against those of their fields."
        )
    if is_rate and cost > 1:
        region.note(place, "A share above 1 was taken as a percentage.")
        cost /= 100
    return cost or None
