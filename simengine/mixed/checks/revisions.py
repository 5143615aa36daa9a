"""Check one changed entity of a fishery that was valid, without checking all the others again."""

from typing import Any

from simengine.mixed.checks.errors import entity_errors
from simengine.mixed.checks.limits import size_errors
from simengine.mixed.checks.set_paths import scenario_errors
from simengine.mixed.rules.kinds.custom import formulas_of
from simengine.mixed.spec import Fishery, Measure, MixedScenario, Port, Zone
from simengine.mixed.spec.measures import MissingMeasure
from simengine.schema import Entity


def stays_valid(fishery: Fishery, collection: str, old: Entity | None, new: Entity) -> bool:
    """Whether `fishery`, in which `new` was added or took the place of `old`, is surely as valid as it was.

    False only says that the whole must be checked, which also gives the messages.
    """
    if old is None:
        is_only = sum(each.name == new.name for each in getattr(fishery, collection)) == 1
        is_local = is_only and isinstance(new, Zone | Port | MixedScenario | Measure)
    elif isinstance(new, MixedScenario):
        is_local = new.name == old.name
    else:
        # A zone's cover decides how its cells are cut, and so the fishery's size.
        is_local = _form(old.given()) == _form(new.given()) and not isinstance(new, Zone)
    if not is_local or _is_rule_with_paths(new) or entity_errors(fishery, collection, new):
        return False
    if isinstance(new, MixedScenario):
        return not (size_errors(fishery) or scenario_errors(fishery, new))
    return old is not None or not size_errors(fishery)


def _is_rule_with_paths(entity: Entity) -> bool:
    """Or may be one: a formula can name paths, and a missing plug-in's are unknown."""
    return isinstance(entity, MissingMeasure) or (isinstance(entity, Measure) and bool(formulas_of(entity)))


def _form(given: Any) -> Any:
    """JSON data without its real numbers. Whole ones stay, as they are cells, months, years and classes."""
    if isinstance(given, dict):
        return {key: _form(value) for key, value in given.items()}
    if isinstance(given, list):
        return list(map(_form, given))
    return None if isinstance(given, float) else given
