"""Rules that users write in the formula language."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from simengine.errors import InputError, Problem
from simengine.formula import Call, FormulaError, parse, values
from simengine.mixed.fishing.activities import COLLECTION_OF
from simengine.mixed.rules.allocation.fishing import Fishing
from simengine.mixed.rules.rule import Doubts, PolicyView, Rule, rule_for
from simengine.mixed.runtime.blocks import otherwise
from simengine.mixed.runtime.parameters import Target, out_of_range
from simengine.mixed.spec import Measure, measures
from simengine.mixed.spec.references import entity_positions
from simengine.paths import join
from simengine.request import Array, Mask
from simengine.schema import hints

SETTERS = ("set", "keep", "scale")


def formulas_of(measure: Measure) -> dict[str, str]:
    """The formulas that a measure gives, by field."""
    spec = type(measure)
    given = {name: getattr(measure, name) for name in spec.model_fields if hints(spec, name).formula}
    return {name: source for name, source in given.items() if source and isinstance(source, str)}


def _paths_of(measure: Measure) -> Iterator[tuple[str, str, str, int]]:
    """Each field, function, path and line where the measure's formulas name a parameter."""
    for field, source in formulas_of(measure).items():
        for function in ("get", *SETTERS):
            for path, line in parse(source).literals(function):
                yield field, function, str(path), line


def paths_in_rules(rules: Iterable[Measure]) -> set[str]:
    return {path for measure in rules for _, _, path, _ in _paths_of(measure)}


def tables_read_by(rules: Iterable[Measure]) -> set[str]:
    """What the logbook must keep for these measures' formulas."""
    tables = set()
    for formula in (parse(source) for measure in rules for source in formulas_of(measure).values()):
        tables |= {f"{fate}_weight" for fate in ("catch", "landings") if f"{fate}_this_year" in formula.names}
        tables |= {
            str(table) for each in ("metier_total", "strategy_total") for table, _ in formula.literals(each)
        }
    return tables


def check_paths(measure: Measure, policy: PolicyView) -> None:
    parameters = policy.world.parameters
    for field, function, path, line in _paths_of(measure):
        try:
            if function != "get":
                parameters.matching(path)
            elif (target := parameters.resolve(path)[0]).block.shape and target.column is None:
                raise InputError(Problem(path, "get() reads one number: add the class to the path."))
        except InputError as error:
            raise InputError(
                Problem(join("measures", measure.name, field), f"line {line}: {error}")
            ) from None


def current(target: Target) -> Array:
    """[run, zone or 1, class or 1]"""
    block, row, column = target
    value = block.value()[:, row]
    value = value.reshape(len(value), -1, block.columns)
    return value if column is None else value[:, :, column : column + 1]


@rule_for(measures.CustomRule)
class CustomRule(Rule[measures.CustomRule]):
    selects_fishers_by_stock = False
    sets_parameters = True

    def __init__(self, measure: measures.CustomRule, policy: PolicyView) -> None:
        super().__init__(measure, policy)
        self._memory: dict[str, Array] = {name: np.array([value]) for name, value in measure.memory.items()}
        functions = {name: partial(self._set, name) for name in SETTERS} | {"report": self._report}
        self._scope = replace(policy.scope, functions={**policy.scope.functions, **functions})
        self._reached: dict[str, list[tuple[Mask | None, Target]]] = {}
        for action in (measure.before, measure.after):
            self.world.context.expect(action or "")

    def variables(self) -> dict[str, Array]:
        return self._memory

    def prepare(self) -> None:
        self._perform("before")

    def end_month(self, fishing: Fishing) -> None:
        if self.acts:
            self._perform("after")

    def doubts(self) -> Doubts:
        if not (self.measure.before or self.measure.after):
            yield "before", "It has no action, so it has no effect."

    def _perform(self, field: str) -> None:
        if not (source := getattr(self.measure, field)):
            return
        place = (*self.place, field)
        evaluation = self._scope.evaluation(place, (), self._memory)
        try:
            evaluation.run(parse(source), self.in_force)
            self._memory = {
                name: np.atleast_1d(values.number(evaluation.variables[name])) for name in self._memory
            }
        except FormulaError as error:
            raise self.world.context.failure(place, str(error)) from None

    def _runs(self, call: Call) -> Mask:
        if np.ndim(call.mask) > 1:
            raise FormulaError("An action cannot stand inside sum().")
        return np.asarray(call.mask & (self.number("compliance")[:, 0] > 0))

    def _report(self, axes: int, call: Call, text: Any) -> None:
        if not isinstance(text, str):
            raise FormulaError("report() takes a text in quotes.")
        self.report(text[:200], self._runs(call))

    def _set(self, how: str, axes: int, call: Call, path: str, value: Any) -> None:
        """With partial compliance, the parameter goes that share of the way to the new value."""
        runs, asked = self._runs(call), np.asarray(values.number(value))
        if asked.ndim > 1:
            raise FormulaError("An action cannot stand inside sum().")
        asked, compliance = asked.reshape(-1, 1, 1), self.number("compliance")[:, :, None]
        changes = []
        for fishers, target in self._targets(path):
            where = runs if fishers is None else runs & (self.concerned & fishers).any(axis=1)
            old = current(target)
            new = old * asked if how == "scale" else asked
            new = np.where(compliance == 1, new, otherwise(old + compliance * (new - old), new))
            # Scaling a value that is not given leaves it so.
            wrong = where[:, None, None] & ~(np.isnan(old) & (how == "scale") & np.isfinite(asked))
            used = np.extract(*np.broadcast_arrays(wrong, new))
            if used.size and (message := out_of_range(target.block.hints, used.min(), used.max())):
                raise FormulaError(f"{path}: {message}")
            changes.append((target, new, where))
        self.policy.apply(changes, keep=how == "keep")

    def _targets(self, path: str) -> list[tuple[Mask | None, Target]]:
        """What a path reaches among the rule's stocks, each with the activities it belongs to, if any."""
        if path not in self._reached:
            self._reached[path] = []
            for place, targets in self.world.parameters.matching(path):
                named = {collection: place[position] for position, collection in entity_positions(place)}
                stock = named.get("populations")
                if stock is None or stock in (self.measure.populations or [stock]):
                    self._reached[path] += [(self._fishers(named), target) for target in targets]
        return self._reached[path]

    def _fishers(self, named: dict[str, str]) -> Mask | None:
        activities = self.world.activities
        matches = [
            activities.of[dimension] == activities.position[dimension][named[collection]]
            for dimension, collection in COLLECTION_OF.items()
            if collection in named
        ]
        return np.logical_and.reduce(matches) if matches else None
