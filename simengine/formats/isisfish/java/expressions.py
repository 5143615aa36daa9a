"""Java expressions, as typed formula expressions."""

import math
import re

import numpy as np

from simengine.formats.isisfish.escapes import unescaped
from simengine.formats.isisfish.java import calls
from simengine.formats.isisfish.java.operators import (
    arithmetic,
    common_type,
    compared_by_operator,
    connected,
    converted,
    expect,
    minus,
    numeric,
)
from simengine.formats.isisfish.java.scope import NULL, Scope, Typed, constant, declared_type, handle
from simengine.formats.isisfish.java.syntax import Java, field, parts, source
from simengine.formats.isisfish.java.tree import FALSE, TRUE, Node, Untranslatable, negated, number, op, text

MAX_ARRAY_ITEMS = 2000

_BASES = {
    "decimal_integer_literal": 10,
    "hex_integer_literal": 16,
    "octal_integer_literal": 8,
    "binary_integer_literal": 2,
}
_EMPTY_ITEMS = {"int": number(0), "double": number(0), "boolean": FALSE, "String": text("")}


def expression(scope: Scope, node: Java, wanted: str = "") -> Typed:
    """`wanted` is the declared type, which an array initialiser needs."""
    match node.type:
        case "identifier":
            return scope.read(source(node))
        case "parenthesized_expression":
            return expression(scope, parts(node)[0])
        case "binary_expression":
            return _binary(scope, node)
        case "method_invocation":
            return _invocation(scope, node)
        case "unary_expression":
            return _unary(source(field(node, "operator")), expression(scope, field(node, "operand")))
        case "ternary_expression":
            return _choice(scope, node)
        case "cast_expression":
            return converted(
                expression(scope, field(node, "value")), declared_type(source(field(node, "type")))
            )
        case "field_access":
            return _field(scope, node)
        case "array_access":
            return calls.item_of(
                expression(scope, field(node, "array")), expression(scope, field(node, "index"))
            )
        case "array_initializer" if wanted.endswith("[]"):
            items = [converted(expression(scope, item, wanted[:-2]), wanted[:-2]) for item in parts(node)]
            return Typed(op("list", *(expect(item, wanted[:-2]) for item in items)), wanted)
        case "array_creation_expression":
            return _new_array(scope, node)
        case "object_creation_expression":
            java_type = source(field(node, "type")).partition("<")[0].rpartition(".")[2]
            if any(child.type == "class_body" for child in node.children):
                raise Untranslatable("formulas have no classes")
            return calls.created(java_type, arguments(scope, node))
    return _literal(node)


def condition(scope: Scope, node: Java) -> Node:
    return expect(expression(scope, node), "boolean")


def arguments(scope: Scope, node: Java) -> list[Typed]:
    return [expression(scope, argument) for argument in parts(field(node, "arguments"))]


def _literal(node: Java) -> Typed:
    written = source(node)
    match node.type:
        case "true" | "false":
            return Typed(TRUE if written == "true" else FALSE, "boolean")
        case "null_literal":
            return NULL
        case "string_literal" if not written.startswith('"""'):
            return constant(unescaped(written[1:-1]))
        case "decimal_floating_point_literal":
            value = float(written.rstrip("dDfF").replace("_", ""))
            with np.errstate(over="ignore"):
                value = float(np.float32(value)) if written[-1] in "fF" else value
            if math.isfinite(value):
                return constant(value)
        case kind if kind in _BASES and len(written) < 22:
            return constant(int(written.rstrip("lL").replace("_", ""), _BASES[kind]))
    raise Untranslatable(f"formulas have no counterpart of '{' '.join(written.split())[:40]}'")


def _unary(symbol: str, value: Typed) -> Typed:
    if symbol == "!":
        return Typed(negated(expect(value, "boolean")), "boolean")
    if symbol == "~":
        raise Untranslatable("formulas have no operator ~")
    return minus(value) if symbol == "-" else Typed(numeric(value), value.type, value.known)


def _binary(scope: Scope, node: Java) -> Typed:
    symbol, left = source(field(node, "operator")), expression(scope, field(node, "left"))
    if symbol in ("&&", "&", "||", "|"):
        word, decisive = ("and", FALSE) if "&" in symbol else ("or", TRUE)
        # What follows `x != null &&` need not make sense once x is known to be null.
        if expect(left, "boolean") == decisive:
            return left
        return Typed(connected(word, left.node, condition(scope, field(node, "right"))), "boolean")
    right = expression(scope, field(node, "right"))
    if symbol == "^" and left.type == "boolean":
        symbol = "!="
    if symbol in ("==", "!=", "<", "<=", ">", ">="):
        return compared_by_operator(scope, symbol, left, right)
    return arithmetic(symbol, left, right)


def _choice(scope: Scope, node: Java) -> Typed:
    test = condition(scope, field(node, "condition"))
    branches = [field(node, "consequence"), field(node, "alternative")]
    if test.kind == "truth":
        taken = expression(scope, branches[not test.value])
        # The branch that is never taken still decides whether a whole number becomes a double.
        skipped = branches[test.value]
        try:
            is_double = expression(scope, skipped).type == "double"
        except Untranslatable:
            is_double = False
        is_double = is_double or bool(re.match(r"\(\s*[dD]ouble\s*\)", source(skipped)))
        return converted(taken, "double") if is_double and taken.type == "int" else taken
    first, second = (expression(scope, branch) for branch in branches)
    return Typed(op("choice", test, first.node, second.node), common_type(first, second))


def _class_name(scope: Scope, node: Java) -> str:
    """The class that `Math` or `java.lang.Math` names; empty if the node is a value."""
    words = source(node).split(".")
    if not all(word.isidentifier() for word in words) or scope.local(words[0]) or words[0] in scope.arguments:
        return ""
    return words[-1] if words[-1][0].isupper() and not words[-1].isupper() else ""


def _field(scope: Scope, node: Java) -> Typed:
    owner, member = field(node, "object"), source(field(node, "field"))
    if class_name := _class_name(scope, owner):
        return calls.static_field(class_name, member)
    value = expression(scope, owner)
    if member != "length" or not value.type.endswith("[]"):
        raise Untranslatable(f"{value.type}.{member} has no counterpart")
    return calls.size_of(scope, value)


def _invocation(scope: Scope, node: Java) -> Typed:
    method, owner = source(field(node, "name")), node.child_by_field_name("object")
    if owner is None:
        raise Untranslatable(f"{method}() has no counterpart")
    if class_name := _class_name(scope, owner):
        return calls.static_call(scope, class_name, method, arguments(scope, node))
    value = expression(scope, owner)
    try:
        args = arguments(scope, node)
    except Untranslatable:
        if (value.type, method) != ("SimulationContext", "getValue"):
            raise
        args = [handle("String")]
    return calls.method_call(scope, value, method, args)


def _new_array(scope: Scope, node: Java) -> Typed:
    item_type = declared_type(source(field(node, "type")))
    dimensions = node.children_by_field_name("dimensions")
    if item_type and (items := node.child_by_field_name("value")):
        return expression(scope, items, item_type + "[]" * source(dimensions[0]).count("["))
    if len(dimensions) == 1 and dimensions[0].type == "dimensions_expr" and item_type in _EMPTY_ITEMS:
        size = expression(scope, parts(dimensions[0])[0])
        if size.type == "int" and size.known is not None and 0 <= size.known <= MAX_ARRAY_ITEMS:
            return Typed(op("list", *[_EMPTY_ITEMS[item_type]] * size.known), item_type + "[]")
    raise Untranslatable("a new array needs one fixed size")
