"""A draft is an entity as the browser holds it: JSON data in which {"$typed": text} stands for a number."""

from collections.abc import Sequence
from typing import Any

from simengine.errors import InputError, Problem
from simengine.formats.tables.numbers import readings
from simengine.formats.tables.sheet import quoted

TYPED = "$typed"
Location = list[str | int]  # keys and list positions
_ABSENT: Any = object()


class Mistyped(InputError):
    def __init__(self, faults: list[tuple[Location, str]]) -> None:
        super().__init__(Problem("", message) for _, message in faults)
        self.faults = faults


def number_in(text: str) -> float:
    """With a decimal point or comma. Forms show points, so a point never groups thousands."""
    found = readings(text.strip())
    if not found:
        raise ValueError(f"{quoted(text)} is not a number." if text.strip() else "This needs a number.")
    if "," in text and len(set(found.values())) > 1:
        small, large = found[","], found["."]
        raise ValueError(f"{quoted(text)} may mean {small:g} or {large:g}. Write one of those.")
    return found.get(".", found.get(",", 0.0))


def with_numbers(draft: Any) -> Any:
    """The draft with each typed text read as a number, or Mistyped."""
    faults: list[tuple[Location, str]] = []

    def read(value: Any, location: Location) -> Any:
        if isinstance(value, list):
            return [
                read(item, [*location, index]) if isinstance(item, list | dict) else item
                for index, item in enumerate(value)
            ]
        if not isinstance(value, dict):
            return value
        if value.keys() != {TYPED} or not isinstance(value[TYPED], str):
            return {key: read(item, [*location, key]) for key, item in value.items()}
        try:
            return number_in(value[TYPED])
        except ValueError as error:
            faults.append((location, str(error)))

    data = read(draft, [])
    if faults:
        raise Mistyped(faults)
    return data


def as_before(data: Any, before: Any) -> Any:
    """Undo what JavaScript does to data that it only carries: it sorts keys such as "27", and writes
    1.0 as 1 and -0.0 as 0."""
    if isinstance(data, dict) and isinstance(before, dict):
        keys = dict.fromkeys([*(key for key in before if key in data), *data])
        return {key: as_before(data[key], before.get(key)) for key in keys}
    if isinstance(data, list) and isinstance(before, list):
        return [*map(as_before, data, before), *data[len(before) :]]
    return before if data == before and isinstance(data, bool) == isinstance(before, bool) else data


def merged(base: Any, mine: Any, theirs: Any, at: Sequence[str | int] = ()) -> tuple[Any, list[Location]]:
    """Both people's changes to `base`, and where they clash. There, mine hold."""
    if mine in (base, theirs):
        return theirs, []
    if theirs == base:
        return mine, []
    versions = base, mine, theirs
    if all(isinstance(each, dict) for each in versions):
        parts = {
            key: merged(base.get(key, _ABSENT), mine.get(key, _ABSENT), theirs.get(key, _ABSENT), [*at, key])
            for key in theirs | mine
        }
        kept = {key: value for key, (value, _) in parts.items() if value is not _ABSENT}
        return kept, [clash for _, clashes in parts.values() for clash in clashes]
    # Lists merge item by item only if their items still stand for the same things.
    if all(isinstance(each, list) and _identities(each) == _identities(base) for each in versions):
        items = [merged(base[index], mine[index], theirs[index], [*at, index]) for index in range(len(base))]
        return [value for value, _ in items], [clash for _, clashes in items for clash in clashes]
    return mine, [list(at)]


def _identities(items: list[Any]) -> list[str | None]:
    names = (item.get("name", item.get("path")) if isinstance(item, dict) else item for item in items)
    return [name if isinstance(name, str) else None for name in names]


def located(data: Any, segments: Sequence[str]) -> Location:
    """A path's segments, with positions in place of the names of list items."""
    location: Location = []
    for segment in segments:
        key: str | int = segment
        if isinstance(data, list):
            names = [item.get("name") if isinstance(item, dict) else None for item in data]
            if segment in names:
                key = names.index(segment)
            elif segment.isdecimal() and len(segment) < 9:
                key = int(segment)
            data = data[key] if isinstance(key, int) and key < len(data) else None
        else:
            data = data.get(segment) if isinstance(data, dict) else None
        location.append(key)
    return location
