"""JSON as R writes it, put back in the shape that a field expects.

R has no scalars and one empty list. So jsonlite writes a list of one as its only item, an empty mapping as
`[]`, NULL as `{}`, and a gap among numbers as "NA". It also reads a list of objects as a data frame, and
writes each back with `{}` for the keys that only the others had.
"""

from collections.abc import Iterator, Mapping
from types import NoneType, UnionType
from typing import Annotated, Any, Union, get_args, get_origin

from pydantic import BaseModel

_DEEPEST_PADDING = 12  # deeper than any document, and a bound on the work that hostile nesting can cause


def is_r_null(value: Any, depth: int = 0) -> bool:
    """Whether this is `{}`, or an object that holds nothing but those."""
    if not isinstance(value, Mapping) or depth > _DEEPEST_PADDING:
        return False
    return all(is_r_null(inner, depth + 1) for inner in value.values())


def without_r_nulls(data: Any, depth: int = 0) -> Any:
    """JSON data without the keys that R padded its objects with."""
    if isinstance(data, Mapping) and depth <= _DEEPEST_PADDING:
        return {key: without_r_nulls(item, depth + 1) for key, item in data.items() if not is_r_null(item)}
    if isinstance(data, list) and depth <= _DEEPEST_PADDING:
        return [without_r_nulls(item, depth + 1) for item in data]
    return data


def as_list(value: Any) -> list[Any]:
    """A list as it is, nothing for R's NULL, and anything else as a list of one."""
    if isinstance(value, list):
        return value
    return [] if is_r_null(value) else [value]


def reshaped(value: Any, annotation: Any) -> Any:
    """`value` in the shape of the type `annotation`. What cannot be put so is left for validation to refuse.

    The fields of a nested spec are left to that spec.
    """
    choices = list(_choices(annotation))
    list_type = next((each for each in choices if get_origin(each) is list), None)
    dict_type = next((each for each in choices if get_origin(each) is dict), None)
    takes_object = any(map(_is_object, choices))
    is_gap = isinstance(value, str) and value == "NA" and str not in choices
    if NoneType in choices and (value is None or is_r_null(value) or is_gap):
        return None
    if isinstance(value, list) and list_type:
        return [reshaped(item, get_args(list_type)[0]) for item in value]
    if isinstance(value, list):
        return {} if takes_object and not value else value
    if isinstance(value, Mapping) and dict_type:
        inner = get_args(dict_type)[1]
        return {key: reshaped(item, inner) for key, item in value.items() if not is_r_null(item)}
    only_takes_lists = all(each is list_type or each is NoneType for each in choices)
    if list_type and only_takes_lists and _could_be_item(value, get_args(list_type)[0]):
        return [reshaped(value, get_args(list_type)[0])]
    return value


def _could_be_item(value: Any, item_type: Any) -> bool:
    choices = list(_choices(item_type))
    if value is None:
        return NoneType in choices
    return not isinstance(value, tuple) and isinstance(value, Mapping) == any(map(_is_object, choices))


def _is_object(choice: Any) -> bool:
    if origin := get_origin(choice):
        return origin is dict
    return isinstance(choice, type) and issubclass(choice, BaseModel)


def _choices(annotation: Any) -> Iterator[Any]:
    """The members of a union, without their constraints."""
    if get_origin(annotation) is Annotated:
        yield from _choices(get_args(annotation)[0])
    elif get_origin(annotation) in (Union, UnionType):
        for member in get_args(annotation):
            yield from _choices(member)
    else:
        yield annotation
