"""Java's operators and conversions, on typed expressions."""

import math
import operator

from simengine.formats.isisfish.java.scope import NUMBERS, Scope, Typed, constant, is_data
from simengine.formats.isisfish.java.tree import (
    FALSE,
    TRUE,
    Node,
    Untranslatable,
    call,
    name,
    number,
    offset_of,
    op,
    shifted,
)

_ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv, "%": math.fmod}
_NEVER_NEGATIVE = (
    *map(name, ("step", "class_index", "month", "year")),
    *(shifted(name(each), -1) for each in ("month", "year")),
)
_LONGEST_TEXT = 1000


def expect(value: Typed, *types: str) -> Node:
    if value.type not in types:
        raise Untranslatable(f"{value.type} stands where {types[-1]} is needed")
    return value.node


def numeric(value: Typed) -> Node:
    return expect(value, *NUMBERS)


def common_type(*values: Typed) -> str:
    types = {value.type for value in values}
    if types == set(NUMBERS):
        return "double"
    if len(types) != 1 or not is_data(values[0].type):
        raise Untranslatable(f"{' and '.join(sorted(types)) or 'nothing'} cannot be combined")
    return values[0].type


def converted(value: Typed, java_type: str) -> Typed:
    """The value after a cast, or as a variable of that type holds it."""
    if not java_type or java_type == value.type or value.type == "null":
        return value
    if java_type == "double" and value.type == "int":
        return Typed(value.node, "double", None if value.known is None else float(value.known))
    if java_type == "int" and value.type == "double":
        known = None if value.known is None else int(value.known)
        if value.node.kind == "number":
            return constant(int(value.node.value))
        is_whole = value.node.kind == "call" and value.node.value in ("floor", "ceil", "round")
        return Typed(value.node if is_whole else call("int", value.node), "int", known)
    if java_type == "String" and value.type == "gear parameter":
        return value
    raise Untranslatable(f"{value.type} cannot be turned into {java_type}")


def arithmetic(symbol: str, left: Typed, right: Typed) -> Typed:
    if symbol == "+" and "String" in (left.type, right.type):
        if any(each.known is None or each.type not in ("String", "int") for each in (left, right)):
            raise Untranslatable("formulas cannot join texts")
        if len(joined := f"{left.known}{right.known}") > _LONGEST_TEXT:
            raise Untranslatable("a text is too long")
        return constant(joined)
    if symbol not in _ARITHMETIC:
        raise Untranslatable(f"formulas have no operator {symbol}")
    node = op(symbol, numeric(left), numeric(right))
    java_type = common_type(left, right)
    known = None
    if left.known is not None and right.known is not None and (right.known or symbol not in "/%"):
        known = _ARITHMETIC[symbol](left.known, right.known)
        if java_type == "int" and abs(known) >= 2**31:
            raise Untranslatable("a whole number is too large, and may overflow in Java")
        known = (int(known) if java_type == "int" else known) if math.isfinite(known) else None
    plain = left.node in _NEVER_NEGATIVE and right.node.kind == "number" and right.node.value > 0
    if symbol == "%" and not plain:
        node = call("remainder", *node.args)
    elif java_type == "int" and symbol == "/":
        node = op("//", *node.args) if plain else call("int", node)
    elif java_type == "int" and symbol in "+-" and right.node.kind == "number":
        node = shifted(left.node, int(right.node.value) * (1 if symbol == "+" else -1))
    return Typed(node, java_type, known)


def minus(value: Typed) -> Typed:
    node = numeric(value)
    known = None if value.known is None else -value.known
    return Typed(number(-node.value) if node.kind == "number" else op("minus", node), value.type, known)


def compared(symbol: str, left: Typed, right: Typed) -> Typed:
    if "null" in (left.type, right.type) and symbol in ("==", "!="):
        return Typed(TRUE if (left.type == right.type) == (symbol == "==") else FALSE, "boolean")
    if left.type == "String" and right.type == "gear parameter":
        left, right = right, left
    if left.type == "gear parameter" and right.type == "String":
        try:
            left, right = Typed(left.node, "double"), parsed_number(right)
        except Untranslatable:
            if not (isinstance(right.known, str) and right.known.strip()):
                raise
            left = Typed(name("gear_category"), "String")
    java_type = common_type(left, right)
    if java_type.endswith("[]") or (symbol not in ("==", "!=") and java_type in ("String", "Zone")):
        raise Untranslatable(f"{java_type} cannot be compared with {symbol}")
    first, second = left.node, right.node
    if java_type in ("int", "Month", "TimeStep"):
        if second.kind == "number":
            first, offset = offset_of(first)
            second = shifted(second, -offset)
        elif first.kind == "number":
            second, offset = offset_of(second)
            first = shifted(first, -offset)
    return Typed(op(symbol, first, second), "boolean")


def compared_by_operator(scope: Scope, symbol: str, left: Typed, right: Typed) -> Typed:
    if "null" in (left.type, right.type) and symbol in ("==", "!="):
        other = right if left.type == "null" else left
        if other.node.kind == "name" and other.node.value in scope.unknown:
            raise Untranslatable(scope.unknown[other.node.value])
        if other.type == "MatrixND":
            # There is no result before the first step.
            return Typed(op("<" if symbol == "==" else ">=", other.node.args[1], number(0)), "boolean")
    if left.type == right.type == "String":
        scope.notes.append(
            f"Java's {symbol} asks whether two texts are one object; the formula compares them."
        )
    return compared(symbol, left, right)


def connected(word: str, left: Node, right: Node) -> Node:
    neutral = TRUE if word == "and" else FALSE
    if neutral in (left, right):
        return right if left == neutral else left
    return next((each for each in (left, right) if each.kind == "truth"), op(word, left, right))


def parsed_number(value: Typed) -> Typed:
    if value.type == "gear parameter":
        return Typed(value.node, "double")
    if value.type != "String":
        return converted(value, "double")
    try:
        parsed = float(value.known)
    except (TypeError, ValueError):
        parsed = math.nan
    if not math.isfinite(parsed):
        raise Untranslatable("a text is not a number")
    return constant(parsed)
