"""One month of the model, in its seven steps."""

from typing import NamedTuple

import numpy as np

from simengine.mixed.catch import Catch
from simengine.mixed.effort import Effort
from simengine.mixed.rules import Policy
from simengine.mixed.world import World
from simengine.request import Array


class Outcome(NamedTuple):
    """A month's fishing. `landed` is the portion of each stock's catch that is landed; None is all."""

    effort: Effort
    catches: dict[str, Catch]
    landed: dict[str, Array | None]


def simulate_month(world: World, policy: Policy, trace: bool) -> Outcome:
    """`trace` says that the catch will be asked for by métier or by cell."""
    stocks = world.stocks.values()

    # 1. Forcing and rules set this month's parameters. Forcing takes hold as each parameter is read.
    for stock in stocks:
        stock.remember(stock.numbers, "opening_abundance", "opening_biomass")
    policy.start_month()

    for stock in stocks:
        # 2. Class change, by age or by growth.
        stock.change_class()
        # 3. Migration and emigration, then immigration.
        stock.migrate()
        # 4. Reproduction.
        stock.reproduce()
        # 5. Recruitment.
        stock.recruit()
        stock.remember(stock.numbers, "fishable_abundance", "fishable_biomass")

    # 6. Fishing and natural death together, with the effort that measures and behaviour leave.
    effort = policy.constrain(world.fleets.usual_effort())
    catches = {stock.name: policy.fish(stock, effort, trace) for stock in stocks}

    # 7. Rules split the catch into landings and discards. Economics follow from landings and effort.
    landed = policy.land(catches)
    for stock in stocks:
        catch = catches[stock.name]
        surviving_discards = policy.surviving_discards(catch, landed[stock.name])
        stock.end_month(
            catch.survivors if surviving_discards is None else np.add(catch.survivors, surviving_discards)
        )
        stock.remember(stock.numbers, "abundance", "biomass", "ssb")
        if stock.remembers_catch:
            stock.remember(catch.by_zone, "catch_number", "catch_weight")
    return Outcome(effort, catches, landed)
