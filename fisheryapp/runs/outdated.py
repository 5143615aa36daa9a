"""Whether a result's own inputs have changed since it was queued."""

import json
from collections.abc import Iterable
from functools import lru_cache

from fisheryapp.fisheries.models import Fishery
from fisheryapp.fisheries.models.snapshot import stored_json
from simengine.comparison.relevance import inputs_fingerprint


def is_outdated(digest: str, fishery: Fishery, scenarios: Iterable[str | None]) -> bool:
    """`digest` is of the snapshot that was run."""
    names = frozenset(scenarios)
    return digest != fishery.snapshot_id and _of(digest, names) != _of(fishery.snapshot_id, names)


@lru_cache(1024)
def _of(digest: str, scenarios: frozenset[str | None]) -> str:
    return inputs_fingerprint(json.loads(stored_json(digest)), scenarios)
