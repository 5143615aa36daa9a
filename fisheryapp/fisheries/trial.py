"""A short run inside a request, to tell whether a fishery's results could be believed."""

import threading
import time
from dataclasses import replace
from functools import lru_cache

from fisheryapp.fisheries.baseline import baseline_name
from fisheryapp.fisheries.models import Fishery
from fisheryapp.fisheries.models.snapshot import CACHED_DOCUMENTS, document_of
from simengine import plausibility
from simengine.errors import InputError
from simengine.plausibility import Implausibility
from simengine.request import RunRequest
from simengine.schema import Document

TRIAL_YEARS = 3
MAX_SECONDS = 20

_one_at_a_time = threading.Lock()


def short_trial(document: Document, request: RunRequest) -> Implausibility | None:
    """None if the first few years show nothing amiss, or cannot be run in the time allowed."""
    years = request.years or -(-getattr(document, "months", 12) // 12)

    def keep_to_time(done: float) -> None:
        if time.monotonic() > deadline:
            raise InputError("The trial takes too long.")

    with _one_at_a_time:
        deadline = time.monotonic() + MAX_SECONDS
        return plausibility.tried(document, replace(request, years=min(years, TRIAL_YEARS)), keep_to_time)


def baseline_trial(fishery: Fishery) -> Implausibility | None:
    return _trial(fishery.snapshot_id, baseline_name(fishery) or None)


@lru_cache(CACHED_DOCUMENTS)
def _trial(digest: str, scenario: str | None) -> Implausibility | None:
    return short_trial(document_of(digest), RunRequest(scenario))
