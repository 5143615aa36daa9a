"""The one way to queue a run."""

from collections.abc import Sequence
from dataclasses import replace

from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied
from django.db import transaction

import simengine
from fisheryapp.fisheries import editing
from fisheryapp.fisheries.models import Fishery
from fisheryapp.runs.models import Run
from simengine import registry
from simengine.errors import InputError
from simengine.request import RunRequest
from simengine.schema import ForcingRow


def queue_run(fishery: Fishery, owner: User, request: RunRequest, idempotency_key: str = "") -> Run:
    """Freeze the fishery as it is now and queue it, or raise InputError if the run could not start."""
    for option in ("replicates", "margins", "start", "checkpoints"):
        if getattr(request, option) is not None:
            raise ValueError(f"A Run has no field for '{option}', and would quietly run without it.")
    design = request.design
    run = Run(
        owner=owner,
        fishery=fishery,
        fishery_version=fishery.version,
        snapshot_id=fishery.snapshot_id,
        scenario=request.scenario or "",
        years=request.years,
        seed=request.seed,
        forcing=[row.given() for row in request.forcing],
        design=design and {"paths": list(design.paths), "values": design.values.tolist()},
        engine_version=simengine.__version__,
        idempotency_key=idempotency_key,
    )
    if first := run.earlier():
        return first
    document = fishery.document()
    request.scenario_of(document)
    registry.model_named(fishery.model).check_request(document, request)
    return run.enqueue()


def queue_as_new_scenario(fishery: Fishery, owner: User, request: RunRequest, name: str) -> Run:
    """Keep the request's scenario and forcing together as the scenario `name`, and run that."""
    if not fishery.is_editable_by(owner):
        raise PermissionDenied("Only an editor can add a scenario.")
    base = request.scenario_of(fishery.document())
    forcing: Sequence[ForcingRow] = [*(base.forcing if base else ()), *request.forcing]
    scenario = (base.given() if base else {}) | {"name": name, "forcing": [row.given() for row in forcing]}
    try:
        with transaction.atomic():
            editing.save_entity(fishery, "scenarios", scenario, owner)
            return queue_run(fishery, owner, replace(request, scenario=name, forcing=()))
    except InputError:
        fishery.refresh_from_db()  # the edit was undone
        raise
