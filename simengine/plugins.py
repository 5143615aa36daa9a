"""All that a plug-in needs to add a measure, a result table or a model. docs/extending.md has examples."""

from collections.abc import Callable
from inspect import isfunction
from typing import Any, TypeVar, get_args

from simengine import registry
from simengine.errors import InputError
from simengine.installed import is_of_a_plugin
from simengine.mixed.outputs.observe import FleetsMonth, StockMonth
from simengine.mixed.outputs.tables import TABLES, ObservedTable, fleets_table, stock_table
from simengine.mixed.rules.allocation.terms import EffortAllowance, EffortLevel, Exclusion, Loss, ratio
from simengine.mixed.rules.rule import Rule, rule_for
from simengine.mixed.spec import MEASURE_KINDS, Measure
from simengine.registry import Model
from simengine.schema import field

__all__ = [
    "EffortAllowance",
    "EffortLevel",
    "Exclusion",
    "FleetsMonth",
    "Loss",
    "Measure",
    "Model",
    "Rule",
    "StockMonth",
    "field",
    "fleets_table",
    "ratio",
    "register_measure",
    "register_model",
    "register_table",
    "stock_table",
]

RuleType = TypeVar("RuleType", bound=type[Rule[Any]])
_OWN_TABLES = frozenset(TABLES)


def register_measure(spec: type[Measure]) -> Callable[[RuleType], RuleType]:
    """Add a kind of measure, by decorating the rule that carries it out. Registering it again replaces it.

    Args:
        spec: Its fields: a subclass of `Measure`, whose `kind` is a `Literal` such as `"mine.trip_limit"`.

    Example:
        >>> from typing import Literal
        >>> from simengine.plugins import Loss, Measure, Rule
        >>> class TieUp(Measure):
        ...     kind: Literal["mine.tie_up"]
        >>> @halieus.register_measure(TieUp)
        ... class TieUpRule(Rule):
        ...     def ban(self):
        ...         return Loss.of(self.obeying, "stay_in_port")
        >>> fishery = halieus.load("example:mixed-2005").with_measure("tied up", kind="mine.tie_up")
        >>> result = fishery.with_scenario("port", "tied up").run("port", years=1)
        >>> result.table("effort")["value"].item()
        0.0
    """
    kinds = get_args(spec.model_fields["kind"].annotation) if issubclass(spec, Measure) else ()
    _check_name(
        kinds[0] if len(kinds) == 1 else None, f"The `kind` of {spec.__name__} is a Literal with a name"
    )

    def register(rule: RuleType) -> RuleType:
        if not issubclass(rule, Rule):
            raise InputError(f"{rule.__name__} must be a subclass of Rule.")
        hooks = (name for name, value in vars(Rule).items() if isfunction(value) and name[0] != "_")
        if all(getattr(rule, hook) is getattr(Rule, hook) for hook in hooks):
            raise InputError(f"{rule.__name__} overrides none of Rule's hooks, so it would do nothing.")
        MEASURE_KINDS[kinds[0]] = spec
        return rule_for(spec)(rule)

    return register


def register_table(name: str, table: ObservedTable) -> None:
    """Add a result table to the mixed model. Registering it again replaces it.

    Args:
        name: What runs and queries call it, such as `"natural_deaths"`.
        table: What `stock_table` or `fleets_table` gives.

    Example:
        >>> from simengine.plugins import stock_table
        >>> mean_numbers = stock_table("Mean numbers", "fish", "mean", lambda month: month.mean_numbers)
        >>> halieus.register_table("mean_numbers", mean_numbers)
        >>> halieus.load("example:mixed-2005").run(years=2).table("mean_numbers", by="year").shape
        (2, 2)
    """
    if not name.isidentifier() or name in _OWN_TABLES:
        raise InputError(
            f"'{name}' cannot name a new table: use letters, digits and '_', and none of Halieus's own."
        )
    if not callable(getattr(table, "observer", None)):
        raise InputError(f"The table '{name}' has no observer. Make it with stock_table() or fleets_table().")
    TABLES[name] = table


def register_model(model: Model) -> None:
    """Add a model. Registering it again replaces it.

    Args:
        model: Its document, tables and functions. Its name is such as `"mine.logistic"`.

    Example:
        >>> from dataclasses import replace
        >>> from typing import Literal
        >>> from simengine.models.two_patch.model import MODEL
        >>> class Mine(MODEL.spec):
        ...     model: Literal["mine.patches"]
        >>> halieus.register_model(replace(MODEL, name="mine.patches", spec=Mine))
        >>> halieus.load({"model": "mine.patches", "name": "Mine"}).document.model
        'mine.patches'
    """
    _check_name(model.name, "A plug-in's model has a name")
    registry.ADDED[model.name] = model


def _check_name(name: str | None, rule: str) -> None:
    if not is_of_a_plugin(name):
        raise InputError(f"{rule} like 'plugin.name', of at most 50 letters, digits and '_'.")
