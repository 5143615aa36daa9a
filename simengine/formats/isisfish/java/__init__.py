"""Translate ISIS-Fish's Java equations to formulas. The Java is only ever read, never run."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from simengine.formats.isisfish.java import printer, syntax, tree
from simengine.formats.isisfish.java.scope import OUTPUTS, Scope, Setting
from simengine.formats.isisfish.java.statements import Reader
from simengine.formats.isisfish.java.tidy import tidied
from simengine.formats.isisfish.java.tree import Assign, Block, Comment, If, Untranslatable
from simengine.formula import COMMON, Evaluation, FormulaError, parse
from simengine.formula.syntax import MAX_CHARACTERS
from simengine.mixed.spec.vocabulary import VOCABULARIES

__all__ = ["Setting", "Translation", "translate"]

# The kinds of formula whose field does not take a list.
_NO_TABLE = ("births", "recruitment", "efficiency", "zone", "migration")
_PER_ELEMENT = {
    *("class_index", "age", "age_months", "length", "min_length", "max_length", "weight", "maturity"),
    *("zone", "origin", "destination", "gear", "metier", "gear_parameter"),
}


@dataclass(frozen=True)
class Translation:
    """`plain` is the number or list that the formula comes to, if it is no more than that.

    `failure` says why the formula is only a call of untranslated().
    """

    formula: str
    plain: float | list[float] | None = None
    parameters: dict[str, float] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    comments: tuple[str, ...] = ()
    failure: str = ""

    @property
    def is_idle(self) -> bool:
        """Whether it is a recruitment formula that leaves the recruits as they are."""
        code = [line.partition("#")[0].strip() for line in self.formula.split("\n")]
        return list(filter(None, code)) == ["return recruits"]


def translate(
    java: str,
    setting: Setting,
    names: frozenset[str] = frozenset(),
    parameters: Mapping[str, float] | None = None,
) -> Translation:
    """`names` are those of the region's entities; `parameters` are those that other equations have named."""
    java = "".join(
        character if character.isprintable() or character in "\n\t" else " "
        for character in java.replace("\r\n", "\n").replace("\r", "\n")
    )
    try:
        return _translated(java, setting, names, parameters or {})
    except Untranslatable as error:
        failure = str(error)
    except FormulaError as error:
        failure = error.message.partition(" Did you mean")[0].removesuffix(".")
        failure = failure[0].lower() + failure[1:]
    except RecursionError:
        failure = "it is nested too deeply"
    failure = failure[:300]
    kept = "\n".join(f"# {line}".rstrip() for line in java.strip().splitlines())[: MAX_CHARACTERS - 2000]
    return Translation(f"{kept}\nreturn untranslated({printer.quoted(failure)})", failure=failure)


def _translated(
    java: str, setting: Setting, names: frozenset[str], taken: Mapping[str, float]
) -> Translation:
    if len(java) > MAX_CHARACTERS:
        raise Untranslatable("it is too long")
    root = syntax.parsed(java)
    scope = Scope(setting, syntax.written_to(root), names, taken)
    block = tidied(Reader(scope).equation(root), OUTPUTS.get(setting.kind, ""))
    called = [node for node in tree.nodes_in(block) if node.kind == "call"]
    for node in called:
        if node.value == "untranslated":
            raise Untranslatable(node.args[0].value)
    _check_ranges(block, [node for node in called if node.value == "range"])
    formula = printer.formula_text(block)
    parse(formula).check(VOCABULARIES[setting.kind])
    used = [node.args[0].value for node in called if node.value == "parameter"]
    return Translation(
        formula,
        _plain(formula, block, setting),
        {name: scope.parameters[name] for name in used},
        tuple(dict.fromkeys(scope.notes)),
        tuple(filter(None, map(_remark, tree.statements_in(block)))),
    )


def _remark(statement: tree.Statement) -> str:
    return statement.text if isinstance(statement, Comment) else getattr(statement, "remark", "")


def _check_ranges(block: Block, ranges: list[tree.Node]) -> None:
    """A formula is evaluated for all classes and zones at once, so they must share its ranges."""
    if not ranges:
        return
    sources = set().union(*map(tree.reads, ranges))
    assignments = [each for each in tree.statements_in(block) if isinstance(each, Assign)]
    while (
        more := {name for each in assignments if each.variable in sources for name in tree.reads(each.value)}
        - sources
    ):
        sources |= more
    if sources & _PER_ELEMENT:
        raise Untranslatable("the length of a loop differs by class, zone or métier")


def _plain(source: str, block: Block, setting: Setting) -> float | list[float] | None:
    formula, vocabulary = parse(source), VOCABULARIES[setting.kind]
    asked = formula.names & {*vocabulary.values, *vocabulary.signatures} - set(COMMON.values)
    axes = {} if setting.kind in _NO_TABLE else {"class_index": np.arange(float(setting.class_count))}
    if setting.kind == "time":
        axes = {"month": np.arange(1.0, 13.0)}
    elif setting.kind == "growth":
        # Only a table by class: a curve of age stays a curve.
        by_class = any(node.value == "index_of" for node in tree.nodes_in(block))
        axes = {"age": np.array(setting.ages)} if by_class else {}
    if not asked <= axes.keys() or (asked and not _is_a_table(block)):
        return None
    size = len(axes[next(iter(asked))]) if asked else 1
    try:
        values = np.broadcast_to(Evaluation(axes.__getitem__, (size,)).value_of(formula), (1, size))[0]
    except FormulaError:
        return None
    if not size or not np.isfinite(values).all():
        return None
    return (values + 0.0).tolist() if asked else float(values[0]) + 0.0


def _is_a_table(block: Block) -> bool:
    branches = any(isinstance(statement, If) for statement in tree.statements_in(block))
    return branches or any(node.kind in ("item", "choice") for node in tree.nodes_in(block))
