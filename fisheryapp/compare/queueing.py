"""The one way to make a comparison."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress

from django.contrib.auth.models import User
from django.db import transaction

import simengine
from fisheryapp.compare.models import Comparison, Entry
from fisheryapp.errors import Conflict
from fisheryapp.fisheries.models import Fishery
from fisheryapp.jobs.models import ACTIVE, Status
from fisheryapp.runs.models import Run
from fisheryapp.runs.queueing import queue_run
from simengine.errors import InputError
from simengine.request import RunRequest
from simengine.schema import ForcingRow

MAX_COMPARED = 24


def queue_comparison(
    fishery: Fishery,
    user: User,
    scenarios: Sequence[str | None],
    years: int | None = None,
    *,
    seed: int = 0,
    replicates: int = 1,
    forcing: Sequence[ForcingRow] = (),
    start: Run | None = None,
) -> Comparison:
    """The first scenario is the baseline; None is the fishery with no scenario. All share the other inputs.

    Finished runs of the same frozen inputs are reused. If one run cannot start, none is queued.
    """
    names = list(dict.fromkeys(name or None for name in scenarios))
    _check_count(len(names))
    requests = [RunRequest(name, years, forcing, seed=seed) for name in names]
    for request in requests:
        request.scenario_of(fishery.document())
    with transaction.atomic():
        runs = [
            queue_run(fishery, user, each, replicates=replicates, start=start, reuse=True)
            for each in requests
        ]
        return compare_runs(runs, user)


def compare_runs(runs: Sequence[Run], user: User) -> Comparison:
    """Set runs that `user` can see side by side. The first is the baseline."""
    runs = list(dict.fromkeys(runs))
    _check_count(len(runs))
    fishery = runs[0].fishery
    if any(run.fishery_id != fishery.pk for run in runs):
        raise InputError("The runs of a comparison must be of one fishery.")
    if fishery.example and any(run.owner_id not in (user.pk, fishery.owner_id) for run in runs):
        raise InputError("Of an example, you can compare your own runs and those of its owner.")
    names = [run.scenario_title for run in runs]
    if max(Counter(names).values()) > 1:
        names = [f"{name} (run {run.pk})" for name, run in zip(names, runs, strict=True)]
    # The names go into every plot and download, so no figure of mixed versions is seen without them.
    versions = [run.engine_version if run.status == Status.DONE else simengine.__version__ for run in runs]
    if len(set(versions)) > 1:
        names = [f"{name} (Halieus {version[:12]})" for name, version in zip(names, versions, strict=True)]
    with transaction.atomic():
        comparison = Comparison.objects.create(fishery=fishery, owner=user)
        Entry.objects.bulk_create(
            Entry(comparison=comparison, position=position, name=names[position], run=run)
            for position, run in enumerate(runs)
        )
    return comparison


def cancel_comparison(comparison: Comparison, user: User) -> None:
    """Cancel those of its unfinished runs that the user may."""
    unfinished = Run.objects.controlled_by(user).filter(status__in=ACTIVE)
    for run in unfinished.filter(pk__in=comparison.entries.values("run")).for_listing():
        with suppress(Conflict):
            run.cancel()


def _check_count(count: int) -> None:
    if count < 2:
        raise InputError("Choose a baseline, and at least one other to compare with it.")
    if count > MAX_COMPARED:
        raise InputError(f"A comparison holds at most {MAX_COMPARED}. For more, use an experiment.")
