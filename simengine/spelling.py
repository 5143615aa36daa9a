"""Unicode writes an accented letter as one character or as two. Both spell the same name.

Names keep the spelling that their author gave, as stored results use it. What refers to them is respelled.
"""

import re
import unicodedata
from collections.abc import Iterator, Mapping
from typing import Any

# A name within a path or a formula.
_PIECE = re.compile(r"""(?<=/)[^/]+|(?<=")[^"\n]+(?=")|(?<=')[^'\n]+(?=')""")


def composed(text: str) -> str:
    return unicodedata.normalize("NFC", text)


def with_one_spelling(document: Mapping[str, Any]) -> Any:
    """A document's data with each name spelled throughout as it is first defined. Twins stay as they are."""
    apart = set(map(composed, twins(document)))
    return _respelled(
        document, {key: each[0] for key, each in _spellings(document).items() if key not in apart}
    )


def respelled(data: Any, document: Mapping[str, Any]) -> Any:
    """JSON data with a document's names spelled as it defines them, where it does so in one way only."""
    return _respelled(data, {key: each[0] for key, each in _spellings(document).items() if len(each) == 1})


def _spellings(document: Mapping[str, Any]) -> dict[str, list[str]]:
    spellings: dict[str, list[str]] = {}
    for name in dict.fromkeys(name for names in _defined_names(document) for name in names):
        spellings.setdefault(composed(name), []).append(name)
    return spellings


def twins(document: Mapping[str, Any]) -> list[str]:
    """Names that two entities of one kind have, each in another spelling. These stay apart."""
    found = []
    for names in _defined_names(document):
        first: dict[str, str] = {}
        found += [name for name in names if first.setdefault(composed(name), name) != name]
    return found


def _defined_names(part: Mapping[str, Any]) -> Iterator[list[str]]:
    """The names with accents in each list of entities, and among the parameters."""
    for field, value in part.items():
        if isinstance(value, list) and value and isinstance(value[0], Mapping):
            entities = [each for each in value if isinstance(each, Mapping) and "name" in each]
            yield _accented([each["name"] for each in entities])
            for entity in entities:
                yield from _defined_names(entity)
        elif field == "parameters" and isinstance(value, Mapping):
            yield _accented(list(value))


def _accented(names: list[Any]) -> list[str]:
    return [name for name in names if isinstance(name, str) and not name.isascii()]


def _respelled(data: Any, spellings: Mapping[str, str]) -> Any:
    if not spellings:
        return data
    if isinstance(data, str) and not data.isascii():
        whole = spellings.get(composed(data))
        return whole or _PIECE.sub(lambda piece: spellings.get(composed(piece[0]), piece[0]), data)
    if isinstance(data, list):
        return [_respelled(item, spellings) for item in data]
    if isinstance(data, Mapping):
        keys = [_respelled(key, spellings) for key in data]
        # A name that is given in both spellings is left for the checks to refuse.
        keys = keys if len(set(keys)) == len(keys) else list(data)
        return {key: _respelled(item, spellings) for key, item in zip(keys, data.values(), strict=True)}
    return data
