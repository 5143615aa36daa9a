"""Handing out an experiment's pieces, and carrying them out.

Pieces are ordinary jobs: each is claimed once however often its message arrives, and the sweep queues it
again if its worker or its message is lost. A piece ends, is counted and makes its successors in one
transaction that holds the experiment's lock, so none of these happens twice, or without the others.
"""

import logging
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from uuid import uuid4

from django.core.exceptions import ObjectDoesNotExist
from django.core.files.base import ContentFile
from django.db import transaction
from django.db.models import F
from django.utils import timezone

from fisheryapp.experiments.models import Experiment, Piece, Round
from fisheryapp.jobs.attempt import OUTAGE, PROGRESS_SECONDS, Attempt, Withdrawn
from fisheryapp.jobs.attempts import failure_of
from fisheryapp.jobs.models import ACTIVE, Failure, Status
from fisheryapp.jobs.sweep import MAX_ATTEMPTS
from simengine.experiments.members import Answers, Members, merged
from simengine.experiments.outcome import Outcome
from simengine.experiments.pacing import FIRST_CHUNK_RUNS, chunk_runs_after, timed_chunk
from simengine.experiments.running import advance

# A chunk that starts makes room for another. So any number of workers fill up, and yet a new run finds no
# more than this many chunks of each experiment ahead of it.
WAITING_CHUNKS = 2
# No one worker holds a running experiment, so the sweep must not wait for its heartbeat.
NEVER_SILENT = datetime(9000, 1, 1, tzinfo=UTC)

logger = logging.getLogger(__name__)


def hand_over(experiment: Experiment) -> None:
    """Start or resume: queue again whatever is not done, and leave the rest to the pieces."""
    with transaction.atomic():
        claimed = experiment.stored().filter(status=Status.RUNNING, attempts=experiment.attempts)
        if not claimed.update(heartbeat=NEVER_SILENT, attempts=0):
            raise Withdrawn
        # Deleted rather than reset, so that a worker still busy with one can never publish it.
        unfinished = list(experiment.pieces.exclude(status=Status.DONE).order_by("pk"))
        Piece.objects.filter(pk__in=[piece.pk for piece in unfinished]).delete()
        for piece in unfinished:
            _queue(experiment, round_id=piece.round_id, first=piece.first, runs=piece.runs)
        if not experiment.rounds.exists():
            experiment.stored().update(chunk_runs=FIRST_CHUNK_RUNS)
        _feed(experiment)


def carry_out(piece: Piece, attempt: Attempt) -> None:
    try:
        if piece.attempts >= MAX_ATTEMPTS:  # the sweep would give up after this one, and tell nobody
            lost = f"A worker was lost {piece.attempts - 1} times on the same runs. It may lack memory."
            _fail(piece, attempt, Failure.CRASH, lost)
        elif piece.round_id is None:
            _plan(piece, attempt)
        else:
            _run_chunk(piece, attempt)
    except ObjectDoesNotExist:
        raise Withdrawn from None
    except OUTAGE:
        raise  # the piece falls silent, and the sweep queues it again
    except Exception as error:
        failure, reason = failure_of(error)
        if failure == Failure.CRASH:
            logger.exception("%s crashed", piece)
        _fail(piece, attempt, failure, reason)


def _fail(piece: Piece, attempt: Attempt, failure: Failure, reason: str) -> None:
    with _locked(piece) as experiment:
        attempt.fail(failure, reason)
        ending = piece.stored().values("status", "failure", "error", "finished").get()
        experiment.stored().update(**ending)


@contextmanager
def _locked(piece: Piece) -> Iterator[Experiment]:
    """The piece's experiment, which nobody else changes until the block ends."""
    with transaction.atomic():
        rows = Experiment.objects.select_for_update().defer("spec")
        experiment = rows.filter(pk=piece.experiment_id, status=Status.RUNNING).first()
        if experiment is not None:
            yield experiment
            return
    _withdraw(piece)


def _withdraw(piece: Piece) -> None:
    piece.stored().filter(status__in=ACTIVE).update(status=Status.CANCELLED, finished=timezone.now())
    raise Withdrawn


def _queue(experiment: Experiment, **fields: int | None) -> None:
    piece = Piece.objects.create(owner_id=experiment.owner_id, experiment=experiment, **fields)
    transaction.on_commit(piece.send)


def _feed(experiment: Experiment) -> None:
    """Keep a few chunks waiting; once a round is whole, queue the step that looks at it."""
    states = list(experiment.pieces.exclude(status=Status.DONE).values_list("status", flat=True))
    current = experiment.rounds.defer("members").filter(handed_out__lt=F("runs")).first()
    if current is None:
        if not states:
            _queue(experiment)
        return
    before = current.handed_out
    for _ in range(WAITING_CHUNKS - states.count(Status.QUEUED)):
        if runs := min(experiment.chunk_runs, current.runs - current.handed_out):
            _queue(experiment, round_id=current.pk, first=current.handed_out, runs=runs)
            current.handed_out += runs
    if current.handed_out > before:  # SQLite writes the whole row anew, with all its members
        current.save(update_fields=["handed_out"])


def _watcher(piece: Piece) -> Callable[[float], None]:
    """Stops a chunk soon after its experiment is cancelled, or the chunk is given to another worker."""
    wanted = piece.stored().filter(attempts=piece.attempts, experiment__status=Status.RUNNING)
    asked = time.monotonic()

    def watch(done: float) -> None:
        nonlocal asked
        if time.monotonic() - asked >= PROGRESS_SECONDS:
            asked = time.monotonic()
            if not wanted.exists():
                with _locked(piece):
                    raise Withdrawn

    return watch


def _run_chunk(piece: Piece, attempt: Attempt) -> None:
    with _locked(piece) as experiment:
        experiment.check_version()
        _feed(experiment)
    answers, timing = timed_chunk(experiment.study(), piece.members(), _watcher(piece))
    with _locked(piece) as experiment:
        attempt.finish(answers=answers.to_bytes())
        experiment.runs_done += piece.runs
        experiment.runs_failed += len(answers.failures)
        experiment.progress = min(experiment.runs_done / experiment.runs, 1.0)
        experiment.chunk_runs = chunk_runs_after(answers, timing, experiment.chunk_runs)
        experiment.save(update_fields=["runs_done", "runs_failed", "progress", "chunk_runs"])
        _feed(experiment)


def _rounds(experiment: Experiment) -> Iterator[tuple[Members, Answers]]:
    for each in experiment.rounds.all():
        chunks = each.chunks.order_by("first").values_list("answers", flat=True)
        answers = merged([Answers.from_bytes(bytes(chunk or b"")) for chunk in chunks.iterator(16)])
        yield Members.from_bytes(bytes(each.members), each.runs), answers


def _plan(piece: Piece, attempt: Attempt) -> None:
    piece.experiment.check_version()
    found: list[Outcome] = []
    step = advance(piece.experiment.study(), _rounds(piece.experiment), found.append)
    if isinstance(step, Outcome):
        _conclude(piece, attempt, step)
        return
    content = step.to_bytes()
    with _locked(piece) as experiment:
        attempt.finish()
        for so_far in found:
            experiment.stored().update(summary=so_far.summary())
        width = len(content) // len(step)
        Round.objects.create(experiment=experiment, runs=len(step), row_bytes=width, members=content)
        _feed(experiment)


def _conclude(piece: Piece, attempt: Attempt, outcome: Outcome) -> None:
    summary = outcome.summary()
    # No row names the file until it is whole, so half an outcome is never seen.
    storage = piece.experiment.tables.storage
    name = storage.save(f"experiments/{uuid4().hex}.npz", ContentFile(outcome.tables_to_bytes()))
    try:
        with _locked(piece) as experiment:
            attempt.finish()
            experiment.stored().update(
                status=Status.DONE,
                progress=1.0,
                finished=timezone.now(),
                summary=summary,
                tables=name,
                implausible=outcome.implausible is not None,
            )
            experiment.pieces.all().delete()
            experiment.rounds.all().delete()
    except Withdrawn:
        storage.delete(name)
        raise
