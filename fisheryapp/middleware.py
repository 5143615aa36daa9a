"""What happens around every request: a log line, a limit on its size, and answers to mishaps."""

import logging
import time

from django.conf import settings
from django.core.exceptions import ObjectDoesNotExist
from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse
from django.utils.deprecation import MiddlewareMixin

from fisheryapp import disk
from fisheryapp.api.errors import refusal
from fisheryapp.deleting import is_race
from fisheryapp.security import View
from fisheryapp.storage import StoredFileMissing, StoreDown, is_disk_full

SLOW_SECONDS = 5

logger = logging.getLogger("fisheryapp.requests")


def request_log(get_response: View) -> View:
    """Changes, refusals and slow answers are logged; the rest only at the level DEBUG."""

    def middleware(request: HttpRequest) -> HttpResponse:
        began = time.monotonic()
        response = get_response(request)
        seconds = time.monotonic() - began
        usual = request.method in ("GET", "HEAD") and response.status_code < 400 and seconds < SLOW_SECONDS
        # Asking `request.user` could query a database that is down.
        user = getattr(request, "token_user", None) or getattr(request, "_cached_user", None)
        logger.log(
            logging.DEBUG if usual else logging.INFO,
            "%s %r %d in %.0f ms, user %r from %s",
            *(request.method, request.path[:300], response.status_code, 1000 * seconds),
            *(getattr(user, "username", ""), request.META.get("REMOTE_ADDR", "")),
        )
        return response

    return middleware


def size_limit(get_response: View) -> View:
    """Refuses by the stated length, before anything is parsed. Django reads no more than that length."""

    def middleware(request: HttpRequest) -> HttpResponse:
        has_files = request.content_type == "multipart/form-data"
        limit = settings.MAX_UPLOAD_BYTES if has_files else settings.DATA_UPLOAD_MAX_MEMORY_SIZE
        stated = request.META.get("CONTENT_LENGTH", "")
        if str(stated).isdecimal() and int(stated) > limit:
            what = "An upload" if has_files else "A request without a file"
            return refusal(request, 413, "too_large", f"{what} can hold at most {limit // 2**20} MB.")
        return get_response(request)

    return middleware


class Mishaps(MiddlewareMixin):
    """Answers for what is no fault of the request or of the code: outages, a full disk, and races."""

    def process_request(self, request: HttpRequest) -> None:
        disk.make_room()

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        reason = " ".join(str(error).split())
        if is_disk_full(error):
            logger.error("The disk is full: %s", reason)
            advice = "Delete runs that you no longer need, or tell the administrator."
            return refusal(request, 507, "disk_full", f"The server's disk is full. {advice}")
        if is_race(error):
            detail = "Something that this needs was deleted or changed at the same moment. Try again."
            return refusal(request, 409, "conflict", detail)
        if isinstance(error, ObjectDoesNotExist | StoredFileMissing):
            logger.warning("%r needs something that is gone: %s", request.path[:300], reason)
            return refusal(request, 404, "not_found", "Something that this needs has been deleted.")
        if isinstance(error, OperationalError | InterfaceError | StoreDown):
            part = "file store" if isinstance(error, StoreDown) else "database"
            logger.error("The %s does not answer: %s", part, reason)
            response = refusal(request, 503, "unavailable", f"The {part} does not answer. Try again shortly.")
            response["Retry-After"] = "10"
            return response
        return None
