from contextlib import suppress
from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect

from fisheryapp.errors import Conflict


def cancel_and_show(jobs: Any, pk: int) -> HttpResponse:
    """Cancel one of `jobs`. If it has just ended, its page says so."""
    job = get_object_or_404(jobs, pk=pk)
    with suppress(Conflict):
        job.cancel()
    return redirect(job)
