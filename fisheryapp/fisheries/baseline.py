"""The scenario that stands for the fishery as it is today. Every page that runs or compares offers it."""

from functools import lru_cache

from fisheryapp.fisheries.models import Fishery
from fisheryapp.fisheries.models.snapshot import CACHED_DOCUMENTS, document_of
from simengine import plausibility
from simengine.errors import Problem
from simengine.request import RunRequest
from simengine.schema import Document, Scenario


def baseline_of(fishery: Fishery) -> Scenario | None:
    """None is the fishery with no scenario."""
    return _baseline(fishery.snapshot_id)


def baseline_name(fishery: Fishery) -> str:
    """Empty for the fishery with no scenario."""
    baseline = baseline_of(fishery)
    return baseline.name if baseline else ""


def harmful_warnings(fishery: Fishery) -> list[Problem]:
    """What is likely to make the baseline's results wrong."""
    return _harmful(fishery.snapshot_id, baseline_name(fishery) or None)


@lru_cache(4 * CACHED_DOCUMENTS)
def _harmful(digest: str, scenario: str | None) -> list[Problem]:
    return plausibility.harmful_warnings(document_of(digest), RunRequest(scenario))


@lru_cache(CACHED_DOCUMENTS)
def _baseline(digest: str) -> Scenario | None:
    """A scenario that changes nothing; or, in a fishery with no forcing of its own, one that holds it.

    Between several it is the one with the fewest harmful warnings, then the one that most measures were tried
    on, then the first.
    """
    document = document_of(digest)
    candidates = [each for each in document.scenarios if _may_be_baseline(each, document)]
    if not any(each.forcing for each in candidates):
        return next(iter(candidates), None)

    def rank(candidate: Scenario) -> tuple[int, int]:
        managed = (each for each in document.scenarios if getattr(each, "measures", None))
        return len(_harmful(digest, candidate.name)), -sum(
            each.forcing == candidate.forcing for each in managed
        )

    best = min(candidates, key=rank)
    return best if len(_harmful(digest, best.name)) <= len(_harmful(digest, None)) else None


def _may_be_baseline(scenario: Scenario, document: Document) -> bool:
    if getattr(scenario, "measures", None):
        return False
    return not document.forcing if scenario.forcing else not scenario.overrides
