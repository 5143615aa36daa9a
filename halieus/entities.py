"""A fishery's zones, populations, fleets and the like, by name."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, get_args, get_origin

from halieus.arguments import hint
from halieus.display import first_few
from simengine.errors import InputError
from simengine.schema import Document, Spec


class UnknownName(InputError, KeyError):
    """Also a KeyError, so that `in` and `get` work as on any mapping."""


class UnknownField(InputError, AttributeError):
    """Also an AttributeError, so that `hasattr` and notebooks work."""


class Entities(Mapping[str, Any]):
    """One collection. Each entity is given as a copy, so changing it does not change the fishery."""

    def __init__(self, collection: str, entities: Sequence[Any]) -> None:
        self._collection = collection
        self._by_name = {each.name: each for each in entities}

    def __getitem__(self, name: str) -> Any:
        if not isinstance(name, str) or name not in self._by_name:
            raise UnknownName(
                f"There is no '{name}' among the {self._collection}.{hint(name, self._by_name)}"
            )
        return self._by_name[name].model_copy(deep=True)

    def __iter__(self) -> Iterator[str]:
        return iter(self._by_name)

    def __len__(self) -> int:
        return len(self._by_name)

    def __repr__(self) -> str:
        return f"<{self._collection}: {first_few(map(repr, self)) or 'none'}>"

    def _ipython_key_completions_(self) -> list[str]:
        return list(self)


def collections_of(document: Document) -> list[str]:
    """The fields that list things with names."""
    fields = type(document).model_fields.items()
    return [
        name for name, info in fields if get_origin(info.annotation) is list and _has_name(info.annotation)
    ]


def _has_name(annotation: Any) -> bool:
    if get_origin(annotation) is None:
        return (
            isinstance(annotation, type)
            and issubclass(annotation, Spec)
            and "name" in annotation.model_fields
        )
    return any(map(_has_name, get_args(annotation)))
