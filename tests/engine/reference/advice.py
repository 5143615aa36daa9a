"""The ICES rule: a TAC from last year's F at age."""

import numpy as np


def pattern_of(rule, months):
    """By class, from a year's (month, book, mean fish): F, and the kg counted for each fish killed."""
    (stock,) = rule["populations"]
    f = killed = counted = 0
    for month, book, mean in months:
        dead = 0
        for each in month.sea.activities:
            caught, landed = book["catch"][each, stock], book["landings"][each, stock]
            dead = dead + caught - (caught - landed) * month.survival[each, stock]
            wanted = caught * (1 if rule["limits"] == "catch" else month.wanted[each, stock])
            counted = counted + wanted * month.weight(stock) * month.concerns(rule, each)
        f, killed = f + dead / month.sea.pooled(stock, mean[stock]).sum(axis=0), killed + dead
    return f, counted / np.where(killed > 0, killed, 1)


def advised_tac(rule, state):
    (name,) = rule["populations"]
    stock, numbers = state.sea.populations[name], state.numbers[name].sum(axis=0)
    tonnes = (numbers * stock["weight_kg"] * stock["maturity"]).sum() / 1000
    f, kg_per_fish = state.patterns[rule["name"]]
    f = f / (f.mean() or 1) * rule["target_f"] * min(tonnes / rule["trigger_tonnes"], 1)
    z = f + stock["natural_mortality"]
    tac, last = (numbers * f / z * (1 - np.exp(-z))) @ kg_per_fish, state.decisions.get(rule["name"], 0)
    if last and "max_change" in rule and (rule["cap_below_trigger"] or tonnes >= rule["trigger_tonnes"]):
        tac = np.clip(tac, last * (1 - rule["max_change"]), last * (1 + rule["max_change"]))
    return tac
