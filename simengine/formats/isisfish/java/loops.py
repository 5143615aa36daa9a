"""Replace loops, which cost a Python turn per item, by what the evaluator does all at once."""

from dataclasses import replace

from simengine.formats.isisfish.java.tree import (
    Assign,
    Block,
    Comment,
    For,
    If,
    Jump,
    Node,
    each,
    name,
    nodes_in,
    op,
    reads,
    statements_in,
    substituted,
    total,
    walk,
)

_MAX_TERM_NODES = 400
# The lists whose items each occur once, with the name of the item that a formula is evaluated for.
_OWN_ITEM = {
    "classes": "class_index",
    **dict.fromkeys(("zones", "reproduction_zones", "recruitment_zones"), "zone"),
}


def without_loop(loop: For, carried: set[str], output: str) -> Block | None:
    """`carried` are the variables that the body sets for a later turn, or for what follows the loop."""
    inner = list(statements_in(loop.body))
    if any(isinstance(s, Jump) or (isinstance(s, Assign) and s.variable == loop.variable) for s in inner):
        return None
    if any(node.kind == "call" and node.value == "uniform" for node in nodes_in(loop.body)):
        return None
    if carried == {output}:
        return _for_own_item(loop, output)
    return None if output in carried else _as_sums(loop, carried)


def _for_own_item(loop: For, output: str) -> Block | None:
    """Of a loop that fills `result` item by item, only the turn for the formula's own item counts."""
    own = _OWN_ITEM.get(loop.over.value) if loop.over.kind == "name" else None
    if own is None or (own == "class_index" and output == "births"):
        return None
    guard = op("==", name(own), name(loop.variable))
    if not _sets_only_under(loop.body, guard, output):
        return None
    body = _with_own_item(loop.body, guard, {loop.variable: name(own)})
    always = loop.over.value in ("classes", "zones") or (output, loop.over.value) == (
        "births",
        "reproduction_zones",
    )
    return body if always else [If(op("in", name(own), loop.over), body, [])]


def _sets_only_under(block: Block, guard: Node, output: str) -> bool:
    for statement in block:
        match statement:
            case Assign() if statement.variable == output:
                return False
            case If(test, body, orelse) if not (
                (test == guard or _sets_only_under(body, guard, output))
                and _sets_only_under(orelse, guard, output)
            ):
                return False
            case For(body=body) if not _sets_only_under(body, guard, output):
                return False
    return True


def _with_own_item(block: Block, guard: Node, values: dict[str, Node]) -> Block:
    made = Block()
    for statement in block:
        match statement:
            case If(test, body) if test == guard:
                made += _with_own_item(body, guard, values)
            case If(test, body, orelse):
                branches = (_with_own_item(branch, guard, values) for branch in (body, orelse))
                made.append(If(substituted(test, values), *branches))
            case For(variable, over, body):
                made.append(For(variable, substituted(over, values), _with_own_item(body, guard, values)))
            case Assign(target, value):
                made.append(
                    replace(statement, target=substituted(target, values), value=substituted(value, values))
                )
            case _:
                made.append(statement)
    return made


def _as_sums(loop: For, carried: set[str]) -> Block | None:
    assigned = [s.variable for s in statements_in(loop.body) if isinstance(s, Assign)]
    if any(assigned.count(variable) > 1 for variable in set(assigned) - carried):
        return None
    sums = Block()
    if not _collect(loop.body, [each(loop.variable, loop.over)], {}, carried, sums):
        return None
    for statement in sums:
        if not isinstance(statement, Assign):
            continue
        if reads(statement.value) & set(assigned):
            return None
        # The lists of a sum are laid out before its terms, so they cannot depend on its variables.
        for node in walk(statement.value):
            is_list = node.kind in ("for", "list") or (node.kind == "call" and node.value == "range")
            if is_list and loop.variable in reads(node):
                return None
    return sums


def _collect(
    block: Block, clauses: list[Node], known: dict[str, Node], totals: set[str], sums: Block
) -> bool:
    """Add to `sums` what the block adds to each total. False if it does anything else."""
    for statement in block:
        match statement:
            case Comment():
                sums.append(statement)
            case If(test, body, orelse):
                test = substituted(test, known)
                for branch, holds in ((body, test), (orelse, op("not", test))):
                    if not _collect(branch, [*clauses, op("when", holds)], dict(known), totals, sums):
                        return False
            case Assign(Node(kind="name") as target, value, operator):
                value = substituted(value, known)
                if sum(1 for _ in walk(value)) > _MAX_TERM_NODES:
                    return False
                if target.value not in totals and not operator:
                    known[target.value] = value
                    continue
                if not operator and value.kind in ("+", "-") and value.args[0] == target:
                    operator, value = value.kind, value.args[1]
                if target.value not in totals or operator not in ("+", "-"):
                    return False
                term, *inner = value.args if value.kind == "sum" else (value,)
                if {clause.value for clause in inner} & {c.value for c in clauses if c.kind == "for"}:
                    term, inner = value, []
                sums.append(replace(statement, value=total(term, *clauses, *inner), operator=operator))
            case _:
                return False
    return True
