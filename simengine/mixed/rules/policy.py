"""A scenario's measures together, as the month step calls on them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from simengine.formula import Call
from simengine.mixed import kernels
from simengine.mixed.blocks import Block
from simengine.mixed.catch import Catch
from simengine.mixed.effort import Effort
from simengine.mixed.parameters import Target
from simengine.mixed.rows import Row
from simengine.mixed.rules import access, behaviour, custom, effort_limits, quotas, technical
from simengine.mixed.rules.rule import Catches, Landed, Rule
from simengine.mixed.scope import lifted, located
from simengine.mixed.spec import Measure
from simengine.mixed.stock import Stock
from simengine.mixed.world import World
from simengine.request import Array, Mask
from simengine.schema import hints

RULES: dict[str, type[Rule[Any]]] = {
    "closure": access.Closure,
    "gear_ban": access.GearBan,
    "tac": quotas.Tac,
    "harvest_rule": quotas.HarvestRule,
    "effort_cap": effort_limits.EffortCap,
    "effort_cut": effort_limits.EffortCut,
    "days_at_sea": effort_limits.DaysAtSea,
    "licences": effort_limits.Licences,
    "gear_change": technical.GearChange,
    "minimum_size": technical.MinimumSize,
    "discard_survival": technical.DiscardSurvival,
    "landing_obligation": technical.LandingObligation,
    "custom": custom.CustomRule,
    "gravity": behaviour.Gravity,
    "logit": behaviour.Logit,
    "threshold": behaviour.Threshold,
}
# These give a measure its structure, so they cannot differ between runs.
_FIXED_FIELDS = ("rotation_years", "lag_years")
_NUMERIC = (float, int, float | None, int | None)


class Policy:
    """`log` holds the numbers of the runs in which each event (year, month, measure, text) took place."""

    def __init__(self, world: World, measures: Sequence[Measure]) -> None:
        self.world = world
        self.log: dict[tuple[int, int, str, str], list[int]] = {}
        self.numbers = {
            (measure.name, name): block
            for measure in world.fishery.measures
            for name, block in self._blocks_of(measure)
        }
        functions = {name: partial(self._stock_total, name) for name in ("abundance", "biomass", "ssb")}
        functions |= {f"{fate}_this_year": partial(self._so_far, fate) for fate in ("catch", "landings")}
        self.scope = replace(world.parameters.scope, functions={**functions, "get": self._get})
        self._counts_catch = any(
            "_this_year" in (getattr(measure, field, None) or "")
            for measure in measures
            for field in ("condition", "before", "after")
        )
        self._this_year = {
            (fate, name): np.zeros(1) for fate in ("catch", "landings") for name in world.stocks
        }
        self._ruled_blocks: set[Block] = set()
        self._rules = [RULES[measure.kind](measure, self) for measure in measures]
        self.has_rules = bool(self._rules)
        self._by_stage = sorted(self._rules, key=lambda rule: rule.stage)
        self._all_landed = {name: self._landed_in_full(stock) for name, stock in world.stocks.items()}
        self.discarded = {name for name, landed in self._all_landed.items() if landed is not None}
        for measure in measures:
            custom.check_paths(measure, self)

    def _blocks_of(self, measure: Measure) -> Iterator[tuple[str, Block]]:
        parameters, spec, place = self.world.parameters, type(measure), ("measures", measure.name)
        for name, info in spec.model_fields.items():
            if info.annotation in _NUMERIC and name not in _FIXED_FIELDS:
                yield name, parameters.field(spec, name, [(place, measure)])
            elif name == "shares":
                rows = [
                    Row((*place, name, key), share) for key, share in sorted(getattr(measure, name).items())
                ]
                yield name, parameters.block(rows, hints(spec, name))

    def _landed_in_full(self, stock: Stock) -> Array | None:
        """It has the same form in every month, so a run is summed the same way whatever its batch does."""
        discarding = [
            rule
            for rule in self._rules
            if isinstance(rule, quotas.Quota | technical.MinimumSize) and stock in rule.stocks
        ]
        by_class = any(isinstance(rule, technical.MinimumSize) for rule in discarding)
        return (
            np.ones((1, self.world.activities.count, stock.traits.classes if by_class else 1))
            if discarding
            else None
        )

    def _acting(self) -> Iterator[Rule[Any]]:
        return (rule for rule in self._by_stage if rule.acts)

    def start_month(self) -> None:
        """Custom rules go first, so that the other measures meet the parameters that they set."""
        for rule in sorted(self._rules, key=lambda rule: not isinstance(rule, custom.CustomRule)):
            rule.start_month()

    def constrain(self, effort: Effort) -> Effort:
        for rule in self._acting():
            effort = rule.constrain(effort)
        return effort

    def fish(self, stock: Stock, effort: Effort, trace: bool) -> Catch:
        capture = self.world.captures[stock.name].value()
        for rule in self._acting():
            capture = rule.capture(stock, capture)
        return self.world.habitats[stock.name].fish(effort, capture, trace or self.has_rules)

    def landed_share(self, stock: Stock) -> Array | None:
        landed = self._all_landed[stock.name]
        for rule in self._acting():
            if (share := rule.landed_share(stock)) is not None:
                landed = share if landed is None else landed * share
        return landed

    def land(self, catches: Catches) -> Landed:
        landed = {name: self.landed_share(stock) for name, stock in self.world.stocks.items()}
        for rule in self._rules:
            if isinstance(rule, quotas.Quota):
                landed = rule.cap(catches, landed)
        return landed

    def obligations(self, stocks: list[Stock]) -> Iterator[tuple[str, Array]]:
        """The response and the obeying share [run, activity] of each landing obligation on these stocks."""
        for rule in self._acting():
            if isinstance(rule, technical.LandingObligation) and any(
                stock in rule.stocks for stock in stocks
            ):
                yield rule.measure.response, rule.obeying

    def surviving_discards(self, catch: Catch, landed: Array | None) -> Array | None:
        """[run, zone, class]. Where several measures give a survival, the highest holds."""
        survival = np.zeros((1, 1))
        for rule in self._acting():
            if isinstance(rule, technical.DiscardSurvival) and catch.habitat.stock in rule.stocks:
                survival = np.maximum(survival, rule.obeying * rule.number("survival"))
        if landed is None or not survival.any():
            return None
        return catch.portion_by_zone((1 - landed) * survival[:, :, None])

    def end_month(self, effort: Effort, catches: Catches, landed: Landed) -> None:
        if self._counts_catch:
            self._count_catch(catches, landed)
        own = [rule for rule in self._rules if isinstance(rule, custom.CustomRule)]
        for rule in self._rules:
            if rule not in own:
                rule.end_month(effort, catches, landed)
        # What the month's rules set ends here, so what they set after it holds for the next month.
        for block in self._ruled_blocks:
            block.end_month()
        for rule in own:
            rule.end_month(effort, catches, landed)
        if self.world.clock.month == 12:
            self._this_year = dict.fromkeys(self._this_year, np.zeros(1))

    def _count_catch(self, catches: Catches, landed: Landed) -> None:
        for name, catch in catches.items():
            weight = self.world.stocks[name].traits.weight()
            caught = kernels.weigh(catch.by_zone, weight).sum(axis=1)
            landings = caught if landed[name] is None else catch.by_activity(weight, landed[name]).sum(axis=1)
            for fate, amount in (("catch", caught), ("landings", landings)):
                self._this_year[fate, name] = self._this_year[fate, name] + amount

    def apply(self, changes: list[tuple[Target, Array, Mask]], keep: bool) -> None:
        for (block, row, column), values, runs in changes:
            if runs.any():
                block.rule(row, column, values, runs, keep)
                self._ruled_blocks.add(block)

    def report(self, measure: str, text: str, runs: Mask) -> None:
        if runs.any():
            context = self.world.context
            numbers = context.first_run + 1 + np.flatnonzero(np.broadcast_to(runs, context.runs))
            event = (context.clock.year, context.clock.month, measure, text)
            self.log[event] = sorted({*self.log.get(event, ()), *numbers.tolist()})

    def _simulated(self, name: str) -> str:
        located(name, dict.fromkeys(self.world.stocks, 0), "simulated population")
        return name

    def _stock_total(self, table: str, axes: int, call: Call, name: str) -> Array:
        return lifted(self.world.stocks[self._simulated(name)].total(table), axes)

    def _so_far(self, fate: str, axes: int, call: Call, name: str) -> Array:
        return lifted(self._this_year[fate, self._simulated(name)], axes)

    def _get(self, axes: int, call: Call, path: str) -> Array:
        return lifted(custom.current(self.world.parameters.resolve(path)[0])[:, 0], axes)
