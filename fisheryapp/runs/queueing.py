"""The one way to queue a run."""

from collections.abc import Sequence
from dataclasses import replace
from hashlib import sha256
from typing import Any
from uuid import uuid4

from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied
from django.core.files.base import ContentFile
from django.db import transaction

import simengine
from fisheryapp.fisheries import editing
from fisheryapp.fisheries.models import Fishery
from fisheryapp.jobs.models import Status
from fisheryapp.runs.models import MAX_SEED, Run
from simengine import registry
from simengine.errors import InputError
from simengine.formats.bundle import Bundle, replicated, starting_from
from simengine.request import RunRequest
from simengine.schema import ForcingRow


def queue_run(
    fishery: Fishery,
    owner: User,
    request: RunRequest,
    idempotency_key: str = "",
    *,
    replicates: int = 1,
    start: Run | bytes | None = None,
    reuse: bool = False,
) -> Run:
    """Freeze the fishery as it is now and queue it, or raise InputError if the run could not start.

    `start` is a finished run that `owner` can see, or its result file. With `reuse`, a finished run of the
    same frozen inputs is given back instead.
    """
    for option in ("replicates", "margins", "start", "checkpoints"):
        if getattr(request, option) is not None:
            raise ValueError(f"A stored run cannot keep the request's '{option}', and would run without it.")
    if request.seed > MAX_SEED:
        raise InputError(f"The seed must be at most {MAX_SEED}.")
    model = registry.model_named(fishery.model)
    if start is not None and not model.continues:
        raise InputError(f"A run of the model '{model.name}' cannot start from the end of another.")
    earlier_result = _result_of(start) if isinstance(start, Run) else start
    design = request.design
    run = Run(
        owner=owner,
        fishery=fishery,
        fishery_version=fishery.version,
        snapshot_id=fishery.snapshot_id,
        scenario=request.scenario or "",
        years=request.years,
        seed=request.seed,
        replicates=replicates,
        forcing=[row.given() for row in request.forcing],
        design=design and {"paths": list(design.paths), "values": design.values.tolist()},
        start=start if isinstance(start, Run) else None,
        start_digest="" if earlier_result is None else sha256(earlier_result).hexdigest(),
        engine_version=simengine.__version__,
        idempotency_key=idempotency_key,
    )
    if first := run.earlier() or (_finished_twin(run) if reuse else None):
        return first
    document = fishery.document()
    request.scenario_of(document)
    model.check_request(document, starting_from(replicated(request, replicates), earlier_result))
    if earlier_result is None:
        return run.enqueue()
    # A copy, so that the run can be repeated after the earlier one is deleted.
    run.start_file.save(f"starts/{uuid4().hex}.nc", ContentFile(earlier_result), save=False)
    try:
        return run.enqueue()
    finally:
        if run.pk is None:
            run.start_file.delete(save=False)


def _result_of(run: Run) -> bytes:
    if run.status != Status.DONE:
        raise InputError(f"Run {run.pk} has no end to start from: its status is '{run.status}'.")
    with run.open_result_file() as file:
        return bytes(file.read())


def _finished_twin(run: Run) -> Run | None:
    same = ("fishery_id", "snapshot_id", "scenario", "years", "seed", "replicates", "engine_version")
    candidates = Run.objects.visible_to(run.owner).filter(
        status=Status.DONE, **{name: getattr(run, name) for name in same}
    )
    if run.fishery.example:  # whoever sees the owner's work must see the runs that it rests on
        candidates = candidates.filter(owner__in=[run.owner.pk, run.fishery.owner_id])
    return next((each for each in candidates.iterator(20) if each.inputs() == run.inputs()), None)


def queue_as_new_scenario(
    fishery: Fishery, owner: User, request: RunRequest, name: str, **options: Any
) -> Run:
    """Keep the request's scenario and forcing together as the scenario `name`, and run that."""
    if not fishery.is_editable_by(owner):
        raise PermissionDenied("Only an editor can add a scenario.")
    base = request.scenario_of(fishery.document())
    forcing: Sequence[ForcingRow] = [*(base.forcing if base else ()), *request.forcing]
    scenario = (base.given() if base else {}) | {"name": name, "forcing": [row.given() for row in forcing]}
    try:
        with transaction.atomic():
            editing.save_entity(fishery, "scenarios", scenario, owner)
            return queue_run(fishery, owner, replace(request, scenario=name, forcing=()), **options)
    except InputError:
        fishery.refresh_from_db()  # the edit was undone
        raise


def queue_bundle(bundle: Bundle, owner: User) -> Run:
    """Make the bundle's document a fishery of `owner`'s, and repeat its run."""
    with transaction.atomic():
        fishery = editing.create(bundle.document, owner, "Created from a run's bundle")
        run = queue_run(
            fishery, owner, bundle.plain_request(), replicates=bundle.replicates, start=bundle.start
        )
        if warning := bundle.version_warning():
            run.log = [{"level": "warning", "text": warning}]
            run.save(update_fields=["log"])
    return run
