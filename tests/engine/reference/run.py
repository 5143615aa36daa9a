"""A run, year by year."""

from collections import defaultdict
from copy import copy

import numpy as np

from tests.engine.reference.advice import advised_tac, pattern_of
from tests.engine.reference.month import Month, is_quota
from tests.engine.reference.sea import Sea


class State:
    def __init__(self, data, thinning):
        self.sea, self.measures, self.thinning = Sea(data), data["measures"], thinning
        self.numbers = {
            name: np.array([stock["initial_numbers"][zone] for zone in stock["zones"]])
            for name, stock in self.sea.populations.items()
        }
        self.left, self.dust, self.decisions, self.carried, self.memory = {}, {}, {}, {}, []
        self.advice = [each for each in self.measures if each["kind"] == "ices_rule"]
        self.patterns = {}
        self.level, self.rehearsing = dict.fromkeys(self.sea.strategies, 1.0), False
        self.to_first_quota = {
            each.strategy
            for rule in self.measures
            if rule.get("rule") == "min"
            for each in self.sea.activities
            if Month.concerns(None, rule, each)
        }

    def _age_and_recruit(self, year):
        aged = {}
        for name, numbers in self.numbers.items():
            aged[name] = numbers.copy()
            if year > 1:
                aged[name] = np.column_stack(
                    [0 * numbers[:, 0], numbers[:, 0], numbers[:, 1] + numbers[:, 2]]
                )
            aged[name][0, 0] += self.sea.populations[name]["births"]
        self.numbers = aged

    def _decide(self, rule):
        size = 0.0
        for name in rule["populations"]:
            stock = self.sea.populations[name]
            mature = np.array(stock["maturity"]) if rule["indicator"] == "ssb" else 1
            size += (self.numbers[name] * stock["weight_kg"] * mature).sum()
        health = np.interp(size / 1000, [rule["limit_tonnes"], rule["trigger_tonnes"]], [0, 1])
        decision = rule["target"] * health * (size if is_quota(rule) else 1)
        last = self.decisions.get(rule["name"], 0 if is_quota(rule) else 1)
        if "max_change" in rule and last and health:
            decision = np.clip(decision, last * (1 - rule["max_change"]), last * (1 + rule["max_change"]))
        return decision

    def learn_patterns(self, months):
        for rule in self.advice:
            pattern = pattern_of(rule, months)
            if pattern[0].any() or rule["name"] not in self.patterns:
                self.patterns[rule["name"]] = pattern

    def start_year(self, year):
        if self.advice and year == 1:
            trial = copy(self)
            trial.advice, trial.measures = [], []
            trial.start_year(year)
            self.learn_patterns(list(trial.months(year)))
        self._age_and_recruit(year)
        self.decisions = {
            each["name"]: self._decide(each) for each in self.measures if each["kind"] == "harvest_rule"
        } | {each["name"]: advised_tac(each, self) for each in self.advice}
        last_left, last_carry, self.left, self.carried = self.left, self.carried, {}, {}
        for each in self.measures:
            if each["kind"] == "effort_cap":
                self.left[each["name"], None] = each["days_per_year"]
            elif is_quota(each):
                amount = self.decisions.get(
                    each["name"], each.get("amount", 0) * (1 if "unit" in each else 1000)
                )
                shares = each.get("shares", {})
                for strategy, share in {**shares, None: 1 - sum(shares.values())}.items():
                    pool = each["name"], strategy
                    carried = np.clip(last_left.get(pool, 0), 0, last_carry.get(pool, 0))
                    self.left[pool], self.carried[pool] = (
                        amount * share + carried,
                        amount * share * each.get("carry_over", 0),
                    )
        self.dust = {pool: 1e-6 * amount for pool, amount in self.left.items()}

    def months(self, year):
        for number in range(1, 13):
            month = Month(self, year, number)
            book, left, mean, survivors = month.fished(self.thinning)
            self.left = {pool: left[pool] for pool in self.left}
            self.numbers = {stock: self.sea.pooled(stock, fish) for stock, fish in survivors.items()}
            self.memory = [
                *self.memory,
                {by: self._catch_rates(month, mean, by) for by in ("catch", "value")},
            ]
            yield month, book, mean

    def _catch_rates(self, month, mean, by):
        return {
            each: sum(
                month.by_cell(each, name, mean)
                @ month.weight(name)
                * (stock["price"] if by == "value" else 1)
                for name, stock in self.sea.populations.items()
            )
            for each in self.sea.activities
        }

    def plan_year(self, year):
        """Try the year again and again, until each strategy's effort just uses its quota."""
        for _ in range(300):
            before, self.level = self.level, self._better_levels(year)
            if all(abs(self.level[each] - before[each]) <= 1e-7 * before[each] for each in before):
                return
        raise AssertionError("The reference did not converge.")

    def _better_levels(self, year):
        trial = copy(self)
        trial.rehearsing, trial.level = True, {each: max(level, 1e-9) for each, level in self.level.items()}
        room, demand, highest = dict(self.left), defaultdict(float), dict.fromkeys(self.level, 1.0)
        for month, book, mean in trial.months(year):
            rates = month.rates(mean)
            for each in self.sea.activities:
                highest[each.strategy] = max(highest[each.strategy], month.every_day(each))
                for quota in filter(is_quota, month.measures):
                    pool = quota["name"], each.strategy if each.strategy in quota.get("shares", ()) else None
                    wanted = book["days"][each] * month.counted(quota, each, rates, {})
                    if month.planners(each):
                        demand[pool, each.strategy] += wanted / trial.level[each.strategy]
                    else:
                        room[pool] -= wanted
        return _raised_together(
            {key: use for key, use in demand.items() if use > 0}, room, highest, self.to_first_quota
        )


def _raised_together(demand, room, highest, to_first_quota):
    """Raise the strategies' levels from 0, stopping each at its first or its last full pool."""
    levels = dict.fromkeys(highest, 1.0)
    rising, level, full = {strategy for _, strategy in demand}, 0.0, set()
    while rising:
        pace = defaultdict(float)
        for (pool, strategy), use in demand.items():
            pace[pool] += use * (strategy in rising and pool not in full)
        until_full = {pool: max(room[pool], 0) / use for pool, use in pace.items() if use}
        step = min([*until_full.values(), *(highest[each] - level for each in rising)])
        level += step
        full |= {pool for pool, rise in until_full.items() if rise <= step}
        room = {pool: amount - pace[pool] * step for pool, amount in room.items()}
        for strategy in list(rising):
            are_full = [pool in full for pool, user in demand if user == strategy]
            if (any if strategy in to_first_quota else all)(are_full) or level >= highest[strategy] - 1e-12:
                levels[strategy] = level
                rising.remove(strategy)
    return levels


def reference_run(data, thinning=False):
    """`days_at_sea` [month, métier, strategy], `catch_weight` and `landings_weight` [month, stock, strategy]
    and `abundance` [month, stock]. With `thinning`, catch rates fall from slice to slice within a month."""
    state, tables = State(data, thinning), defaultdict(list)
    sea = state.sea
    metiers, strategies, stocks = list(sea.metiers), list(sea.strategies), list(sea.populations)
    for year in range(1, data["months"] // 12 + 1):
        state.start_year(year)
        if any(each["kind"] == "quota_effort" for each in state.measures):
            state.plan_year(year)
        months = []
        for month, book, mean in state.months(year):
            months.append((month, book, mean))
            days, caught, landed = (
                np.zeros((len(rows), len(strategies))) for rows in (metiers, stocks, stocks)
            )
            for each in sea.activities:
                column = strategies.index(each.strategy)
                days[metiers.index(each.metier), column] += book["days"][each]
                for row, stock in enumerate(stocks):
                    caught[row, column] += book["catch"][each, stock] @ month.weight(stock)
                    landed[row, column] += book["landings"][each, stock] @ month.weight(stock)
            abundance = [state.numbers[stock].sum() for stock in stocks]
            for name, values in zip(TABLES, (days, caught, landed, abundance), strict=True):
                tables[name].append(values)
        state.learn_patterns(months)
    return {name: np.array(values) for name, values in tables.items()}


TABLES = ("days_at_sea", "catch_weight", "landings_weight", "abundance")
