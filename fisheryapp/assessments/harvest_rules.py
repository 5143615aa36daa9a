"""From a few figures to a comparison of harvest rules, with enough replicates to give their risk."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count
from typing import Any

from django.contrib.auth.models import User
from django.db import transaction

from fisheryapp.assessments.access import mixed_document
from fisheryapp.assessments.advice import held_points
from fisheryapp.compare.models import Comparison
from fisheryapp.compare.queueing import queue_comparison
from fisheryapp.fisheries import editing
from fisheryapp.fisheries.models import Fishery
from simengine.conditioning.advice_rules import OURS
from simengine.conditioning.projection import population_named
from simengine.errors import InputError

YEARS, REPLICATES = 20, 100


@dataclass(frozen=True)
class Rule:
    """The ICES rule. `max_change` is a share, and is suspended below the trigger."""

    target_f: float
    trigger_tonnes: float
    max_change: float | None = None
    observation_sd: float = 0.0

    def title(self, population: str) -> str:
        cap = "" if self.max_change is None else f", cap {100 * self.max_change:.4g}%"
        return f"{population[:120]} at F {self.target_f:.4g}, trigger {self.trigger_tonnes:,.7g} t{cap}"

    def measure(self, population: str) -> dict[str, Any]:
        cap = {} if self.max_change is None else {"max_change": self.max_change, "cap_below_trigger": False}
        aims = {"target_f": self.target_f, "trigger_tonnes": self.trigger_tonnes}
        error = {"observation_sd": self.observation_sd}
        return {"kind": "ices_rule", "populations": [population], **aims, **cap, **error}


def compare_rules(
    fishery: Fishery, author: User, population: str | None, rules: Sequence[Rule], years: int, replicates: int
) -> Comparison:
    """Keep each rule as a measure and a scenario, and compare them with the fishery under no scenario."""
    stock = population_named(mixed_document(fishery.snapshot_id), population)
    if len(set(rules)) < len(rules):
        raise InputError("Two of the rules are the same. Change one.")
    about = "The ICES rule."
    if any(point.ours for point in held_points(stock).values()):
        about += f" For {stock.name}, reference points are {OURS}."
    with transaction.atomic():
        with editing.edit(fishery, author, f"Added harvest rules for {stock.name}") as draft:
            names = [_kept(draft.data, rule, stock.name, about) for rule in rules]
        return queue_comparison(fishery, author, [None, *names], years, replicates=replicates)


def _kept(data: dict[str, Any], rule: Rule, population: str, about: str) -> str:
    """The name of the rule's scenario, which is added unless it is there already."""
    for copy in count(1):
        name = rule.title(population) + f" ({copy})" * (copy > 1)
        new = {
            "measures": {"name": name, **rule.measure(population)},
            "scenarios": {"name": name, "description": about, "measures": [name]},
        }
        held = {key: each for key in new for each in data.get(key, []) if each["name"] == name}
        if not held:
            for key, entity in new.items():
                data.setdefault(key, []).append(entity)
        if not held or held == new:
            break
    return name
