"""The forms of Java's for and switch that formulas can follow."""

import re

from simengine.formats.isisfish.java.operators import common_type, compared
from simengine.formats.isisfish.java.scope import Scope, Typed, declared_type
from simengine.formats.isisfish.java.syntax import Java, field, parts, source
from simengine.formats.isisfish.java.tree import Block, For, Jump, Node, Untranslatable, op, statements_in


def counting(scope: Scope, node: Java) -> tuple[str, Java, int, str, Java]:
    """The counter, start, stride, comparison and limit of `for (int i = a; i < b; i++)`."""
    refusal = Untranslatable("a for loop does not count in whole steps up or down to a limit")
    starts, updates = node.children_by_field_name("init"), node.children_by_field_name("update")
    test = node.child_by_field_name("condition")
    if len(starts) != 1 or len(updates) != 1 or test is None or test.type != "binary_expression":
        raise refusal
    counter, symbol = source(field(test, "left")), source(field(test, "operator"))
    start, outer = starts[0], scope.local(counter)
    if start.type == "local_variable_declaration" and len(start.children_by_field_name("declarator")) == 1:
        java_type, start = declared_type(source(field(start, "type"))), field(start, "declarator")
    elif outer and start.type == "assignment_expression" and source(field(start, "operator")) == "=":
        java_type = outer.type
    else:
        raise refusal
    if java_type != "int" or len(parts(start)) != 2 or source(parts(start)[0]) != counter:
        raise refusal
    i = re.escape(counter)
    update = "".join(source(updates[0]).split())
    step = re.fullmatch(rf"{i}([+-])\1|([+-])\2{i}|{i}(?:([+-])=|={i}([+-]))([1-9]\d{{0,8}})", update)
    if step is None:
        raise refusal
    stride = int((step[1] or step[2] or step[3] or step[4]) + (step[5] or "1"))
    if symbol not in (("<", "<=") if stride > 0 else (">", ">=")):
        raise refusal
    return counter, parts(start)[1], stride, symbol, field(test, "right")


def without_last_break(block: Block) -> Block:
    block = [each for each in block if not (isinstance(each, Jump) and each.word == "break")]
    inner = list(statements_in(block))
    in_loops = {id(each) for loop in inner if isinstance(loop, For) for each in statements_in(loop.body)}
    if any(isinstance(each, Jump) and each.word == "break" and id(each) not in in_loops for each in inner):
        raise Untranslatable("a case of a switch breaks under a condition")
    return block


def one_of(subject: Typed, cases: list[Typed]) -> Node:
    """The test for the labels of one branch of a switch."""
    common_type(subject, *cases)
    tests = [compared("==", subject, case).node for case in cases]
    if len(tests) == 1:
        return tests[0]
    if len({test.args[0] for test in tests}) > 1:
        return op("or", *tests)
    return op("in", tests[0].args[0], op("list", *(test.args[1] for test in tests)))
