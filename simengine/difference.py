"""What differs between two documents of any model, in sentences."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from simengine import paths
from simengine.names import COLLECTIONS, MONTH_NAMES

Data = dict[str, Any]
Place = tuple[str, ...]

# More changes than this in one list or table are counted, not spelt out.
SPELT_OUT = 4
LONGEST_TEXT = 80
_SINGULAR = COLLECTIONS | {"seasons": "season"}
_CELL_LISTS = ("cells", "land")
# The keys of these are the author's names, and are shown as written.
_TABLES = (
    *("selectivity", "target_factor", "fleet_share", "metier_share", "initial_numbers", "migration"),
    *("emigration", "immigration", "recruitment_links", "practices", "shares", "parameters", "overrides"),
    "display_names",
)


@dataclass(frozen=True)
class Difference:
    """`before` is None for what was added, and `after` for what was removed."""

    path: str
    before: Any
    after: Any
    text: str


def differences(before: Data, after: Data) -> list[Difference]:
    """From two `given()` documents. A rename is one difference, however many places follow it."""
    renames = {
        pair
        for key in before.keys() & after.keys()
        if _are_entities(before[key], after[key])
        for pair in _renames(before[key], after[key]).items()
    }
    return list(_Comparison(renames).of((), before, after))


def describe(path: str) -> str:
    """A path in words, as in "Fleet 'trawlers', vessels"."""
    return _words(tuple(paths.split(path))) if path.startswith("/") else path


class _Comparison:
    def __init__(self, renames: set[tuple[str, str]]) -> None:
        self.renames = renames

    def of(self, place: Place, before: Any, after: Any) -> Iterator[Difference]:
        if before == after or self._follows_renames(before, after):
            return
        if _is_forcing(place):
            if before or after:
                yield _difference(place, before, after, forcing_change(before or [], after or []))
        elif _are_entities(before, after):
            yield from self._entities(place, before or [], after or [])
        elif place[-1:] != ("outline",) and _both(dict, before, after):
            found = list(self._fields(place, before or {}, after or {}))
            if len(found) > SPELT_OUT and any(field in _TABLES for field in _fields_of(place)):
                found = [_difference(place, before, after, f"{len(found):,} entries changed")]
            yield from found
        else:
            yield _difference(place, before, after, _change(place, before, after))

    def _follows_renames(self, before: Any, after: Any) -> bool:
        if not self.renames:
            return False
        if isinstance(before, str) and isinstance(after, str):
            followed = before
            for old, new in self.renames:
                for quote in "\"'":
                    followed = followed.replace(quote + old + quote, quote + new + quote)
            if before.startswith("/") and after.startswith("/"):
                return self._follows_renames(paths.split(before), paths.split(after))
            return (before, after) in self.renames or followed == after
        if isinstance(before, list) and isinstance(after, list) and len(before) == len(after):
            if _are_entities(before, after):
                return False
            return all(not any(self.of((), *pair)) for pair in zip(before, after, strict=True))
        return False

    def _fields(self, place: Place, before: Data, after: Data) -> Iterator[Difference]:
        added = [key for key in after if key not in before]
        for key, value in before.items():
            new = key
            if key not in after:
                new = next((each for each in added if self._follows_renames(key, each)), key)
                added = [each for each in added if each != new]
            yield from self.of((*place, new), value, after.get(new))
        for key in added:
            yield from self.of((*place, key), None, after[key])

    def _entities(self, place: Place, before: list[Data], after: list[Data]) -> Iterator[Difference]:
        renamed = _renames(before, after)
        earlier = {renamed.get(each["name"], str(each["name"])): each for each in before}
        later = {each["name"]: each for each in after}
        for name, entity in earlier.items():
            if name not in later:
                yield _difference((*place, name), entity, None, "removed")
        for name, entity in later.items():
            if name not in earlier:
                yield _difference((*place, name), None, entity, "added")
                continue
            if (old := earlier[name]["name"]) != name:
                text = f"{_words((*place, old))}: renamed to '{name}'."
                yield Difference(paths.join(*place, name, "name"), old, name, text)
            yield from self.of((*place, name), earlier[name] | {"name": name}, entity)
        if [name for name in earlier if name in later] != [name for name in later if name in earlier]:
            yield _difference(place, list(earlier), list(later), "put in another order")


def _is_forcing(place: Place) -> bool:
    return place == ("forcing",) or (place[:1], place[2:]) == (("scenarios",), ("forcing",))


def forcing_change(before: Sequence[Data], after: Sequence[Data]) -> str:
    """How many rows came, changed and went, and the first few parameters that they set."""
    old, new = (
        {(row.get("year"), row.get("month"), row["path"]): row["value"] for row in rows}
        for rows in (before, after)
    )
    sides = {
        "added": [key for key in new if key not in old],
        "changed": [key for key in new if key in old and old[key] != new[key]],
        "removed": [key for key in old if key not in new],
    }
    if not (touched := list(dict.fromkeys(path for keys in sides.values() for _, _, path in keys))):
        return "put in another order"
    counts = ", ".join(f"{_count(len(keys), 'row')} {verb}" for verb, keys in sides.items() if keys)
    others = f" and {_count(len(touched) - 2, 'other parameter')}" if len(touched) > 2 else ""
    return f"{counts}, for {', '.join(touched[:2])}{others}; now {_count(len(after), 'row')}"


def _both(kind: type, before: Any, after: Any) -> bool:
    """Both are of this kind, or one is and the other, being absent, can stand for an empty one."""
    return all(isinstance(each, kind) or each is None for each in (before, after)) and bool(before or after)


def _are_entities(before: Any, after: Any) -> bool:
    return _both(list, before, after) and all(
        isinstance(each, dict) and "name" in each for each in (*(before or ()), *(after or ()))
    )


def _renames(before: Sequence[Data], after: Sequence[Data]) -> dict[str, str]:
    """An entity that went is one that came if they are alike, or mostly alike and in the same position."""
    old_names, new_names = ({each["name"] for each in side} for side in (before, after))
    came = {index: each for index, each in enumerate(after) if each["name"] not in old_names}
    renames = {}
    for position, old in enumerate(before):
        if old["name"] in new_names:
            continue
        for index, new in came.items():
            agree = [old.get(key) == new.get(key) for key in (old.keys() | new.keys()) - {"name"}]
            if (agree and all(agree)) or (index == position and 2 * sum(agree) >= len(agree)):
                renames[old["name"]] = came.pop(index)["name"]
                break
    return renames


def _difference(place: Place, before: Any, after: Any, change: str) -> Difference:
    return Difference(paths.join(*place), before, after, f"{_words(place)}: {change}.")


def _fields_of(place: Place) -> Iterator[str]:
    """The segments that are no entity's name."""
    segments = iter(place)
    for segment in segments:
        yield segment
        if segment in _SINGULAR:
            next(segments, None)


def _words(place: Place) -> str:
    words, rest = [], list(place)
    while rest:
        segment = rest.pop(0)
        label = segment.replace("_", " ").replace("metier", "métier")
        if segment in _SINGULAR and rest:
            label = f"{_SINGULAR[segment]} '{rest.pop(0)}'"
        elif segment in _TABLES and rest:
            label, rest = f"{label} for " + " / ".join(f"'{key}'" for key in rest), []
        words.append(label)
    text = ", ".join(words)
    return text[:1].upper() + text[1:]


def _change(place: Place, before: Any, after: Any) -> str:
    field = place[-1] if place else ""
    if field == "outline":
        return "drawn" if before is None else "removed" if after is None else "redrawn"
    if field == "cover":
        return "the shares of partly covered cells changed"
    if field in _CELL_LISTS and _both(list, before, after):
        old, new = set(before or ()), set(after or ())
        sides = {"added": new - old, "removed": old - new}
        changes = [f"{_count(len(cells), 'cell')} {verb}" for verb, cells in sides.items() if cells]
        return f"{' and '.join(changes) or 'put in another order'}, now {len(new):,}"
    if before is None:
        return f"set to {_shown(field, after)}"
    if after is None:
        return f"cleared; it was {_shown(field, before)}"
    if isinstance(before, list) and isinstance(after, list) and (change := _list_change(before, after)):
        return change
    old_text, new_text = _shown(field, before), _shown(field, after)
    return "rewritten" if old_text == new_text else f"changed from {old_text} to {new_text}"


def _list_change(before: list[Any], after: list[Any]) -> str:
    if all(isinstance(each, str) for each in (*before, *after)):
        sides = {
            "added": [each for each in after if each not in before],
            "removed": [each for each in before if each not in after],
        }
        changes = [f"{_shown('', names)} {verb}" for verb, names in sides.items() if names]
        return "; ".join(changes) or "put in another order"
    if len(before) != len(after) or (len(after) <= SPELT_OUT and not _is_nested(after)):
        return ""
    changed = [
        (index, *pair) for index, pair in enumerate(zip(before, after, strict=True), 1) if pair[0] != pair[1]
    ]
    if _is_nested(before) or _is_nested(after):
        return f"{len(changed):,} of {_count(len(after), 'row')} changed"
    if len(changed) > SPELT_OUT:
        return f"{len(changed):,} of {len(after):,} values changed"
    return "; ".join(
        f"value {index} of {len(after)} changed from {_shown('', old)} to {_shown('', new)}"
        for index, old, new in changed
    )


def _is_nested(values: list[Any]) -> bool:
    return any(isinstance(each, list | dict) for each in values)


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def _shown(field: str, value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if field in ("first_month", "last_month") and value in range(1, 13):
        return MONTH_NAMES[int(value) - 1]
    if isinstance(value, int | float):
        return f"{value:,.12g}"
    if isinstance(value, str):
        line = " ".join(value.split())
        return f"'{line[:LONGEST_TEXT]}{'…' * (len(line) > LONGEST_TEXT)}'"
    if not value:
        return "nothing"
    if isinstance(value, dict) or _is_nested(value):
        return f"a table of {_count(len(value), 'row')}"
    if len(value) > SPELT_OUT:
        return f"{len(value):,} {'names' if isinstance(value[0], str) else 'values'}"
    return ("; " if not isinstance(value[0], str) else ", ").join(_shown("", each) for each in value)
