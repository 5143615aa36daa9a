"""What a rule that decides each January knows of a stock."""

from typing import Any

import numpy as np

from simengine import randomness
from simengine.mixed.biology.stock import Stock
from simengine.mixed.fishing.catch import fish
from simengine.mixed.fishing.effort import Effort
from simengine.mixed.rules.rule import Rule
from simengine.mixed.world import World
from simengine.request import Array


def foreseen_ssb(world: World, stock: Stock, usual: Effort) -> Array:
    """[run], in January after ageing and recruitment. Deaths before spawning are foreseen from last year's
    or, in the first year, from a January of the usual effort."""
    year = stock.spawning_year
    if year.has_early_deaths and (last := stock.last_spawning_year):
        year = year.with_deaths_of(last)
    elif year.has_early_deaths:
        catch = fish(world.mortality[stock.name], usual, world.captures[stock.name].value(), trace=False)
        year = year.after_month(catch.fishing_rate(), *stock.other_deaths())
    return year.ssb()


def observation_error(rule: Rule[Any], year: int) -> Array:
    """[run, 1]: a multiplier with mean 1. All rules on the same stocks meet the same luck."""
    context, sd = rule.world.context, rule.number("observation_sd")
    error = randomness.normal(
        context.seed, context.replicates, "survey", *sorted(rule.measure.populations), year
    )
    return np.asarray(np.exp(sd * error[:, None] - sd**2 / 2))
