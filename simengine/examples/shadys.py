"""A reserve in a growth-overfished stock (Maury and Gascuel 1999, section 3)."""

from typing import Any

DESCRIPTION = """\
Can closing part of the sea raise the yield of a stock that is caught too young? It depends on how the fish \
move. And where do boats gather when they search for fish?

Published (Maury and Gascuel 1999): the equations, the grid of 100 by 100 cells, 72 steps a year, 1,000 \
vessels, a search of 0.5% of the sea, and a central reserve. Assumed, as the paper gives no other values: \
growth, mortality, selectivity, fishing power, the patches, temperature and crowding. Tuned to the published \
best reserve sizes of 20% and 80%: the reserve's round shape, and the two diffusive stocks' diffusion."""

# The paper's four kinds of fish. The document itself has the weakly diffusive one.
STOCKS: dict[str, dict[str, float]] = {
    "resident": {"/movement/diffusion": 0.01},
    "weakly diffusive": {},
    "highly diffusive": {"/movement/diffusion": 100},
    "migratory": {"/temperature/attraction": 300},
}
_RESERVE = {"/reserve/share": 0.2}
_SEARCH = {**_RESERVE, "/fleet/search": 0.005}

_SCENARIOS: list[tuple[str, str, dict[str, Any]]] = [
    ("none", "Weakly diffusive fish, and no reserve.", {}),
    ("reserve", "20% of the sea closed.", _RESERVE),
    ("reserve-search", "20% closed, and vessels search for fish.", _SEARCH),
    ("reserve-sharing", "20% closed, and vessels search as one.", {**_SEARCH, "/fleet/sharing": True}),
    ("resident", "Fish that hardly move; 20% closed.", {**STOCKS["resident"], **_RESERVE}),
    (
        "highly-diffusive",
        "Fish that roam widely; 80% closed.",
        {**STOCKS["highly diffusive"], "/reserve/share": 0.8},
    ),
    ("migratory", "Fish that follow the temperature; 20% closed.", {**STOCKS["migratory"], **_RESERVE}),
    (
        "islands",
        "Good habitat in separate, uneven patches; 20% closed.",
        {**_RESERVE, "/habitat/patches/connective": False, "/habitat/patches/irregularity": 0.8},
    ),
]


def data() -> dict[str, Any]:
    return {
        "model": "shadys",
        "name": "SHADYS reserve (Maury and Gascuel 1999)",
        "description": DESCRIPTION,
        "scenarios": [
            {"name": name, "description": description, "overrides": overrides}
            for name, description, overrides in _SCENARIOS
        ],
    }
