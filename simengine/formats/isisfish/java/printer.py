"""Write a tree as a formula, with no more parentheses than its meaning needs."""

import json
from collections.abc import Iterator

from simengine.formats.isisfish.java.tree import Assign, Block, Comment, For, If, Jump, Node, code_of

_COMPARISON, _SIGN, _ATOM = 5, 8, 10
_RANKS = {
    **{"choice": 1, "or": 2, "and": 3, "not": 4},
    **dict.fromkeys(("==", "!=", "<", "<=", ">", ">=", "in", "not in", "between"), _COMPARISON),
    **{"+": 6, "-": 6, "*": 7, "/": 7, "//": 7, "%": 7, "minus": _SIGN, "**": 9},
}


def formula_text(block: Block) -> str:
    return "\n".join(line.rstrip() for line in _lines(block, ""))


def quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)


def _lines(block: Block, indent: str) -> Iterator[str]:
    inner = indent + "    "
    for statement in block:
        match statement:
            case Comment():
                yield f"{indent}# {statement.text}"
            case Assign(target, value, operator, remark):
                yield _remarked(f"{indent}{_written(target)} {operator}= {_written(value)}", remark)
            case Jump(word, result, remark):
                yield _remarked(indent + (f"{word} {_written(result)}" if result else word), remark)
            case For():
                yield f"{indent}for {statement.variable} in {_written(statement.over)}:"
                yield from _lines(statement.body, inner)
            case If():
                yield from _branches(statement, indent)
    if not code_of(block):
        yield f"{indent}pass"


def _branches(branch: If, indent: str) -> Iterator[str]:
    word = "if"
    while True:
        yield f"{indent}{word} {_written(branch.test)}:"
        yield from _lines(branch.body, indent + "    ")
        rest = code_of(branch.orelse)
        if len(rest) != 1 or not isinstance(rest[0], If):
            break
        yield from (f"{indent}# {each.text}" for each in branch.orelse if isinstance(each, Comment))
        word, branch = "elif", rest[0]
    if rest:
        yield f"{indent}else:"
        yield from _lines(branch.orelse, indent + "    ")


def _remarked(line: str, remark: str) -> str:
    return f"{line}  # {remark}" if remark else line


def _written(node: Node, least_rank: int = 0) -> str:
    rank = _SIGN if node.kind == "number" and node.value < 0 else _RANKS.get(node.kind, _ATOM)
    written = _bare(node, rank)
    return f"({written})" if rank < least_rank else written


def _bare(node: Node, rank: int) -> str:
    args = node.args
    match node.kind:
        case "number":
            return repr(node.value).removesuffix(".0")
        case "text":
            return quoted(node.value)
        case "name" | "truth":
            return str(node.value)
        case "call":
            return f"{node.value}({', '.join(map(_written, args))})"
        case "list":
            return f"[{', '.join(map(_written, args))}]"
        case "item":
            return f"{_written(args[0], _ATOM)}[{_written(args[1])}]"
        case "sum":
            return f"sum({' '.join(map(_written, args))})"
        case "for":
            return f"for {node.value} in {_written(args[0], 2)}"
        case "when":
            return f"if {_written(args[0], 2)}"
        case "choice":
            return f"{_written(args[1], 2)} if {_written(args[0], 2)} else {_written(args[2])}"
        case "not":
            return f"not {_written(args[0], rank)}"
        case "minus":
            return f"-{_written(args[0], rank + 1)}"
        case "**":
            return f"{_written(args[0], _ATOM)} ** {_written(args[1], _SIGN)}"
        case "between":
            return " <= ".join(_written(arg, rank + 1) for arg in args)
        case "and" | "or":
            return f" {node.kind} ".join(_written(arg, rank) for arg in args)
    # Floating-point sums depend on their order, so a + (b + c) keeps its parentheses.
    return f"{_written(args[0], rank + (rank == _COMPARISON))} {node.kind} {_written(args[1], rank + 1)}"
