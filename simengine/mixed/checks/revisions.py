"""Check one changed entity of a fishery that was valid, without checking all the others again."""

from typing import Any

from simengine.mixed.checks.errors import entity_errors
from simengine.mixed.checks.limits import size_errors
from simengine.mixed.rules.kinds.custom import formulas_of
from simengine.mixed.spec import Fishery, Measure, MixedScenario, Port, Zone
from simengine.mixed.spec.measures import MissingMeasure
from simengine.schema import Entity


def stays_valid(fishery: Fishery, collection: str, old: Entity | None, new: Entity) -> bool:
    """Whether `fishery`, in which `new` was added or took the place of `old`, is surely as valid as it was.

    False only says that the whole must be checked, which also gives the messages.
    """
    if old is None:
        is_local = (
            _sets_no_path(new) and sum(each.name == new.name for each in getattr(fishery, collection)) == 1
        )
        sizes_change = True
    else:
        same_form = _form(old.given()) == _form(new.given())
        # A zone's cover decides how its cells are cut, and so the fishery's size.
        is_local = same_form and not isinstance(new, Zone) and _sets_no_path(new, or_is_no_policy=True)
        sizes_change = False
    if not is_local or entity_errors(fishery, collection, new):
        return False
    return not (sizes_change and size_errors(fishery))


def _sets_no_path(entity: Entity, or_is_no_policy: bool = False) -> bool:
    if isinstance(entity, MixedScenario):
        return not (entity.overrides or entity.forcing)
    if isinstance(entity, Measure):
        return not (formulas_of(entity) or isinstance(entity, MissingMeasure))
    return or_is_no_policy or isinstance(entity, Zone | Port)


def _form(given: Any) -> Any:
    """JSON data without its real numbers. Whole ones stay, as they are cells, months, years and classes."""
    if isinstance(given, dict):
        return {key: _form(value) for key, value in given.items()}
    if isinstance(given, list):
        return list(map(_form, given))
    return None if isinstance(given, float) else given
