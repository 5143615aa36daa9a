"""Who fishes, with what gear, where and at what cost."""

from typing import Any, NamedTuple

from simengine.examples.southern_north_sea import sea
from simengine.examples.southern_north_sea.sea import around, inshore
from simengine.examples.southern_north_sea.stocks import COD, PLAICE, SOLE
from simengine.request import Array, Mask

SOLE_BEAM, PLAICE_BEAM, OTTER_TRAWL, SET_NET = (
    "Sole beam trawl",
    "Plaice beam trawl",
    "Otter trawl",
    "Set net",
)
SOLE_MESH_MM = 80
# A métier's grounds end where its effort falls below this share of that in its busiest cell.
_EDGE_OF_GROUNDS = 0.06


class Metier(NamedTuple):
    """The first of its targets is the one that it goes to sea for."""

    name: str
    gear: str
    grounds: str
    effort: Array
    targets: dict[str, float]

    @property
    def cells(self) -> Mask:
        return self.effort > _EDGE_OF_GROUNDS * self.effort[sea.IS_OPEN_SEA].max()


_OFFSHORE = 1 - 0.85 * inshore(15)
_SOLE_BEAMING = Metier(
    "Beam trawling for sole",
    SOLE_BEAM,
    "Sole grounds",
    _OFFSHORE * (around(3.2, 52.7, 65) + 0.55 * around(5.6, 54, 65)),
    {SOLE: 1, PLAICE: 0.8, COD: 0.3},
)
_PLAICE_BEAMING = Metier(
    "Beam trawling for plaice",
    PLAICE_BEAM,
    "Plaice grounds",
    _OFFSHORE * (around(5.3, 54.9, 75) + 0.6 * around(2.6, 54.7, 55)),
    {PLAICE: 1.8, SOLE: 0.5, COD: 0.3},
)
_COASTAL_BEAMING = Metier(
    "Coastal beam trawling",
    SOLE_BEAM,
    "Coastal grounds",
    inshore(25) * (around(3.8, 52, 80) + 0.8 * around(6.8, 53.9, 110)),
    {SOLE: 1, PLAICE: 0.9, COD: 0.2},
)
_OTTER_TRAWLING = Metier(
    "Otter trawling for plaice and cod",
    OTTER_TRAWL,
    "Northern grounds",
    _OFFSHORE * (around(6, 55.3, 80) + 0.6 * around(1.6, 54.7, 70)),
    {PLAICE: 1.6, COD: 3},
)
_NETTING = Metier(
    "Netting for sole and cod",
    SET_NET,
    "Netting grounds",
    around(2.2, 52.1, 55),
    {SOLE: 1, COD: 2.5, PLAICE: 0.3},
)
_METIERS = (_SOLE_BEAMING, _PLAICE_BEAMING, _COASTAL_BEAMING, _OTTER_TRAWLING, _NETTING)
# The share of the large beam trawlers' time that goes to plaice, from January.
_ON_PLAICE = [0.2, 0.2, 0.2, 0.3, 0.4, 0.45, 0.45, 0.4, 0.3, 0.2, 0.2, 0.2]


class Fleet(NamedTuple):
    name: str
    port: str
    position: tuple[float, float]
    metier_share: dict[str, Any]
    inactive_days: float
    fields: dict[str, float]


def _vessels(
    count: int, trip_days: float, power: float, fuel_per_day: float, other_per_day: float, fixed: float
) -> dict[str, float]:
    """There is one operation a day, and steaming burns 60% of the fuel that fishing does."""
    return {
        "vessels": count,
        "trip_days": trip_days,
        "speed_kmh": 19,
        "technical_efficiency": power,
        "fuel_cost_per_operation": fuel_per_day,
        "fuel_cost_per_travel_hour": round(0.6 * fuel_per_day / 24),
        "running_cost_per_day": 0.4 * other_per_day,
        "gear_cost_per_day": 0.6 * other_per_day,
        "landing_cost_rate": 0.07,
        "crew_share_rate": 0.4,
        "fixed_cost_per_year": fixed,
    }


_FLEETS = (
    Fleet(
        "Large beam trawlers",
        "Den Helder",
        (4.75, 52.96),
        {
            _SOLE_BEAMING.name: [round(1 - share, 2) for share in _ON_PLAICE],
            _PLAICE_BEAMING.name: _ON_PLAICE,
        },
        13,
        _vessels(75, trip_days=4.5, power=1, fuel_per_day=3200, other_per_day=1100, fixed=330_000),
    ),
    Fleet(
        "Small beam trawlers",
        "IJmuiden",
        (4.55, 52.46),
        {_COASTAL_BEAMING.name: 1},
        17,
        _vessels(60, trip_days=4, power=0.4, fuel_per_day=800, other_per_day=400, fixed=90_000),
    ),
    Fleet(
        "Otter trawlers",
        "Esbjerg",
        (8.42, 55.47),
        {_OTTER_TRAWLING.name: 1},
        15,
        _vessels(45, trip_days=6, power=0.8, fuel_per_day=1500, other_per_day=700, fixed=220_000),
    ),
    Fleet(
        "Netters",
        "Lowestoft",
        (1.76, 52.47),
        {_NETTING.name: 1},
        19,
        _vessels(70, trip_days=1.5, power=0.15, fuel_per_day=150, other_per_day=200, fixed=32_000),
    ),
)


def grounds() -> list[dict[str, Any]]:
    return [sea.zone(metier.grounds, metier.cells) for metier in _METIERS]


def gears() -> list[dict[str, Any]]:
    """A trawl keeps the fish above a length that follows its mesh. A net keeps a band of lengths."""
    trawl = {
        SOLE: "logistic(length, 0.32 * gear_parameter, 4.5)",
        PLAICE: "logistic(length, 0.22 * gear_parameter, 4)",
        COD: "logistic(length, 0.33 * gear_parameter, 8)",
    }
    net = {
        SOLE: "bell(length, 0.33 * gear_parameter, 5)",
        PLAICE: "bell(length, 0.3 * gear_parameter, 5)",
        COD: "bell(length, 0.6 * gear_parameter, 18)",
    }
    meshes = ((SOLE_BEAM, SOLE_MESH_MM), (PLAICE_BEAM, 100), (OTTER_TRAWL, 110), (SET_NET, 100))
    return [
        {
            "name": name,
            "parameter_name": "mesh size (mm)",
            "parameter": mesh,
            "selectivity": net if name == SET_NET else trawl,
        }
        for name, mesh in meshes
    ]


def metiers() -> list[dict[str, Any]]:
    return [
        {
            "name": metier.name,
            "gear": metier.gear,
            "seasons": [
                {
                    "name": "All year",
                    "zones": [metier.grounds],
                    "effort_map": sea.cell_weights(metier.effort, metier.cells),
                    "target_factor": metier.targets,
                    "primary": [next(iter(metier.targets))],
                }
            ],
        }
        for metier in _METIERS
    ]


def ports() -> list[dict[str, Any]]:
    return [{"name": fleet.port, "cell": sea.nearest_cell(*fleet.position)} for fleet in _FLEETS]


def fleets() -> list[dict[str, Any]]:
    return [{"name": fleet.name, "port": fleet.port, **fleet.fields} for fleet in _FLEETS]


def strategies() -> list[dict[str, Any]]:
    return [
        {
            "name": fleet.name,
            "fleet_share": {fleet.name: 1},
            "metier_share": fleet.metier_share,
            "inactive_days": fleet.inactive_days,
        }
        for fleet in _FLEETS
    ]
