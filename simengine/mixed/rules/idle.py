"""Find the measures that can have no effect, or less than their author may think, and say why."""

from collections.abc import Iterator

import numpy as np

from simengine.errors import SimulationError
from simengine.formula import parse
from simengine.mixed.errors import Findings
from simengine.mixed.spec import Fishery, Measure, measures
from simengine.mixed.world import World, world_of
from simengine.request import Mask


def idle_measures(fishery: Fishery) -> Findings:
    if not fishery.measures:
        return
    world = world_of(fishery, fishery.measures)
    for measure in fishery.measures:
        for field, message in _reasons(measure, world):
            yield ("measures", measure.name, field), message
    by_name = {measure.name: measure for measure in fishery.measures}
    for scenario in fishery.scenarios:
        listed = [by_name[name] for name in scenario.measures]
        if not any(isinstance(each, measures.Quota | measures.MinimumSize) for each in listed):
            for each in listed:
                if isinstance(each, measures.DiscardSurvival | measures.LandingObligation):
                    message = (
                        f"'{each.name}' has no effect: without a TAC or a minimum size, nothing is discarded."
                    )
                    yield ("scenarios", scenario.name, "measures"), message


def _reasons(measure: Measure, world: World) -> Iterator[tuple[str, str]]:
    fishery = world.fishery
    stocks = [each for each in fishery.populations if each.name in (measure.populations or [each.name])]
    if measure.compliance == 0:
        yield "compliance", "Nobody obeys it, so it has no effect."
    if 12 * (measure.first_year - 1) >= fishery.months:
        yield "first_year", f"It starts after the fishery's usual run of {fishery.months} months has ended."
    if measure.populations and not any(stock.simulated for stock in stocks):
        yield "populations", "None of its populations is simulated, so it has no effect."
    elif isinstance(measure, measures.CustomRule):
        if not (measure.before or measure.after):
            yield "before", "It has no action, so it has no effect."
    elif reason := _why_untouched(measure, world):
        yield reason[0], f"It touches no métier, so it has no effect: {reason[1]}."

    if (
        isinstance(measure, measures.Quota)
        and measure.response != "discard"
        and getattr(measure, "sets", "tac") == "tac"
    ):
        primary = {stock for _, season in world.grounds.seasons for stock in season.primary}
        if primary.isdisjoint(measure.populations):
            yield (
                "populations",
                (
                    f"{' or '.join(measure.populations)} is no métier's primary population, so nobody stops "
                    "fishing when the TAC is reached: the catch is discarded instead. Mark it as primary, "
                    "or add a landing obligation."
                ),
            )
    if isinstance(measure, measures.GearChange) and not _reads_gear_parameter(measure, fishery):
        yield (
            "value",
            "No selectivity or target factor of these gears reads gear_parameter, so it has no effect.",
        )
    if isinstance(measure, measures.MinimumSize):
        for stock in stocks:
            if stock.structure != "length" and stock.growth is None:
                yield "length", f"'{stock.name}' has no lengths, so none of it is ever undersized."
    if isinstance(measure, measures.Behaviour) and measure.by == "value":
        unpriced = [each.name for each in fishery.populations if each.simulated and each.price is None]
        if unpriced:
            yield "by", f"There is no price for {', '.join(unpriced)}, so fishers give their catch no value."


def _why_untouched(measure: Measure, world: World) -> tuple[str, str] | None:
    named = world.activities.named_by(measure)
    if not named.any():
        return "metiers", "no simulated strategy practises a métier with these gears, fleets and strategies"
    zones = [zone for zone in (measure.zone, *getattr(measure, "rotation", ())) if zone]
    patches = world.seascape.covers(*zones) if zones else None
    present = {
        month: named & world.grounds.reach(month, patches)[world.activities.segment]
        for month in measure.months
    }
    if not any(each.any() for each in present.values()):
        return (
            ("zone", "none of them fishes there in those months")
            if zones
            else ("first_month", "none of them fishes in those months")
        )
    if measure.populations and not any(
        (each & _catching(measure, world, month)).any() for month, each in present.items()
    ):
        return "populations", "none of them catches these populations in those months"
    return None


def _catching(measure: Measure, world: World, month: int) -> Mask:
    world.clock.go_to(month - 1)
    try:
        return np.any(
            [world.catches(name)[0] for name in measure.populations if name in world.stocks], axis=0
        )
    except SimulationError:  # a formula that needs a run under way: it may well catch them
        return np.ones(1, dtype=bool)


def _reads_gear_parameter(measure: measures.GearChange, fishery: Fishery) -> bool:
    tables = [gear.selectivity for gear in fishery.gears if gear.name in measure.gears]
    tables += [
        season.target_factor
        for each in fishery.metiers
        if each.gear in measure.gears
        for season in each.seasons
    ]
    return any(
        isinstance(value, str) and "gear_parameter" in parse(value).names
        for table in tables
        for value in table.values()
    )
