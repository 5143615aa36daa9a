"""The migrating stock of West (2010), chapter 2."""

from typing import Any

DESCRIPTION = """\
An overfished stock migrates between a spawning and a feeding ground, and its recruitment varies from year \
to year. Does closing the spawning ground prevent a collapse, and how does that depend on the share that \
migrates? After West (2010), chapter 2.

Published: mortality, the recruitment curves and their noise, the quota, the control rule and carry-over.
Assumed: the start of 50 fish on each ground, 1 kg a fish, that the rule limits cuts and not rises, and that \
a collapse is a year ending with less than one fish. The chance of collapse depends strongly on the last.
Nothing is tuned to the thesis's results."""

RESERVE = {"/fishing/reserve": True}
RULE = {"/control_rule/enabled": True}
SCENARIOS: dict[str, tuple[str, dict[str, Any]]] = {
    "none": ("A fixed quota on both grounds.", {}),
    "control-rule": ("The quota falls when the stock is below half the carrying capacity.", RULE),
    "reserve": ("The spawning ground is closed, and its quota moves to the feeding ground.", RESERVE),
    "reserve-and-rule": ("The reserve with the control rule.", RESERVE | RULE),
    "reserve-and-carry-over": (
        "The reserve, with unused quota carried into the second half-year.",
        RESERVE | {"/fishing/carry_over": True},
    ),
    "reserve-deterministic": (
        "The reserve without noise, at the settings of the published equilibrium.",
        {
            **RESERVE,
            "/noise/distribution": "none",
            "/movement/migration": 0.8,
            "/fishing/quota": 12.5,
            "/start/spawning": 50,
            "/start/feeding": 50,
        },
    ),
}


def data() -> dict[str, Any]:
    """The model's defaults are the thesis's parameters."""
    return {
        "model": "two-patch",
        "name": "Two patches (West 2010)",
        "description": DESCRIPTION,
        "scenarios": [
            {"name": name, "description": description, "overrides": dict(overrides)}
            for name, (description, overrides) in SCENARIOS.items()
        ],
    }
