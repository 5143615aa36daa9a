"""One month, stepped through in small slices."""

import re
from collections import defaultdict
from itertools import pairwise

import numpy as np

from tests.engine.reference.pace import PORT, SWITCH, choose, leave_cells, outcomes, owner_days, split
from tests.engine.reference.sea import DAYS

SLICES = 12
EFFORT_LIMITS = ("effort_cap", "days_at_sea", "licences")
ON_CATCH = ("tac", "minimum_size", "discard_survival", "landing_obligation", "quota_effort")


def is_quota(measure):
    return measure["kind"] in ("tac", "harvest_rule", "ices_rule") and measure.get("sets") != "effort"


def stocks_of(measure, sea):
    return measure.get("populations") or list(sea.populations)


def pool_of(measure, activity):
    if measure["kind"] == "days_at_sea":
        return measure["name"], activity.owner
    return measure["name"], activity.strategy if activity.strategy in measure.get("shares", ()) else None


class Month:
    """`state` is the run's: its fish, what is left of yearly limits, decisions, and what fishers remember."""

    def __init__(self, state, year, month):
        self.state, self.sea, self.year, self.month = state, state.sea, year, month
        self.measures = [each for each in state.measures if self._in_force(each)]
        sea, fleet_size = self.sea, 1.0
        for rule in self.of_kind("custom"):
            factor = float(re.fullmatch(r'scale\("/fleets/\*/vessels", (.*)\)', rule["before"])[1])
            fleet_size *= 1 + rule.get("compliance", 1) * (factor - 1)
        shares = {
            each.owner: sea.strategies[each.strategy]["fleet_share"].get(each.fleet, 0)
            for each in sea.activities
        }
        for change in self.of_kind("strategy_change"):
            for strategy, fleet in sea.leaving(change):
                own = [each for each in sea.activities if each.owner == (strategy, fleet)]
                moving = (
                    shares[strategy, fleet]
                    * change["share"]
                    * max(self.obeying(change, each) for each in own)
                )
                shares[strategy, fleet] -= moving
                shares[change["to_strategy"], fleet] += moving
        self.vessels = {
            each: sea.fleets[each.fleet]["vessels"] * shares[each.owner] * fleet_size
            for each in sea.activities
        }
        self.usual = {
            each: self.vessels[each]
            * sea.days_per_vessel(each, month)
            * sea.strategies[each.strategy]["metier_share"][each.metier]
            for each in sea.activities
        }
        self.spread, self.ground_losses, self.room = {}, {}, {}
        for each in sea.activities:
            self._choose_cells(each)
        self.pairs = [(each, stock) for each in sea.activities for stock in sea.populations]
        self.capture = {pair: self._capture(*pair) for pair in self.pairs}
        self.wanted = {pair: self._wanted(*pair) for pair in self.pairs}
        self.survival = {pair: self._survival(*pair) for pair in self.pairs}
        self.fish = {stock: sea.in_cells(stock, numbers) for stock, numbers in state.numbers.items()}
        self.opening = {pair: rate @ self.weight(pair[1]) for pair, rate in self.rates(self.fish).items()}
        self._paces = {}

    def _in_force(self, measure):
        first, last = measure.get("first_month", 1), measure.get("last_month", 12)
        return first <= self.month <= last if first <= last else not last < self.month < first

    def of_kind(self, *kinds):
        return [each for each in self.measures if each["kind"] in kinds]

    def concerns(self, measure, activity):
        fields = {"gears": "gear", "metiers": "metier", "fleets": "fleet", "strategies": "strategy"}
        named = all(
            getattr(activity, own) in measure[field] for field, own in fields.items() if field in measure
        )
        if measure["kind"] in ON_CATCH or is_quota(measure) or "populations" not in measure:
            return named
        return named and any(self.sea.can_catch(activity, stock) for stock in measure["populations"])

    def obeying(self, measure, activity):
        return self.concerns(measure, activity) * measure.get("compliance", 1)

    def weight(self, stock):
        return np.array(self.sea.populations[stock]["weight_kg"])

    # What holds all month.

    def _behaviours(self, among, *kinds):
        for measure in self.of_kind(*kinds):
            lag = 12 if measure["recall"] == "last_year" else 1
            if measure["among"] == among and len(self.state.memory) >= lag:
                yield measure, self.state.memory[-lag][measure["by"]]

    def _choice(self, measure, following, rates):
        def attraction(rates, mean):
            if measure["kind"] == "gravity":
                return rates ** measure["concentration"]
            return np.exp(measure["sensitivity"] * rates / mean)

        return following > 0, following * (1 - measure["habit"]), rates, attraction

    def _choose_cells(self, activity):
        usual = self.sea.usual_spread(activity)
        closures = [
            (
                np.isin(range(self.sea.size), self.sea.cells[each["zone"]]),
                self.obeying(each, activity),
                "spread" if "to_zone" in each else each["response"],
                np.inf if "to_zone" in each else each.get("max_crowding", np.inf),
                each.get("when_crowded", SWITCH),
                np.isin(range(self.sea.size), self.sea.cells[each["to_zone"]]) if "to_zone" in each else None,
            )
            for each in self.of_kind("closure")
        ]
        spread, closed, room = leave_cells(usual, closures)
        poor = []
        for measure, remembered in self._behaviours("cells", "threshold"):
            good = remembered[activity] >= measure["threshold"]
            if (spread * good).any() or not (usual * good).any():
                poor.append((~good, self.obeying(measure, activity), "spread", np.inf, PORT, None))
        spread, deserted, still_room = leave_cells(spread, poor)
        choices = [
            self._choice(measure, self.obeying(measure, activity) + 0 * spread, remembered[activity])
            for measure, remembered in self._behaviours("cells", "gravity", "logit")
        ]
        self.spread[activity] = choose(spread, spread, choices) if choices else spread
        self.ground_losses[activity], self.room[activity] = [closed, deserted], room * still_room

    def _capture(self, activity, stock):
        capture = self.sea.capture(activity, stock, self.sea.gears[activity.gear]["parameter"])
        for change in self.of_kind("gear_change"):
            capture += self.obeying(change, activity) * (
                self.sea.capture(activity, stock, change["value"]) - capture
            )
        return capture

    def _on_stock(self, kind, stock):
        return [each for each in self.of_kind(kind) if stock in stocks_of(each, self.sea)]

    def _wanted(self, activity, stock):
        lengths, landed = np.array(self.sea.populations[stock]["growth"]), np.ones(3)
        for size in self._on_stock("minimum_size", stock):
            landed *= 1 - self.obeying(size, activity) * (lengths < size["length"])
        obliged = max(
            (self.obeying(each, activity) for each in self._on_stock("landing_obligation", stock)), default=0
        )
        return obliged + (1 - obliged) * landed

    def _survival(self, activity, stock):
        given = self._on_stock("discard_survival", stock)
        return max((self.obeying(each, activity) * each["survival"] for each in given), default=0)

    def planners(self, activity):
        """The rules of `quota_effort` that scale an activity."""
        return [each for each in self.of_kind("quota_effort") if self.concerns(each, activity)]

    def _following(self, activity):
        planners = self.planners(activity)
        return (
            bool(planners) * 1.0
            if self.state.rehearsing
            else max((self.obeying(each, activity) for each in planners), default=0)
        )

    def every_day(self, activity):
        """The level at which the activity's vessels are at sea on every day of the month."""
        own = [each for each in self.sea.activities if each.owner == activity.owner]
        scaled = sum(self.usual[each] for each in own if self.planners(each))
        spare = self.vessels[activity] * DAYS[self.month - 1] - sum(self.usual[each] for each in own)
        return 1 + spare / scaled if scaled else 1

    def _levels(self, activity):
        asked = [
            (each, 1 - each["cut"] * min(self.year / each["over_years"], 1))
            for each in self.of_kind("effort_cut")
        ]
        asked += [
            (each, self.state.decisions[each["name"]])
            for each in self.of_kind("harvest_rule")
            if not is_quota(each)
        ]
        levels = {
            each["name"]: (1 + share * (level - 1), each["response"])
            for each, level in asked
            if (share := self.obeying(each, activity))
        }
        if share := self._following(activity):
            level = min(self.state.level[activity.strategy], self.every_day(activity))
            levels["rehearsal" if self.state.rehearsing else "plan"] = 1 + share * (level - 1), PORT
        return levels

    # What follows when limits have run out.

    def _waived(self, limit, activity):
        """A rehearsal stops nobody in a pool that planned effort draws on."""
        return self.state.rehearsing and any(
            self.concerns(rule, each)
            and self.concerns(limit, each)
            and pool_of(limit, each) == pool_of(limit, activity)
            for rule in self.state.measures
            if rule["kind"] == "quota_effort"
            for each in self.sea.activities
        )

    def _own_stop(self, quota, activity):
        if quota["response"] == "discard":
            return False
        share = 0 if quota.get("limits") == "catch" else quota.get("stop_above_share", np.inf)
        own = sum(self.opening[activity, stock] for stock in quota["populations"])
        whole = sum(self.opening[activity, stock] for stock in self.sea.populations)
        return bool(set(self.sea.season(activity)["primary"]) & set(quota["populations"])) or (
            own > 0 and own > share * whole
        )

    def _after_quotas(self, activity, spent):
        """The shares by response, and the share of those who carry on that discards each stock."""
        quotas = [each for each in self.measures if is_quota(each) and pool_of(each, activity) in spent]
        obligations = self.of_kind("landing_obligation")
        through = self._following(activity) * (activity.strategy not in self.state.to_first_quota)
        steps = sorted({0, 1, *(self.obeying(each, activity) for each in obligations)})
        shares, discarding = defaultdict(float), defaultdict(float)
        for low, high in pairwise(steps):
            obeyed = [each for each in obligations if self.obeying(each, activity) >= high]
            for chance, happened in outcomes([self.obeying(each, activity) for each in quotas]):
                losses, shut = [], set()
                for quota in (each for each, yes in zip(quotas, happened, strict=True) if yes):
                    shut |= set(quota["populations"])
                    if self._waived(quota, activity):
                        continue
                    caught = [stock for stock in quota["populations"] if self.opening[activity, stock] > 0]
                    chokes = [each for each in obeyed if set(caught) & set(stocks_of(each, self.sea))]
                    losses += [(1, each["response"]) for each in chokes]
                    if not chokes and self._own_stop(quota, activity):
                        losses.append((1 - through, quota["response"]))
                for response, share in split(losses).items():
                    shares[response] += (high - low) * chance * share
                    for stock in shut if response is None else ():
                        discarding[stock] += (high - low) * chance * share
        return shares, {stock: share / shares[None] for stock, share in discarding.items() if shares[None]}

    def _metier_rate(self, activity, remembered):
        return remembered[activity] @ self.spread[activity]

    def pace(self, spent):
        """Each activity's days in a whole month at this moment's pace, and its over-quota shares."""
        if spent in self._paces:
            return self._paces[spent]
        activities, losses, room, over_quota = self.sea.activities, {}, {}, {}
        for each in activities:
            stops = [(self.obeying(ban, each), ban["response"]) for ban in self.of_kind("gear_ban")]
            stops += [
                (self.obeying(limit, each), limit["response"])
                for limit in self.of_kind(*EFFORT_LIMITS)
                if pool_of(limit, each) in spent and not self._waived(limit, each)
            ]
            stops += [
                (self.obeying(measure, each), SWITCH)
                for measure, remembered in self._behaviours("metiers", "threshold")
                if self.spread[each].any() and self._metier_rate(each, remembered) < measure["threshold"]
            ]
            by_quota, over_quota[each] = self._after_quotas(each, spent)
            stopped = any(share for share, _ in stops) or by_quota[PORT] + by_quota[SWITCH] > 0
            room[each] = self.room[each] * (not stopped) * self.spread[each].any()
            parts = [split(stops), by_quota, *self.ground_losses[each]]
            kept = np.prod([part[None] for part in parts])
            losses[each] = {None: kept, SWITCH: np.prod([part[None] + part[SWITCH] for part in parts]) - kept}
        days, levels = {}, {each: self._levels(each) for each in activities}
        for owner in {each.owner for each in activities}:
            own = [each for each in activities if each.owner == owner]
            choices = [
                self._choice(
                    measure,
                    np.array([self.obeying(measure, each) for each in own]),
                    np.array([self._metier_rate(each, remembered) * self.sea.power(each) for each in own]),
                )
                for measure, remembered in self._behaviours("metiers", "gravity", "logit")
            ]
            days |= owner_days(own, self.usual, levels, losses, room, choices)
        self._paces[spent] = days, over_quota
        return self._paces[spent]

    # Fishing.

    def by_cell(self, activity, stock, fish):
        """[cell, class]: the fish that a unit of standard effort in each cell catches."""
        return (
            fish[stock].sum(axis=0)
            * self.capture[activity, stock]
            * self.sea.populations[stock]["catchability"]
        )

    def rates(self, fish):
        """The fish [class] that a day at sea catches, by activity and stock."""
        return {
            (each, stock): self.sea.power(each) * self.spread[each] @ self.by_cell(each, stock, fish)
            for each, stock in self.pairs
        }

    def counted(self, quota, activity, rates, over_quota):
        """What a day at sea counts against a quota."""
        total = 0.0
        for stock in quota["populations"]:
            landed = self.wanted[activity, stock] * (1 - over_quota.get(stock, 0))
            fish = rates[activity, stock] * (1 if quota.get("limits") == "catch" else landed)
            total += fish.sum() if quota.get("unit") == "fish" else fish @ self.weight(stock)
        return total * self.concerns(quota, activity)

    def _use(self, days, over_quota, rates):
        use = defaultdict(float)
        for measure in self.measures:
            for each in self.sea.activities if is_quota(measure) or measure["kind"] in EFFORT_LIMITS else ():
                if is_quota(measure):
                    per_day = self.counted(measure, each, rates, over_quota[each])
                else:
                    per_vessel = (
                        self.sea.days_per_vessel(each, self.month) if measure["kind"] == "licences" else 1
                    )
                    per_day = self.concerns(measure, each) / per_vessel
                use[pool_of(measure, each)] += days[each] * per_day
        return use

    def _limits(self):
        left = dict(self.state.left)
        for each in self.sea.activities:
            for limit in self.of_kind("days_at_sea"):
                left[pool_of(limit, each)] = limit["days_per_month"] * self.vessels[each]
            for limit in self.of_kind("licences"):
                left[pool_of(limit, each)] = limit["vessels"]
        return left

    def _deaths(self, fish, days, landing, months):
        """Mean and surviving fish by stock, over these days at sea and the days' worth [class] landed."""
        mean, survivors = {}, {}
        for stock in self.sea.populations:
            killing = 0
            for each in self.sea.activities:
                dead = days[each] - (days[each] - landing[each, stock]) * self.survival[each, stock]
                effort = self.spread[each] * self.sea.power(each) / months
                killing = killing + effort[:, None] * dead * self.capture[each, stock]
            mean[stock], survivors[stock] = self.sea.deaths(stock, fish[stock], killing, months)
        return mean, survivors

    def _stepped(self, mean_fish):
        """Step through the month. With no `mean_fish`, each slice meets the fish that the last one left."""
        left, fish, slices = self._limits(), self.fish, SLICES if mean_fish else 100
        late = {each["name"] for each in self.measures if each.get("timing") == "month_start"}
        spent = frozenset(pool for pool, amount in left.items() if amount <= self.state.dust.get(pool, 0))
        book = {name: defaultdict(float) for name in ("days", "landing", "catch", "landings")}
        elapsed, rates, uses = 0.0, self.rates(mean_fish or fish), {}
        while elapsed < 1 - 1e-13:
            days, over_quota = self.pace(spent)
            if spent not in uses or not mean_fish:
                rates = rates if mean_fish else self.rates(fish)
                uses[spent] = self._use(days, over_quota, rates)
            use = uses[spent]
            lasts = {
                pool: left[pool] / rate
                for pool, rate in use.items()
                if rate > 0 and pool not in spent and pool[0] not in late
            }
            # A slice ends early if a limit runs out in it.
            length = max(min([1 / slices, 1 - elapsed, *lasts.values()]), 1e-300)
            for pool, rate in use.items():
                left[pool] -= rate * length
            spent |= {pool for pool, time in lasts.items() if time <= length * (1 + 1e-12)}
            days = {each: pace * length for each, pace in days.items()}
            landing = {
                (each, stock): days[each] * self.wanted[each, stock] * (1 - over_quota[each].get(stock, 0))
                for each, stock in self.pairs
            }
            for each in days:
                book["days"][each] += days[each]
            for pair in self.pairs:
                book["landing"][pair] += landing[pair]
                book["catch"][pair] += days[pair[0]] * rates[pair]
                book["landings"][pair] += landing[pair] * rates[pair]
            if not mean_fish:
                fish = self._deaths(fish, days, landing, length)[1]
            elapsed += length
        return book, left

    def fished(self, thinning):
        """The month's books, what it leaves of the limits, and its mean and surviving fish.

        The model's catch rates are the month's means, so the month is stepped through until they stand still.
        """
        mean = self.fish
        for _ in range(200):
            book, left = self._stepped(None if thinning else mean)
            before, (mean, survivors) = mean, self._deaths(self.fish, book["days"], book["landing"], 1)
            if thinning or all(np.allclose(mean[stock], before[stock], rtol=1e-10, atol=0) for stock in mean):
                return book, left, mean, survivors
        raise AssertionError("The reference did not converge.")
