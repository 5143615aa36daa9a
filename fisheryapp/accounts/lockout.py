"""Slowing down guesses at passwords, without letting a stranger shut users out.

Behind a proxy everybody may share one address, so no count by address alone refuses anyone. A browser in
which a user has signed in before has a count of its own (OWASP's "device cookie").
"""

import logging
import secrets
from datetime import datetime, timedelta

from django.conf import settings
from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.utils import timezone

from fisheryapp.accounts.models import FailedSignIn

WINDOW_MINUTES = 15
FAILURES_PER_NAME = 5
# An address with this many failures is trying many names, and gets fewer tries at each.
FAILURES_PER_ADDRESS = 50
FAILURES_PER_NAME_IF_MANY = 2
BROWSER_COOKIE = "known_browser"
BROWSER_AGE = timedelta(days=365)

logger = logging.getLogger(__name__)


def recent_failures() -> QuerySet[FailedSignIn]:
    return FailedSignIn.objects.filter(at__gte=_window_start())


def _window_start() -> datetime:
    return timezone.now() - timedelta(minutes=WINDOW_MINUTES)


def count_attempt(request: HttpRequest, username: str) -> QuerySet[FailedSignIn]:
    """Refuses an attempt, or counts it as failed. Delete what this gives if the password proves right."""
    username, address = username[:150], request.META.get("REMOTE_ADDR", "")[:64]
    browser = request.get_signed_cookie(BROWSER_COOKIE, "", salt=username, max_age=BROWSER_AGE)
    source = f"browser {browser}" if browser else address
    FailedSignIn.objects.filter(at__lt=_window_start()).delete()
    from_source = FailedSignIn.objects.filter(address=source)
    for_name = from_source.filter(username=username)
    allowed = FAILURES_PER_NAME if from_source.count() < FAILURES_PER_ADDRESS else FAILURES_PER_NAME_IF_MANY
    if for_name.count() >= allowed:
        logger.warning("Sign-in as %r from %s is refused: too many failures", username, address)
        raise ValidationError(f"Too many failed attempts. Try again in {WINDOW_MINUTES} minutes.")
    # Recorded before the slow password check, so that guesses sent together count too.
    FailedSignIn.objects.create(username=username, address=source)
    return for_name


def remember_browser(response: HttpResponse, username: str) -> HttpResponse:
    response.set_signed_cookie(
        BROWSER_COOKIE,
        secrets.token_hex(16),
        salt=username,
        max_age=BROWSER_AGE,
        secure=settings.SESSION_COOKIE_SECURE,
        httponly=True,
        samesite="Lax",
    )
    return response
