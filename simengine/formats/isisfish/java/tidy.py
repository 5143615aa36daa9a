"""Make a translated formula short: drop what is never read, and join what repeats."""

from dataclasses import replace

from simengine.formats.isisfish.java.loops import without_loop
from simengine.formats.isisfish.java.tree import (
    Assign,
    Block,
    Comment,
    For,
    If,
    Jump,
    Node,
    Untranslatable,
    code_of,
    name,
    negated,
    number,
    op,
    reads,
    statements_in,
)

_MAX_VISITS = 100_000

Live = frozenset[str]


def tidied(block: Block, output: str) -> Block:
    pruner = _Pruner(output)
    block = pruner.pruned(block, Live(), {})[0]
    if pruner.replaced_a_loop:
        block = pruner.pruned(block, Live(), {})[0]
    return _joined(block, output)


class _Pruner:
    """Works backwards through a block, with the set of the variables that are still to be read."""

    def __init__(self, output: str) -> None:
        self._output = output
        self._visits = 0
        self.replaced_a_loop = False

    def pruned(self, block: Block, live: Live, jumps: dict[str, Live]) -> tuple[Block, Live]:
        kept = Block()
        for statement in reversed(block):
            self._visits += 1
            if self._visits > _MAX_VISITS:
                raise Untranslatable("its loops are nested too deeply")
            match statement:
                case Comment():
                    kept.append(statement)
                case Jump():
                    live = jumps.get(statement.word, Live(reads(statement.value)))
                    kept.append(statement)
                case Assign() if statement.variable in live:
                    replaces = statement.target.kind == "name" and not statement.operator
                    live = live - {statement.variable} if replaces else live | reads(statement.target)
                    live |= reads(statement.value)
                    kept.append(statement)
                case If():
                    body, first = self.pruned(statement.body, live, jumps)
                    orelse, second = self.pruned(statement.orelse, live, jumps)
                    if code_of(body) or code_of(orelse):
                        live = first | second | reads(statement.test)
                        kept.append(If(statement.test, body, orelse))
                case For():
                    made, live = self._loop(statement, live)
                    kept += reversed(made)
        return kept[::-1], live

    def _loop(self, loop: For, after: Live) -> tuple[Block, Live]:
        again = after
        while True:
            body, entry = self.pruned(loop.body, again, {"break": after, "continue": again})
            if (wider := again | (entry - {loop.variable})) == again:
                break
            again = wider
        if not code_of(body):
            return [], after
        loop = replace(loop, body=body)
        assigned = {each.variable for each in statements_in(body) if isinstance(each, Assign)}
        made = without_loop(loop, assigned & again, self._output)
        self.replaced_a_loop |= made is not None
        return [loop] if made is None else made, again | reads(loop.over)


def _joined(block: Block, output: str) -> Block:
    made = Block()
    for statement in block:
        last = made[-1] if made else None
        if isinstance(statement, If):
            statement = _joined_if(
                statement.test, _joined(statement.body, output), _joined(statement.orelse, output)
            )
        elif isinstance(statement, For):
            statement = replace(statement, body=_joined(statement.body, output))
        elif isinstance(last, Assign) and not last.operator and not last.remark:
            if isinstance(statement, Jump) and statement.value == last.target == name(output):
                made.pop()
                statement = replace(statement, value=last.value)
            elif (
                isinstance(statement, Assign)
                and (statement.target, statement.operator, last.value) == (last.target, "+", number(0))
                and last.variable not in reads(statement.value)
            ):
                made.pop()
                statement = replace(statement, operator="")
        made.append(statement)
    return made


def _joined_if(test: Node, body: Block, orelse: Block) -> If:
    if not code_of(body):
        return If(negated(test), orelse, [])
    match body, orelse:
        case [If(inner, inner_body, [])], []:
            return If(op("and", test, inner), inner_body, [])
        case _, [If(following, same, rest)] if same == body:
            first, second = _class_span(test), _class_span(following)
            if first and second and first[1] + 1 == second[0]:
                return If(op("between", number(first[0]), name("class_index"), number(second[1])), body, rest)
    return If(test, body, orelse)


def _class_span(test: Node) -> tuple[int, int] | None:
    match test:
        case Node("==", (Node("name", _, "class_index"), Node("number", _, int(only)))):
            return only, only
        case Node("between", (low, _, high)):
            return low.value, high.value
    return None
