"""The part of a fishery that decides some scenarios' results, to tell when a result is outdated."""

import json
from collections.abc import Collection, Mapping
from hashlib import sha256
from typing import Any

from simengine.spelling import composed

# What people read, and no run does.
FOR_PEOPLE = ("name", "description", "display_names", "observations")


def inputs_fingerprint(data: Mapping[str, Any], scenarios: Collection[str | None]) -> str:
    """Of a document as JSON data. Other scenarios, their measures, unused zones and notes do not count."""
    own = {key: _without_notes(value) for key, value in data.items() if key not in FOR_PEOPLE}
    names = {composed(name) for name in scenarios if name}
    own["scenarios"] = [each for each in own.get("scenarios", ()) if composed(each["name"]) in names]
    if own.get("model") == "mixed":
        in_force = {name for each in own["scenarios"] for name in each.get("measures", ())}
        own["measures"] = [each for each in own.get("measures", ()) if each["name"] in in_force]
        zones = own.pop("zones", ())
        # A formula or a path can name a zone too, in any case and with escapes, so only a plain name that
        # stands nowhere in the text shows a zone to be unused.
        text = _text(own).casefold()
        own["zones"] = [
            each for each in zones if each["name"].casefold() in text or set(each["name"]) & set("\\\"'/~")
        ]
    return sha256(_text({key: value for key, value in own.items() if value != []}).encode()).hexdigest()


def _without_notes(value: Any) -> Any:
    if not isinstance(value, list):
        return value
    return [
        {key: field for key, field in each.items() if key != "description"}
        if isinstance(each, dict)
        else each
        for each in value
    ]


def _text(data: Any) -> str:
    return json.dumps(data, sort_keys=True, ensure_ascii=False)
