"""The API's one error format: {"code", "detail", "errors": [{"place", "message"}]}."""

from collections.abc import Iterator, Sequence
from http import HTTPStatus
from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.core import exceptions as django_errors
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.views import defaults
from django.views.decorators.csrf import csrf_exempt
from rest_framework import exceptions
from rest_framework.views import exception_handler

from fisheryapp.accounts.quota import OverQuota
from fisheryapp.errors import Busy, Conflict, TooManyJobs
from simengine import paths
from simengine.errors import InputError, Problem

_TEXT = {"type": "string"}
SCHEMA = {
    "type": "object",
    "required": ["code", "detail", "errors"],
    "properties": {
        "code": _TEXT,
        "detail": _TEXT,
        "errors": {
            "type": "array",
            "items": {"type": "object", "properties": {"place": _TEXT, "message": _TEXT}},
        },
    },
}


def error_response(status: int, code: str, detail: str, problems: Sequence[Problem] = ()) -> JsonResponse:
    errors = [{"place": problem.place, "message": problem.message} for problem in problems]
    body = {"code": code, "detail": detail, "errors": errors}
    return JsonResponse(body, status=status)


def refusal(request: HttpRequest, status: int, code: str, detail: str) -> HttpResponse:
    """For the API or for a page, whichever was asked. It needs neither a session nor the database."""
    if request.path.startswith("/api/"):
        return error_response(status, code, detail)
    page = render_to_string("refused.html", {"title": HTTPStatus(status).phrase, "detail": detail})
    return HttpResponse(page, status=status)


def handle(error: Exception, context: dict[str, Any]) -> HttpResponse | None:
    if isinstance(error, exceptions.ValidationError):
        error = InputError(_problems(error.detail))
    if isinstance(error, OverQuota):
        return error_response(403, "over_quota", str(error), error.problems)
    if isinstance(error, TooManyJobs):
        return error_response(429, "too_many_jobs", str(error), error.problems)
    if isinstance(error, Busy):
        response = error_response(429, "busy", str(error), error.problems)
        response["Retry-After"] = "1"
        return response
    if isinstance(error, InputError):
        status, code = (409, error.code) if isinstance(error, Conflict) else (400, "invalid")
        return error_response(status, code, str(error), error.problems)
    if isinstance(error, Http404 | django_errors.ObjectDoesNotExist):
        error = exceptions.NotFound()
    usual = exception_handler(error, context)
    if usual is None:
        return None
    response = error_response(usual.status_code, usual.data["detail"].code, str(usual.data["detail"]))
    for header in ("WWW-Authenticate", "Retry-After"):
        if header in usual:
            response[header] = usual[header]
    return response


def _problems(detail: Any, place: str = "") -> Iterator[Problem]:
    if isinstance(detail, dict):
        for key, inner in detail.items():
            yield from _problems(inner, place if key == "non_field_errors" else place + paths.join(key))
    elif isinstance(detail, list):
        for inner in detail:
            yield from _problems(inner, place)
    else:
        yield Problem(place, str(detail))


@csrf_exempt
@login_not_required
def no_such_route(request: HttpRequest) -> JsonResponse:
    return error_response(404, "not_found", "There is no such route. Every route ends with '/'.")


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    if isinstance(exception, django_errors.DisallowedHost):
        return refusal(request, 400, "invalid", "This host name is not among the server's HALIEUS_HOSTS.")
    return refusal(request, 400, "invalid", "The request is malformed, or has too many or too large fields.")


def server_error(request: HttpRequest) -> HttpResponse:
    if request.path.startswith("/api/"):
        return error_response(500, "server_error", "Halieus failed. The server's log says why.")
    return defaults.server_error(request)


def describe_errors(result: dict[str, Any], **context: Any) -> dict[str, Any]:
    """Add the error format to every operation of the OpenAPI schema."""
    result["components"]["schemas"]["Error"] = SCHEMA
    for operations in result["paths"].values():
        for operation in operations.values():
            for status, meaning in (("4XX", "The request is refused."), ("503", "The database is down.")):
                operation["responses"][status] = {
                    "description": meaning,
                    "content": {"application/json": {"schema": {"$ref": "#/components/schemas/Error"}}},
                }
    return result
