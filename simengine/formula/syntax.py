"""Turn a formula's text into a syntax tree that holds nothing but the allowed subset."""

import ast
import json
import textwrap
import warnings
from collections.abc import Callable

MAX_CHARACTERS = 100_000
MAX_DEPTH = 200

_ALLOWED = (
    *(ast.Module, ast.Expr, ast.Assign, ast.AugAssign, ast.If, ast.For, ast.Return, ast.Pass),
    *(ast.Break, ast.Continue, ast.Constant, ast.Name, ast.List, ast.Subscript, ast.Call, ast.IfExp),
    *(ast.BinOp, ast.UnaryOp, ast.BoolOp, ast.Compare, ast.GeneratorExp, ast.comprehension),
    *(ast.Add, ast.Sub, ast.Mult, ast.Div, ast.FloorDiv, ast.Mod, ast.Pow, ast.USub, ast.UAdd, ast.Not),
    *(ast.And, ast.Or, ast.Eq, ast.NotEq, ast.Lt, ast.LtE, ast.Gt, ast.GtE, ast.In, ast.NotIn),
    *(ast.Load, ast.Store),
)
_ADVICE: dict[type[ast.AST], str] = {
    ast.Attribute: "Names have no parts: write exp(x), not math.exp(x).",
    ast.BitXor: "Write ** for a power.",
    ast.BitAnd: "Write 'and' in place of '&'.",
    ast.BitOr: "Write 'or' in place of '|'.",
    ast.While: "There is no 'while': loop over a list or a range with 'for'.",
    ast.Tuple: "Unexpected comma. Write decimals with a point, and lists in square brackets.",
    ast.keyword: "Give arguments by position, without names.",
    ast.ListComp: "Write sum(... for x in ...), without square brackets.",
}


class FormulaError(ValueError):
    def __init__(self, message: str, line: int | None = None) -> None:
        super().__init__(message, line)
        self.message = message
        self.line = line

    def __str__(self) -> str:
        return f"line {self.line}: {self.message}" if self.line else self.message


def tree_of(text: str) -> ast.Module:
    if len(text) > MAX_CHARACTERS:
        raise FormulaError(f"The formula is longer than {MAX_CHARACTERS:,} characters.")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            tree = ast.parse(_tidied(text))
    except SyntaxError as error:
        raise FormulaError(f"This does not parse: {error.msg}.", error.lineno) from None
    except (RecursionError, MemoryError):
        raise FormulaError("The formula is nested too deeply.") from None
    except ValueError:
        raise FormulaError("The formula holds a character that cannot be read.") from None
    if not tree.body:
        raise FormulaError("The formula is empty.")
    _check(tree, 1, 0, False)
    return tree


def _check(node: ast.AST, line: int, depth: int, in_loop: bool) -> None:
    line = getattr(node, "lineno", line)
    if depth > MAX_DEPTH:
        raise FormulaError(f"The formula is nested more than {MAX_DEPTH} deep.", line)
    if refusal := _refusal(node, in_loop):
        raise FormulaError(refusal, line)
    for child in ast.iter_child_nodes(node):
        if isinstance(child, ast.GeneratorExp) and not _is_sum_of(node, child):
            raise FormulaError("'... for x in ...' can only stand inside sum().", line)
        _check(child, line, depth + 1, in_loop or isinstance(node, ast.For))


def _is_sum_of(node: ast.AST, terms: ast.GeneratorExp) -> bool:
    return isinstance(node, ast.Call) and getattr(node.func, "id", "") == "sum" and node.args == [terms]


def _refusal(node: ast.AST, in_loop: bool) -> str:
    if not isinstance(node, _ALLOWED):
        return _ADVICE.get(type(node), f"'{type(node).__name__}' is not part of the formula language.")
    match node:
        case ast.Constant(value=value) if not isinstance(value, int | float | str):
            return f"{value!r} is not a number or a text."
        case ast.Constant(value=int(value)) if value > 1e308:
            return "This number is too large."
        case ast.Call(func=function) if not isinstance(function, ast.Name):
            return _ADVICE.get(type(function), "Only named functions can be called.")
        case ast.Assign(targets=[_, _, *_]):
            return "Assign one name at a time."
        case ast.Assign(targets=[target]) | ast.AugAssign(target=target):
            if not isinstance(target.value if isinstance(target, ast.Subscript) else target, ast.Name):
                return "Only a name, or an item of a named list, can be assigned."
        case ast.For(target=target) | ast.comprehension(target=target) if not isinstance(target, ast.Name):
            return "A loop has one variable."
        case ast.For(orelse=[_, *_]):
            return "A loop has no 'else'."
        case ast.comprehension(is_async=1):
            return "'async' is not part of the formula language."
        case ast.Break() | ast.Continue() if not in_loop:
            return "'break' and 'continue' belong in a loop."
    return ""


def respelled(text: str, respell: Callable[[str], str]) -> str:
    """A valid formula with each quoted text passed through `respell`, and all else as it was."""
    lines = [line.encode() for line in _tidied(text).split("\n")]
    changed = False
    constants = [node for node in ast.walk(tree_of(text)) if isinstance(node, ast.Constant)]
    for node in sorted(constants, key=lambda node: -node.col_offset):
        if (
            isinstance(node.value, str)
            and node.lineno == node.end_lineno
            and respell(node.value) != node.value
        ):
            line, quoted = lines[node.lineno - 1], json.dumps(respell(node.value), ensure_ascii=False)
            lines[node.lineno - 1] = line[: node.col_offset] + quoted.encode() + line[node.end_col_offset :]
            changed = True
    return b"\n".join(lines).decode() if changed else text


def _tidied(text: str) -> str:
    return textwrap.dedent(text.replace("\r\n", "\n").replace("\r", "\n"))
