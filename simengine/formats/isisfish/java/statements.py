"""Java statements, as formula statements."""

import re
from collections.abc import Sequence
from dataclasses import replace

from simengine.formats.isisfish.java import calls
from simengine.formats.isisfish.java.control import counting, one_of, without_last_break
from simengine.formats.isisfish.java.expressions import condition, expression
from simengine.formats.isisfish.java.operators import arithmetic, converted, expect, numeric
from simengine.formats.isisfish.java.remarks import on_one_line, remarked
from simengine.formats.isisfish.java.scope import (
    NULL,
    NUMBERS,
    OUTPUTS,
    Scope,
    Typed,
    constant,
    declared_type,
    is_data,
)
from simengine.formats.isisfish.java.syntax import (
    Java,
    comments,
    descendants,
    field,
    is_comment,
    parts,
    source,
    written_to,
)
from simengine.formats.isisfish.java.tree import (
    Assign,
    Block,
    For,
    If,
    Jump,
    Node,
    Untranslatable,
    call,
    leaves,
    name,
    number,
    op,
    reads,
    shifted,
    text,
)

MAX_STATEMENTS = 20_000

_PRINTS = re.compile(
    r"(java\.lang\.)?System\s*\.\s*(out|err)\s*\.|log\s*\.\s*(trace|debug|info|warn|error)\b"
)
_CHANGES_SOMETHING = re.compile(r"\.\s*(set|add|put|remove|clear|mult|div|minus|paste|map|sort|next)\w*\s*\(")


class Reader:
    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        self._count = 0

    def equation(self, root: Java) -> Block:
        scope, start = self.scope, Block()
        declared = {
            source(field(each, "name")) for each in descendants(root) if each.type == "variable_declarator"
        }
        for java_name in sorted(scope.reassigned - declared):
            if (argument := scope.arguments.get(java_name)) and is_data(argument.type):
                start.append(Assign(name(scope.declare(java_name, argument.type).variable), argument.node))
        if scope.setting.kind == "births":
            start.append(Assign(name("births"), number(0)))
        body = self._sequence(root.named_children)
        if not leaves(body):
            if scope.setting.kind not in OUTPUTS:
                raise Untranslatable("it does not always return a value")
            body.append(Jump("return", name(OUTPUTS[scope.setting.kind])))
        return start + body

    def _sequence(self, nodes: Sequence[Java]) -> Block:
        block, ended = Block(), False
        previous: Java | None = None
        for node in nodes:
            if not is_comment(node):
                made = [] if ended else self._statement(node)
                block += made
                ended, previous = ended or leaves(made), node if made else None
            elif previous is not None and on_one_line(previous, node):
                block, previous = remarked(block, node), None
            else:
                block += comments(node)
        return block

    def _branch(self, node: Java | None, conditional: bool = True) -> Block:
        with self.scope.block(conditional):
            return [] if node is None else self._statement(node)

    def _statement(self, node: Java) -> Block:
        self._count += 1
        if self._count > MAX_STATEMENTS:
            raise Untranslatable("it is too long")
        match node.type:
            case "block":
                with self.scope.block():
                    return self._sequence(node.named_children)
            case "if_statement":
                return self._if(node)
            case "enhanced_for_statement":
                return self._for_each(node)
            case "for_statement":
                return self._counting_loop(node)
            case "switch_expression":
                return self._switch(node)
            case "local_variable_declaration":
                return [*comments(node), *self._declaration(node)]
            case "expression_statement":
                return [*comments(node), *self._effect(parts(node)[0])]
            case "return_statement" if parts(node):
                output = OUTPUTS.get(self.scope.setting.kind)
                value = name(output) if output else numeric(expression(self.scope, parts(node)[0]))
                return [*comments(node), Jump("return", value)]
            case "break_statement" | "continue_statement" if not parts(node):
                return [Jump(node.type.removesuffix("_statement"))]
            case "try_statement" if all(child.type != "finally_clause" for child in node.children):
                self.scope.notes.append("Its catch block is left out: an error in the formula stops the run.")
                return self._statement(field(node, "body"))
            case ";" | "import_declaration":
                return []
        raise Untranslatable(f"formulas have no {node.type.replace('_', ' ')}")

    def _if(self, node: Java) -> Block:
        test = condition(self.scope, field(node, "condition"))
        first, second = field(node, "consequence"), node.child_by_field_name("alternative")
        if test.kind == "truth":
            return self._branch(first if test.value else second, conditional=False)
        body = self._branch(first)
        for comment in filter(is_comment, node.children):
            if comment.start_byte < first.start_byte:
                body = [*comments(comment), *body]
            else:
                body = remarked(body, comment) if on_one_line(first, comment) else [*body, *comments(comment)]
        return [*comments(field(node, "condition")), If(test, body, self._branch(second))]

    def _declaration(self, node: Java) -> Block:
        scope, block = self.scope, Block()
        for declarator in node.children_by_field_name("declarator"):
            java_name, dimensions = (
                source(field(declarator, "name")),
                declarator.child_by_field_name("dimensions"),
            )
            java_type = declared_type(
                source(field(node, "type")) + (source(dimensions) if dimensions else "")
            )
            if (initial := declarator.child_by_field_name("value")) is None:
                scope.declare(java_name, java_type)
                continue
            value = self._value(initial, java_type, java_name)
            local = scope.declare(java_name, java_type if value == NULL else value.type)
            is_fixed = java_name not in scope.reassigned
            is_steady = is_fixed and not reads(value.node) & scope.changing
            is_object = value.node.kind == "name" and value.type not in (*NUMBERS, "String", "boolean")
            if value == NULL or (
                is_steady and (is_object or value.known == "own" or not is_data(value.type))
            ):
                local.value = value
            elif is_data(value.type):
                known = value.known if is_fixed and value.type != "PopulationGroup" else None
                local.value = Typed(name(local.variable), value.type, known)
                block.append(self._stored(name(local.variable), value.node))
            else:
                local.value = None
        return block

    def _value(self, node: Java, java_type: str, java_name: str) -> Typed:
        """A value to store. One that cannot be translated matters only if something reads it."""
        try:
            value = converted(expression(self.scope, node, java_type), java_type)
        except Untranslatable as error:
            if not java_type or written_to(node) or _CHANGES_SOMETHING.search(source(node)):
                raise
            return Typed(call("untranslated", text(str(error))), java_type)
        shares_items = value.type.endswith("[]") and node.type in ("identifier", "array_access")
        if shares_items and (java_name in self.scope.reassigned or reads(value.node) & self.scope.changing):
            raise Untranslatable("two variables share an array that changes")
        return value

    def _effect(self, node: Java) -> Block:
        scope = self.scope
        match node.type:
            case "assignment_expression":
                return self._assignment(
                    field(node, "left"), source(field(node, "operator"))[:-1], field(node, "right")
                )
            case "update_expression":
                return self._assignment(
                    parts(node)[0], "+" if "++" in (c.type for c in node.children) else "-", None
                )
            case "method_invocation" if _PRINTS.match(source(node)) and not written_to(node):
                return []
            case "method_invocation" if source(field(node, "name")) == "setValue":
                if expression(scope, field(node, "object")).type == "result":
                    return self._set_result(parts(field(node, "arguments")))
        expression(scope, node)
        return []

    def _assignment(self, left: Java, symbol: str, right: Java | None) -> Block:
        scope = self.scope
        local = scope.local(source(left))
        if local is None and left.type != "array_access":
            raise Untranslatable(f"'{source(left)[:40]}' cannot be assigned")
        target = Typed(name(local.variable), local.type) if local else expression(scope, left)
        if not is_data(target.type):
            raise Untranslatable(f"'{source(left)[:40]}' is given an object after its declaration")
        if symbol:
            if target.type == "String":
                return [Assign(target.node, call("untranslated", text("formulas cannot join texts")))]
            change = constant(1) if right is None else expression(scope, right)
            exact = arithmetic(symbol, expression(scope, left), change)
            if exact.type == target.type and symbol != "%" and (symbol != "/" or exact.type == "double"):
                return [Assign(target.node, change.node, symbol)]
            return [Assign(target.node, converted(exact, target.type).node)]
        assert right is not None
        value = self._value(right, target.type, source(left))
        if local and (local.value is None or NULL in (local.value, value)):
            if value == NULL and scope.depth > local.depth:
                raise Untranslatable(f"'{source(left)}' is null on some paths only")
            local.value = NULL if value == NULL else target if scope.depth == local.depth else None
        return [] if local and value == NULL else [self._stored(target.node, expect(value, target.type))]

    def _stored(self, target: Node, value: Node) -> Assign:
        assignment, unknown = Assign(target, value), self.scope.unknown
        if value.kind == "call" and value.value == "untranslated":
            unknown[assignment.variable] = value.args[0].value
        elif value.kind == "name" and value.value in unknown:
            unknown[assignment.variable] = unknown[value.value]
        return assignment

    def _set_result(self, args: list[Java]) -> Block:
        """The formula is evaluated for each item of `result`, so it keeps only what is meant for its own."""
        scope = self.scope
        scope.setting_item = item = calls.result_item(scope, [expression(scope, arg) for arg in args[:-1]])
        block: Block = [Assign(name(OUTPUTS[scope.setting.kind]), numeric(expression(scope, args[-1])))]
        scope.setting_item = None
        for index, own in zip(reversed(item), ("zone", "class_index"), strict=False):
            block = [If(op("==", name(own), index), block, [])]
        return block

    def _for_each(self, node: Java) -> Block:
        items = expression(self.scope, field(node, "value"))
        if not items.type.endswith("[]"):
            raise Untranslatable(f"formulas cannot loop over {items.type}")
        if reads(items.node) & self._variables(written_to(node)):
            raise Untranslatable("a loop changes the array that it runs over")
        java_type = declared_type(source(field(node, "type"))) or items.type[:-2]
        return self._loop(node, source(field(node, "name")), java_type, items.node)

    def _variables(self, java_names: set[str]) -> set[str]:
        return {local.variable for java_name in java_names if (local := self.scope.local(java_name))}

    def _loop(self, node: Java, java_name: str, java_type: str, over: Node) -> Block:
        with self.scope.block(conditional=True):
            self.scope.forget_nulls(written_to(node))
            variable = self.scope.declare(java_name, java_type).variable
            return [For(variable, over, self._statement(field(node, "body")))]

    def _counting_loop(self, node: Java) -> Block:
        scope = self.scope
        counter, first, stride, symbol, limit = counting(scope, node)
        start, bound = expect(expression(scope, first), "int"), expect(expression(scope, limit), "int")
        changed = written_to(field(node, "body"))
        # An array keeps its length when its items change.
        in_limit = set(re.findall(r"[\w$]++(?!\s*\.\s*length)", source(limit)))
        if counter in changed | in_limit or in_limit & changed:
            raise Untranslatable("a for loop changes its own counter or limit")
        stop = shifted(bound, {"<=": 1, ">=": -1}.get(symbol, 0))
        bounds = (
            [start, stop, number(stride)] if stride != 1 else [stop] if start == number(0) else [start, stop]
        )
        over, within = call("range", *bounds), None
        if bounds == [call("len", name("classes"))]:
            over = name("classes")
        elif bound == name("class_index") and stride > 0:
            # A range is the same for all classes, so each class skips the turns beyond its own.
            over, within = call("range", start, call("len", name("classes")), *bounds[2:]), symbol
        outer = scope.local(counter)
        (loop,) = self._loop(node, counter, "int", over)
        assert isinstance(loop, For)
        if outer:
            outer.value = None
        if within:
            loop = replace(loop, body=[If(op(within, name(loop.variable), bound), loop.body, [])])
        return [loop]

    def _switch(self, node: Java) -> Block:
        scope = self.scope
        subject = expression(scope, field(node, "condition"))
        groups = parts(field(node, "body"))
        branches: list[tuple[Node, Block]] = []
        default, labels = Block(), list[Java]()
        for position, group in enumerate(groups):
            labels += [child for child in parts(group) if child.type == "switch_label"]
            if parts(group)[-1].type == "switch_label" and position + 1 < len(groups):
                continue
            # A case runs on into those after it, until a break.
            reached = [group] if group.type == "switch_rule" else groups[position:]
            nodes = [
                child for each in reached for child in each.named_children if child.type != "switch_label"
            ]
            with scope.block(conditional=True):
                body = without_last_break(self._sequence(nodes))
            if any(not parts(label) for label in labels):
                default = body
            else:
                cases = [expression(scope, case) for label in labels for case in parts(label)]
                branches.append((one_of(subject, cases), body))
            labels = []
        for test, body in reversed(branches):
            default = [If(test, body, default)]
        return default
