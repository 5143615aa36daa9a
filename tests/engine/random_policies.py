"""Seeded random fisheries, each with a random mix of measures that bite."""

import random

from simengine.mixed.spec import MEASURE_KINDS

CELLS = range(6)
STOCKS, GEARS, METIERS = ("cod", "hake", "sole"), ("trawl", "net"), ("m0", "m1", "m2", "m3")
FLEETS, STRATEGIES = ("small", "large"), ("s0", "s1", "s2")
SELECTIVITY = "min(1, length / gear_parameter)"
STOP_OR_SWITCH = ("stay_in_port", "switch_metier")


def some(rng, items, least=1, most=None):
    return sorted(rng.sample(list(items), rng.randint(least, most or len(items))))


def random_fishery(rng):
    """Three stocks of three ages in six cells, with F of about 0.3 to 1 a year and 100 to 300 t landed."""
    mixing = rng.choice(["cell", "zone"])
    zones = {"west": [0, 1, 2], "east": [3, 4, 5], "all": list(CELLS)}
    zones |= {f"ground {name}": some(rng, CELLS, 2) for name in METIERS}
    zones |= {f"box {index}": some(rng, CELLS, 1, 4) for index in range(3)}

    def stock(name):
        own = rng.choice([["all"], ["west", "east"], ["west", "all"], ["east"]])
        return {
            "name": name,
            "ages": [1, 2, 3],
            "growth": [20, 35, 50],
            "weight_kg": [0.3, 1, 2.2],
            "maturity": [0, 0.6, 1],
            "natural_mortality": rng.uniform(0.1, 0.5),
            "catchability": rng.uniform(2e-4, 6e-4) * (4 if mixing == "cell" else 1.3),
            "price": rng.uniform(1, 8),
            "zones": own,
            "initial_numbers": {zone: [rng.uniform(5e4, 2e5) for _ in range(3)] for zone in own},
            "reproduction_zones": own[:1],
            "recruitment_zones": own[:1],
            "births": rng.uniform(1e5, 3e5),
            "seasons": [{"name": "January", "first_month": 1, "last_month": 1, "spawning": [1]}],
        }

    def metier(name):
        targets = {stock: rng.uniform(0.1, 1.5) for stock in some(rng, STOCKS)}
        season = {"name": "year", "zones": [f"ground {name}"], "target_factor": targets}
        return {
            "name": name,
            "gear": GEARS[METIERS.index(name) % 2],
            "operations_per_day": rng.uniform(0.6, 1.4),
            "seasons": [season | {"primary": some(rng, targets, 0)}],
        }

    def strategy(name, fleet_share):
        practised = some(rng, METIERS, 2)
        weights = [1, *(rng.choice([0, 0.5, 1, 2]) for _ in practised[1:])]
        return {
            "name": name,
            "fleet_share": fleet_share,
            "inactive_days": rng.uniform(10, 20),
            "metier_share": {
                each: weight / sum(weights) for each, weight in zip(practised, weights, strict=True)
            },
        }

    return {
        "model": "mixed",
        "name": "random",
        "months": 24,
        "mixing": mixing,
        "grid": {"west": 0, "south": 0, "east": 6, "north": 1, "cell_width": 1, "cell_height": 1},
        "zones": [{"name": name, "cells": cells} for name, cells in zones.items()],
        "populations": [stock(name) for name in STOCKS],
        "gears": [
            {
                "name": name,
                "parameter": rng.uniform(25, 45),
                "selectivity": dict.fromkeys(STOCKS, SELECTIVITY),
            }
            for name in GEARS
        ],
        "metiers": [metier(name) for name in METIERS],
        "fleets": [{"name": "small", "vessels": 9}, {"name": "large", "vessels": 6}],
        "strategies": [
            strategy("s0", {"small": 0.5, "large": 0.4}),
            strategy("s1", {"small": 0.5}),
            strategy("s2", {"large": 0.6}),
        ],
    }


def _quota(rng):
    quota = {
        "populations": some(rng, STOCKS, 1, rng.choice([1, 1, 2])),
        "timing": rng.choice(["within_month"] * 4 + ["month_start"]),
        "response": rng.choice([*STOP_OR_SWITCH, "discard"]),
    }
    if rng.random() < 0.4:
        quota["shares"] = {name: rng.uniform(0.1, 0.33) for name in some(rng, STRATEGIES, 1, 2)}
    if rng.random() < 0.2:
        quota["carry_over"] = 0.1
    if quota["response"] != "discard":
        quota |= rng.choice([{}, {}, {"limits": "catch"}, {"stop_above_share": rng.uniform(0, 0.6)}])
    return quota


def _behaviour(rng):
    return {
        "among": rng.choice(["metiers", "cells"]),
        "by": rng.choice(["catch", "value"]),
        "recall": rng.choice(["last_month", "last_month", "last_year"]),
    }


def _closure(rng):
    closure = {
        "zone": f"box {rng.randrange(3)}",
        "response": rng.choice(["spread", "spread", *STOP_OR_SWITCH]),
    }
    if rng.random() < 0.6:
        closure |= {"max_crowding": rng.uniform(1, 2.5), "when_crowded": rng.choice(STOP_OR_SWITCH)}
    if rng.random() < 0.2:
        closure |= {"response": "move_to_zone", "to_zone": rng.choice(["west", "east", "box 0"])}
    return closure


def _harvest_rule(rng):
    rule = {
        "trigger_tonnes": rng.uniform(150, 500),
        "limit_tonnes": 60,
        "indicator": rng.choice(["ssb", "biomass"]),
    }
    if rng.random() < 0.3:
        rule["max_change"] = 0.15
    if rng.random() < 0.5:
        return rule | _quota(rng) | {"target": rng.uniform(0.05, 0.4)}
    setting = {"sets": "effort", "target": rng.uniform(0.5, 1.3), "response": rng.choice(STOP_OR_SWITCH)}
    return rule | setting | {"populations": some(rng, STOCKS, 1, 1)}


def _ices_rule(rng):
    rule = {"limits": "landings", **_quota(rng), "populations": some(rng, STOCKS, 1, 1), "effort": "as_usual"}
    if rng.random() < 0.4:
        rule |= {"max_change": 0.15, "cap_below_trigger": rng.random() < 0.5}
    return rule | {"target_f": rng.uniform(0.05, 0.4), "trigger_tonnes": rng.uniform(150, 500)}


def _responding(rng, **fields):
    return {"response": rng.choice(STOP_OR_SWITCH), **fields}


FIELDS = {
    "closure": _closure,
    "gear_ban": lambda rng: _responding(rng, gears=some(rng, GEARS, 1, 1)),
    "tac": lambda rng: (
        _quota(rng)
        | rng.choice(
            [{"amount": rng.uniform(10, 150)}] * 4 + [{"amount": rng.uniform(1e4, 1e5), "unit": "fish"}]
        )
    ),
    "harvest_rule": _harvest_rule,
    "ices_rule": _ices_rule,
    "quota_effort": lambda rng: {"rule": rng.choice(["min", "max"])},
    "effort_cap": lambda rng: _responding(rng, days_per_year=rng.uniform(300, 2000)),
    "effort_cut": lambda rng: _responding(rng, cut=rng.uniform(0.1, 0.8), over_years=rng.randint(1, 2)),
    "days_at_sea": lambda rng: _responding(rng, days_per_month=rng.uniform(3, 14)),
    "licences": lambda rng: _responding(rng, vessels=rng.uniform(2, 11)),
    "gear_change": lambda rng: {"gears": some(rng, GEARS), "value": rng.uniform(40, 70)},
    "minimum_size": lambda rng: {"populations": some(rng, STOCKS), "length": rng.choice([25, 40])},
    "discard_survival": lambda rng: {"populations": some(rng, STOCKS), "survival": rng.uniform(0.2, 1)},
    "landing_obligation": lambda rng: _responding(rng, populations=some(rng, STOCKS, 0)),
    "custom": lambda rng: {"before": f'scale("/fleets/*/vessels", {rng.uniform(0.6, 1.2):.3f})'},
    "strategy_change": lambda rng: {
        "strategies": some(rng, STRATEGIES, 1, 2),
        "to_strategy": rng.choice(STRATEGIES),
        "share": rng.uniform(0.1, 0.9),
    },
    "gravity": lambda rng: (
        _behaviour(rng) | {"habit": rng.choice([0, 0.4]), "concentration": rng.uniform(1, 2)}
    ),
    "logit": lambda rng: (
        _behaviour(rng) | {"habit": rng.choice([0, 0.4]), "sensitivity": rng.uniform(0.5, 2)}
    ),
    "threshold": lambda rng: _behaviour(rng) | {"by": "catch", "threshold": rng.uniform(40, 200)},
}
assert set(FIELDS) == set(MEASURE_KINDS), "Every kind of measure needs random fields here."
# Quotas and obligations are where measures meet most, so they come up more often.
KINDS = [*FIELDS, *["tac"] * 5, *["landing_obligation"] * 2, "closure"]


def random_measure(rng, kind):
    measure = {"kind": kind}
    if rng.random() < 0.25:
        measure["compliance"] = rng.uniform(0.3, 0.9)
    if rng.random() < 0.2:
        measure |= {"first_month": rng.randint(1, 12), "last_month": rng.randint(1, 12)}
    if kind != "custom" and rng.random() < 0.45:
        field, names = rng.choice([("metiers", METIERS), ("fleets", FLEETS), ("strategies", STRATEGIES)])
        measure[field] = some(rng, names, 1, len(names) - 1)
    return measure | FIELDS[kind](rng)


def random_policy(seed):
    """A fishery, and 2 to 6 measures for it. Over the seeds, every kind leads the list in turn."""
    rng = random.Random(seed)
    kinds = [list(FIELDS)[seed % len(FIELDS)], *rng.choices(KINDS, k=rng.randint(1, 5))]
    if "quota_effort" in kinds and "tac" not in kinds:
        kinds[kinds[0] == "quota_effort"] = "tac"
    if "quota_effort" in kinds:  # tests/engine/test_ices_rule.py has effort that follows that rule
        kinds = ["harvest_rule" if kind == "ices_rule" else kind for kind in kinds]
    return random_fishery(rng), [random_measure(rng, kind) for kind in kinds]
