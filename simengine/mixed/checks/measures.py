"""Find the measures that can have no effect, or less than their author may think, and say why."""

from collections import defaultdict
from typing import Any

import numpy as np

from simengine.errors import SimulationError
from simengine.mixed.checks.errors import Findings
from simengine.mixed.rules.kinds.custom import paths_in_rules
from simengine.mixed.rules.policy import Policy
from simengine.mixed.rules.rule import Doubts, Rule
from simengine.mixed.spec import Fishery
from simengine.mixed.spec.measures import MissingMeasure
from simengine.mixed.world import world_of
from simengine.request import Mask


def measure_warnings(fishery: Fishery) -> Findings:
    if not fishery.measures:
        return
    policy = Policy(world_of(fishery, fishery.measures, paths_in_rules(fishery.measures)), fishery.measures)
    by_name = {rule.measure.name: rule for rule in policy.rules if rule not in policy.companions}
    company: dict[str, dict[str, list[Rule[Any]]]] = defaultdict(dict)
    for scenario in fishery.scenarios:
        listed = [rule for rule in policy.rules if rule.measure.name in scenario.measures]
        for name in scenario.measures:
            company[name][scenario.name] = listed
    for name, rule in by_name.items():
        if isinstance(rule.measure, MissingMeasure):
            continue
        for field, message in (*_reasons_for_no_effect(rule), *rule.doubts()):
            yield (*rule.place, field), message
        # A measure that no scenario lists yet may come to stand with any other.
        yield from _in_company(rule, company[name] or {"": policy.rules})


def _in_company(rule: Rule[Any], scenarios: dict[str, list[Rule[Any]]]) -> Findings:
    """What holds in all of a measure's scenarios is said of the measure, and the rest of the scenario."""
    where: dict[tuple[str, str], list[str]] = defaultdict(list)
    for scenario, rules in scenarios.items():
        for doubt in rule.doubts_among(rules):
            where[doubt].append(scenario)
    for (field, message), names in where.items():
        if len(names) == len(scenarios):
            yield (*rule.place, field), message
        else:
            yield from (
                (("scenarios", name, "measures"), f"'{rule.measure.name}': {message}") for name in names
            )


def _reasons_for_no_effect(rule: Rule[Any]) -> Doubts:
    measure, fishery = rule.measure, rule.world.fishery
    if measure.compliance == 0:
        yield "compliance", "Nobody obeys it, so it has no effect."
    if 12 * (rule.clock.calendar.run_year(measure.first_year) - 1) >= fishery.months:
        yield "first_year", f"It starts after the fishery's usual run of {fishery.months} months has ended."
    if measure.last_year is not None and rule.clock.calendar.run_year(measure.last_year) < 1:
        yield "last_year", "It ends before the run starts."
    if measure.populations and not any(
        each.simulated for each in fishery.populations if each.name in measure.populations
    ):
        yield "populations", "None of its populations is simulated, so it has no effect."
    elif not rule.sets_parameters and (reason := _why_untouched(rule)):
        yield reason[0], f"It touches no métier, so it has no effect: {reason[1]}."


def _why_untouched(rule: Rule[Any]) -> tuple[str, str] | None:
    measure, world = rule.measure, rule.world
    if not rule.named.any():
        return "metiers", "no simulated strategy practises a métier with these gears, fleets and strategies"
    zones = rule.zones()
    patches = world.seascape.covers(*zones) if zones else None
    present = {
        month: rule.named & world.grounds.reach(month, patches)[world.activities.segment]
        for month in measure.months
    }
    if not any(each.any() for each in present.values()):
        return (
            ("zone", "none of them fishes there in those months")
            if zones
            else ("first_month", "none of them fishes in those months")
        )
    if measure.populations and not any(
        (each & _catching(rule, month)).any() for month, each in present.items()
    ):
        return "populations", "none of them catches these populations in those months"
    return None


def _catching(rule: Rule[Any], month: int) -> Mask:
    rule.clock.go_to(month - 1)
    try:
        return np.asarray(rule.catching(rule.stocks)[0])
    except SimulationError:  # a formula that needs a run under way: it may well catch them
        return np.ones(1, dtype=bool)
