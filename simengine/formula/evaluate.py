"""Evaluate a formula over arrays, by walking its tree. Nothing here hands user text to Python."""

import ast
import math
import operator
from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np

from simengine.formula import values
from simengine.formula.functions import FUNCTIONS
from simengine.formula.parsed import Formula, callee
from simengine.formula.syntax import FormulaError
from simengine.formula.values import Mask, Value, both, choose, either, items, negate, number, text, truth

# Bounds on one evaluation. Elements are counted for one run, so a batch fails only if its runs would.
MAX_OPERATIONS = 200_000
MAX_ELEMENTS = 2_000_000_000
MAX_SUM_ELEMENTS = 20_000_000

_ARITHMETIC: dict[type, Callable[[Any, Any], Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.FloorDiv: operator.floordiv,
    ast.Mod: operator.mod,
    ast.Pow: np.power,
}
_ORDERINGS: dict[type, Callable[[Any, Any], Any]] = {
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
}
_COMPARISONS = _ORDERINGS | {ast.Eq: operator.eq, ast.NotEq: operator.ne}
_NUMERIC = {signature.partition("(")[0]: function for signature, (function, _) in FUNCTIONS.items()}


@dataclass(frozen=True)
class Call:
    """The first argument of a model's function: which elements the call is for, and which call it is."""

    mask: Mask
    site: tuple[int, ...]


class Evaluation:
    """One evaluation, for all elements of `shape` and any number of runs at once.

    `lookup` gives the model's values, which broadcast against [run, *shape], and its functions, which
    take a `Call` first. It raises KeyError for any other name.
    """

    def __init__(
        self, lookup: Callable[[str], Any], shape: tuple[int, ...], variables: dict[str, Value] | None = None
    ) -> None:
        self.variables = dict(variables or {})
        self._lookup = lookup
        self._axes = len(shape) + 1
        self._elements = math.prod(shape)
        self._operations = self._work = self._line = 0
        self._visits: dict[ast.Call, int] = {}
        self._constants: dict[ast.AST, Value] = {}
        self._looked_up: dict[str, Value] = {}
        self._result: Value = None
        self._broken: Mask = False
        self._continued: Mask = False

    def value_of(self, formula: Formula, mask: Mask = True) -> Value:
        """The formula's numbers, with as many axes as [run, *shape]. NaN where it returned nothing."""
        self.run(formula, mask)
        try:
            result = np.asarray(number(np.nan if self._result is None else self._result))
        except FormulaError as error:
            raise FormulaError(error.message, self._line) from None
        return result.reshape((1,) * (self._axes - result.ndim) + result.shape)

    def run(self, formula: Formula, mask: Mask = True) -> None:
        self._constants = formula.constants
        try:
            with np.errstate(all="ignore"):
                self._block(formula.body, truth(mask))
        except FormulaError as error:
            raise FormulaError(error.message, error.line or self._line) from None

    def _charge(self, operations: int) -> None:
        self._operations += operations
        self._work += operations * self._elements
        if self._operations > MAX_OPERATIONS or self._work > MAX_ELEMENTS:
            raise FormulaError("The formula does too much work. Shorten its loops, or use sum(... for ...).")

    # Each statement takes the mask of the elements that reach it, and returns that of those that go on.

    def _block(self, statements: list[ast.stmt], mask: Mask) -> Mask:
        for statement in statements:
            if mask is False:
                break
            self._line = statement.lineno
            self._charge(1)
            mask = _STATEMENTS[type(statement)](self, statement, mask)
        return mask

    def _assignment(self, node: ast.Assign, mask: Mask) -> Mask:
        target, value = node.targets[0], self._value(node.value, mask)
        if mask is True and type(value) is np.float64 and type(target) is ast.Name:
            self.variables[target.id] = value
        else:
            self._assign(target, value, mask)
        return mask

    def _update(self, node: ast.AugAssign, mask: Mask) -> Mask:
        old, change = number(self._value(node.target, mask)), number(self._value(node.value, mask))
        self._assign(node.target, _ARITHMETIC[type(node.op)](old, change), mask)
        return mask

    def _branch(self, node: ast.If, mask: Mask) -> Mask:
        condition = truth(self._value(node.test, mask))
        if condition is True or condition is False:
            return self._block(node.body if condition else node.orelse, mask)
        taken = self._block(node.body, both(mask, condition))
        return either(taken, self._block(node.orelse, both(mask, negate(condition))))

    def _return(self, node: ast.Return, mask: Mask) -> Mask:
        if node.value and (value := self._value(node.value, mask)) is not None:
            self._result = choose(mask, value, self._result)
        return False

    def _action(self, node: ast.Expr, mask: Mask) -> Mask:
        self._value(node.value, mask)
        return mask

    def _break(self, node: ast.Break, mask: Mask) -> Mask:
        self._broken = either(self._broken, mask)
        return False

    def _continue(self, node: ast.Continue, mask: Mask) -> Mask:
        self._continued = either(self._continued, mask)
        return False

    def _loop(self, node: ast.For, mask: Mask) -> Mask:
        outer = self._broken, self._continued
        self._broken = False
        for item in items(self._value(node.iter, mask)):
            if mask is False:
                break
            self._continued = False
            self._assign(node.target, item, True)
            finished = self._block(node.body, mask)
            mask = either(finished, self._continued)
        mask = either(mask, self._broken)
        self._broken, self._continued = outer
        return mask

    def _assign(self, target: ast.expr, value: Value, mask: Mask) -> None:
        if value is None:
            raise FormulaError("This function gives no value.")
        if isinstance(target, ast.Subscript):
            old = items(self._value(target.value, mask))
            where = values.positions(self._value(target.slice, mask), len(old), mask)
            value = values.replaced(old, where, value)
            target = target.value
        assert isinstance(target, ast.Name)
        if type(value) is tuple:
            self._charge(values.size_of(value))
        self.variables[target.id] = value if mask is True else choose(mask, value, self._current(target.id))

    def _current(self, name: str) -> Value:
        if name in self.variables:
            return self.variables[name]
        if name not in self._looked_up:
            try:
                value = np.float64(np.pi) if name == "pi" else self._lookup(name)
            except KeyError:
                value = None
            self._looked_up[name] = None if callable(value) else value
        return self._looked_up[name]

    def _value(self, node: ast.expr, mask: Mask) -> Value:
        if type(node) is ast.Constant:
            return self._constants[node]
        if type(node) is ast.Name:
            if (value := self.variables.get(node.id)) is None and (value := self._current(node.id)) is None:
                raise FormulaError(f"'{node.id}' has no value yet.")
            return value
        self._operations += 1  # as `_charge` does, without the cost of a call
        self._work += self._elements
        if self._operations > MAX_OPERATIONS or self._work > MAX_ELEMENTS:
            self._charge(0)
        return _EXPRESSIONS[type(node)](self, node, mask)

    def _arithmetic(self, node: ast.BinOp, mask: Mask) -> Value:
        if type(left := self._value(node.left, mask)) is not np.float64:
            left = number(left)
        if type(right := self._value(node.right, mask)) is not np.float64:
            right = number(right)
        return _ARITHMETIC[type(node.op)](left, right)

    def _unary(self, node: ast.UnaryOp, mask: Mask) -> Value:
        value = self._value(node.operand, mask)
        if isinstance(node.op, ast.Not):
            return negate(truth(value))
        return -number(value) if isinstance(node.op, ast.USub) else number(value)

    def _list(self, node: ast.List, mask: Mask) -> Value:
        value = tuple(self._value(item, mask) for item in node.elts)
        if any(item is None for item in value):
            raise FormulaError("This function gives no value.")
        self._charge(values.size_of(value))
        return value

    def _item(self, node: ast.Subscript, mask: Mask) -> Value:
        value, index = items(self._value(node.value, mask)), number(self._value(node.slice, mask))
        self._charge(values.size_of(value) if index.size > 1 else 0)
        return values.pick(value, index, mask)

    def _conditional(self, node: ast.IfExp, mask: Mask) -> Value:
        condition = truth(self._value(node.test, mask))
        taken, other = both(mask, condition), both(mask, negate(condition))
        if taken is False or other is False:
            return self._value(node.orelse if taken is False else node.body, mask)
        return choose(condition, self._value(node.body, taken), self._value(node.orelse, other))

    def _connective(self, node: ast.BoolOp, mask: Mask) -> Mask:
        is_and = isinstance(node.op, ast.And)
        undecided: Mask = True
        self._charge(len(node.values) - 1)
        for operand in node.values:
            if (reached := both(mask, undecided)) is False:
                break
            outcome = truth(self._value(operand, reached))
            undecided = both(undecided, outcome if is_and else negate(outcome))
        return undecided if is_and else negate(undecided)

    def _compare(self, node: ast.Compare, mask: Mask) -> Mask:
        left = self._value(node.left, mask)
        if len(node.ops) == 1:
            return self._holds(type(node.ops[0]), left, self._value(node.comparators[0], mask))
        self._charge(len(node.ops))
        holds: Mask = True
        for comparison, operand in zip(node.ops, node.comparators, strict=True):
            right = self._value(operand, mask)
            holds, left = both(holds, self._holds(type(comparison), left, right)), right
        return holds

    def _holds(self, kind: type, left: Value, right: Value) -> Mask:
        if type(left) is type(right) is np.float64 and kind in _COMPARISONS:
            return bool(_COMPARISONS[kind](left, right))
        if kind in _ORDERINGS:
            return truth(_ORDERINGS[kind](number(left), number(right)))
        is_equality = kind is ast.Eq or kind is ast.NotEq
        found = truth(values.equal(left, right) if is_equality else self._index_of(right, left) >= 0)
        return negate(found) if kind is ast.NotEq or kind is ast.NotIn else found

    def _index_of(self, listed: Value, item: Value) -> Value:
        self._charge(len(items(listed)))
        return values.index_of(listed, item)

    def _call(self, node: ast.Call, mask: Mask) -> Value:
        name = callee(node)
        if node.args and isinstance(terms := node.args[0], ast.GeneratorExp):
            return self._sum(terms.elt, terms.generators, mask)
        self._charge(len(node.args))
        arguments = [self._value(argument, mask) for argument in node.args]
        if name in _NUMERIC:
            return _NUMERIC[name](*map(number, arguments))
        match name:
            case "len":
                return np.float64(len(items(arguments[0])))
            case "sum":
                self._charge(len(items(arguments[0])))
                return reduce(operator.add, map(number, arguments[0]), np.float64(0))
            case "range":
                return self._range(arguments)
            case "index_of":
                return self._index_of(*arguments)
            case "contains":
                return np.strings.find(*map(text, arguments)) >= 0
            case "starts_with":
                return np.strings.startswith(*map(text, arguments))
            case "untranslated":
                raise FormulaError(
                    f"This equation could not be imported, and must be rewritten: {arguments[0]}"
                )
        self._visits[node] = self._visits.get(node, 0) + 1
        return self._lookup(name)(Call(mask, (node.lineno, node.col_offset, self._visits[node])), *arguments)

    def _range(self, arguments: list[Value]) -> tuple[Value, ...]:
        bounds = [np.unique(number(argument)) for argument in arguments]
        if any(len(bound) != 1 or not float(bound[0]).is_integer() for bound in bounds):
            raise FormulaError("range() takes whole numbers that are the same for every class, zone and run.")
        whole = [int(np.clip(bound[0], -1e15, 1e15)) for bound in bounds]
        if whole[2:] == [0]:
            raise FormulaError("The step of range() cannot be 0.")
        self._charge(len(range(*whole)))
        return tuple(map(np.float64, range(*whole)))

    def _sum(self, term: ast.expr, loops: list[ast.comprehension], mask: Mask) -> Value:
        """All terms at once: the loop's variable lies along a new first axis, which is then summed."""
        if not loops:
            return number(self._value(term, mask))
        loop = loops[0]
        assert isinstance(loop.target, ast.Name)
        listed = items(self._value(loop.iter, mask))
        if not listed:
            return np.float64(0)
        self._charge(values.size_of(listed) // 16)
        outer = self._axes, self._elements, self.variables.get(loop.target.id)
        axis = np.arange(len(listed), dtype=np.float64).reshape((-1,) + (1,) * self._axes)
        self._axes += 1
        self._elements *= len(listed)
        if self._elements > MAX_SUM_ELEMENTS or self._axes > 16:
            raise FormulaError("This sum has too many terms.")
        self.variables[loop.target.id] = values.pick(listed, axis, True)
        kept: Mask = True
        for condition in loop.ifs:
            if both(mask, kept) is not False:
                kept = both(kept, truth(self._value(condition, both(mask, kept))))
        reached = both(mask, kept)
        terms = np.float64(0) if reached is False else choose(kept, self._sum(term, loops[1:], reached), 0.0)
        self._axes, self._elements, self.variables[loop.target.id] = outer
        if outer[2] is None:
            del self.variables[loop.target.id]
        # A running total adds in the same order whatever the number of runs; np.sum does not.
        return np.cumsum(terms + np.zeros_like(axis), axis=0)[-1]


_STATEMENTS: dict[type, Callable[[Evaluation, Any, Mask], Mask]] = {
    ast.Assign: Evaluation._assignment,
    ast.AugAssign: Evaluation._update,
    ast.If: Evaluation._branch,
    ast.For: Evaluation._loop,
    ast.Return: Evaluation._return,
    ast.Expr: Evaluation._action,
    ast.Break: Evaluation._break,
    ast.Continue: Evaluation._continue,
    ast.Pass: lambda evaluation, node, mask: mask,
}
_EXPRESSIONS: dict[type, Callable[[Evaluation, Any, Mask], Value]] = {
    ast.BinOp: Evaluation._arithmetic,
    ast.UnaryOp: Evaluation._unary,
    ast.BoolOp: Evaluation._connective,
    ast.Compare: Evaluation._compare,
    ast.IfExp: Evaluation._conditional,
    ast.List: Evaluation._list,
    ast.Subscript: Evaluation._item,
    ast.Call: Evaluation._call,
}
