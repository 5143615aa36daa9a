"""Asking how sure a comparison is: the noise that is proposed first, and the queueing of the check."""

from typing import Any

from django.contrib.auth.models import User

import simengine
from fisheryapp.compare.models import Comparison, SurenessCheck
from fisheryapp.errors import Conflict
from fisheryapp.jobs.models import ACTIVE, Status
from fisheryapp.runs.cases import opened
from simengine.comparison.noise import without_noise
from simengine.comparison.sureness import variants
from simengine.comparison.sureness.check import REPLICATES, check_can_be_tried
from simengine.errors import InputError
from simengine.mixed.spec import Fishery
from simengine.names import display_name


def proposal_for(comparison: Comparison) -> dict[str, Any] | None:
    """The populations that lack noise, by where it would come from. None if every one has its own."""
    document = comparison.named_runs()[0][1].document()
    quiet = without_noise(document) if isinstance(document, Fishery) else []
    if not quiet:
        return None
    from_the_past, assumed = (
        [
            display_name(document, "populations", each.name)
            for each in quiet
            if variants.has_own_scatter(each) == has
        ]
        for has in (True, False)
    )
    return {"recruitment_sd": variants.PROPOSED_SD, "assumed": assumed, "from_the_past": from_the_past}


def queue_check(
    comparison: Comparison, user: User, recruitment_sd: float | None = None, replicates: int | None = None
) -> SurenessCheck:
    """If the same check is under way already, that one is given back."""
    if comparison.status != Status.DONE:
        raise Conflict(f"There is no result: the comparison's status is '{comparison.status}'.")
    asked: dict[str, Any] = {"recruitment_sd": recruitment_sd, "replicates": replicates or REPLICATES}
    with opened(comparison.named_runs()) as cases:
        if any(case.engine_version != simengine.__version__ for case in cases):
            raise InputError(
                "These runs are by another version of Halieus. Compare the scenarios again first."
            )
        check_can_be_tried(cases, **asked)
    under_way = comparison.checks_seen_by(user).filter(status__in=ACTIVE, **asked).first()
    return under_way or SurenessCheck(comparison=comparison, owner=user, **asked).enqueue()
