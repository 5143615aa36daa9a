"""A formula as a tree, between reading Java and writing text."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any


class Untranslatable(Exception):
    """The Java does something that a formula cannot. The message says what."""


@dataclass(frozen=True)
class Node:
    """An expression. `kind` is an operator, or number, text, truth, name, call, list, item, choice or sum.

    The arguments of a sum are its term, then its clauses: "for" (whose value is the variable) and "when".
    """

    kind: str
    args: tuple["Node", ...] = ()
    value: Any = None


@dataclass(frozen=True)
class Comment:
    text: str


@dataclass(frozen=True)
class Assign:
    target: Node
    value: Node
    operator: str = ""
    remark: str = ""

    @property
    def variable(self) -> str:
        target = self.target
        while target.kind == "item":
            target = target.args[0]
        return str(target.value)


@dataclass(frozen=True)
class Jump:
    word: str
    value: Node | None = None
    remark: str = ""


@dataclass(frozen=True)
class If:
    test: Node
    body: "Block"
    orelse: "Block"


@dataclass(frozen=True)
class For:
    variable: str
    over: Node
    body: "Block"


Statement = Comment | Assign | Jump | If | For
Block = list[Statement]

TRUE, FALSE = Node("truth", value=True), Node("truth", value=False)
OPPOSITES = {"==": "!=", "!=": "==", "in": "not in", "not in": "in"}


def number(value: float) -> Node:
    return Node("number", value=value)


def text(value: str) -> Node:
    return Node("text", value=value)


def name(value: str) -> Node:
    return Node("name", value=value)


def call(function: str, *args: Node) -> Node:
    return Node("call", args, function)


def op(kind: str, *args: Node) -> Node:
    return Node(kind, args)


def total(term: Node, *clauses: Node) -> Node:
    return Node("sum", (term, *clauses))


def each(variable: str, over: Node) -> Node:
    return Node("for", (over,), variable)


def negated(test: Node) -> Node:
    if test.kind == "truth":
        return FALSE if test.value else TRUE
    return replace(test, kind=OPPOSITES[test.kind]) if test.kind in OPPOSITES else op("not", test)


def offset_of(whole: Node) -> tuple[Node, int]:
    """A whole number as an expression plus a constant."""
    if whole.kind in ("+", "-") and type(constant := whole.args[1].value) is int:
        return whole.args[0], constant if whole.kind == "+" else -constant
    return whole, 0


def shifted(whole: Node, by: int) -> Node:
    """`whole + by`, in which `month - 1 + 1` is `month`."""
    if whole.kind == "number":
        return number(whole.value + by)
    base, offset = offset_of(whole)
    offset += by
    return op("+" if offset > 0 else "-", base, number(abs(offset))) if offset else base


def walk(node: Node) -> Iterator[Node]:
    pending = [node]
    while pending:
        yield (node := pending.pop())
        pending += reversed(node.args)


def _bound(node: Node) -> set[str]:
    return {clause.value for clause in node.args[1:] if clause.kind == "for"} if node.kind == "sum" else set()


def reads(node: Node | None) -> set[str]:
    if node is None:
        return set()
    if node.kind == "name":
        return {node.value}
    return set().union(*map(reads, node.args)) - _bound(node)


def substituted(node: Node, values: Mapping[str, Node]) -> Node:
    if node.kind == "name":
        return values.get(node.value, node)
    if bound := _bound(node):
        values = {variable: value for variable, value in values.items() if variable not in bound}
    return Node(node.kind, tuple(substituted(arg, values) for arg in node.args), node.value)


def statements_in(block: Block) -> Iterator[Statement]:
    pending = block[::-1]
    while pending:
        yield (statement := pending.pop())
        if isinstance(statement, If):
            pending += reversed(statement.orelse)
        if isinstance(statement, If | For):
            pending += reversed(statement.body)


def expressions_of(statement: Statement) -> tuple[Node, ...]:
    match statement:
        case Assign():
            return statement.target, statement.value
        case Jump(value=Node() as value) | If(test=value) | For(over=value):
            return (value,)
    return ()


def nodes_in(block: Block) -> Iterator[Node]:
    for statement in statements_in(block):
        for expression in expressions_of(statement):
            yield from walk(expression)


def code_of(block: Block) -> Block:
    return [statement for statement in block if not isinstance(statement, Comment)]


def leaves(block: Block) -> bool:
    """Whether no path reaches the end of the block."""
    last = next((statement for statement in reversed(block) if not isinstance(statement, Comment)), None)
    return isinstance(last, Jump) or (isinstance(last, If) and leaves(last.body) and leaves(last.orelse))
