"""The example of Mahévas and Pelletier (2004)."""

from functools import partial
from typing import Any

from simengine.examples._two_stocks import (
    HOURS_PER_DAY,
    numbered_zone,
    season,
    two_fleets,
    two_gears,
    two_stocks,
)

DESCRIPTION = """\
Three métiers overfish two stocks. Is a seasonal reserve or a TAC better for the first stock, and what does \
the displaced effort do to the second? After Mahévas and Pelletier (2004).

Published: the biology, migrations, gears, métier shares, target factors, trips, travel times and measures.
Assumed: the map position, the population zones, September's métier shares (as August's), the reading of \
the initial numbers, and mortality before recruitment.
Assumed and tuned to the paper's stated outcomes: the métier zones and the numbers of vessels. Agreement \
with the paper is therefore not an independent validation."""

METIER_ZONES = {
    "zm1": (10, 15, 20),
    "zm2": (16, 17, 21, 22),
    "zm3": (8, 9, 10, 13, 14, 15),
    "zm4": (16, 17),
    "zm5": (11, 12, 16, 17, 21, 22),
}
VESSELS = (40, 80)

zone = partial(numbered_zone, 5)


def _populations() -> list[dict[str, Any]]:
    pop1, pop2 = two_stocks()
    spawning = [0.25, 0.5, 0.25]
    pop1 |= {
        "fecundity": [0, 1, 2],
        "zones": ["zp1", "zp2", "zp3"],
        "reproduction_zones": ["zp2"],
        "recruitment_zones": ["zp1"],
        "recruitment_gap_months": 8,
        "initial_numbers": {"zp2": [0, 50_000, 30_000]},
        "seasons": [
            season(
                "spawning",
                1,
                4,
                spawning=[*spawning, 0],
                migration={"zp1": {"zp2": [0, 1, 0]}, "zp3": {"zp2": [0, 0, 1]}},
            ),
            season(
                "feeding",
                5,
                12,
                migration={"zp2": {"zp3": [0, 0, 0.6]}},
                emigration={"zp2": [0, 0, 0.2]},
                immigration={"zp2": [0, 1000, 0]},
            ),
        ],
    }
    mature_return = {"zp3": [0, 0, 1, 1]}
    pop2 |= {
        "zones": ["zp1", "zp2", "zp3", "zp4"],
        "reproduction_zones": ["zp1", "zp4"],
        "recruitment_zones": ["zp2", "zp3"],
        "recruitment_links": {"zp1": {"zp3": 1}, "zp4": {"zp2": 1}},
        "recruitment_gap_months": 3,
        "initial_numbers": {"zp3": [0, 50_000, 40_000, 20_000]},
        "seasons": [
            season("winter", 1, 1, migration={"zp2": {"zp3": [0, 1, 0, 0]}}),
            season(
                "spawning",
                2,
                4,
                spawning=spawning,
                migration={"zp3": {"zp1": [0, 0, 0.1, 0.1], "zp4": [0, 0, 0.9, 0.9]}},
            ),
            season(
                "feeding",
                5,
                12,
                migration={"zp1": mature_return, "zp4": mature_return},
                catchability=[5e-7, 1.25e-6, 2e-6, 2.5e-6],
            ),
        ],
    }
    return [pop1, pop2]


def _metiers() -> list[dict[str, Any]]:
    travel_hours = {"zm1": 2, "zm2": 1, "zm3": 2, "zm4": 1, "zm5": 0}

    def ground(
        first: int, last: int, zones: list[str], targets: tuple[int, int], primary: list[str]
    ) -> dict[str, Any]:
        return season(
            {(1, 12): "all year", (1, 4): "January to April", (5, 12): "May to December"}[first, last],
            first,
            last,
            zones=zones,
            travel_hours=sum(travel_hours[name] for name in zones) / len(zones),
            target_factor=dict(zip(("pop1", "pop2"), targets, strict=True)),
            primary=primary,
        )

    def metier(name: str, gear: str, *seasons: dict[str, Any]) -> dict[str, Any]:
        return {"name": name, "gear": gear, "operations_per_day": HOURS_PER_DAY, "seasons": list(seasons)}

    return [
        metier("metier1", "gear1", ground(1, 12, ["zm1", "zm2"], (4, 1), ["pop1"])),
        metier(
            "metier2",
            "gear1",
            ground(1, 4, ["zm1"], (2, 2), ["pop1", "pop2"]),
            ground(5, 12, ["zm3"], (2, 1), ["pop1"]),
        ),
        metier(
            "metier3",
            "gear2",
            ground(1, 4, ["zm4"], (1, 4), ["pop2"]),
            ground(5, 12, ["zm4", "zm5", "zm2"], (1, 4), ["pop2"]),
        ),
    ]


def _strategies() -> list[dict[str, Any]]:
    def until(month: int, before: float, after: float) -> list[float]:
        return [before] * month + [after] * (12 - month)

    return [
        {
            "name": "strategy1",
            "fleet_share": {"fleet1": 1},
            "metier_share": {"metier1": until(3, 0.5, 0.8), "metier2": until(3, 0.5, 0.2), "metier3": 0},
        },
        {
            "name": "strategy2",
            "fleet_share": {"fleet2": 1},
            "metier_share": {"metier1": until(4, 0.3, 0), "metier2": until(4, 0.2, 0.5), "metier3": 0.5},
        },
    ]


def data() -> dict[str, Any]:
    closure = "Close zp2 from May to December."
    tac = "Land at most 30,000 fish of pop1 a year."
    return {
        "model": "mixed",
        "name": "Two stocks, three métiers (2004)",
        "description": DESCRIPTION,
        "grid": {"west": -13, "south": 44, "east": -8, "north": 49, "cell_width": 1, "cell_height": 1},
        "mixing": "zone",
        "zones": [
            zone("zp1", (1, 2, 6, 7), "Nursery of pop1; minor spawning ground of pop2."),
            zone("zp2", (4, 5, 9, 10), "Spawning ground of pop1; nursery of pop2."),
            zone("zp3", (16, 17, 21, 22), "Adults of both stocks."),
            zone("zp4", (19, 20, 24, 25), "Main spawning ground of pop2."),
            *(zone(name, cells, "A fishing ground.") for name, cells in METIER_ZONES.items()),
        ],
        "populations": _populations(),
        "gears": two_gears(5, 3),
        "metiers": _metiers(),
        "fleets": two_fleets(*VESSELS),
        "strategies": _strategies(),
        "measures": [
            season("mpa", 5, 12, kind="closure", zone="zp2", description=closure),
            {
                "name": "tac",
                "kind": "tac",
                "populations": ["pop1"],
                "amount": 30_000,
                "unit": "fish",
                "description": tac,
            },
        ],
        "scenarios": [
            {"name": "none", "description": "No management."},
            {"name": "mpa", "description": closure, "measures": ["mpa"]},
            {"name": "tac", "description": tac, "measures": ["tac"]},
            {
                "name": "mpa-tac",
                "description": "The closure and the TAC together.",
                "measures": ["mpa", "tac"],
            },
        ],
    }
