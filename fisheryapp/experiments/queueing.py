"""The one way to size and to queue an experiment."""

from typing import TYPE_CHECKING, Any

from django.contrib.auth.models import User

import simengine
from fisheryapp.experiments.models import Experiment
from fisheryapp.fisheries.models import Fishery
from simengine.experiments import spec as specs

if TYPE_CHECKING:
    from simengine.experiments.pacing import Estimate


def _draft(fishery: Fishery, data: Any) -> Experiment:
    spec = specs.validate(data)
    return Experiment(
        fishery=fishery,
        fishery_version=fishery.version,
        snapshot_id=fishery.snapshot_id,
        kind=spec.kind,
        name=spec.name or "",
        spec=spec.given(),
        engine_version=simengine.__version__,
    )


def estimate_experiment(fishery: Fishery, data: Any) -> "Estimate":
    from simengine.experiments.pacing import estimate

    return estimate(_draft(fishery, data).study())


def queue_experiment(fishery: Fishery, owner: User, data: Any, idempotency_key: str = "") -> Experiment:
    """Freeze the fishery as it is now and queue the spec, or raise InputError if it could not work."""
    from simengine.experiments.pacing import estimate

    experiment = _draft(fishery, data)
    experiment.owner, experiment.idempotency_key = owner, idempotency_key
    if first := experiment.earlier():
        return first
    experiment.runs = estimate(experiment.study(), timed=False).runs
    return experiment.enqueue()
