"""The two-stock example of Pelletier and Mahévas (2005)."""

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
Two overfished stocks share a nursery, and two métiers fish them. Does a seasonal closure, a TAC or both \
bring them back? After Pelletier and Mahévas (2005).

As in the paper, the TAC is checked as each month starts. Once pop2 recovers, January alone exceeds it.

Published: the biology, catchability, fleets, gears, target factors, seasons and measures.
Assumed: the map position, trips, travel time, mortality before recruitment and the January migrations.
Assumed and tuned to the paper's results: the zones, the May migrations of pop1, the operations per day and \
the reading of the initial numbers. Agreement with the paper is therefore not an independent validation."""

ZG3 = (11, 12, 16, 7, 6)
OTHER_TACS_KT = (100, 240, 500)

zone = partial(numbered_zone, 4)


def _populations() -> list[dict[str, Any]]:
    pop1, pop2 = two_stocks()
    pop1 |= {
        "fecundity": [0, 0.5, 2],
        "zones": ["zp2", "zp3"],
        "reproduction_zones": ["zp2"],
        "recruitment_zones": ["zp3"],
        "recruitment_gap_months": 4,
        "initial_numbers": {"zp2": [0, 1e9, 1e7]},
        "seasons": [
            season("spawning", 1, 4, spawning=[0.25, 0.5, 0.25, 0], migration={"zp3": {"zp2": [0, 1, 1]}}),
            season("feeding", 5, 12, migration={"zp2": {"zp3": [0, 1, 0]}}, emigration={"zp2": [0, 0, 0.2]}),
        ],
    }
    pop2 |= {
        "zones": ["zp1", "zp3", "zp4"],
        "reproduction_zones": ["zp1"],
        "recruitment_zones": ["zp3"],
        "recruitment_gap_months": 7,
        "initial_numbers": {"zp3": [0, 1e9, 0, 0], "zp4": [0, 0, 1e7, 1e7]},
        "seasons": [
            season("winter", 1, 1, migration={"zp3": {"zp4": [0, 0, 1, 0]}}),
            season("spawning", 2, 4, spawning=[0.25, 0.5, 0.25], migration={"zp4": {"zp1": [0, 0, 1, 1]}}),
            season(
                "feeding",
                5,
                12,
                migration={"zp1": {"zp4": [0, 0, 1, 1]}},
                catchability=[5e-7, 1.25e-6, 2e-6, 2.5e-6],
            ),
        ],
    }
    return [pop1, pop2]


def _metiers() -> list[dict[str, Any]]:
    for_pop1 = {"travel_hours": 24, "target_factor": {"pop1": 4, "pop2": 1}, "primary": ["pop1"]}
    for_pop2 = {"travel_hours": 24, "target_factor": {"pop1": 1, "pop2": 4}, "primary": ["pop2"]}
    return [
        {
            "name": "metier1",
            "gear": "gear1",
            "operations_per_day": 2 * HOURS_PER_DAY,
            "seasons": [season("all year", 1, 12, zones=["zm1"], **for_pop1)],
        },
        {
            "name": "metier2",
            "gear": "gear2",
            "operations_per_day": 7 * HOURS_PER_DAY,
            "seasons": [
                season("spawning", 2, 4, zones=["zm3"], **for_pop2),
                season("feeding", 5, 1, zones=["zm2"], **for_pop2),
            ],
        },
    ]


def _policies() -> dict[str, Any]:
    def closure(name: str, zone: str, first: int, last: int, description: str) -> dict[str, Any]:
        return season(name, first, last, kind="closure", zone=zone, description=description)

    measures = [
        *(
            closure(
                f"zg3-{size}",
                f"zg3-{size}",
                1,
                4,
                f"Close {size} cells of pop1's spawning ground, January to April.",
            )
            for size in (2, 3, 4, 5)
        ),
        closure("zg3-3-permanent", "zg3-3", 1, 12, "Close 3 cells of pop1's spawning ground all year."),
        closure("zg2", "zg2", 2, 4, "Close half of pop2's spawning ground, February to April."),
        closure("zg1", "zg1", 5, 12, "Close the nursery cell that metier1 fishes, May to December."),
        {
            "name": "tac-210",
            "kind": "tac",
            "populations": ["pop2"],
            "amount": 210_000,
            "description": "Land at most 210,000 t of pop2 a year.",
        },
    ]
    scenarios = [
        {"name": "none", "description": "No management."},
        *(
            {"name": each["name"], "description": each["description"], "measures": [each["name"]]}
            for each in measures
        ),
        {
            "name": "tac-210-zg3-4",
            "description": "The TAC with the 4-cell closure.",
            "measures": ["tac-210", "zg3-4"],
        },
        *(
            {
                "name": f"tac-{level}",
                "description": f"Land at most {level},000 t of pop2 a year.",
                "measures": ["tac-210"],
                "overrides": {"/measures/tac-210/amount": 1000 * level},
            }
            for level in OTHER_TACS_KT
        ),
    ]
    return {"measures": measures, "scenarios": scenarios}


def data() -> dict[str, Any]:
    adults_of_pop2 = (9, 10, 13, 14, 15, 18)
    return {
        "model": "mixed",
        "name": "Two stocks, two métiers (2005)",
        "description": DESCRIPTION,
        "grid": {"west": -8, "south": 44, "east": -3, "north": 48, "cell_width": 1, "cell_height": 1},
        "mixing": "zone",
        "zones": [
            zone("zp1", (19, 20), "Spawning ground of pop2."),
            zone("zp2", (6, 7, 11, 12, 16), "Adults and spawning ground of pop1."),
            zone("zp3", (1, 2, 3, 4, 5, 8), "Nursery of both stocks."),
            zone("zp4", adults_of_pop2, "Adults of pop2."),
            zone("zm1", (1, 6, 7, 11, 12, 16, 17), "Ground of metier1."),
            zone("zm2", adults_of_pop2, "Ground of metier2, May to January."),
            zone("zm3", (19, 20), "Ground of metier2, February to April."),
            zone("zg1", (1,), "Where metier1 meets young pop2."),
            zone("zg2", (20,), "Half of pop2's spawning ground."),
            *(
                zone(f"zg3-{size}", ZG3[:size], f"{size} cells of pop1's spawning ground.")
                for size in (2, 3, 4, 5)
            ),
        ],
        "populations": _populations(),
        "gears": two_gears(1, 1.5),
        "metiers": _metiers(),
        "fleets": two_fleets(60, 50),
        "strategies": [
            {
                "name": "strategy1",
                "fleet_share": {"fleet1": 50 / 60, "fleet2": 20 / 50},
                "metier_share": {"metier1": 1},
            },
            {
                "name": "strategy2",
                "fleet_share": {"fleet1": 10 / 60, "fleet2": 30 / 50},
                "metier_share": {"metier1": [0.5] * 4 + [0] * 8, "metier2": [0.5] * 4 + [1] * 8},
            },
        ],
        **_policies(),
    }
