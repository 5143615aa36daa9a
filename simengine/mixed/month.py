"""One month of the model, in its seven steps."""

from simengine.mixed.rules import Fishing, Policy
from simengine.mixed.world import World


def simulate_month(world: World, policy: Policy, trace: bool) -> Fishing:
    """`trace` says that the catch will be asked for by métier or by cell."""
    stocks = world.stocks.values()

    # 1. Forcing and rules set this month's parameters. Forcing takes hold as each parameter is read.
    for stock in stocks:
        stock.remember(stock.numbers, "opening_abundance", "opening_biomass")
    policy.start_month()

    for stock in stocks:
        # 2. Class change, by age or by growth.
        stock.change_class()
        # 3. Migration and emigration, then immigration; and movement between the cells of each zone.
        stock.migrate()
        stock.diffuse()
        # 4. Reproduction.
        stock.reproduce()
        # 5. Recruitment.
        stock.recruit()
        stock.remember(stock.numbers, "fishable_abundance", "fishable_biomass")
        if world.clock.month == 1:
            stock.count_spawners()

    # 6. Fishing and natural death together, with the effort that measures and behaviour leave.
    # 7. Rules split the catch into landings and discards. Economics follow from landings and effort.
    # Landings use up quotas, which stop fishing, so the policy settles both steps together.
    fishing = policy.allocate(world.fleets.usual_effort(), trace)
    for stock in stocks:
        catch = fishing.catch(stock.name)
        stock.end_month(catch.survivors, catch.fishing_rate)
        stock.remember(stock.numbers, "abundance", "biomass", "ssb")
        if stock.remembers_catch:
            stock.remember(catch.by_compartment, "catch_number")
            stock.remember(fishing.weight_by_compartment(stock.name), "catch_weight")
    return fishing
