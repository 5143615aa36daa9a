"""The status quo, and four things that a manager might be asked about."""

from typing import Any

from simengine.examples.southern_north_sea import sea
from simengine.examples.southern_north_sea.fleets import OTTER_TRAWL, PLAICE_BEAM, SOLE_BEAM, SOLE_MESH_MM
from simengine.examples.southern_north_sea.sea import KM_FROM_LAND, LATITUDE, LONGITUDE
from simengine.examples.southern_north_sea.stocks import STOCKS
from simengine.mixed.spec.measures import USUAL_MAX_CROWDING

LARGER_MESH_MM = 95

_WIND_FARM, _NURSERY = "Wind farm", "Coastal nursery"
_NO_TRAWLING, _NO_BEAMING = "No trawling in the wind farm", "No beam trawling in the nursery"
_MESH, _OBLIGATION = f"{LARGER_MESH_MM} mm mesh for sole", "Landing obligation"
_QUOTAS = {f"{stock.name} quota at MSY": stock.name for stock in STOCKS}


def areas() -> list[dict[str, Any]]:
    wind_farm = (LONGITUDE > 2.5) & (LONGITUDE < 4) & (LATITUDE > 52.25) & (LATITUDE < 53.25)
    nursery = (KM_FROM_LAND < 65) & (LONGITUDE > 5)
    return [
        sea.zone(_WIND_FARM, wind_farm, "An invented block of wind farms, on the best of the sole grounds."),
        sea.zone(_NURSERY, nursery, "The shallows from the Wadden Sea to Jutland, where young plaice grow."),
    ]


def measures() -> list[dict[str, Any]]:
    closure = {"kind": "closure", "max_crowding": USUAL_MAX_CROWDING}
    quota = {"kind": "ices_rule", "effort": "as_usual", "response": "stay_in_port"}
    return [
        {"name": _NO_TRAWLING, **closure, "zone": _WIND_FARM, "gears": [SOLE_BEAM, PLAICE_BEAM, OTTER_TRAWL]},
        {"name": _NO_BEAMING, **closure, "zone": _NURSERY, "gears": [SOLE_BEAM, PLAICE_BEAM]},
        {"name": _MESH, "kind": "gear_change", "gears": [SOLE_BEAM], "value": LARGER_MESH_MM},
        *({"name": name, **quota, "populations": [stock]} for name, stock in _QUOTAS.items()),
        {"name": _OBLIGATION, "kind": "landing_obligation"},
    ]


def scenarios() -> list[dict[str, Any]]:
    return [
        {"name": "Status quo", "description": "The fleets go on fishing as they do today."},
        {
            "name": "Wind farm",
            "description": "Trawlers lose the best of the sole grounds, and fish the rest. Netters stay.",
            "measures": [_NO_TRAWLING],
        },
        {
            "name": "Nursery closure",
            "description": "Beam trawlers must leave the shallows where young plaice grow.",
            "measures": [_NO_BEAMING],
        },
        {
            "name": "Larger mesh",
            "description": f"The mesh of sole beam trawls goes from {SOLE_MESH_MM} to {LARGER_MESH_MM} mm, "
            "so that more small fish escape.",
            "measures": [_MESH],
        },
        {
            "name": "MSY quotas",
            "description": "Each stock's quota follows the ICES rule. Under the landing obligation nothing "
            "is discarded, so fishing stops when the first quota runs out.",
            "measures": [*_QUOTAS, _OBLIGATION],
        },
    ]
