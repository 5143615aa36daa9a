"""The Mediterranean hake of Apostolaki et al. (2002), Can. J. Fish. Aquat. Sci. 59."""

from typing import Any

DESCRIPTION = """\
Mediterranean hake are overfished, mostly as juveniles, and they move out of their nursery as they grow. \
Does closing the nursery raise the yield and the spawning stock, and how long until the catch recovers? \
After Apostolaki, Milner-Gulland, McAllister and Kirkwood (2002).

Published: size classes, growth, weight, fecundity, mortality, selectivity, the recruitment curve and the \
reserve's size.
Assumed: the seasons of movement, the share that spawns in each step, a female share of 0.5, and that fish \
do not return to an area that is only a nursery.
Assumed and tuned to the paper's results: the movement rates. Agreement on the reserve's effects is \
therefore not an independent validation."""

RESERVE = {"/management/measure": "reserve"}
SCENARIOS: dict[str, tuple[str, dict[str, Any]]] = {
    "none": ("Overfishing goes on in both areas.", {}),
    "reserve": ("The nursery is closed, and its effort leaves the fishery.", RESERVE),
    "reserve-effort-moves": (
        "The nursery is closed, and all its effort moves offshore.",
        RESERVE | {"/management/redistribution": "full"},
    ),
    "reserve-equal-catch": (
        "The nursery is closed, and effort offshore rises just enough to keep the first year's catch.",
        RESERVE | {"/management/redistribution": "equal_catch"},
    ),
    "effort-control": (
        "No reserve. Effort is cut until the first year's catch falls by 17%, as it does with the reserve.",
        {"/management/measure": "effort_control", "/management/first_year_loss": 0.17},
    ),
    "spawning-reserve": (
        "What if the closed area is the spawning ground, and the nursery lies outside?",
        RESERVE | {"/inshore/role": "spawning"},
    ),
    "nursery-and-spawning-reserve": (
        "What if the closed area is both nursery and spawning ground?",
        RESERVE | {"/inshore/role": "both"},
    ),
}


def data() -> dict[str, Any]:
    """The model's defaults are the hake's parameters."""
    return {
        "model": "hake-reserve",
        "name": "Hake reserve (Apostolaki et al. 2002)",
        "description": DESCRIPTION,
        "scenarios": [
            {"name": name, "description": description, "overrides": dict(overrides)}
            for name, (description, overrides) in SCENARIOS.items()
        ],
    }
