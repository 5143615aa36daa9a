"""A parsed formula, and what can be known of it without evaluating it."""

import ast
from collections.abc import Iterable, Mapping
from copy import copy
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from simengine.errors import did_you_mean
from simengine.formula.syntax import FormulaError, tree_of
from simengine.formula.vocabulary import COMMON, Vocabulary, argument_range


class Formula:
    def __init__(self, source: str) -> None:
        self.body = tree_of(source).body
        if isinstance(last := self.body[-1], ast.Expr):
            self.body[-1] = ast.copy_location(ast.Return(last.value), last)
        self._nodes = nodes = [node for statement in self.body for node in ast.walk(statement)]
        self.constants: dict[ast.AST, Any] = {
            node: node.value if isinstance(node.value, str | bool) else np.float64(node.value)  # type: ignore[arg-type]
            for node in nodes
            if isinstance(node, ast.Constant)
        }
        self._calls = [node for node in nodes if isinstance(node, ast.Call)]
        callees = {id(call.func) for call in self._calls}
        names = [node for node in nodes if isinstance(node, ast.Name) and id(node) not in callees]
        self._assigned = {name.id for name in names if isinstance(name.ctx, ast.Store)}
        self._read = {name.id: name.lineno for name in names if isinstance(name.ctx, ast.Load)}
        self._returns = any(isinstance(node, ast.Return) and node.value for node in nodes)
        # Every value and function that it may ask its model for.
        self.names = frozenset(self._read) | {callee(call) for call in self._calls}

    def check(self, vocabulary: Vocabulary, variables: Iterable[str] = ()) -> None:
        """Raise FormulaError for a name or a call that this kind of formula does not have."""
        known = {*COMMON.values, *vocabulary.values, *self._assigned, *variables}
        for name, line in self._read.items():
            if name not in known:
                raise FormulaError(f"The name '{name}' is not known here.{did_you_mean(name, known)}", line)
        signatures = COMMON.signatures | vocabulary.signatures
        for call in self._calls:
            name = callee(call)
            if name not in signatures:
                raise FormulaError(
                    f"There is no function '{name}' here.{did_you_mean(name, signatures)}", call.lineno
                )
            fewest, most = argument_range(signatures[name])
            if not fewest <= len(call.args) <= most:
                raise FormulaError(
                    f"Wrong number of arguments: write {signatures[name].replace('=', '')}.", call.lineno
                )
        if vocabulary.returns and not self._returns:
            raise FormulaError("The formula gives no value: end it with 'return ...'.", self.body[-1].lineno)

    @cached_property
    def _number_nodes(self) -> list[ast.Constant]:
        return [
            node
            for node in self._nodes
            if isinstance(node, ast.Constant) and type(node.value) in (int, float)
        ]

    @cached_property
    def numbers(self) -> list[float]:
        """The numbers written in it, in a fixed order."""
        return [float(self.constants[node]) for node in self._number_nodes]

    @cached_property
    def pattern(self) -> str:
        """The same for formulas that differ only in their numbers, comments and layout."""
        numbers = set(self._number_nodes)
        return repr([(type(node).__name__, node in numbers or _own_fields(node)) for node in self._nodes])

    @cached_property
    def step_marks(self) -> tuple[float, ...] | None:
        """The numbers that `step` is compared with, if nothing else is done with it, as in `step != 0`.

        The formula then gives the same at any two steps that lie alike among them.
        """
        aliases = [
            node
            for node in self._nodes
            if isinstance(node, ast.Assign)
            and isinstance(node.targets[0], ast.Name)
            and getattr(node.value, "id", "") == "step"
        ]
        names = {"step"} | {getattr(node.targets[0], "id", "") for node in aliases}
        harmless = {part for node in aliases for part in (node.value, node.targets[0])}
        marks = []
        for node in self._nodes:
            if (
                isinstance(node, ast.Compare)
                and getattr(node.left, "id", "") in names
                and all(other in self._number_nodes for other in node.comparators)
            ):
                harmless.add(node.left)
                marks.append(float(self.constants[node.comparators[0]]))
        uses = (node for node in self._nodes if isinstance(node, ast.Name) and node.id in names)
        return tuple(sorted(marks)) if harmless.issuperset(uses) else None

    def with_numbers(self, arrays: Mapping[int, Any]) -> "Formula":
        """This formula with arrays in place of some of its `numbers`, given by position."""
        changed = copy(self)
        changed.constants = self.constants | {
            self._number_nodes[position]: array for position, array in arrays.items()
        }
        return changed

    def literals(self, function: str, position: int = 0) -> list[tuple[str | None, int]]:
        """That argument of each call of `function`, with its line; None if it is not a text in quotes."""
        arguments = [call.args[position] for call in self._calls if callee(call) == function]
        found = [(getattr(node, "value", None), node.lineno) for node in arguments]
        return [(value if isinstance(value, str) else None, line) for value, line in found]


@lru_cache(maxsize=8192)
def parse(source: str) -> Formula:
    return Formula(source)


def callee(call: ast.Call) -> str:
    assert isinstance(call.func, ast.Name)
    return call.func.id


def _own_fields(node: ast.AST) -> list[Any]:
    """What a node says apart from its children: names, texts, and how many children it has in each place."""
    values = (value for _, value in ast.iter_fields(node))
    return [
        len(value) if isinstance(value, list) else isinstance(value, ast.AST) or value for value in values
    ]
