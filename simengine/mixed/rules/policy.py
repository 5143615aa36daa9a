"""A scenario's measures together, as the month step calls on them."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from simengine.formula import Call, FormulaError
from simengine.mixed.biology.stock import Stock
from simengine.mixed.fishing.catch import Catch
from simengine.mixed.fishing.effort import Effort
from simengine.mixed.fishing.grades import Sorting
from simengine.mixed.rules.allocation.fishing import Fishing
from simengine.mixed.rules.allocation.month import Allocation
from simengine.mixed.rules.allocation.settling import not_converged
from simengine.mixed.rules.allocation.terms import CatchTerms, Exemption, Obligation, Phase
from simengine.mixed.rules.kinds import custom
from simengine.mixed.rules.logbook import Logbook
from simengine.mixed.rules.planner import Planner
from simengine.mixed.rules.rule import RULES, Remarks, Rule, answers
from simengine.mixed.runtime.blocks import Block
from simengine.mixed.runtime.parameters import Target
from simengine.mixed.runtime.rows import Row
from simengine.mixed.runtime.scope import lifted, located
from simengine.mixed.spec import Fishery, Measure
from simengine.mixed.world import World
from simengine.request import Array, Indices, Mask
from simengine.schema import hints

# These give a measure its structure, so they cannot differ between runs.
_FIXED_FIELDS = ("rotation_years", "lag_years")
_NUMERIC = (float, int, float | None, int | None)
_STOCK_SIZES = ("abundance", "biomass", "ssb", "ssb_at_spawning")


def has_quota(measure: Measure) -> bool:
    return RULES.get(measure.kind, Rule).has_quota(measure)


def quota_names(fishery: Fishery) -> list[str]:
    """The fishery's measures that keep a quota's account, whichever scenarios list them."""
    return [each.name for each in fishery.measures if has_quota(each)]


class Policy:
    """`rules` are the scenario's, and `acting` those that somebody obeys this month.

    `log` holds the numbers of the runs in which each event (year, month, measure, text) took place.
    `discarded` names the stocks whose catch may not all be landed.
    """

    def __init__(self, world: World, measures: Sequence[Measure]) -> None:
        self.world = world
        self.log: dict[tuple[int, int, str, str], list[int]] = {}
        self.numbers = {
            (measure.name, name): block
            for measure in world.fishery.measures
            for name, block in self._blocks_of(measure)
        }
        functions: dict[str, Callable[..., Any]] = {
            name: partial(self._stock_total, name) for name in _STOCK_SIZES
        }
        self.logbook = Logbook(world, custom.tables_read_by(measures))
        functions |= self.logbook.functions()
        self.scope = replace(world.parameters.scope, functions={**functions, "get": self._get})
        self._ruled_blocks: set[Block] = set()
        self._unsettled: Mask = np.zeros(1, dtype=bool)
        self._planner = Planner(world.clock)
        self.rules: list[Rule[Any]] = []
        for measure in measures:
            for each in (measure, *RULES.get(measure.kind, Rule).companions(measure)):
                self.rules.append(RULES.get(each.kind, Rule)(each, self))
        self.companions = [rule for rule in self.rules if not any(rule.measure is each for each in measures)]
        self.acting: list[Rule[Any]] = []
        self.is_suspended = False  # in a rehearsal without measures
        self.months_remembered = sum(rule.months_remembered for rule in self.rules)
        self.has_rules = bool(self.rules)
        killing = [rule for rule in self.rules if rule.overrides("added_mortality")]
        self._with_added_mortality = list(dict.fromkeys(stock for rule in killing for stock in rule.stocks))
        self._without_measures = {name: self._usual_sorting(stock) for name, stock in world.stocks.items()}
        self.discarded = {name for name, (wanted, _) in self._without_measures.items() if wanted is not None}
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

    def _usual_sorting(self, stock: Stock) -> tuple[Array | None, bool]:
        """The share of the marketable fish that is landed when no rule acts, and whether discards may
        survive. They have the same form in every month, so a run is summed the same way whatever else its
        batch does."""
        discarding = self.world.discarding[stock.name]
        if not (discarding.has_unwanted or any(rule.may_discard(stock) for rule in self.rules)):
            return None, False
        own = [rule for rule in self.rules if stock in rule.stocks]
        classes = stock.traits.classes if any(rule.sorts_catch for rule in own) else 1
        survives = discarding.some_survive or any(rule.overrides("discard_survival") for rule in own)
        return np.ones((1, self.world.activities.count, classes)), survives

    def start_month(self) -> None:
        for rule in sorted(self.rules, key=lambda rule: not rule.sets_parameters):
            rule.start_month()
        self.acting = [rule for rule in self.rules if rule.acts]

    def allocate(self, usual: Effort, trace: bool) -> Fishing:
        """The month's fishing under all the measures at once. `trace` is as for `Fishing`."""
        world, acting = self.world, self.acting
        for rule in self.rules:
            rule.before_fishing(usual)
        for stock in self._with_added_mortality:
            stock.added_mortality = self._added_mortality(stock)
        obligations = answers(acting, lambda rule: rule.obligation())
        terms = {name: self._catch_terms(stock, obligations) for name, stock in world.stocks.items()}
        if not acting:
            return Fishing(world, terms, Phase(usual, {}), trace or self.has_rules)
        plan = self._planner.plan(usual, acting)
        if not (allowances := answers(acting, lambda rule: rule.allowance(usual))):
            return Fishing(world, terms, Phase(plan.unhindered, {}), True)
        allocation = Allocation(world, plan, terms, allowances, obligations)
        self._unsettled = self._unsettled | allocation.unsettled
        return allocation.fishing

    def exemption_from(self, limit: Rule[Any], pool: Indices) -> Exemption:
        exempt = Exemption(np.zeros((1, 1)), np.zeros((1, 1)))
        for each in answers(self.rules, lambda rule: rule.exemption(limit, pool)):
            exempt = Exemption(*map(np.maximum, exempt, each))
        return exempt

    def _added_mortality(self, stock: Stock) -> Array:
        added = answers(
            self.acting, lambda rule: rule.added_mortality(stock) if stock in rule.stocks else None
        )
        total = sum(added, stock.traits.nobody)
        if not (total >= 0).all():
            raise self.world.context.failure(
                stock.traits.place, "a measure added a negative or unknown mortality."
            )
        return total

    def _catch_terms(self, stock: Stock, obligations: Sequence[Obligation]) -> CatchTerms:
        capture = self.world.captures[stock.name].value()
        discarding, (wanted, survives) = self.world.discarding[stock.name], self._without_measures[stock.name]
        survival = discarding.survival() if survives else None
        for rule in self.acting:
            capture = rule.capture(stock, capture)
            if wanted is not None and stock in rule.stocks:
                if (share := rule.landed_share(stock)) is not None:
                    wanted = wanted * share
                if survival is not None and (share := rule.discard_survival(stock)) is not None:
                    survival = np.maximum(survival, share[:, :, None])
        if wanted is None:
            return CatchTerms(capture, Sorting(discarding.grades(), None), None)
        obeying = [each.obeying for each in obligations if stock.name in each.stocks]
        obliged = np.max(np.broadcast_arrays(np.zeros((1, 1)), *obeying), axis=0)[:, :, None]
        sorting = [
            rule for rule in self.rules if stock in rule.stocks and rule.overrides("landed_share_of_catch")
        ]

        def sorted_by_catch(catch: Catch, portion: Array) -> Array:
            shares = answers(
                sorting, lambda rule: rule.landed_share_of_catch(stock, catch, portion) if rule.acts else None
            )
            least = np.min(np.broadcast_arrays(np.ones((1, 1, 1)), *shares), axis=0)
            return np.asarray(least + (1 - least) * obliged)

        wanted = wanted + (1 - wanted) * obliged if obeying else wanted
        usual = Sorting(discarding.grades(), wanted, obliged)
        return CatchTerms(capture, usual, survival, sorted_by_catch if sorting else None)

    def end_month(self, fishing: Fishing) -> None:
        self.logbook.end_month(fishing)
        for rule in self.rules:
            if not rule.sets_parameters:
                rule.end_month(fishing)
        # What the month's rules set ends here, so what they set after it holds for the next month.
        for block in self._ruled_blocks:
            block.end_month()
        for rule in self.rules:
            if rule.sets_parameters:
                rule.end_month(fishing)
        if self.world.clock.month == 12:
            self.logbook.end_year()
            for rule in self.rules:
                rule.end_year()

    def remarks(self) -> Remarks:
        """Once the runs have ended: why measures did less than one may think, and what was not solved."""
        unsolved = not_converged("the moment at which quotas run out")
        for rule in self.rules:
            unused = [
                ("It was never in force.", ~rule.was_in_force),
                ("It touched no métier, or nobody obeyed it.", rule.was_in_force & ~rule.was_obeyed),
            ]
            said = [
                *((text, rule.was_obeyed) for _, text in (rule.doubts() if rule.was_obeyed.any() else ())),
                *rule.remarks(),
                (unsolved, self._unsettled & rule.has_quota(rule.measure)),
            ]
            if rule not in self.companions:
                said[:0] = unused
            yield from ((f"'{rule.measure.name}': {text}", runs) for text, runs in said)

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

    def _get(self, axes: int, call: Call, path: str) -> Array:
        by_zone = custom.current(self.world.parameters.resolve(path)[0])[:, :, 0]
        if by_zone.shape[1] > 1 and np.ptp(by_zone, axis=1).any():
            raise FormulaError(f"get() reads one number, and {path} differs by zone.")
        return lifted(by_zone[:, 0], axes)
