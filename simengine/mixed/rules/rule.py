"""What all measures share: when they are in force, whom they touch, and the hooks through which they act."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, Generic, Protocol, TypeVar, get_args

import numpy as np

from simengine.mixed.biology.stock import Stock
from simengine.mixed.fishing.catch import Catch
from simengine.mixed.fishing.effort import Effort
from simengine.mixed.rules.allocation.accounts import QuotaAccount
from simengine.mixed.rules.allocation.fishing import Fishing
from simengine.mixed.rules.allocation.terms import (
    Allowance,
    EffortLevel,
    Exclusion,
    Exemption,
    Loss,
    Obligation,
    Preference,
)
from simengine.mixed.runtime.blocks import Block
from simengine.mixed.runtime.parameters import Target
from simengine.mixed.runtime.scope import Scope
from simengine.mixed.spec import Measure
from simengine.mixed.world import World
from simengine.request import Array, Indices, Mask

Term = TypeVar("Term")
RuleType = TypeVar("RuleType", bound="type[Rule[Any]]")
Kind = TypeVar("Kind", bound=Measure)
Doubts = Iterator[tuple[str, str]]  # a field of the measure, and what is wrong with it
Remarks = Iterator[tuple[str, Mask]]  # a sentence about the measure, and the runs [run] of which it is true


class PolicyView(Protocol):
    """What a rule may use of the policy that it belongs to."""

    world: World
    is_suspended: bool
    scope: Scope
    rules: "list[Rule[Any]]"
    numbers: dict[tuple[str, str], Block]  # by measure and field

    def report(self, measure: str, text: str, runs: Mask) -> None: ...

    def apply(self, changes: list[tuple[Target, Array, Mask]], keep: bool) -> None: ...

    def exemption_from(self, limit: "Rule[Any]", pool: Indices) -> Exemption: ...


class Rule(Generic[Kind]):
    """A measure during a run.

    A rule changes nothing itself. It overrides the hooks that say what it asks for, and the month's
    allocation meets all the rules' terms together, so their order does not matter.

    Each month, `concerned` [run, activity] says whom it applies to, and `obeying` is that times compliance.
    Keep its state in attributes, and replace arrays rather than write into them: a rehearsal of the year
    relies on both to undo itself.
    """

    announcement = "came into force"
    # Measures on catch name the stocks that they apply to; the others, the stocks that their fishers catch.
    selects_fishers_by_stock = True
    # Such rules start a month before the others, which then meet what they set, and end it after them.
    sets_parameters = False
    # Such rules plan a year before the others, whose rehearsals then meet what they planned.
    plans_first = False
    # The months of fishing that it keeps, for which a batch of runs must leave room.
    months_remembered = 0

    def __init__(self, measure: Kind, policy: PolicyView) -> None:
        self.measure = measure
        self.policy = policy
        self.world = world = policy.world
        self.clock = world.clock
        self.place = ("measures", measure.name)
        self.stocks = [
            stock for name, stock in world.stocks.items() if name in (measure.populations or [name])
        ]
        self.named = world.activities.named_by(measure)
        self.in_force: Mask = np.zeros(1, dtype=bool)
        self.concerned: Mask = np.zeros((1, world.activities.count), dtype=bool)
        self.obeying: Array = self.concerned * 0.0
        self.acts = False
        self.was_in_force = self.was_obeyed = self.in_force  # [run], at some time
        if measure.condition:
            world.context.expect(measure.condition)

    def number(self, name: str) -> Array:
        """[run, 1]: one of the measure's numeric fields, as forcing and designs leave it."""
        return self.policy.numbers[self.measure.name, name].value()

    def run_year(self, name: str) -> Array:
        """[run, 1]: a field that holds a year of the calendar or of the run, as one of the run."""
        return np.asarray(self.clock.calendar.run_year(self.number(name)))

    def in_years(self) -> Mask:
        """[run, 1]"""
        year = self.clock.year
        has_begun = (year >= self.run_year("first_year")) & (not self.policy.is_suspended)
        return has_begun & ~(year > self.run_year("last_year"))

    def start_month(self) -> None:
        first, last = np.round(self.number("first_month")), np.round(self.number("last_month"))
        in_force = (self.in_years() & ((self.clock.month - first) % 12 <= (last - first) % 12))[:, 0]
        if self.measure.condition and in_force.any():
            in_force = in_force & self._condition_holds(self.measure.condition, in_force)
        compliance = self.number("compliance")
        self.announce(in_force & ~self.in_force & (compliance[:, 0] > 0))
        self.in_force = in_force
        self.concerned = in_force[:, None] & (self._touched() if in_force.any() else self.named)
        self.obeying = self.concerned * compliance
        self.acts = bool((in_force & (compliance[:, 0] > 0)).any())
        self.was_in_force = self.was_in_force | in_force
        if self.acts:
            self.was_obeyed = self.was_obeyed | self.obeying.any(axis=1)
            self.prepare()

    def _condition_holds(self, condition: str, asked: Mask) -> Mask:
        scope, place = self.policy.scope, (*self.place, "condition")
        holds = scope.value(condition, place, (), self.variables(), asked)
        return scope.checked(np.where(asked, holds, 0), place) != 0

    def _touched(self) -> Mask:
        world = self.world
        touched = self.named[None]
        if zone := self.zone():
            touched = touched & self.fishing_in(zone)[world.activities.segment]
        if self.measure.populations and self.selects_fishers_by_stock:
            touched = touched & self.catching(self.stocks)
        return touched

    def fishing_in(self, zone: str) -> Mask:
        """[segment]: whether it usually fishes some of the zone this month."""
        return self.world.grounds.reach(self.clock.month, self.world.seascape.covers(zone))

    def catching(self, stocks: list[Stock]) -> Mask:
        """[run, activity]: whether it can catch any of the stocks."""
        catching = np.zeros((1, self.world.activities.count), dtype=bool)
        for stock in stocks:
            catching = catching | self.world.catches(stock.name)
        return catching

    def obeying_by_segment(self) -> Array:
        return self.obeying.take(self.world.activities.segment_example, axis=1)

    def announce(self, runs: Mask) -> None:
        self.report(f"{self.measure.name} {self.announcement}", runs)

    def report(self, text: str, runs: Mask) -> None:
        self.policy.report(self.measure.name, f"{text} in {self.clock}", runs)

    def zone(self) -> str | None:
        return self.measure.zone

    def zones(self) -> list[str]:
        """Every `zone` that it may come to have."""
        return [self.measure.zone] if self.measure.zone else []

    def variables(self) -> dict[str, Array]:
        """What the measure's own formulas can read besides the model's names."""
        return {}

    def overrides(self, hook: str) -> bool:
        """Whether this kind of rule uses a hook: the one way to know, before a run, what it can do."""
        return getattr(type(self), hook) is not getattr(Rule, hook)

    @property
    def sorts_catch(self) -> bool:
        return self.overrides("landed_share") or self.overrides("landed_share_of_catch")

    def may_discard(self, stock: Stock) -> bool:
        by_quota = self.has_quota(self.measure)
        return stock in self.stocks and (by_quota or self.sorts_catch)

    @classmethod
    def has_quota(cls, measure: Measure) -> bool:
        """Whether it keeps a `quota_account`."""
        return False

    @classmethod
    def companions(cls, measure: Measure) -> list[Measure]:
        """Measures of other kinds that come with it. They bear its name, and share its numbers."""
        return []

    # Hooks that are called whether or not the measure is in force.

    def plan_year(self, rehearse: Callable[..., None]) -> None:
        """Before January. `rehearse` plays the coming year, from its start each time, and is then undone. It
        can be asked to do so `without_measures`."""

    def before_fishing(self, usual: Effort) -> None:
        """Once the month's fish have aged, moved and recruited."""

    def end_month(self, fishing: Fishing) -> None:
        """Once the month's catch is known."""

    def end_year(self) -> None:
        """Once every rule has ended December."""

    def exemption(self, limit: "Rule[Any]", pool: Indices) -> Exemption | None:
        """Who fishes on when another rule's allowance, drawn on in these pools [activity], has run out."""
        return None

    def quota_account(self) -> QuotaAccount | None:
        """The year's quota and its use so far."""
        return None

    # Hooks that are called only in the months in which it acts.

    def prepare(self) -> None:
        """Step 1 of the month."""

    def effort_level(self, usual: Effort) -> EffortLevel | None:
        """Time at sea as a multiple of the usual."""
        return None

    def closed_grounds(self) -> Exclusion | None:
        return None

    def ban(self) -> Loss | None:
        """Métiers that must not be practised."""
        return None

    def allowance(self, usual: Effort) -> Allowance | None:
        """Days, vessels or catch that fishing uses up."""
        return None

    def obligation(self) -> Obligation | None:
        return None

    def poor_grounds(self, effort: Effort) -> Exclusion | None:
        """Grounds that fishers leave of their own accord. `effort` has the spread that closures leave."""
        return None

    def preferred_grounds(self, effort: Effort) -> Preference | None:
        return None

    def poor_metiers(self, effort: Effort) -> Loss | None:
        """Métiers that fishers leave of their own accord. `effort` has the month's spread."""
        return None

    def preferred_metiers(self, effort: Effort) -> Preference | None:
        return None

    def capture(self, stock: Stock, capture: Array) -> Array:
        """[run, segment, class]: target factor times selectivity, as the rule changes it."""
        return capture

    def added_mortality(self, stock: Stock) -> Array | None:
        """[run, zone, class] or any that broadcasts to it, for each of its `stocks`: a yearly rate of death,
        which counts as natural mortality."""
        return None

    def landed_share(self, stock: Stock) -> Array | None:
        """[run, activity, class or 1] of the marketable fish, for each of its `stocks`. A landing obligation
        overrules it."""
        return None

    def landed_share_of_catch(self, stock: Stock, catch: Catch, wanted: Array) -> Array | None:
        """The same, where it depends on what is caught: a share of what other rules let be landed, which is
        the portion `wanted`. Of several, the lowest holds."""
        return None

    def discard_survival(self, stock: Stock) -> Array | None:
        """[run, activity], for each of its `stocks`. Of several, the highest holds."""
        return None

    # Hooks that tell people why a measure may do, or did, less than they think.

    def doubts(self) -> Doubts:
        """What the fishery's make-up alone gives reason to warn of."""
        return iter(())

    def doubts_among(self, rules: Sequence["Rule[Any]"]) -> Doubts:
        """The same for what depends on the other measures of a scenario."""
        return iter(())

    def remarks(self) -> Remarks:
        """What the runs have shown, once they have ended."""
        return iter(())


RULES: dict[str, type[Rule[Any]]] = {}  # by kind


def rule_for(spec: type[Measure]) -> Callable[[RuleType], RuleType]:
    """Decorate the rule that carries out a kind of measure."""

    def register(rule: RuleType) -> RuleType:
        RULES[get_args(spec.model_fields["kind"].annotation)[0]] = rule
        return rule

    return register


def answers(rules: Iterable[Rule[Any]], ask: Callable[[Rule[Any]], Term | None]) -> list[Term]:
    """What the rules that have something to say answer to one hook."""
    return [answer for rule in rules if (answer := ask(rule)) is not None]
