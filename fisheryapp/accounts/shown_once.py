"""Carrying a new secret across a redirect, so that reloading the page does not make another.

It travels in a cookie, as the session would put it in the database.
"""

from collections.abc import Callable

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.cache import add_never_cache_headers

COOKIE = "shown_once"
SECONDS = 300


def redirect_to_show(request: HttpRequest, secret: str) -> HttpResponse:
    """Back to the same page."""
    response = redirect(request.path)
    response.set_signed_cookie(
        COOKIE,
        secret,
        salt=_salt(request),
        max_age=SECONDS,
        path=request.path,
        secure=settings.SESSION_COOKIE_SECURE,
        httponly=True,
        samesite="Strict",
    )
    return response


def showing(request: HttpRequest, page: Callable[[str], HttpResponse]) -> HttpResponse:
    """The page, drawn with the secret, or with "" if there is none to show."""
    response = page(request.get_signed_cookie(COOKIE, "", salt=_salt(request), max_age=SECONDS) or "")
    if COOKIE in request.COOKIES:
        response.delete_cookie(COOKIE, request.path)
    add_never_cache_headers(response)
    return response


def _salt(request: HttpRequest) -> str:
    return f"{request.user.pk} {request.path}"
