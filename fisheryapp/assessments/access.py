"""The fisheries that can have a hindcast and advice, and the time that their pages may spend on runs."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from django.http import Http404

from fisheryapp.fisheries.models.snapshot import document_of
from simengine.errors import InputError
from simengine.mixed import spec as mixed
from simengine.request import Progress

MAX_SECONDS = 60

_few_at_a_time = threading.Semaphore(2)


def mixed_document(digest: str) -> mixed.Fishery:
    """The document of a snapshot."""
    document = document_of(digest)
    if not isinstance(document, mixed.Fishery):
        raise Http404("Only a mixed fishery has a hindcast and advice.")
    return document


@contextmanager
def short_run() -> Iterator[Progress]:
    """For a run inside a request. It gives the progress function that ends the run if it takes too long."""

    def keep_to_time(done: float) -> None:
        if time.monotonic() > deadline:
            raise InputError(f"The run was stopped after {MAX_SECONDS} seconds, with {done:.0%} of it done.")

    with _few_at_a_time:
        deadline = time.monotonic() + MAX_SECONDS
        yield keep_to_time
